"""Save a figure as PNG, SVG or PDF."""

import io
import warnings
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any

from designer.formats.files.target import check_target, write_whole
from designer_core.errors import DesignerError, warn

if TYPE_CHECKING:
    from matplotlib.figure import Figure

# Without a date, the same figure gives the same file.
_METADATA: dict[str, dict[str, Any]] = {
    ".png": {},
    ".svg": {"Date": None},
    ".pdf": {"CreationDate": None},
}
_DOTS_AN_INCH = 200
_TRUETYPE = 42  # publishers refuse the Type 3 fonts that matplotlib embeds by default


def check_plot_ending(path: str | PathLike[str]) -> None:
    """Refuse a name whose ending is not that of a figure."""
    if Path(path).suffix.lower() not in _METADATA:
        raise DesignerError(f"{path}: a figure is PNG, SVG or PDF. End it in .png, .svg or .pdf.")


def check_plot_path(path: str | PathLike[str], overwrite: bool = True) -> Path:
    """Refuse, before any work, a file that `save_figure` could not write."""
    check_plot_ending(path)
    return check_target(path, overwrite)


def save_figure(figure: "Figure", path: str | PathLike[str], overwrite: bool = True) -> Path:
    """Write a figure in the format that the ending names, in place of any earlier one."""
    from matplotlib import rc_context

    ending, drawn = check_plot_path(path, overwrite).suffix.lower(), io.BytesIO()
    with (
        rc_context({"pdf.fonttype": _TRUETYPE, "svg.hashsalt": "designer"}),
        warnings.catch_warnings(record=True) as caught,
    ):
        warnings.filterwarnings("always", "Glyph")
        figure.savefig(
            drawn,
            format=ending[1:],
            dpi=_DOTS_AN_INCH,
            metadata=_METADATA[ending],
            bbox_inches="tight",
        )
    others = [
        each for each in caught if not str(each.message).startswith(("Glyph", "Matplotlib c"))
    ]
    for each in others:
        warnings.warn_explicit(each.message, each.category, each.filename, each.lineno)
    if len(others) < len(caught):
        warn(
            f"{path}: the font lacks some letters of a name, and shows boxes for them. "
            "Set font.family in matplotlibrc to a font that has them."
        )
    return write_whole(path, drawn.getvalue(), overwrite)
