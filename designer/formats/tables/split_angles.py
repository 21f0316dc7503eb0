"""Angles whose degrees, minutes and seconds each have a column."""

import re
from collections.abc import Sequence

from designer.formats.tables.cells import read_number, words_in
from designer_core.errors import DesignerError

# For the minutes and then the seconds: the words that name them, and their signs.
_UNITS = (
    (re.compile(r"m|mm|mins?|minut\w+"), re.compile("(?<!')['\u2032\u2019](?!')")),
    (re.compile(r"s|ss|se[ck]s?|se[ckg][ou]nd\w*"), re.compile("[\"″”]|''")),
)
_FILLERS = {"arc", "decimal", "dec", "in", "of"}
_LETTER = re.compile(r"^[NSEW]|[NSEW]$")  # a small s could be seconds, and is refused
_UNIT = re.compile("(deg|min|sec|['\u2032\u2019\"″”]+) ?$")
_MINUS = ("-", "−", "–")


def _is_part(heading: str, of: str, unit: int, is_next: bool) -> bool:
    """Whether a heading names the minutes or the seconds `of` another, as `lat_min` does."""
    (names, sign), stem = _UNITS[unit], "".join(words_in(of)[:1])[:3]
    words = [word for word in dict.fromkeys(words_in(heading)) if word not in _FILLERS]
    if not words or not words[0].startswith(stem):
        if not is_next:
            return False
    elif names.fullmatch(joined := words.pop(0)[len(stem) :]):  # such as latmin
        words.append(joined)
    return bool(names.fullmatch(" ".join(words)) if words else sign.search(heading))


def names_a_part(heading: str) -> bool:
    """Whether a heading names the minutes or the seconds of the angle that it starts with."""
    return any(_is_part(heading, heading, unit, is_next=False) for unit in range(len(_UNITS)))


def part_places(headings: list[str], degrees: int) -> list[int]:
    """The columns of an angle's minutes and seconds, as far as it has them."""
    places: list[int] = []
    quantity = words_in(headings[degrees])[0]
    if any({quantity, "max"} <= {*words_in(heading)} for heading in headings):
        return places  # so lat_min is a minimum
    for unit in range(len(_UNITS)):
        after = [degrees, *places][-1] + 1
        found = [
            k
            for k, heading in enumerate(headings)
            if k != degrees and _is_part(heading, headings[degrees], unit, k == after)
        ]
        if not found:
            break
        places.append(after if after in found else found[0])
    return places


def joined_angle(name: str, cells: Sequence[str]) -> str:
    """Degrees, minutes and any seconds as one cell of decimal degrees, with any N, S, E or W."""
    letters = "".join(letter for cell in cells for letter in _LETTER.findall(cell))
    bare = [_UNIT.sub("", _LETTER.sub("", cell)).strip() for cell in cells]
    numbers = [read_number(cell, most=360) for cell in (bare[0], *(c or "0" for c in bare[1:]))]
    sizes = [abs(number) for number in numbers if number is not None]
    last = max((k for k, size in enumerate(sizes) if size), default=0)
    if len(sizes) < len(cells) or max(sizes[1:]) > 60 or any(size % 1 for size in sizes[:last]):
        raise DesignerError(
            f"the {name} is {' '.join(cells)[:40]!r} in degrees, minutes and seconds. Give whole "
            "degrees, and minutes and seconds up to 60."
        )
    sign = "-" if any(cell.startswith(_MINUS) for cell in bare) else ""
    return f"{sign}{sum(size / 60**k for k, size in enumerate(sizes)):.12f}{letters}"
