"""Regions as map editors and GIS save them: circles, wide boxes, KML and shapefiles."""

import json
import math
import shutil
import warnings
from pathlib import Path

import numpy as np
import pytest
import shapely
from manual import ROOT
from map_files import WGS84, box, dbf, kml, kml_polygon, shp, shp_point, shp_polygon, zip_of

import designer
from designer.formats.regions.source import read_region
from designer_core.astro.sites import Sites, columns_of

pytestmark = pytest.mark.filterwarnings("error::designer.DesignerWarning")

CASES = ROOT / "tests" / "data" / "cases"
OUTER, HOLE, ISLAND = box(0, 40, 30, 60), box(5, 45, 15, 55), box(8, 48, 10, 50)
SHAPE = shapely.box(0, 40, 30, 60) - shapely.box(5, 45, 15, 55) | shapely.box(8, 48, 10, 50)
KML = kml(f"<MultiGeometry>{kml_polygon(OUTER, HOLE)}{kml_polygon(ISLAND)}</MultiGeometry>")
LAYER = {"a.shp": shp(shp_polygon(OUTER[::-1], HOLE, ISLAND[::-1])), "a.prj": WGS84}


@pytest.fixture
def read(write):
    """Write some files, and read the first."""

    def region(files):
        first, *_ = (write(name, content) for name, content in files.items())
        return read_region(first, Path())

    return region


def circle(longitude=10, latitude=60, **properties):
    point = {"type": "Point", "coordinates": [longitude, latitude]}
    return {"c.json": json.dumps({"type": "Feature", "properties": properties, "geometry": point})}


def assert_is_cap(region, longitude, latitude, radius_km):
    """The mean of the unit vector over a cap is (1 + cos r) / 2 along its axis."""
    sites, axis = region.sample(), Sites.of([latitude], [longitude], 1.0).ups()[0]
    cosine = math.cos(radius_km / 6371)
    assert sites.weight @ sites.ups() == pytest.approx((1 + cosine) / 2 * axis, abs=1e-3)
    assert math.acos((sites.ups() @ axis).min()) * 6371 == pytest.approx(radius_km, rel=1e-3)


def test_the_sample_circle_is_a_cap_of_1500_km():
    assert_is_cap(read_region(CASES / "circle.geojson", Path()), 10, 60, 1500)


@pytest.mark.parametrize(
    "cap", [(179, -20, 800), (40, 80, 2000), (0, -90, 1000), (-70, 5, 12_000), (8, 47, 2)]
)
def test_a_circle_may_cross_the_date_line_or_hold_a_pole(read, cap):
    assert_is_cap(read(circle(*cap[:2], radius_km=cap[2])), *cap)


@pytest.mark.parametrize(
    "properties",
    [
        {"shape": "Circle", "radius": 185_200},
        {"radius_m": "185200"},
        {"radius": "185.2 km"},
        {"Radius": 100, "units": "nautical miles"},
    ],
)
def test_a_radius_reads_in_its_unit(read, properties):
    assert read(circle(**properties)).north_deg == pytest.approx(60 + math.degrees(185.2 / 6371))


def test_a_doubtful_radius_is_never_taken_in_silence(read):
    with pytest.warns(designer.DesignerWarning, match="circle of so many metres"):
        assert read(circle(radius=111_195)).north_deg == pytest.approx(61)
    assert len(read(circle(shape="CircleMarker", radius=10)).sites) == 1
    for radius in ("wide", -5, 3e7, "3 furlongs", [1]):
        with pytest.raises(designer.DesignerError, match="radius"):
            read(circle(subType="Circle", radius=radius))


def test_the_sample_wide_box_is_358_degrees_wide():
    shape = read_region(CASES / "wide-box.geojson", Path()).shape
    assert shape.equals(shapely.box(-179, -60, 179, 60))


@pytest.mark.parametrize(
    "rings",
    [
        [box(179, -60, -179, 60)],
        [box(-170, 20, 170, 70)],
        [box(-130, -60, 150, 70), box(-120, -5, 140, 5)],
        [[[-170, -50], [170, -50], [0, 60], [-170, -50]]],
    ],
)
def test_other_wide_polygons_are_as_rfc_7946_draws_them(read, rings):
    with pytest.warns(designer.DesignerWarning, match="taken the long way"):
        region = read({"r.json": json.dumps({"type": "Polygon", "coordinates": rings})})
    assert region.shape.equals(shapely.Polygon(rings[0], rings[1:]))


SAVED = {
    "kml": {"a.kml": KML},
    "kml of 2.1, in UTF-16": {"a.kml": KML.replace("2.2", "2.1").encode("utf-16")},
    "kml with prefixes": {
        "a.kml": KML.replace("<", "<k:")
        .replace("<k:/", "</k:")
        .replace("<k:?", "<?")
        .replace("xmlns", "xmlns:k")
    },
    "kml with spaces": {"a.kml": "\n" + KML.replace(",", ", ")},
    "kmz": {"a.kmz": zip_of({"files/icon.png": b"\x89PNG", "doc.kml": KML})},
    "shapefile": LAYER,
    "shapefile in capitals": {name.upper(): data for name, data in LAYER.items()},
    "zipped shapefile": {
        "a.zip": zip_of({f"d/{n}": data for n, data in LAYER.items()} | {"__MACOSX/._a.shp": ""})
    },
}


@pytest.mark.parametrize("name", SAVED)
def test_an_island_in_a_lake_reads_alike_in_every_format(read, name):
    assert read(SAVED[name]).shape.equals(SHAPE)


@pytest.mark.parametrize("step", [1, -1])
def test_kml_crosses_the_date_line_in_either_winding(read, step):
    with pytest.warns(designer.DesignerWarning, match="short way"):
        region = read({"a.kml": kml(kml_polygon(box(150, -40, -150, 20)[::step]))})
    assert region.shape.area == 60 * 60


