"""Build designer/data/countries from Natural Earth's outlines and the ISO 3166-1 codes.

    npm pack world-atlas@2.0.2 && tar xzf world-atlas-2.0.2.tgz
    python tools/build_countries.py package /usr/share/iso-codes/json/iso_3166-1.json

The second file is in Debian's package iso-codes. Then run tools/build_land.py.
"""

import csv
import gzip
import json
import re
import sys
from pathlib import Path
from typing import Any

import numpy as np
import shapely
from shapely import MultiPolygon

from designer.formats.regions.countries import NAMES, OUTLINES, STEP_DEG, bare, unaccented
from objectives.regions.rings import merged, polygon_shape, polygons_in

# A country under this area comes from the 1:10m map, since the 1:50m one drops its islets.
SMALL_DEG2 = 1.0

# Where the usual English name is not ISO's, it comes first. The others are aliases.
RENAMED = {
    "BES": "Caribbean Netherlands|Bonaire",
    "BRN": "Brunei",
    "CCK": "Cocos Islands|Keeling Islands",
    "COD": "DR Congo|Democratic Republic of the Congo|DRC|Congo-Kinshasa",
    "COG": "Republic of the Congo|Congo-Brazzaville",
    "FLK": "Falkland Islands|Falklands|Malvinas",
    "FSM": "Micronesia",
    "MAF": "Saint Martin",
    "PSE": "Palestine",
    "RUS": "Russia",
    "SHN": "Saint Helena",
    "SXM": "Sint Maarten",
    "VAT": "Vatican|Vatican City|Holy See",
    "VGB": "British Virgin Islands",
    "VIR": "US Virgin Islands",
}
ALIASES = {
    "ARE": "UAE|Emirates",
    "BIH": "Bosnia|Bosnia-Herzegovina",
    "CHN": "PRC",
    "CIV": "Ivory Coast",
    "CPV": "Cape Verde",
    "FRO": "Faroes",
    "GBR": "UK|Britain|Great Britain",
    "KOR": "Republic of Korea|ROK",
    "MAC": "Macau",
    "MMR": "Burma",
    "NLD": "Holland",
    "PRK": "DPRK",
    "SGS": "South Georgia",
    "SWZ": "Swaziland",
    "TLS": "East Timor",
    "TUR": "Turkey",
}
# Names that Natural Earth has and ISO has not.
UNCODED = {
    "Kosovo": ("Kosovo", "XK", "XKX"),
    "N. Cyprus": ("Northern Cyprus", "", ""),
    "Somaliland": ("Somaliland", "", ""),
}
# What lies in a box (west, south, east, north) of a larger unit, under its code or its own name.
PARTS: dict[str, tuple[Any, ...]] = {
    "BES": ("Netherlands", (-70, 10, -60, 20)),
    "BVT": ("Norway", (0, -60, 10, -50)),
    "CCK": ("Indian Ocean Ter.", (90, -15, 100, -10)),
    "CXR": ("Indian Ocean Ter.", (100, -15, 110, -5)),
    "GLP": ("France", (-63, 15.5, -60, 17)),
    "GUF": ("France", (-56, 0, -50, 7)),
    "MTQ": ("France", (-62, 14, -60, 15.2)),
    "MYT": ("France", (44, -14, 46, -12)),
    "REU": ("France", (54, -22, 57, -20)),
    "SJM": ("Norway", (-10, 74, 40, 82), (-10, 70, -7, 72)),
    "TKL": ("New Zealand", (-174, -10, -170, -8)),
    "Svalbard": ("Norway", (0, 74, 40, 82)),
    "Mainland Norway": ("Norway", (0, 57, 35, 72)),
    "Metropolitan France|Mainland France": ("France", (-6, 41, 10, 52)),
    "European Netherlands|Mainland Netherlands": ("Netherlands", (3, 50, 8, 54)),
    "Contiguous United States|Contiguous US|CONUS": (
        "United States of America",
        (-126, 24, -66, 50),
    ),
}


