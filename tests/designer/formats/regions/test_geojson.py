"""Polygons, against closed forms and against the boxes that they draw."""

import json
import math
import warnings
from pathlib import Path

import numpy as np
import pytest
import shapely

import designer
from designer.formats.regions.source import read_region
from designer_core.astro.sites import columns_of


def ring(west, south, east, north):
    return [[west, south], [east, south], [east, north], [west, north], [west, south]]


def parallel(latitude, start=-180, stop=180, step=30):
    return [[longitude, latitude] for longitude in range(start, stop, step)]


def polygon(*rings):
    return {"type": "Polygon", "coordinates": list(rings)}


def multi(*outers):
    return {"type": "MultiPolygon", "coordinates": [[outer] for outer in outers]}


def feature(geometry, **properties):
    return {"type": "Feature", "properties": properties, "geometry": geometry}


def collection(*features, **members):
    return {"type": "FeatureCollection", "features": list(features), **members}


def point(*position):
    return {"type": "Point", "coordinates": list(position)}


@pytest.fixture
def read(write):
    def region(value):
        text = value if isinstance(value, str) else json.dumps(value)
        return read_region(write("r.geojson", text), Path())

    return region


def moment(west, south, east, north):
    """A box's area on the unit sphere, and the integral of the unit vector over it."""
    w, s, e, n = np.radians([west, south, east, north])
    across = (n - s) / 2 + (math.sin(2 * n) - math.sin(2 * s)) / 4
    return np.array(
        [
            (e - w) * (math.sin(n) - math.sin(s)),
            across * (math.sin(e) - math.sin(w)),
            across * (math.cos(w) - math.cos(e)),
            (e - w) * (math.sin(n) ** 2 - math.sin(s) ** 2) / 2,
        ]
    )


def assert_covers(region, boxes, holes=()):
    total = sum(moment(*box) for box in boxes) - sum(moment(*hole) for hole in holes)
    sites = region.sample()
    assert sites.weight.sum() == pytest.approx(1)
    assert sites.weight @ sites.ups() == pytest.approx(total[1:] / total[0], abs=3e-4)
    assert (sites.latitude_deg.min(), sites.latitude_deg.max()) == (
        region.south_deg,
        region.north_deg,
    )
    for found in (sites, region.sample(32, 8), region.grid(), region.parallels(2)):

        def within(west, south, east, north, margin, found=found):
            x, y = (found.longitude_deg - west + margin) % 360, found.latitude_deg
            inside = (x <= east - west + 2 * margin) | (east - west == 360)
            return inside & (south - margin <= y) & (y <= north + margin)

        assert np.any([within(*box, 1e-8) for box in boxes], axis=0).all()
        assert not any(within(*hole, -1e-8).any() for hole in holes)


