"""The continents, each joined from the outlines of its countries."""

import csv
from functools import cache
from typing import Any

from designer.formats.regions.countries import NAMES, bare, by_spelling, country_shape
from objectives.regions import Region

MEMBERS = NAMES.with_name("continents.csv")
CONTINENTS = ("africa", "asia", "europe", "north-america", "oceania", "south-america")
"""Antarctica is among the countries."""
_EUROPE = (-32.0, 34.0, 60.0, 83.0)  # west, south, east and north: from the Azores to the Urals
_GAP_DEG2 = 0.5  # a smaller hole is a gap between two outlines, and no sea


def continent_named(text: str) -> str | None:
    """The continent that a name means, if it means one."""
    return next((name for name in CONTINENTS if bare(name) == bare(text)), None)


@cache
def continent_region(name: str) -> Region:
    """The region of one of `CONTINENTS`. Russia is divided at 60°E."""
    import shapely

    from objectives.regions.area import Area
    from objectives.regions.rings import merged

    with MEMBERS.open(encoding="utf-8", newline="") as file:
        codes = dict(csv.reader(file))[name].split()
    shapes: list[Any] = [country_shape(by_spelling()[bare(code)].name) for code in codes]
    if name == "europe":
        shapes = [shape & shapely.box(*_EUROPE) for shape in shapes]
    elif name == "asia":
        shapes.append(country_shape("russia") - shapely.box(*_EUROPE))
    whole = [
        shapely.Polygon(p.exterior, [r for r in p.interiors if shapely.Polygon(r).area > _GAP_DEG2])
        for p in merged(shapes).geoms
    ]
    return Area.of(name, merged(whole))
