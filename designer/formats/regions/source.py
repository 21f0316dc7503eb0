"""Find the region that a flag or a file names. Readers are loaded only when they are needed."""

import difflib
import re
from dataclasses import replace
from os import PathLike
from pathlib import Path

from designer.formats.files.paths import expanded, no_such_file
from designer.formats.files.text import is_file, read_text
from designer_core.errors import DesignerError, located
from objectives.regions import NAMED, Region, parse_region
from objectives.regions.typed import FORMS, named_region

MOST_BYTES = 64 * 2**20
_FILE_NAME = re.compile(r"[/\\]|\.[A-Za-z]\w+$")
_JSON = re.compile(r"(?:\s|\x1e|//[^\n]*\n)*+(?:\{|\[\s*[{\[\]])")


def _from_file(path: Path) -> Region:
    from designer.formats.regions.bundles import bundled_text

    with located(str(path)):
        if (text := bundled_text(path, MOST_BYTES)) is None:
            text = read_text(path, MOST_BYTES)
        if text.lstrip().startswith("<"):
            from designer.formats.regions.kml import read_kml

            region = read_kml(path.name, text)
        elif _JSON.match(text):
            from designer.formats.regions.geojson import read_geojson

            region = read_geojson(path.name, text)
        else:
            from designer.formats.regions.site_list import read_sites
            from objectives.regions.site_list import SiteList

            region = SiteList.of(path.name, read_sites(path.name, text))
    return replace(region, source=path.resolve(), text=text)


def _unknown(text: str) -> DesignerError:
    from designer.formats.regions.continents import CONTINENTS
    from designer.formats.regions.countries import bare, by_spelling, countries_like

    names = {key: country.name for key, country in by_spelling().items() if len(key) > 3}
    named = [*(region.name for region in NAMED), *CONTINENTS]
    names |= {bare(name): name for name in named}
    near = [country.name for country in countries_like(text)][:4] if len(text) > 3 else []
    near = near or [names[key] for key in difflib.get_close_matches(bare(text), names, 1, 0.7)]
    hint = f" Did you mean {' or '.join(map(repr, near))}?" if near else ""
    return DesignerError(
        f"unknown region {text!r}.{hint} {FORMS} The names are "
        f"{', '.join(named)}. "
        "List the countries with: designer regions --countries"
    )


def _land(text: str) -> Region | None:
    from designer.formats.regions.continents import continent_named, continent_region
    from designer.formats.regions.countries import bare, by_spelling, country_region

    if continent := continent_named(text):
        return continent_region(continent)
    country = by_spelling().get(bare(text))
    return country_region(country.name) if country else None


def read_region(value: str | PathLike[str], folder: Path) -> Region:
    """A region from its name, a site, a box or a file, which is sought in `folder`.

    A name means the same in every folder, so a file called `norway` is given as `./norway`.
    """
    text, path = str(value).strip(), folder / expanded(value)
    if isinstance(value, str):
        if named := named_region(text):
            return named
        is_typed = bool(re.search(r"[\d:]", text))
        if is_typed and ("," in text or not is_file(path)) and not _FILE_NAME.search(text):
            return parse_region(text)
        if not _FILE_NAME.search(text) and (land := _land(text)):
            return land
    if is_file(path):
        return _from_file(path)
    if isinstance(value, str) and not _FILE_NAME.search(text):
        raise _unknown(text)
    raise no_such_file(path)
