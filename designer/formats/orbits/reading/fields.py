"""Numbers as orbit files write them, and how a reader says that one is wrong."""

import math
import re
from collections.abc import Sequence

from designer_core.errors import DesignerError
from designer_core.wording import counted

_SPELLINGS = str.maketrans("Dd,−–", "ee.--", "'’ \xa0\u202f°º")
_GROUPED = re.compile(r"[-+]?\d{1,3}([.,'’ \xa0\u202f])\d{3}(?:\1\d{3})*(?!\1)(?:[.,]\d*)?")
# Fortran drops the E when an exponent has three digits.
_BARE_EXPONENT = re.compile(r"(?<=\d)(?=[-+]\d{3}$)")


def to_number(text: str) -> float | None:
    """A finite number, also with a D exponent, a decimal comma or grouped thousands."""
    try:
        value = float(text)
    except ValueError:
        text = text.strip()
        grouped = _GROUPED.fullmatch(text)
        if grouped and (grouped[1] != "," or "." in text or text.count(",") > 1):
            text = text.replace(grouped[1], "")
        elif " " in text.rstrip("°º "):
            return None
        try:
            value = float(_BARE_EXPONENT.sub("e", text.translate(_SPELLINGS)))
        except ValueError:
            return None
    return value if math.isfinite(value) and "_" not in text else None


def number(text: str, what: str) -> float:
    """The number in a field that must have one."""
    value = to_number(text)
    if value is None:
        found = f"is {quoted(text)}, which is not a number" if text.strip() else "is missing"
        raise DesignerError(f"{what} {found}. Correct it, or fetch the file again.")
    return value


def quoted(text: str) -> str:
    """A piece of a file, short enough for a message."""
    text = text.strip()
    return repr(text if len(text) <= 70 else text[:70] + "…")


def damaged(line: int, cause: str) -> DesignerError:
    """The error for a line that cannot be right."""
    return DesignerError(
        f"line {line}: {cause}. The file is cut short or damaged: correct it, or fetch it again."
    )


def skipped(lines: Sequence[int], cause: str) -> list[str]:
    """The note for records that were passed over, if there were any."""
    if not len(lines):
        return []
    where = "on" if len(lines) == 1 else "the first on"
    return [f"skipped {counted(len(lines), 'record')} {cause}, {where} line {min(lines)}."]
