import numpy as np
import pytest
from zone_cases import DESIGN, GEO_KM, SLOTS_DEG, geos, range_change_m

import designer

PAIR = {"centre": (39.9, 116.4), "user": (30.5, 114.4)}
FLAGS = ("--centre", "39.9,116.4", "--user", "30.5,114.4")


def longitudes(design, **options):
    return designer.zone_coefficients(design, **PAIR, **options).satellites.longitude_deg.tolist()


def test_beijing_less_wuhan_has_the_reference_coefficients(cli):
    rows = cli("zones", "coefficients", DESIGN, *FLAGS, "--format", "json").json["satellites"]
    assert [row["longitude_deg"] for row in rows] == SLOTS_DEG
    along = [0.01152, 0.00649, -0.00327, -0.01182, -0.01498]
    cross = [-0.02026, -0.02064, -0.02107, -0.02124, -0.02114]
    assert [row["along"] for row in rows] == pytest.approx(along, abs=1e-5)
    assert [row["cross"] for row in rows] == pytest.approx(cross, abs=1e-5)


def test_in_the_south_and_west_they_are_the_change_of_range(cli, write):
    design = write("west.toml", '[[group]]\ntype = "geo"\nslots_deg = [-20]')
    places = "--centre", "-33.9,18.4", "--user", "-23.5,-46.6"
    (row,) = cli("zones", "coefficients", design, *places, "--format", "json").json["satellites"]
    for key, move in (("along", (1, 0)), ("cross", (0, 1))):
        centre, user = (range_change_m(p, -20, *move) for p in ((-33.9, 18.4), (-23.5, -46.6)))
        assert row[key] == pytest.approx(centre - user, abs=1e-7)


def test_the_base_comes_first_and_a_flat_igso_counts():
    flat = {"type": "igso", "count": 1, "inclination_deg": 0, "longitude_deg": 95}
    design = {"base": "bds3", "group": [*geos(150, 70)["group"], flat]}
    assert longitudes(design) == pytest.approx([80, 110.5, 140, 150, 70, 95])


def test_a_plugin_counts_by_how_it_moves(registry):
    class Parked(designer.OrbitType):
        """One satellite over 90°E."""

        name = "parked"
        count: int = 1

        def positions_km(self, times_s):
            return np.tile([0, GEO_KM, 0], (len(times_s), 1, 1))

    designer.register(Parked)
    assert longitudes({"group": [{"type": "parked"}]}) == [90]


@pytest.mark.parametrize(
    ("group", "expected"),
    [
        ({"type": "igso", "inclination_deg": 7}, True),
        ({"type": "igso", "inclination_deg": 10}, False),
        ({"type": "igso", "inclination_deg": 55, "phase_deg": 90}, False),  # at its node
        ({"type": "meo", "planes": 1, "inclination_deg": 0, "altitude_km": 35786}, True),
        ({"type": "meo", "planes": 1, "inclination_deg": 0, "altitude_km": 34000}, False),
        ({"type": "meo", "planes": 1, "inclination_deg": 0}, False),
        ({"type": "qzo", "inclination_deg": 0, "eccentricity": 0.3}, False),
    ],
)
@pytest.mark.filterwarnings("ignore:below the")
def test_zones_and_tracking_tell_and_name_the_same_geos(group, expected):
    design = {"base": "qzss", "group": [group | {"count": 1}]}
    tracked = designer.determine_orbits(design, hours=4, step_s=3600).satellites["geostationary"]
    names = designer.zone_coefficients(design, **PAIR, mask_deg=0).satellites.satellite
    assert tracked.tolist() == [False, False, False, True, expected]
    assert names.tolist() == tracked.index[tracked].tolist()


@pytest.mark.parametrize(
    ("file", "count"), [("sp3/WUM0MGXFIN_20250010000_01D_05M_ORB.SP3", 5), ("tle/beidou.txt", 8)]
)
def test_real_beidou_geos_count_and_its_igsos_do_not(public_data, file, count):
    names = designer.zone_coefficients(public_data / file, **PAIR).satellites.satellite
    assert len(names) == count
    assert all(any(f"C0{k}" in name for name in names) for k in range(1, 6))


def test_a_geo_out_of_view_is_named(cli):
    done = cli("zones", "coefficients", DESIGN, *FLAGS, "--mask", 18, "--format", "json")
    assert [row["in_view"] for row in done.json["satellites"]] == [False, True, True, True, True]
    assert "centre's horizon or 18° mask" in done.err
    assert "GEO-01 (58.75°E) at 15.9°" in done.err


def test_a_skyline_hides_the_geos_on_its_side():
    east_wall = [(0, 80), (170, 80), (170, 5), (360, 5)]
    with pytest.warns(designer.DesignerWarning, match="GEO-04"):
        found = designer.zone_coefficients(DESIGN, **PAIR, mask_deg=east_wall)
    assert found.satellites.in_view.tolist() == [True, True, True, False, False]


@pytest.mark.parametrize(
    ("design", "centre", "words"),
    [
        ("gps", "40,116", "no geostationary satellite"),
        ("bds3", "116,40", "swapped"),
        ("bds3", "nan,40", "not on the Earth"),
        ("bds3", "40,116,3", "give LAT,LON"),
        ("bds3", "", "give LAT,LON"),
    ],
)
def test_a_mistake_is_named(cli, design, centre, words):
    done = cli("zones", "coefficients", design, "--centre", centre, "--user", "30,114")
    assert done.status == 2
    assert words in done.err
