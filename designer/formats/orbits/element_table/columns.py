"""What the header of a table of Keplerian elements calls its columns, and in which units."""

import math
import re
from typing import NamedTuple

from designer.formats.orbits.reading.fields import to_number
from designer_core.astro.elements import Elements
from designer_core.errors import DesignerError

HEADER = ("name", "system", *Elements._fields)
"""The columns that an export has. The reader accepts many other spellings."""

_DEGREES = math.degrees(1)
_LENGTH = {
    "km": 1.0,
    "kilometers": 1.0,
    "kilometres": 1.0,
    "m": 1e-3,
    "meters": 1e-3,
    "metres": 1e-3,
}
_ANGLE = {"deg": 1.0, "degree": 1.0, "degrees": 1.0, "rad": _DEGREES, "radians": _DEGREES}
_TIME = {"s": 1.0, "sec": 1.0, "min": 60.0, "minutes": 60.0, "h": 3600.0, "hours": 3600.0}
_RATE = {"revday": 1.0, "revsday": 1.0, "revperday": 1.0, "revsperday": 1.0}
_HEIGHT = "(alt|altitude|height)"

# Each quantity's spellings in lower case without signs, and its units.
_QUANTITIES: dict[str, tuple[str, dict[str, float]]] = {
    "name": ("(sat|satellite|object|sv)?name|satellite|sat|sv|label|object", {}),
    "number": ("(sat|satellite|sv|norad|noradcat)?(id|no|number)|prn", {}),
    "system": ("system|sys|constellation|gnss", {}),
    "epoch": ("(epoch|time|date|datetime|toe|t0)(utc|gps)?|utc", {}),
    "semi-major axis": ("a|sma|semimajor(axis)?a?|(orbit|orbital)?radius", _LENGTH),
    "altitude": (f"h|(orbit|orbital|mean)?{_HEIGHT}", _LENGTH),
    "perigee altitude": (f"hp|peri(gee|apsis){_HEIGHT}", _LENGTH),
    "apogee altitude": (f"ha|apo(gee|apsis){_HEIGHT}", _LENGTH),
    "mean motion": ("meanmotion|revsperday", _RATE),
    "period": ("(orbit|orbital)?period", _TIME),
    "eccentricity": ("e|ecc|ecco|eccen|eccentricitye?", {}),
    "inclination": ("i0?|inc|incl|inclo|(orbital)?inclinationi?", _ANGLE),
    "node": (
        "raan|lan|node|nodeo|(ra|rightascension|longitude)?(of)?(the)?asc(ending)?node(raan)?"
        "|rightascension",
        _ANGLE,
    ),
    "argument of perigee": (
        "w|aop|argpo?|arg(ument)?(of)?per(i|igee|iapsis|icenter|icentre)?|perigeearg(ument)?",
        _ANGLE,
    ),
    "mean anomaly": ("m[0oa]?|meananom(aly)?m?", _ANGLE),
    "true anomaly": ("nu|ν|ta|f|v|theta|θ|trueanom(aly)?", _ANGLE),  # noqa: RUF001
    "argument of latitude": ("u0?|aol|arg(ument)?(of)?lat(itude)?", _ANGLE),
    "omega": ("(omega|ω)0?", _ANGLE),
}
_FORMS = {
    quantity: re.compile(f"(?:{spellings})(?:in)?(?P<unit>{'|'.join(units)})?")
    for quantity, (spellings, units) in _QUANTITIES.items()
}
_LABELS = ("name", "number", "system", "epoch")


class ElementColumn(NamedTuple):
    """Where a quantity is, and what turns it into km, degrees, seconds or revolutions a day."""

    place: int
    factor: float | None
    """None if the header gives no unit."""


def _meaning(cell: str) -> tuple[str, float | None] | None:
    cell = cell.lower().replace("°", " deg")
    # A symbol may stand in brackets beside the name, as in "Inclination (i) [deg]".
    for text in (cell, re.sub(r"\((?![mhs]\))\w\)", "", cell)):
        plain = re.sub(r"[\W_]", "", text)
        for quantity, form in _FORMS.items():
            if found := form.fullmatch(plain):
                return quantity, _QUANTITIES[quantity][1].get(found["unit"] or "")
    return None


def is_header(cells: list[str]) -> bool:
    """Whether a row names enough elements to be a table's header, if a faulty one."""
    found = {meaning[0] for cell in cells[:100] if (meaning := _meaning(cell[:80]))}
    elements = found.difference(_LABELS)
    return len(elements) >= 4 or (len(elements) >= 2 and "inclination" in elements)


def has_table_header(head: str) -> bool:
    """Whether the start of a text has such a header, and not as a comment on something else."""
    lines = [line for line in head.split("\n") if line.strip(" ,;\t")][:50]
    for line, below in zip(lines, [*lines[1:], ""], strict=False):
        delimiter = r"[,;\t|]" if re.search(r"[,;\t|]", line) else " +"
        if "=" in line or not is_header(re.split(delimiter, line)):
            continue
        numbers = sum(to_number(cell) is not None for cell in re.split(r'[,;|\s"]+', below))
        if (numbers >= 2 and not re.search("[=#]", below)) or not re.search("[#:]", line):
            return True
    return False


def columns_of(cells: list[str]) -> dict[str, ElementColumn]:
    """The column of each quantity that a header names."""
    meanings = {k: meaning for k, cell in enumerate(cells) if (meaning := _meaning(cell[:80]))}
    named = {quantity for quantity, _ in meanings.values()}
    columns: dict[str, ElementColumn] = {}
    for k, (quantity, factor) in meanings.items():
        if quantity == "omega":  # Ω is the node and ω the perigee, unless the other is named
            capital = cells[k].lstrip("#% ")[0].isupper()
            is_node = "node" not in named and (capital or "argument of perigee" in named)
            quantity = "node" if is_node else "argument of perigee"
        if quantity in columns and quantity not in _LABELS:
            raise DesignerError(
                f"both {cells[columns[quantity].place]!r} and {cells[k]!r} could be the "
                f"{quantity}. Rename or remove one of them."
            )
        columns.setdefault(quantity, ElementColumn(k, factor))
    return columns
