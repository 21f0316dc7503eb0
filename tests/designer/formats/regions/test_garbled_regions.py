"""A cut or garbled region, mask or design gives a result or a clear error, and nothing else."""

import gzip
import io
import json
import random
import zipfile
from pathlib import Path

import ncompress
import numpy as np
import pytest

import designer
from designer.formats.regions.mask import read_mask
from designer.formats.regions.source import read_region
from designer_core.astro.sites import columns_of

pytestmark = pytest.mark.filterwarnings("ignore::designer.DesignerWarning")

AREA = (
    '{"type": "FeatureCollection", "features": [{"type": "Feature", "properties": {},\n'
    '"geometry": {"type": "MultiPolygon", "coordinates": [\n'
    "[[[170, -20], [-170, -20.5], [-170, -10], [170, -10]], [[175, -15], [178, -15], [178, -12]]],"
    "\n[[[0, 80], [120, 75], [-120, 82], [0, 80]]]]}}]}"
)
POINTS = (
    '[{"type": "Feature", "crs": null, "properties": {"weight": 2, "height": "12 m"},\n'
    '"geometry": {"type": "MultiPoint", "coordinates": [[10, 60], [20, 70, 5]]}}]'
)
SITES = (
    'Sites\nname;lat;lon;h (ft);weight\nOslo;59,9;10°45\'E;20;1\n"La Paz";16.5 S;-68,1;1.200;2\n'
)
MASK = "# valley\nazimuth,elevation\ndeg,deg\n0,5\n90,22.5\n200,40\n"
DESIGN = 'base = "bds3"\nregion = "70,20"\n[[group]]\ntype = "heo"\ncount = 5\n'
SCRAPS = [*'",;\t\n []{}-.#\\\0e90', "nan", "1e999", "null", "true", "180", "°", "9" * 400, "sep="]


def zipped(data):
    out = io.BytesIO()
    with zipfile.ZipFile(out, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr(zipfile.ZipInfo("a"), data, zipfile.ZIP_DEFLATED)
    return out.getvalue()


def garbled(data, rng):
    for _ in range(rng.randint(1, 3)):
        at, kind = rng.randrange(len(data) + 1), rng.randrange(6)
        scrap = rng.randbytes(1) if kind == 1 else rng.choice(SCRAPS).encode() * (kind > 2)
        data = data[:at] + scrap + (data[at + rng.randrange(4) :] if kind else b"")
    return data


def check_region(path):
    region = read_region(path, Path())
    for sites in (region.sample(), region.sample(16, 4), region.grid(), region.parallels(5)):
        assert sites.weight.sum() == pytest.approx(1)
        assert np.isfinite(columns_of(sites)).all()
        assert (np.abs(sites.latitude_deg) <= 90).all()


def is_read(read, path):
    try:
        read(path)
    except designer.DesignerError as error:
        message = str(error)
    else:
        return True
    assert message.startswith(str(path))
    assert "\n" not in message
    return False


CASES = {
    "area": (check_region, AREA.encode()),
    "points": (check_region, POINTS.encode()),
    "sites": (check_region, SITES.encode()),
    "sites in UTF-16": (check_region, SITES.encode("utf-16")),
    "mask": (read_mask, MASK.encode()),
    "mask in gzip": (read_mask, gzip.compress(MASK.encode(), mtime=0)),
    "mask in compress": (read_mask, ncompress.compress(MASK.encode())),
    "mask in zip": (read_mask, zipped(MASK.encode())),
    "design": (designer.load_design, DESIGN.encode()),
}


@pytest.mark.parametrize("name", CASES)
def test_a_garbled_file(write, name):
    (read, data), rng = CASES[name], random.Random(name)
    assert is_read(read, write("f.toml", data))
    assert not all([is_read(read, write("f.toml", garbled(data, rng))) for _ in range(300)])  # noqa: C419


@pytest.mark.parametrize("name", ["area", "points", "mask in gzip", "mask in zip"])
def test_a_cut_file_that_can_show_it_is_always_refused(write, name):
    read, data = CASES[name]
    assert not any(is_read(read, write("f", data[:end])) for end in range(len(data)))


def test_geojson_with_any_one_value_replaced(write):
    def variants(node):
        yield from (None, 7, "x", [], {}, [[]], True)
        for key in (
            range(len(node)) if isinstance(node, list) else node if isinstance(node, dict) else ()
        ):
            for value in variants(node[key]):
                changed = node.copy()
                changed[key] = value
                yield changed

    def read(path):
        read_region(path, Path())

    for text in (AREA, POINTS):
        found = {is_read(read, write("f", json.dumps(v))) for v in variants(json.loads(text))}
        assert found == {True, False}


@pytest.mark.slow
def test_scribbled_rings(write):
    rng = random.Random(4)

    def anywhere(most):
        return rng.choice([-most, most, rng.randrange(-most, most, 30), rng.uniform(-most, most)])

    found = []
    for _ in range(40):
        rings = [
            [[anywhere(180), anywhere(90)] for _ in range(rng.randint(3, 7))]
            for _ in range(rng.randint(1, 2))
        ]
        path = write("f", json.dumps({"type": "Polygon", "coordinates": rings}))
        found.append(is_read(check_region, path))
    assert sum(found) > 20
