"""Write small HTML tables for a notebook, in which users' text stays text."""

import html
import math
from collections.abc import Iterable, Sequence

from designer_core.wording import one_line

_MOST_ROWS = 60
# A notebook typesets whatever stands between dollar signs, outside elements of these classes.
_NO_MATH = "tex2jax_ignore mathjax_ignore"


def _text(value: object) -> str:
    if isinstance(value, float):
        whole = value.is_integer() or abs(value) >= 1000
        if 0.9995 <= value < 1:  # an availability reads 1 only if it is
            return f"{min(value, 0.999999):.6f}"
        return "–" if math.isnan(value) else f"{value:,.{0 if whole else 3}f}"
    return "–" if value is None else html.escape(one_line(str(value)))


def _row(tag: str, cells: Iterable[object]) -> str:
    return f"<tr>{''.join(f'<{tag}>{_text(cell)}</{tag}>' for cell in cells)}</tr>"


def html_table(headers: Sequence[str], rows: Sequence[Sequence[object]]) -> str:
    """A table of the first rows, with a note of how many more there are."""
    body = "".join(_row("td", row) for row in rows[:_MOST_ROWS])
    more = paragraph(f"And {len(rows) - _MOST_ROWS:,} more.") if len(rows) > _MOST_ROWS else ""
    return f"<table><thead>{_row('th', headers)}</thead><tbody>{body}</tbody></table>{more}"


def paragraph(text: str) -> str:
    """A line of text."""
    return f"<p>{_text(text)}</p>"


def titled(title: str, *parts: str) -> str:
    """Some paragraphs and tables under a title."""
    return f'<div class="{_NO_MATH}"><p><strong>{_text(title)}</strong></p>{"".join(parts)}</div>'
