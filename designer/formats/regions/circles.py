"""The radius of a circle. GeoJSON has no circles, so map editors save a point with a radius."""

import re
from functools import lru_cache
from typing import Any

from designer.formats.tables.cells import read_number, words_in
from designer.formats.tables.quantities import METRES
from designer_core.errors import DesignerError, plain_name

_METRES = METRES | {
    **dict.fromkeys(("mi", "mile", "miles"), 1609.344),
    **dict.fromkeys(("nm", "nmi", "nauticalmiles"), 1852.0),
}
_KINDS = ("subtype", "shape", "type", "shapetype", "layertype", "pointtype", "mode")
_UNITS = ("radiusunit", "radiusunits", "unit", "units")
_WITH_UNIT = re.compile(r"(.*?) ?([a-z]*)", re.DOTALL)


@lru_cache(maxsize=64)
def _radius_key(keys: tuple[str, ...]) -> tuple[str, str] | None:
    """The property that holds a radius, and any unit in its name."""
    for key in keys:
        words = [word for word in words_in(key) if word not in ("circle", "in", "m")]
        if words[:1] == ["radius"] and (unit := "".join(words[1:])) in ("", *_METRES):
            return key, unit or "m" * (words_in(key)[-1] == "m")
    return None


def radius_km(properties: dict[str, Any], doubts: list[str]) -> float | None:
    """The radius that a point's properties give it, if any. A guess at its unit adds a doubt."""
    if not (found := _radius_key(tuple(properties))) or properties[found[0]] in (None, ""):
        if any(str(properties.get(key)).lower() == "circle" for key in ("subType", "type")):
            doubts.append("a circle has no radius, so it is read as a point.")
        return None
    key, unit = found
    plain = {plain_name(name): plain_name(str(value)) for name, value in properties.items()}
    kinds = {plain.get(name) for name in _KINDS}
    if "circlemarker" in kinds:  # its radius is in pixels
        return None
    parts = _WITH_UNIT.fullmatch(str(properties[key]).lower().strip()[:100])
    assert parts is not None
    unit = parts[2] or unit or next((plain[name] for name in _UNITS if name in plain), "")
    if (radius := read_number(parts[1])) is None or unit not in ("", *_METRES):
        stated = f"{parts[1]} {unit}".strip()[:40]
        raise DesignerError(f"its radius is {stated!r}. Give a number of metres.")
    if radius and not unit and "circle" not in kinds:
        doubts.append(
            "a point with a radius is read as a circle of so many metres. Call the property "
            "radius_m or radius_km to say so, or remove it to have the points as sites."
        )
    return radius * _METRES[unit or "m"] / 1000
