"""The page that every figure is drawn on, and the colours that they share."""

import io
from collections.abc import Sequence
from typing import Any

from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from designer.views.words import wrapped

# Okabe and Ito's, which stay apart in every common kind of colour blindness.
COLOURS = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#000000")
DASHES = ("-", "--", "-.", ":")
INK, GREY = "#1a1a1a", "#555555"
WIDTH_IN = 7.2  # two columns of a journal
AS_TYPED: dict[str, Any] = {"parse_math": False, "usetex": False}
"""For any text that may hold a user's words."""

_LETTERS_AN_INCH = 15


class Sheet(Figure):
    """A figure that a notebook can show without pyplot."""

    def _repr_png_(self) -> bytes:
        drawn = io.BytesIO()
        self.savefig(drawn, format="png", dpi=110, bbox_inches="tight")
        return drawn.getvalue()


def new_sheet(title: str, caption: str, height_in: float, width_in: float = WIDTH_IN) -> Sheet:
    """A figure with a title, and under it what its numbers rest on. The height is the plots'."""
    sheet = Sheet(figsize=(width_in, height_in + 0.7), layout="constrained")
    letters = round(width_in * _LETTERS_AN_INCH)
    sheet.suptitle(wrapped(title, letters * 2 // 3), fontsize=11, fontweight="bold", **AS_TYPED)
    sheet.supxlabel(wrapped(caption, letters), fontsize=8, color=GREY, **AS_TYPED)
    return sheet


def label(axes: Axes, x: str = "", y: str = "", grid: bool = True) -> None:
    """Name a chart's axes, and give it the look of all the others."""
    axes.set_xlabel(x, fontsize=9, **AS_TYPED)
    axes.set_ylabel(y, fontsize=9, **AS_TYPED)
    axes.tick_params(labelsize=8)
    if grid:
        axes.grid(color="#e3e3e3", linewidth=0.6)
        axes.set_axisbelow(True)
        axes.spines[["top", "right"]].set_visible(False)


def legend(axes: Axes, entries: Sequence[tuple[Artist, str]], columns: int = 3) -> None:
    """A legend above a chart, where it hides no data."""
    made = axes.legend(
        [artist for artist, _ in entries], ["x"] * len(entries), loc="lower left", ncols=columns,
        bbox_to_anchor=(0, 1), frameon=False, fontsize=8, borderaxespad=0.2, columnspacing=1.2,
    )  # fmt: skip
    # matplotlib would drop a label that starts with an underscore.
    for text, (_, words) in zip(made.get_texts(), entries, strict=True):
        text.set(text=words, **AS_TYPED)
