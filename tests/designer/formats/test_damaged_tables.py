"""A file that is cut, or has one character of its structure changed, is never misread in silence.

Plain text has no end mark, so a cut table may also read as its whole rows and a shorter last one.
"""

import random
import warnings
from pathlib import Path

import numpy as np
import pytest
from manual import ROOT
from map_files import WGS84, box, dbf, kml, kml_polygon, shp, shp_point, shp_polygon, zip_of

import designer
from designer.analyses.tracking.stations import read_stations
from designer.analyses.zones.inputs.correction_file import CorrectionFile
from designer.analyses.zones.inputs.zone_file import read_zones
from designer.formats.regions.mask import read_mask
from designer.formats.regions.source import read_region
from designer.formats.zones.correction_table import flag_of, metres_of, read_table
from designer_core.astro.sites import columns_of
from designer_core.errors import located

CASES, EXAMPLES = ROOT / "tests" / "data" / "cases", ROOT / "examples"
STRUCTURE = ',;\t\n "[]{}:<>/'
TRIALS = 150


def rows(sites):
    return np.transpose(columns_of(sites))[:, [0, 1, 3]].tolist()


def sites(path):
    return rows(read_region(path, Path()).sites)


def stations(path):
    return rows(read_stations(path)[1])


def zones(path):
    return rows(read_zones(path).sites)


def mask(path):
    return list(read_mask(path).points_deg)


def corrections(path):
    times, table = CorrectionFile.read(path).times_s, read_table("", path.read_text())
    with located(str(path)):
        found = [
            (metres_of(table, c, "correction"), flag_of(table, c, "slip")) for _, c in table.rows
        ]
    return list(zip(times, found, strict=False))


def region(path):
    return read_region(path, Path())


TABLES = {
    "minutes": (sites, (CASES / "minutes.csv").read_text()),
    "numbered names": (sites, (CASES / "numbered-names.csv").read_text()),
    "semicolons": (
        sites,
        'name;lat;lon;h\nOslo;59,9;10,7;20\n"La Paz";-16,5;-68,1;3640\nA;1;2;3\n',
    ),
    "no header": (sites, "Wuhan,30.5,114.4\nLima,-12.1,-77.1\nPerth,-31.9,115.9\n"),
    "stations": (
        stations,
        "code\tlat\tlon\theight\nBRCH\t52.3\t10.5\t80\nCANB\t-35.3\t149.1\t600\n",
    ),
    "zones": (zones, (EXAMPLES / "zones" / "zones.csv").read_text()),
    "mask": (mask, (EXAMPLES / "street-canyon.csv").read_text()),
    "stepped mask": (mask, (CASES / "stepped-mask.txt").read_text()),
    "solar mask": (mask, (CASES / "south-zero-mask.csv").read_text()),
    "corrections": (
        corrections,
        "time_s,zone,satellite,correction_m,slip\n0,A,G1,0.25,0\n60,A,G1,0.5,1\n120,A,G1,-1.5,0\n",
    ),
}
KML = kml(kml_polygon(box(0, 40, 30, 60), box(5, 45, 15, 55)), kml_polygon(box(50, 0, 60, 9)))
MAPS = {
    "circle": (region, (CASES / "circle.geojson").read_text()),
    "wide box": (region, (CASES / "wide-box.geojson").read_text()),
    "kml": (region, KML),
}
REPORTED = "a warning or an error"


def outcome(read, path):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", designer.DesignerWarning)
        try:
            found = read(path)
        except designer.DesignerError as error:
            message = str(error)
        else:
            return REPORTED if caught else found
    assert message.startswith(str(path))
    assert "\n" not in message
    return REPORTED


@pytest.mark.parametrize("name", [*TABLES, *MAPS])
def test_a_changed_character_is_reported_or_changes_nothing(write, name):
    (read, text), rng = (TABLES | MAPS)[name], random.Random(name)
    whole = outcome(read, write("f", text))
    assert whole != REPORTED
    structure = STRUCTURE.replace(",", "") if name == "semicolons" else STRUCTURE
    marks = [k for k, letter in enumerate(text) if letter in structure]
    for _ in range(TRIALS):
        at = rng.choice(marks)
        changed = text[:at] + rng.choice(STRUCTURE + "x#%|") + text[at + 1 :]
        assert outcome(read, write("f", changed)) in (REPORTED, whole), changed


@pytest.mark.parametrize("name", [*TABLES, *MAPS])
def test_a_cut_file_is_reported_or_gives_the_rows_before_the_cut(write, name):
    (read, text), rng = (TABLES | MAPS)[name], random.Random(name)
    whole = outcome(read, write("f", text))
    for end in rng.sample(range(len(text)), min(len(text), TRIALS)):
        if (found := outcome(read, write("f", text[:end]))) not in (REPORTED, whole):
            assert name in TABLES
            assert sum(row not in whole for row in found) <= 1, text[:end]


POLYGONS = shp(shp_polygon(box(30, 40, 0, 60), box(5, 45, 15, 55)), shp_polygon(box(60, 0, 50, 9)))
POINTS = {"a.shp": shp(shp_point(1, 2, 3), shp_point(4, 5, 6)), "a.dbf": dbf("WEIGHT", [1, 2])}
BINARY = {
    "polygons": ("a.shp", {"a.shp": POLYGONS}),
    "points": ("a.shp", POINTS),
    "attributes": ("a.dbf", POINTS),
    "kmz": ("a.kmz", {"a.kmz": zip_of({"doc.kml": KML, "icon.png": "x"})}),
    "zip": ("a.zip", {"a.zip": zip_of({"a.shp": POLYGONS, "a.prj": WGS84})}),
}


@pytest.mark.parametrize("name", BINARY)
def test_a_damaged_shapefile_or_archive_never_gives_a_traceback(write, name):
    (damaged, files), rng = BINARY[name], random.Random(name)
    path, *_ = (write(file, data) for file, data in (files | {"a.prj": WGS84}).items())
    whole, data = outcome(region, path), files[damaged]
    assert whole != REPORTED
    for at in rng.sample(range(len(data)), TRIALS // 3):
        write(damaged, data[:at])
        assert outcome(region, path) in (REPORTED, whole), at
        write(damaged, data[:at] + rng.randbytes(1) + data[at + 1 :])
        outcome(region, path)
