"""Angles and heights in a table's cells, with the units and letters that people add to them."""

import re

from designer.formats.tables.cells import read_number
from designer_core.errors import DesignerError

METRES = {
    **dict.fromkeys(("m", "metre", "metres", "meter", "meters"), 1.0),
    **dict.fromkeys(("km", "kilometres", "kilometers"), 1000.0),
    **dict.fromkeys(("ft", "foot", "feet"), 0.3048),
}
_UNIT = re.compile(r"(.*?[\d.])\s?([a-z]+)\.?", re.IGNORECASE)
_PART = r"(\d+(?:[.,]\d+)?)"
_SEXAGESIMAL = re.compile(
    rf"([-+−–]?)(\d+)(?: ?[°º˚d:] ?| ){_PART}"
    rf"(?:(?: ?['\u2032\u2019m:] ?| ){_PART} ?(?:[\"″”s]|'')?| ?['\u2032\u2019m])?"
)
_DEGREES = re.compile(r" ?deg(ree)?s?\.?$", re.IGNORECASE)


def _unlettered(text: str) -> float | None:
    text = _DEGREES.sub("", text)
    if not (parts := _SEXAGESIMAL.fullmatch(text)):
        return read_number(text, most=360)
    minutes, seconds = (float((part or "0").replace(",", ".")) for part in parts.groups()[2:])
    if minutes >= 60 or seconds > 60 or (parts[4] and not parts[3].isdigit()):
        return None
    return (1 if parts[1] in "+" else -1) * (float(parts[2]) + minutes / 60 + seconds / 3600)


def read_angle_deg(cell: str, letters: str = "") -> float | None:
    """Decimal degrees or degrees, minutes and seconds, or None.

    `letters` are those of the positive and the negative hemisphere, such as `NS`.
    """
    try:
        return None if "_" in cell else float(cell)
    except ValueError:
        text = " ".join(cell.split())
    if (angle := _unlettered(text)) is not None:
        return angle
    for letter, sign in zip(letters, (1, -1), strict=False):
        if letter in (text[:1].upper(), text[-1:].upper()):
            angle = _unlettered(text.strip(f" {letter}{letter.lower()}"))
            if angle is not None and angle < 0 < sign:
                raise DesignerError(f"{cell!r} has both a minus sign and {letter}. Keep one.")
            return None if angle is None else sign * abs(angle)
    return None


def read_height_m(cell: str, unit: str | None) -> float | None:
    """A height in its own unit, or else in its column's, or else in metres; or None."""
    if (height := read_number(cell)) is None and (parts := _UNIT.fullmatch(cell)):
        unit = parts[2].lower()
        height = read_number(parts[1]) if unit in METRES else None
    return None if height is None else height * METRES[unit or "m"]