NORTH_CAP, SOUTH_CAP, PACIFIC = (-180, 70, 180, 90), (-180, -90, 180, -60), (170, -20, 200, -10)
SHAPES = {
    "box": (polygon(ring(10, 20, 60, 70)), [(10, 20, 60, 70)], []),
    "unclosed": (polygon(ring(10, 20, 60, 70)[:-1]), [(10, 20, 60, 70)], []),
    "hole": (
        polygon(ring(0, 0, 40, 40), ring(5, 5, 20, 30)),
        [(0, 0, 40, 40)],
        [(5, 5, 20, 30)],
    ),
    "hole first": (
        polygon(ring(5, 5, 20, 30), ring(0, 0, 40, 40)),
        [(0, 0, 40, 40)],
        [(5, 5, 20, 30)],
    ),
    "self-touching": (
        polygon([[0, 0], [10, 0], [10, 10], [30, 10], [30, 30], [10, 30], [10, 10], [0, 10]]),
        [(0, 0, 10, 10), (10, 10, 30, 30)],
        [],
    ),
    "overlap": (multi(ring(0, 0, 30, 20), ring(20, 0, 40, 20)), [(0, 0, 40, 20)], []),
    "scattered": (
        multi(ring(0, 70, 0.02, 70.01), ring(120, -5, 120.01, -4.99)),
        [(0, 70, 0.02, 70.01), (120, -5, 120.01, -4.99)],
        [],
    ),
    "thin, north to south": (polygon(ring(5, -60, 5.001, 80)), [(5, -60, 5.001, 80)], []),
    "thin, west to east": (polygon(ring(-80, 45, 80, 45.001)), [(-80, 45, 80, 45.001)], []),
    "date line, split": (
        multi(ring(170, -20, 180, -10), ring(-180, -20, -160, -10)),
        [PACIFIC],
        [],
    ),
    "date line, unsplit": (polygon(ring(170, -20, -160, -10)), [PACIFIC], []),
    "date line, past 180": (polygon(ring(170, -20, 200, -10)), [PACIFIC], []),
    "date line, past -180": (polygon(ring(-190, -20, -160, -10)), [PACIFIC], []),
    "date line, with a vertex on it": (
        polygon([[170, -20], [180, -20], [-160, -20], [-160, -10], [-180, -10], [170, -10]]),
        [PACIFIC],
        [],
    ),
    "date line, with a hole across it": (
        polygon(ring(170, -20, -160, -10), ring(-175, -18, 178, -12)),
        [PACIFIC],
        [(178, -18, 185, -12)],
    ),
    "Greenwich, from 0 to 360": (polygon(ring(350, 40, 20, 50)), [(-10, 40, 20, 50)], []),
    "wide, from the date line": (polygon(ring(-180, 0, 40, 30)), [(-180, 0, 40, 30)], []),
    "round the north pole": (polygon(parallel(70)), [NORTH_CAP], []),
    "round the pole, from 0 to 360": (polygon(parallel(70, 5, 360, 70)), [NORTH_CAP], []),
    "round the pole, to 180 and back": (polygon(parallel(70, stop=181)), [NORTH_CAP], []),
    "round the south pole": (polygon(parallel(-60, -175)), [SOUTH_CAP], []),
    "closed through the pole": (
        polygon([*parallel(-60, stop=181), [180, -90], [-180, -90]]),
        [SOUTH_CAP],
        [],
    ),
    "cap as a box": (polygon(ring(*NORTH_CAP)), [NORTH_CAP], []),
    "cap with a polar hole": (polygon(parallel(70), parallel(80, -170)), [(-180, 70, 180, 80)], []),
    "cap with a step": (
        polygon([[0, 60], [90, 60], [90, 75], [-150, 75], [0, 75]]),
        [(0, 60, 90, 75), (-180, 75, 180, 90)],
        [],
    ),
    "wide sector to the pole": (
        polygon([[-100, 60], [0, 60], [100, 60], [100, 90], [-100, 90]]),
        [(-100, 60, 100, 90)],
        [],
    ),
    "band": (polygon(ring(-180, -30, 180, 50)), [(-180, -30, 180, 50)], []),
    "globe": (polygon(ring(-180, -90, 180, 90)), [(-180, -90, 180, 90)], []),
}


@pytest.mark.filterwarnings("ignore:.*taken the short way")
@pytest.mark.parametrize("name", SHAPES)
def test_a_shape_covers_its_true_area_in_either_winding(read, name):
    geometry, boxes, holes = SHAPES[name]
    region = read(geometry)
    assert_covers(region, boxes, holes)
    many = geometry["type"] == "MultiPolygon"
    parts = geometry["coordinates"] if many else [geometry["coordinates"]]
    other = read({"type": "MultiPolygon", "coordinates": [[r[::-1] for r in p] for p in parts]})
    assert other.shape.symmetric_difference(region.shape).area < 1e-9


@pytest.mark.parametrize(
    ("name", "typed"),
    [("box", "20:70,10:60"), ("date line, split", "-20:-10,170:-160"), ("globe", "global")],
)
@pytest.mark.parametrize("model", ["density", "paper"])
def test_a_polygon_gives_the_means_of_the_box_that_it_draws(write, name, typed, model):
    path = write("r.json", json.dumps(SHAPES[name][0]))
    found, expected = (designer.evaluate("bds3", region=r, model=model) for r in (path, typed))
    assert dict(found.metrics["mean"]) == pytest.approx(dict(expected.metrics["mean"]), rel=0.003)


