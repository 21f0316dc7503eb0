"""The page that every figure is drawn on, and the colours that they share."""

import io
from collections.abc import Callable, Mapping, Sequence
from typing import Any, NamedTuple

from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure, SubFigure

from designer.views.words import short, wrapped

# Okabe and Ito's, which stay apart in every common kind of colour blindness.
COLOURS = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#000000")
DASHES = ("-", "--", "-.", ":")
INK, GREY = "#1a1a1a", "#555555"
WIDTH_IN = 7.2  # two columns of a journal
AS_TYPED: dict[str, Any] = {"parse_math": False, "usetex": False}
"""For any text that may hold a user's words."""

_LETTERS_AN_INCH = 15
_HEADING_IN = 0.3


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


class Section(NamedTuple):
    """What a figure shows of one region."""

    height_in: float
    draw: Callable[[Figure | SubFigure], None]
    width_in: float = WIDTH_IN


def sheet_of(title: str, caption: str, sections: Mapping[str, Section]) -> Sheet:
    """A figure of one section without a name, or of some named sections one above another."""
    if only := sections.get(""):
        only.draw(sheet := new_sheet(title, caption, only.height_in, only.width_in))
        return sheet
    heights = [section.height_in + _HEADING_IN for section in sections.values()]
    width_in = max(section.width_in for section in sections.values())
    sheet = new_sheet(title, caption, sum(heights), width_in)
    pages = sheet.subfigures(len(heights), height_ratios=heights, squeeze=False).flat
    for page, (name, section) in zip(pages, sections.items(), strict=True):
        page.suptitle(short(name), fontsize=10, fontweight="bold", **AS_TYPED)
        section.draw(page)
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


def legend(
    axes: Axes, entries: Sequence[tuple[Artist, str]], columns: int = 3, below: bool = False
) -> None:
    """A legend above a chart or below it, where it hides no data."""
    made = axes.legend(
        [artist for artist, _ in entries], ["x"] * len(entries), ncols=columns,
        loc="upper center" if below else "lower left",
        bbox_to_anchor=(0.5, -0.08) if below else (0, 1),
        frameon=False, fontsize=8, borderaxespad=0.2, columnspacing=1.2,
    )  # fmt: skip
    # matplotlib would drop a label that starts with an underscore.
    for text, (_, words) in zip(made.get_texts(), entries, strict=True):
        text.set(text=words, **AS_TYPED)
