"""A list of sites as a CSV table, with heights and weights if it has them."""

import math
import re

import numpy as np

from designer.formats.tables.cells import read_number, words_in
from designer.formats.tables.columns import Column, Table, cell_at, find_table, unreadable
from designer.formats.tables.passed_over import is_label
from designer.formats.tables.quantities import METRES, read_height_m
from designer.formats.tables.rows import split_rows
from designer_core.astro.sites import HIGHEST_M, LOWEST_M, Sites
from designer_core.errors import DesignerError, located
from objectives.regions.site_list import MOST_SITES, check_site_count

Site = tuple[float, float, float | None, float]
"""Latitude, longitude, weight if it has one, and height."""

HEIGHT = Column(
    "height",
    (
        "height|hgt|ht|h|hae|hohe|hoehe|hauteur|altura|高程",
        "alt|altitude|altitud",
        "elev|elevation|ele|z",
    ),
    fillers=r"ell\w*|above|a?msl|asl|mean|sea|level|ortho\w*|ground|gps|gnss|the",
)
WEIGHT = Column(
    "weight",
    (r"weight(s|ing)?|wt|wgt|gewicht|poids|peso|权重", "w"),
    fillers="rel|relative|factor|area|pop|population|percent",
)
SITE_COLUMNS = (
    Column("latitude", (r"lat(deg|dd)?|latt?itud\w*|breite(ngrad)?|phi|φ|широта|纬度|緯度", "y")),
    Column(
        "longitude",
        (r"lo?ng?(deg|dd)?|longt?itud\w*|la(e)?nge(ngrad)?|lambda|λ|долгота|经度|経度", "x"),
    ),
    HEIGHT,
    WEIGHT,
)
_HEMISPHERES = {"latitude": ("north", "south"), "longitude": ("east", "west")}
_HEMISPHERE_HEADING = re.compile(r"n ?s|e ?w|hem\w*")
_RESULT_HEADINGS = {"latitude_deg", "longitude_deg", "model"}
_LINES_BESIDE_SITES = 10_000


def check_site(site: Site) -> None:
    """Refuse a site that is not on the Earth, or whose weight is no share of anything."""
    latitude, longitude, weight, height = site
    if not (-90 <= latitude <= 90 and -180 <= longitude <= 360):
        swapped = 90 < abs(latitude) <= 360 and abs(longitude) <= 90
        raise DesignerError(
            f"latitude {latitude:g}, longitude {longitude:g} is not on the Earth. "
            + ("They seem to be swapped." if swapped else "Give both in degrees, north and east.")
        )
    if not LOWEST_M <= height <= HIGHEST_M:
        raise DesignerError(
            f"a height of {height:g} m is past the limits of {LOWEST_M:,} to {HIGHEST_M:,} m."
        )
    if weight is not None and not 0 <= weight < math.inf:
        raise DesignerError(f"a weight of {weight:g} has no meaning. Use 0 or more.")


def to_sites(sites: dict[str, Site]) -> Sites:
    """Combine sites, keyed by their place in the file. Either all have a weight, or none has."""
    unweighted = [place for place, site in sites.items() if site[2] is None]
    if 0 < len(unweighted) < len(sites):
        raise DesignerError(f"{unweighted[0]}: it has no weight, though others have. Give it one.")
    latitude, longitude, weight, height = np.array(list(sites.values()), float).T
    return Sites.of(latitude, longitude, 1.0 if unweighted else weight, height)


def height_m(cell: str, label: list[str]) -> float:
    """A site's height, in any unit that its label names. With none given it is 0."""
    height = read_height_m(cell, next((word for word in label if word in METRES), None))
    if height is None and cell:
        raise unreadable("height", cell, "a number of metres")
    return height or 0.0


def weight_of(cell: str) -> float | None:
    """A site's weight, if it has one."""
    weight = read_number(cell.rstrip("% "))
    if weight is None and cell:
        raise unreadable("weight", cell, "a number")
    return weight / 100 if weight and cell.endswith("%") else weight


def _hemisphere_place(table: Table, column: Column) -> int | None:
    """The column that holds a coordinate's hemisphere: beside it, or headed as such."""
    words, first = _HEMISPHERES[column.name], table.places[column.name]
    letters = {"", *(word[0] for word in words)}
    beside = [max([first, *table.parts.get(column.name, ())]) + 1, first - 1]
    named = [
        k
        for k, heading in enumerate(table.headings)
        if column.mismatch(heading) or _HEMISPHERE_HEADING.fullmatch(" ".join(words_in(heading)))
    ]
    for place in (k for k in (*named, *beside) if 0 <= k != first):
        cells = {cell_at(cells, place).lower() for _, cells in table.rows}
        if place in named and any(cells) and cells <= {*letters, *words}:
            return place
        is_name = place < first and is_label(table.headings[place])
        if any(cells) and cells <= letters and not is_name:
            return place
    return None


def _coordinate_deg(table: Table, cells: list[str], name: str, hemisphere: int | None) -> float:
    """An angle whose hemisphere may be in its cell, in another column or in its header."""
    positive, negative = _HEMISPHERES[name]
    letters, label = (positive[0] + negative[0]).upper(), table.labels.get(name, [])
    letter = "" if hemisphere is None else cell_at(cells, hemisphere)[:1]
    angle = table.angle_deg(cells, name, letters, letter)
    if label[-1:] in ([negative], [negative[0]]) and not any(
        word[0] == letters[0].lower() for word in label[1:]
    ):
        if angle < 0:
            raise DesignerError(
                f"the header counts the {name} to the {negative}, and this one is negative. "
                f"Head it {name}_deg, with {negative} negative."
            )
        return -angle if angle <= 180 else 360 - angle
    return angle


def sites_in(file: str, table: Table) -> Sites:
    """The sites in a table, with a warning of any other data in it."""
    check_site_count(len(table.rows))
    north_south, east_west = (_hemisphere_place(table, column) for column in SITE_COLUMNS[:2])
    sites = {}
    for number, cells in table.rows:
        with located(place := f"line {number}"):
            sites[place] = site = (
                _coordinate_deg(table, cells, "latitude", north_south),
                _coordinate_deg(table, cells, "longitude", east_west),
                weight_of(table.cell(cells, "weight")),
                height_m(table.cell(cells, "height"), table.labels.get("height", [])),
            )
            check_site(site)
    found = to_sites(sites)
    # The other columns of a file that `--out` wrote are its results.
    results = range(len(table.headings)) if {*table.headings} >= _RESULT_HEADINGS else ()
    table.warn_of_unread(file, [k for k in (north_south, east_west, *results) if k is not None])
    return found


def read_sites(file: str, text: str) -> Sites:
    """The sites in the text of a file."""
    if text.count("\n") > MOST_SITES + _LINES_BESIDE_SITES:
        filled = sum(1 for line in text.split("\n") if line.strip(" \t,;")[:1] not in "#")
        check_site_count(filled - _LINES_BESIDE_SITES)
    return sites_in(file, find_table(split_rows(text), SITE_COLUMNS, wide="longitude"))