def test_only_a_long_edge_that_could_go_either_way_gets_a_warning(read):
    with pytest.warns(designer.DesignerWarning, match="from longitude -100 to 100.*longitude 0"):
        read(polygon(ring(-100, 0, 100, 30)))
    with warnings.catch_warnings(action="error"):
        for name in ("date line, split", "date line, past 180", "round the north pole", "band"):
            read(SHAPES[name][0])


def test_wrappers_and_slips_change_nothing(read):
    square = polygon(ring(0, 0, 10, 10))
    crs = {"type": "name", "properties": {"name": "urn:ogc:def:crs:OGC:1.3:CRS84"}}
    forms = [
        feature(square),
        collection(feature(None), feature(square), crs=crs),
        {"type": "GeometryCollection", "geometries": [square, polygon()]},
        polygon([[*position, 120] for position in ring(0, 0, 10, 10)[::-1]]),
        json.dumps(feature(square, path="C:\\users")).replace("\\\\", "\\"),
        "// drawn by hand\n" + json.dumps(feature(square, url="http://a,]"))[:-1] + ",}",
        "\n".join(["\x1e" + json.dumps(feature(square))] * 2),
    ]
    assert {read(form) for form in forms} == {read(square)}
    assert read(square) != read(polygon(ring(0, 0, 10, 11)))


def test_a_region_knows_its_file(write, tmp_path):
    text = json.dumps(polygon(ring(0, 0, 10, 10)))
    path = write("in/Area 1,2.geojson", text.encode("utf-16"))
    region = read_region("in/Area 1,2.geojson", tmp_path)
    assert (region.name, region.source, region.text) == (path.name, path.resolve(), text)


def test_the_outline_has_the_corners_and_the_outermost_come_first(read):
    corners = [(0, 0), (30, 0), (30, 8), (12, 8), (12, 25), (-3, 25)]
    region = read(multi([list(c) for c in corners], ring(60, 10, 60.01, 10.01)))

    def rim(*counts):
        sites = region.sample(*counts)
        return np.column_stack([sites.longitude_deg, sites.latitude_deg])[sites.weight == 0]

    assert set(corners) <= set(map(tuple, rim()))
    assert shapely.distance(region.shape.boundary, shapely.points(rim())).max() < 1e-9
    few = rim(10, 6)
    assert (*few.min(axis=0), *few.max(axis=0)) == (-3, 0, 60.01, 25)


def test_a_cut_at_the_date_line_is_not_an_edge(read):
    sites = read(polygon(parallel(70))).sample()
    assert set(sites.latitude_deg[sites.weight == 0]) == {70, 90}


@pytest.mark.parametrize("counts", [(1, 1), (32, 1), (54, 26), (250, 200), (600, 50)])
def test_a_small_sample_keeps_its_size_and_its_centre(read, counts):
    sites, total = read(SHAPES["box"][0]).sample(*counts), moment(10, 20, 60, 70)
    assert np.count_nonzero(sites.weight) == pytest.approx(counts[0], rel=0.1)
    assert np.count_nonzero(sites.weight == 0) == counts[1]
    assert sites.weight @ sites.ups() == pytest.approx(
        total[1:] / total[0], abs=0.1 / counts[0] + 1e-3
    )


def test_a_field_of_specks_gets_no_more_sites_than_asked_for(read):
    corners = np.random.default_rng(1).uniform(0, 40, (3000, 2)).tolist()
    region = read(multi(*(ring(x, y, x + 1e-4, y + 1e-4) for x, y in corners)))
    assert len(region.sample(600, 0)) == pytest.approx(600, rel=0.1)


def test_points_are_sites_with_heights_and_weights(read):
    sites = read(
        collection(
            feature(point(18.9, 69.6, 100), weight=3, name="Tromsø"),
            feature(point(-68.1, -16.5), Weight="1", elevation_ft=10_000),
        )
    ).sample()
    assert (
        pytest.approx(np.array([[69.6, 18.9, 0.75, 100], [-16.5, -68.1, 0.25, 3048]]))
        == np.array(columns_of(sites)).T
    )