def read_atlas(path: Path) -> dict[str, tuple[str, MultiPolygon]]:
    """Each unit of a TopoJSON file by its name: its ISO number and its shape."""
    atlas = json.loads(path.read_text(encoding="utf-8"))
    scale, origin = atlas["transform"]["scale"], atlas["transform"]["translate"]
    arcs = [np.round(np.cumsum(arc, axis=0) * scale + origin, 6) for arc in atlas["arcs"]]
    units = {}
    for unit in atlas["objects"]["countries"]["geometries"]:
        shapes = []
        for polygon in [unit["arcs"]] if unit["type"] == "Polygon" else unit["arcs"]:
            rings = [np.vstack([arcs[k] if k >= 0 else arcs[~k][::-1] for k in r]) for r in polygon]
            # Antarctica has a ring just short of the pole, which is not a real hole.
            shapes.append(polygon_shape([r for r in rings if r[:, 1].max() > -89.9], []))
        units[unit["properties"]["name"]] = unit.get("id", ""), merged(shapes)
    return units


def encoded(shape: MultiPolygon) -> list[list[list[int]]]:
    """Polygons of rings, each as whole steps in longitude and latitude from the vertex before."""
    polygons = []
    for polygon in polygons_in(shapely.set_precision(shape, STEP_DEG))[0]:
        rings = (np.round(np.array(r.coords[:-1]) / STEP_DEG) for r in shapely.get_rings(polygon))
        polygons.append([np.diff(r, axis=0, prepend=0).astype(int).ravel().tolist() for r in rings])
    return polygons


def iso_names(entry: dict[str, str]) -> list[str]:
    """A country's names, the usual one first."""
    given = [entry[key] for key in ("common_name", "name", "official_name") if key in entry]
    code = entry["alpha_3"]
    return [*RENAMED.get(code, given[0]).split("|"), *given, *ALIASES.get(code, "").split("|")]


def countries(atlas: Path, iso: list[dict[str, str]]) -> list[tuple[list[str], str, str, Any]]:
    """Each country's names, its two codes and its shape."""
    coarse, fine = (read_atlas(atlas / f"countries-{scale}.json") for scale in ("50m", "10m"))
    units = fine | {
        name: unit
        for name, unit in coarse.items()
        if unit[1].area >= SMALL_DEG2 or fine[name][1].is_empty
    }

    def part(key: str) -> MultiPolygon:
        whole, *boxes = PARTS[key]
        window = shapely.union_all([shapely.box(*box) for box in boxes])
        shape, detailed = (merged([source[whole][1] & window]) for source in (units, fine))
        return shape if shape.area >= SMALL_DEG2 else detailed

    found = []
    for entry in iso:
        own = {name: shape for name, (number, shape) in units.items() if number == entry["numeric"]}
        shape = part(entry["alpha_3"]) if entry["alpha_3"] in PARTS else merged([*own.values()])
        names = [*iso_names(entry), *list(own)[: len(own) == 1]]
        found.append((names, entry["alpha_2"], entry["alpha_3"], shape))
    found += [([name], two, three, units[key][1]) for key, (name, two, three) in UNCODED.items()]
    return found + [(key.split("|"), "", "", part(key)) for key in PARTS if not key.isupper()]


def main(atlas: Path, codes: Path) -> None:
    """Write the table of names and the outlines."""
    rows, outlines = [], {}
    iso = json.loads(codes.read_text(encoding="utf-8"))["3166-1"]
    for (title, *others), two, three, shape in countries(atlas, iso):
        name = "-".join(re.findall(r"[a-z]+", unaccented(title).replace("'", "")))
        if not (polygons := encoded(shape)):
            sys.exit(f"{title} has no outline")
        aliases = {bare(other): other for other in others if other and bare(other) != bare(name)}
        rows.append([name, two, three, title, "|".join(aliases.values())])
        outlines[name] = polygons
    with NAMES.open("w", encoding="utf-8", newline="") as file:
        header = ["name", "alpha2", "alpha3", "title", "aliases"]
        csv.writer(file, lineterminator="\n").writerows([header, *sorted(rows)])
    text = json.dumps(outlines, separators=(",", ":"), sort_keys=True)
    OUTLINES.write_bytes(gzip.compress(text.encode(), mtime=0))


if __name__ == "__main__":
    main(*map(Path, sys.argv[1:]))