def test_a_wide_shapefile_is_as_a_gis_draws_it(read):
    region = read(LAYER | {"a.shp": shp(shp_polygon(box(-179, -60, 179, 60)[::-1]))})
    assert region.shape.area == 358 * 120


def test_points_are_sites_with_their_heights_and_weights(read):
    marks = [
        f'<ExtendedData><Data name="weight"><value>{weight}</value></Data></ExtendedData>'
        f"<Point><altitudeMode>{mode}</altitudeMode><coordinates>{place}</coordinates></Point>"
        for weight, mode, place in [(3, "absolute", "19,69,100"), (1, "clampToGround", "-68,-16,9")]
    ]
    points = shp(shp_point(19, 69, 100), shp_point(0, 0, 0), shp_point(-68, -16, 0))
    layer = LAYER | {"a.shp": points, "a.dbf": dbf("WEIGHT", [3, 9, 1], deleted=[1])}
    for files in ({"a.kml": kml(*marks)}, layer):
        found = np.transpose(columns_of(read(files).sites))
        assert found == pytest.approx(np.array([[69, 19, 0.75, 100], [-16, -68, 0.25, 0]]))


@pytest.mark.parametrize(
    ("files", "words"),
    [
        ({"a.shp": LAYER["a.shp"]}, "no .prj file"),
        (LAYER | {"a.prj": WGS84.replace("WGS_1984", "Tokyo")}, "datum, 'GCS_Tokyo'"),
        ({"a.kml": KML.replace("<Folder>", "<NetworkLink/><Folder>")}, "NetworkLink"),
        ({"a.kml": KML.replace("<Folder>", "<Folder><Placemark/>")}, "no polygon and no point"),
        ({"a.kml": KML.replace("<MultiGeometry>", "<MultiGeometry><LineString/>")}, "other shapes"),
        ({"a.kmz": zip_of({"b.kml": "", "doc.kml": KML})}, "not 'b.kml'"),
    ],
)
def test_what_is_assumed_or_left_out_gets_a_warning(read, files, words):
    with pytest.warns(designer.DesignerWarning, match=words):
        assert read(files).shape.equals(SHAPE)


UTM = f'PROJCS["UTM_Zone_33N",{WGS84},PROJECTION["Transverse_Mercator"],UNIT["Meter",1.0]]'


@pytest.mark.parametrize(
    ("files", "words"),
    [
        (LAYER | {"a.prj": UTM}, "'UTM_Zone_33N'.*EPSG:4326"),
        ({"a.zip": zip_of(LAYER | {"a.prj": UTM})}, "'UTM_Zone_33N'"),
        (LAYER | {"a.prj": WGS84.replace('"Greenwich",0.0', '"Paris",2.337')}, "EPSG:4326"),
        (LAYER | {"a.prj": WGS84.replace("0.0174532925199433", "0.015707963")}, "EPSG:4326"),
        (LAYER | {"a.prj": WGS84.replace("6378137.0", "3396190.0")}, "EPSG:4326"),
        (LAYER | {"a.prj": 'LOCAL_CS["Mine grid",UNIT["Meter",1]]'}, "'Mine grid'"),
        ({"a.shp": shp(shp_polygon(box(5e5, 67e5, 6e5, 66e5)))}, "projected"),
        (LAYER | {"a.shp": LAYER["a.shp"][:-16]}, "cut off"),
        (LAYER | {"a.dbf": dbf("ID", [1, 2])}, "damaged"),
        ({"a.shx": LAYER["a.shp"]}, "Give the .shp file"),
        ({"a.zip": zip_of(LAYER | {"b.shp": ""})}, "2 shapefiles"),
        ({"a.kml": KML[:-9]}, "line 10: .*cut off"),
        ({"a.kml": KML.replace("30,40,0", "30;40")}, "feature 1: it has '30;40'"),
        ({"a.kml": "<kml><NetworkLink/></kml>"}, "NetworkLink elements are not read"),
        ({"a.kml": '<!DOCTYPE k [<!ENTITY e "x">]><kml>&e;</kml>'}, "entities"),
        ({"a.kml": "<html><body/></html>"}, "not KML"),
    ],
)
def test_a_map_file_that_could_be_misread_is_refused(read, files, words):
    with (
        warnings.catch_warnings(action="ignore"),
        pytest.raises(designer.DesignerError, match=words),
    ):
        read(files)


ONE_SITE = {
    "a.kml": {"a.kmz": zip_of({"doc.kml": kml("<Point><coordinates>19,69</coordinates></Point>")})},
    "a.geojson": LAYER | {"a.shp": shp(shp_point(19, 69, 0)), "a.dbf": dbf("ID", [1])},
}


@pytest.mark.slow
@pytest.mark.parametrize("copy", ONE_SITE)
def test_a_run_folder_holds_its_region_and_reopens_when_moved(write, tmp_path, copy):
    region, *_ = (write(f"in/{file}", data) for file, data in ONE_SITE[copy].items())
    search = {"base": "bds3", "types": ["geo"], "max_satellites": 1, "effort": "quick"}
    with warnings.catch_warnings(action="ignore"):  # one site leaves little margin
        designer.optimise(region=region, out=tmp_path / "run", **search)
    shutil.rmtree(tmp_path / "in")
    moved = (tmp_path / "run").rename(tmp_path / "moved")
    assert [path.name for path in (moved / "region").iterdir()] == [copy]
    design, *_ = designer.load_run(moved).designs.values()
    sites = design.settings.region.sites
    assert (*sites.latitude_deg, *sites.longitude_deg) == (69, 19)