def test_points_beside_polygons_are_left_out_with_a_warning(read):
    square = polygon(ring(0, 0, 10, 10))
    with pytest.warns(designer.DesignerWarning, match="polygons are the region"):
        assert read(collection(feature(square), feature(point(50, 50)))) == read(square)


def nested(depth):
    geometry = point(0, 0)
    for _ in range(depth):
        geometry = {"type": "GeometryCollection", "geometries": [geometry]}
    return geometry


MERCATOR = {"type": "name", "properties": {"name": "urn:ogc:def:crs:EPSG::3857"}}


@pytest.mark.parametrize(
    ("value", "words"),
    [
        (collection(feature(polygon(ring(0, 0, 9, 9))), crs=MERCATOR), "crs is .*3857.*EPSG:4326"),
        (polygon(ring(5e5, 66e5, 6e5, 67e5)), "500000, 6600000.* projected"),
        (polygon(ring(20, 100, 40, 120)), "swapped"),
        (collection(feature(point(0, 0)), feature(point(30, 114))), "feature 2: .*swapped"),
        (polygon([[0, 0], [1, 1], [2, 2], [0, 0]]), "enclose no area"),
        (polygon([[0, 0], [1, None], [2, 2], [0, 0]]), r"\[1.0, None\] for a position"),
        ({"type": "Polygon", "coordinates": ring(0, 0, 9, 9)}, "as many brackets"),
        ({"type": "MultiPolygon", "coordinates": [ring(0, 0, 9, 9)]}, "as many brackets"),
        ({"type": "Polygon"}, 'needs its "coordinates"'),
        ({"type": "LineString", "coordinates": [[0, 0], [1, 1]]}, "Lines enclose nothing"),
        ({"type": "Topology"}, "TopoJSON"),
        ({"name": "x"}, "not GeoJSON"),
        (collection(), "no polygons and no points"),
        (polygon(parallel(70) + parallel(75)), "more than once"),
        (nested(17), "limit of 16 collections"),
        ({"type": "MultiPoint", "coordinates": [[0, 0]] * 100_001}, "limit of 100,000 sites"),
        ('{"type": "Polygon",\n"coordinates": [[[0, 0], [1', "line 2.*cut off"),
        ('{"type": "Polygon"\n\n"coordinates": []}', "line 3, column 1"),
        ("[" * 100_000, "nested too deeply"),
        ('<?xml version="1.0"?><kml/>', "KML"),
    ],
    ids=lambda value: value[:20] if isinstance(value, str) else "",
)
def test_a_wrong_file_is_refused_with_its_cause(read, value, words):
    with pytest.raises(designer.DesignerError, match=rf"r\.geojson: .*{words}"):
        read(value)


# Its polygons and holes as the manifest counts them, a place inside and a place outside.
PUBLIC = {
    "ATA": (8, 0, (0, -90), (0, -60)),
    "CHN": (2, 0, (109.7, 19.2), (106.9, 47.9)),
    "FJI": (3, 0, (178, -17.8), (0, -16.3)),
    "RUS": (13, 0, (-175, 67), (-100, 67)),
    "ZAF": (1, 1, (28, -26.2), (28.2, -29.6)),
}


def test_every_public_region_file_reads(public_data):
    paths = sorted((public_data / "regions").iterdir())
    assert {path.name[:3] for path in paths} == set(PUBLIC)
    for path in paths:
        polygons, holes, inside, outside = PUBLIC[path.name[:3]]
        with warnings.catch_warnings(action="error"):
            shape = read_region(path, Path()).shape
        assert (len(shape.geoms), sum(len(p.interiors) for p in shape.geoms)) == (polygons, holes)
        assert shapely.intersects_xy(shape, [inside, outside]).tolist() == [True, False]
        # The file is a coarser map of the country that ships with the product.
        found, expected = (
            designer.evaluate("bds3", region=region, model="density").figures["pdop.mean"]
            for region in (path, path.name[:3])
        )
        assert found == pytest.approx(expected, rel=0.003)
