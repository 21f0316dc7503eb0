"""Countries by name or ISO code, from the outlines that ship with the product."""

import csv
import gzip
import json
import re
import unicodedata
from dataclasses import dataclass
from functools import cache
from typing import TYPE_CHECKING

import numpy as np

from designer.formats.files.paths import DATA_FOLDER
from objectives.regions import Region

if TYPE_CHECKING:
    from shapely import MultiPolygon

NAMES = DATA_FOLDER / "countries" / "names.csv"
OUTLINES = NAMES.with_name("outlines.json.gz")
STEP_DEG = 0.001

_FILLERS = {"the", "and", "of"}
_SHORT_FORMS = {"st": "saint", "is": "islands", "rep": "republic"}


@dataclass(frozen=True)
class Country:
    """A country, a territory, or a part of a country that is often wanted alone."""

    name: str
    alpha2: str
    alpha3: str
    title: str
    aliases: tuple[str, ...]

    @property
    def spellings(self) -> list[str]:
        """The bare forms of its name, codes and aliases."""
        return [bare(text) for text in (self.name, self.alpha2, self.alpha3, *self.aliases) if text]


def unaccented(text: str) -> str:
    """Text in lower case and without its accents."""
    letters = unicodedata.normalize("NFKD", text.casefold())
    return "".join(letter for letter in letters if not unicodedata.combining(letter))


def bare(name: str) -> str:
    """A name without case, accents, punctuation or filler words, for comparing spellings."""
    words = re.findall(r"[^\W_]+", unaccented(name))
    if len(words) > 1:  # alone, AND and IS are codes
        words = [_SHORT_FORMS.get(word, word) for word in words if word not in _FILLERS]
    return "".join(words)


@cache
def countries() -> tuple[Country, ...]:
    """Every country, by name."""
    with NAMES.open(encoding="utf-8", newline="") as file:
        _, *rows = csv.reader(file)
    return tuple(
        Country(name, two, three, title, tuple(filter(None, aliases.split("|"))))
        for name, two, three, title, aliases in rows
    )


@cache
def by_spelling() -> dict[str, Country]:
    """The countries by the bare form of each name, alias and code."""
    found = {spelling: country for country in countries() for spelling in country.spellings}
    return found | {country.name.replace("-", ""): country for country in countries()}


@cache
def _outlines() -> dict[str, list[list[list[int]]]]:
    return dict(json.loads(gzip.decompress(OUTLINES.read_bytes())))


def country_shape(name: str) -> "MultiPolygon":
    """The outline of the country with exactly this name."""
    from shapely import MultiPolygon, Polygon

    polygons = []
    for polygon in _outlines()[name]:
        steps = (np.reshape(ring, (-1, 2)) for ring in polygon)
        outer, *holes = (np.cumsum(ring, axis=0) / round(1 / STEP_DEG) for ring in steps)
        polygons.append(Polygon(outer, holes))
    return MultiPolygon(polygons)


@cache
def country_region(name: str) -> Region:
    """The region of the country with exactly this name."""
    from objectives.regions.area import Area

    return Area.of(name, country_shape(name))


def countries_like(text: str) -> list[Country]:
    """The countries that have this code, or a name with this text in it."""
    part = bare(text)
    return [
        country
        for country in countries()
        if part in country.spellings or any(part in s for s in country.spellings if len(s) > 3)
    ]
