"""Print results. Users' text is never read as markup, and never carries a control character."""

import json
import math
import os
import shlex
import subprocess
import sys
import unicodedata
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import TYPE_CHECKING, Any, TextIO

import typer

from designer.cli.flags import Form
from designer.formats.tables.spreadsheet import csv_text
from designer.views.conditions import conditions_sentence, span_words, start_words
from objectives.models.names import SIMULATION

if TYPE_CHECKING:
    from rich.console import Console

    from designer.api.evaluate import Evaluation
    from designer.study.settings import Settings

_PIPED_WIDTH = 200


def printable(text: str) -> str:
    """The text with each control character written out."""
    return "".join(ascii(c)[1:-1] if unicodedata.category(c) == "Cc" else c for c in text)


def _console() -> "Console":
    from rich.console import Console

    width = None if sys.stdout.isatty() else _PIPED_WIDTH
    return Console(markup=False, emoji=False, highlight=False, width=width)


def say(text: str = "", style: str = "") -> None:
    """Print a line."""
    _console().print(printable(text), style=style, soft_wrap=True)


def discard_output(stream: TextIO) -> None:
    """Send a broken stream nowhere. Python would write to it again at exit, and fail."""
    os.dup2(os.open(os.devnull, os.O_WRONLY), stream.fileno())


def tell(text: str) -> None:
    """Print a line on standard error. If nobody reads that any more, the work goes on."""
    try:
        typer.echo(printable(text), err=True)
    except OSError:
        discard_output(sys.stderr)


def number(value: float | None, digits: int = 3) -> str:
    """A figure for a table, or a dash if it has no value."""
    return "–" if value is None or math.isnan(value) else f"{value:,.{digits}f}"


def percent(share: float) -> str:
    """An availability. It reads 100% only if it is."""
    return "100%" if share == 1 else f"{min(100 * share, 99.999):.3f}%"


def show_table(
    headers: Sequence[str], rows: Iterable[Sequence[str]], left: Iterable[int] = (0,)
) -> None:
    """Print a table. Columns in `left` hold words and may wrap, and a cell's lines are kept."""
    from rich import box
    from rich.table import Table
    from rich.text import Text

    table = Table(box=box.SIMPLE_HEAD, pad_edge=False, show_edge=False, collapse_padding=True)
    words = set(left)
    for index, header in enumerate(headers):
        wraps = index in words and index > 0
        title = Text("\n".join(map(printable, header.split("\n"))))
        table.add_column(
            title, justify="left" if index in words else "right", no_wrap=not wraps, overflow="fold"
        )
    for row in rows:
        table.add_row(*(Text("\n".join(map(printable, cell.split("\n")))) for cell in row))
    _console().print(table)


def show_figures(heading: str, rows: Mapping[str, Mapping[str, Any]], names: Sequence[str]) -> None:
    """Print a table with a row for each label, and a column for each of some figures."""
    from designer.views.labels import FigureLabel

    columns = [FigureLabel.of(name) for name in names]
    show_table(
        [heading, *(name.replace(".", "\n") for name in names)],
        (
            [label, *(c.text(row.get(c.name)) + "%" * (c.scale == 100) for c in columns)]
            for label, row in rows.items()
        ),
    )


def conditions(settings: "Settings", model: str) -> str:
    """The region, the receiver and the model, in words."""
    when = f" of {span_words(settings)}" if model == SIMULATION else start_words(settings)
    return conditions_sentence(settings, model + when)


def added_figures(metrics: Mapping[str, Any]) -> list[str]:
    """The plugins' measures that are one number each."""
    from objectives.metrics.geometry import SERVICE

    return [k for k, value in metrics.items() if not isinstance(value, dict) and k not in SERVICE]


def say_worst_case(evaluation: "Evaluation") -> None:
    """Print an evaluation's worst case and its outages, or that they were only sampled."""
    from designer.views.worst_case import SAMPLED, outage_sentences, worst_case_sentences

    sentences = [
        *worst_case_sentences(evaluation.worst_case),
        *outage_sentences(evaluation.outages),
    ]
    if evaluation.worst_case and evaluation.settings.area.is_discrete:
        sentences.insert(0, "Those figures are of the epochs. At all times:")
    for sentence in sentences or [SAMPLED] * (evaluation.model == SIMULATION):
        say(sentence)


def _without_nan(value: Any) -> Any:
    if isinstance(value, dict):
        return {key: _without_nan(item) for key, item in value.items()}
    if isinstance(value, list):
        return [_without_nan(item) for item in value]
    return None if isinstance(value, float) and not math.isfinite(value) else value


def flat(table: Mapping[str, Any], prefix: str = "") -> dict[str, Any]:
    """Nested results as one row, in which a figure has its usual name."""
    row: dict[str, Any] = {}
    for key, value in table.items():
        if isinstance(value, Mapping):
            row |= flat(value, prefix if key in ("metrics", "regions") else f"{prefix}{key}.")
        else:
            row[prefix + key] = printable(value) if isinstance(value, str) else value
    return row


def write_data(text: str) -> None:
    """Print what a program will read. In a pipe it is UTF-8, as in a file, whatever the locale."""
    if sys.stdout.isatty() or not hasattr(sys.stdout, "buffer"):
        sys.stdout.write(text)
        return
    sys.stdout.flush()
    sys.stdout.buffer.write(text.encode(errors="replace"))


def with_vectors_spread(data: dict[str, Any]) -> dict[str, Any]:
    """A column for each part of a vector, and the same columns whether or not it has a value."""
    row: dict[str, Any] = {}
    for key, value in data.items():
        name, _, form = key.removesuffix("_m").rpartition("_")
        axes = {"enu": ("east", "north", "up"), "xyz": "xyz"}.get(form)
        names = [f"{name}_{axis}_m".lstrip("_") for axis in axes or ()]
        row |= dict(zip(names, value or [None] * 3, strict=True)) if axes else {key: value}
    return row


def emit(
    form: Form, data: Any, rows: Sequence[Mapping[str, Any]], show: Callable[[], None]
) -> None:
    """Print `data` as JSON, or `rows` as CSV, or call `show` for a person."""
    if form is Form.JSON:
        write_data(json.dumps(_without_nan(data), indent=2, default=str) + "\n")
    elif form is Form.CSV:
        write_data(csv_text([flat(row) for row in rows]))
    else:
        show()


def quoted(argument: object) -> str:
    """An argument as it must be typed in this system's shell."""
    text = str(argument)
    return subprocess.list2cmdline([text]) if sys.platform == "win32" else shlex.quote(text)


def fits_beside(
    headers: Sequence[str], rows: Sequence[Sequence[str]], words: Sequence[str]
) -> bool:
    """Whether a table has room for a last column of words that need not wrap."""
    columns = [*zip(headers, *rows, strict=True), words]
    widths = (
        max(len(line) for cell in column for line in cell.split("\n")) + 2 for column in columns
    )
    return sum(widths) <= _console().width
