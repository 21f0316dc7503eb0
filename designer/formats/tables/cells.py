"""Words and numbers in a table's cells, as spreadsheets and people write them."""

import math
import re
import unicodedata
from collections.abc import Sequence

from designer_core.errors import DesignerError

_PLAIN = str.maketrans("−–\u2010\u2011\uff0d\uff0e\u2019", "-----.'")
_SIGN, _EXPONENT = "[-+−–]?", r"(?:[eE][-+]?\d+)?"
_COMMA = re.compile(rf"{_SIGN}(?:\d*|[1-9]\d{{0,2}}(?:\.\d{{3}})+),\d+{_EXPONENT}")
_POINT = re.compile(rf"{_SIGN}(?:\d*|[1-9]\d{{0,2}}(?:,\d{{3}})+)\.\d+{_EXPONENT}")
_EITHER = re.compile(rf"{_SIGN}[1-9]\d{{0,2}}[.,]\d{{3}}")
_GROUPED = re.compile(rf"{_SIGN}[1-9]\d{{0,2}}([.,' ])\d{{3}}(?:\1\d{{3}})*")


def words_in(text: str) -> list[str]:
    """The words of a heading, without case or accents."""
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", unicodedata.normalize("NFKD", text))
    plain = "".join(c for c in spaced.casefold() if not unicodedata.combining(c))
    return re.findall(r"[^\W\d_]+", plain)


def resolve_decimal_marks(rows: Sequence[list[str]], comma_is_usual: bool) -> None:
    """Rewrite ambiguous numbers such as `1,234` by the decimal mark that the other cells use."""
    cells = [cell for row in rows for cell in row if "," in cell or "." in cell]
    if not (doubtful := set(filter(_EITHER.fullmatch, cells))):
        return
    comma, point = (
        any(cell not in doubtful and form.fullmatch(cell) for cell in cells)
        for form in (_COMMA, _POINT)
    )
    if comma != point:
        marks = str.maketrans(",", ".", ".") if comma else str.maketrans("", "", ",")
    elif comma_is_usual and not comma and not any("." in cell for cell in doubtful):
        marks = str.maketrans(",", ".", "")
    else:
        return
    for row in rows:
        row[:] = [cell.translate(marks) if cell in doubtful else cell for cell in row]


def with_point(cell: str) -> str:
    """A number that can only have a decimal comma, with a point in its place."""
    if _COMMA.fullmatch(cell) and not _EITHER.fullmatch(cell):
        return cell.replace(".", "").replace(",", ".")
    return cell


def read_number(cell: str, most: float = math.inf) -> float | None:
    """The number in a cell, or None. `1,234` is refused unless 1234 would be past `most`."""
    if not cell:
        return None
    try:
        return None if "_" in cell else float(cell)
    except ValueError:
        pass
    text = " ".join(cell.translate(_PLAIN).split()).lstrip("'").removeprefix("=").strip('"')
    text = re.sub(r"^([-+]) ", r"\1", text.rstrip("°º˚ "))
    if "," in text and _EITHER.fullmatch(text):
        if abs(whole := float(text.replace(",", ""))) <= most:
            raise DesignerError(
                f"{cell!r} could be {whole:g} or {whole / 1000:g}. Write it as one of these."
            )
        return whole / 1000
    if (groups := _GROUPED.match(text)) and not _EITHER.fullmatch(text):
        rest = text[groups.end() :]
        if not rest or (rest[0] in ".," and rest[0] != groups[1]):
            text = text.replace(groups[1], "")
    try:
        return None if "_" in text else float(text.replace(",", "."))
    except ValueError:
        return None
