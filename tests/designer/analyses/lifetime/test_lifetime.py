"""`lifetime`, against numerical integrations and against real satellites."""

import functools
import math

import numpy as np
import obvious
import pytest
from sgp4.api import Satrec
from sgp4.propagation import gstime

import designer

pytestmark = pytest.mark.filterwarnings("ignore:.*not flyable:designer.DesignerWarning")
SIDEREAL_DEG = math.degrees(gstime(2_461_041.5))  # at the start of 2026
GEO = {"type": "geo", "slots_deg": [120]}
SHELL = {"type": "leo", "count": 6, "planes": 3, "inclination_deg": 55}
ELEMENTS = ("eccentricity", "inclination_deg", "raan_deg", "perigee_argument_deg")


def lifetime(*groups, **settings):
    usual = {"start": "2026-01-01", "region": "40,100", "hours": 0, "years": 10}
    return designer.lifetime({"group": list(groups)}, **usual | settings)


def daily(e, inclination_deg, node_deg):
    """A 24-hour orbit with a right ascension, and a perigee argument of 270°."""
    shape = {"eccentricity": e, "inclination_deg": inclination_deg}
    return {"type": "qzo", "count": 1, "longitude_deg": node_deg - SIDEREAL_DEG + 90} | shape


def test_a_geo_tilts_by_the_reference_angle_in_its_first_year():
    years = lifetime(GEO, years=1).satellites[0]["years"]
    assert years[1]["inclination_deg"] == pytest.approx(0.95, abs=0.01)


INTEGRATED = {
    (0, 0, 0): (0, 7.83, 49.8),
    (0.075, 43, 90): (0.0960, 48.87, 41.4, 301.1),
    (0.075, 43, 270): (0.0488, 37.87, 216.5, 350.0),
    (0.27, 63.4, 0): (0.2484, 61.60, 317.2, 260.5),
    (0.27, 63.4, 90): (0.5234, 65.36, 43.3, 254.3),
}
TOLERANCES = (0.003, 0.12, 1, 1)
MISSES = {((0, 0, 0), 2): "it is 1.09° off", ((0.27, 63.4, 0), 1): "it is 0.122° off"}


@functools.cache
def after_ten_years(start):
    return lifetime(daily(*start)).satellites[0]["years"][-1]


@pytest.mark.parametrize(
    ("start", "element"),
    [
        pytest.param(
            start,
            k,
            marks=pytest.mark.xfail(
                (start, k) in MISSES, reason=MISSES.get((start, k), ""), strict=True
            ),
        )
        for start, end in INTEGRATED.items()
        for k in range(len(end))
    ],
    ids=str,
)
def test_daily_orbits_drift_as_a_numerical_integration_says(start, element):
    """The tolerances are what another implementation of the averaged equations reaches."""
    found = after_ten_years(start)[ELEMENTS[element]]
    assert found == pytest.approx(INTEGRATED[start][element], abs=TOLERANCES[element])


def catalogue(path):
    lines = path.read_text().splitlines()
    threes = zip(lines, lines[1:], lines[2:], strict=False)
    return {a[2:7]: (name.strip(), a, b) for name, a, b in threes if a[:2] + b[:2] == "1 2 "}


@pytest.mark.filterwarnings("ignore::designer.DesignerWarning")
@pytest.mark.parametrize(
    ("file", "numbers"),
    [("galileo.txt", "37846 40128 40889 41549"), ("beidou.txt", "36828 37384 37948 44337")],
)
def test_real_satellites_arrive_where_they_were_seen_two_years_later(
    public_data, write, file, numbers
):
    earlier, later = (catalogue(public_data / "tle" / name) for name in (file, "tle.txt"))
    for number in numbers.split():
        seen = Satrec.twoline2rv(*later[number][1:])
        years = (seen.jdsatepoch + seen.jdsatepochF - 2_458_940.5) / 365.25
        path = write("one.tle", "\n".join(earlier[number]))
        result = designer.lifetime(path, years=years, start="2020-04-01", region="0,0", hours=0)
        last = result.satellites[0]["years"][-1]
        assert last["inclination_deg"] == pytest.approx(math.degrees(seen.inclo), abs=0.05)
        assert last["raan_deg"] == pytest.approx(math.degrees(seen.nodeo), abs=0.15)


def test_a_geos_delta_v_is_east_west_until_the_plane_is_held():
    result = lifetime(GEO, years=1, keep="all")
    by_keep, (geo,) = result.delta_v_by_keep_m_s, result.satellites
    assert by_keep["track"] == pytest.approx(1.76, abs=0.02)
    assert by_keep["shape"] < 2
    assert 45 <= geo["delta_v_m_s"] - by_keep["shape"] <= 51
    assert geo["years"][-1]["inclination_deg"] == 0


def test_each_choice_holds_what_it_says():
    group = daily(0.27, 63.4, 90) | {"count": 3}
    ends = {}
    for keep in ("track", "shape", "all"):
        elements = lifetime(group, keep=keep).elements
        first, last = (
            elements[elements.year == y][list(ELEMENTS)].to_numpy(copy=True) for y in (0, 10)
        )
        last[:, 2] -= last[0, 2] - first[0, 2]  # only the nodes' spacing matters
        ends[keep] = (np.abs((last - first + 180) % 360 - 180).max(axis=0) < 1e-6).tolist()
    assert ends == {"track": [False] * 4, "shape": [True, False, False, True], "all": [True] * 4}


@pytest.mark.parametrize("group", [{"type": "heo", "count": 3}, {"type": "qzo", "count": 3}])
def test_holding_all_costs_about_the_closed_form_and_keeps_the_figures(group):
    """Over 18.6 years the Moon's node turns once, so the mean is that of the closed form."""
    result = lifetime(
        group, GEO, keep="all", years=18.6, hours=obvious.DAY / 3600, step_s=obvious.DAY / 200
    )
    yearly = np.mean([s["delta_v_m_s"] for s in result.satellites[:3]]) / 18.6
    figures = designer.evaluate({"group": [group]}, region="40,100", hours=0).figures
    assert yearly == pytest.approx(figures["station_keeping_m_s"], rel=0.2)
    visible = result.figures["visible.mean"]
    assert visible.max() - visible.min() < 0.03


@pytest.mark.parametrize("revs", [1, 1.5, 2])
def test_a_drifting_track_keeps_the_longitude_of_its_apogee(revs):
    group = {
        "type": "heo",
        "count": 1,
        "revs_per_day": revs,
        "eccentricity": 0.5,
        "longitude_deg": 20,
    }
    for row in lifetime(group, years=3.3).satellites[0]["years"]:
        wait_deg = (180 - row["mean_anomaly_deg"]) / revs
        turned_deg = math.degrees(gstime(2_461_041.5 + 365.25 * row["year"]))
        longitude = row["raan_deg"] + row["perigee_argument_deg"] + 180 - turned_deg - wait_deg
        step = 360 / (3 if revs == 1.5 else revs)  # the apogees of one track
        assert (longitude - 20 + step / 2) % step - step / 2 == pytest.approx(0, abs=0.01)


def test_drag_costs_the_reference_delta_v_or_else_brings_a_shell_down():
    """At first the altitude falls by 2·Δv/n a year, which is 29 km at 500 km."""
    result = lifetime(SHELL | {"altitude_km": 500}, years=3.1)
    assert result.delta_v_by_keep_m_s["shape"] / 3.1 == pytest.approx(16, rel=0.03)
    early = lifetime(SHELL | {"altitude_km": 500}, years=0.05).satellites[0]["years"][-1]
    assert (500 - early["perigee_km"]) / 0.05 == pytest.approx(2 * 16 / 1.107, rel=0.05)
    satellite = result.satellites[0]
    assert 1.5 < satellite["reentry_year"] < 3
    assert satellite["years"][-1]["perigee_km"] is None
    assert [row["satellites"] for row in result.years][::2] == [6, 6, 0]
    assert result.years[-1]["metrics"]["availability"] == 0
    calm = lifetime(SHELL | {"altitude_km": 500}, years=3.1, solar_flux=70)
    assert calm.satellites[0]["reentry_year"] is None


def test_a_molniya_re_enters_for_some_start_times_and_not_for_others():
    starts = lifetime({"type": "heo", "count": 1}, years=5).start_times
    ends = [start["first_reentry_year"] for start in starts]
    assert 3 <= sum(end is not None for end in ends) <= 6
    later = lifetime({"type": "heo", "count": 1}, years=5, start="2026-01-01T08:58:31Z")
    assert later.satellites[0]["reentry_year"] == pytest.approx(ends[3], abs=0.05)


@pytest.mark.parametrize(
    ("years", "marks"), [(0, [0]), (0.5, [0, 0.5]), (2, [0, 1, 2]), (2.999, [0, 1, 2, 2.999])]
)
def test_there_is_a_row_for_each_whole_year_and_for_the_last(cli, years, marks):
    data = cli("lifetime", "navic", "--years", years, "--region", "20,80", "--format", "json").json
    assert [row["year"] for row in data["years"]] == marks
    assert all([row["year"] for row in s["years"]] == marks for s in data["satellites"])
    assert all(row["perigee_km"] > 35_000 for s in data["satellites"] for row in s["years"])
    expected = designer.evaluate("navic", region="20,80").figures["pdop.mean"]
    assert data["years"][0]["metrics"]["pdop"]["mean"] == pytest.approx(expected, rel=1e-6)


def test_a_figure_after_a_loss_or_of_the_orbits_is_given_if_it_is_asked_for():
    figures = lifetime(GEO, years=1, show=["fail1.visible.min", "apogee_km"]).figures
    assert figures["visible.min"].tolist() == [1, 1]
    assert figures["fail1.visible.min"].tolist() == [0, 0]
    assert figures["apogee_km"].tolist() == pytest.approx([35_786] * 2, abs=10)


def test_slot_errors_show_a_design_that_is_balanced_on_the_mask():
    """Two of four satellites are 0.1° inside the limit of 76.3° for a GEO under a 5° mask."""
    igso = {"type": "igso", "count": 1, "longitude_deg": 0}

    def spread(edge_deg, seed=0):
        geos = GEO | {"slots_deg": [-edge_deg, 10, edge_deg]}
        result = lifetime(geos, igso, region="0,0", years=0, slot_error_deg=0.5, seed=seed)
        return result, result.slot_error["years"][0]

    (fragile, edge), (robust, inside) = spread(76.2), spread(60)
    assert (edge["least"]["availability"], edge["without_errors"]["availability"]) == (0, 1)
    assert inside["least"]["pdop"]["mean"] < inside["greatest"]["pdop"]["mean"] < 6
    assert ["fragile" in each._repr_html_() for each in (fragile, robust)] == [True, False]
    assert spread(60)[1] == inside != spread(60, seed=1)[1]


def test_the_command_prints_and_draws_a_design_with_a_base_in_two_regions(cli, write, tmp_path):
    design = write("d.toml", 'base = "qzss"\n[[group]]\ntype = "heo"\ncount = 4\n')
    regions = ["--region", "60,100", "--region", "40,130"]
    outcome = cli(
        "lifetime", design, *regions, "--years", 3, "--plot", "a.svg", "--metric", "vertical_m"
    )
    assert outcome.status == 0
    assert all(words in outcome.out for words in ("QZSS-HEO-04", "Re-entry ends", "sets the nodes"))
    assert "Perigee altitude" in (tmp_path / "a.svg").read_text()


@pytest.mark.parametrize(
    ("settings", "words"),
    [
        ({"years": -1}, "years = -1"),
        ({"years": math.nan}, "years = nan"),
        ({"years": 101}, "0 to 100"),
        ({"keep": "plane"}, "track"),
        ({"slot_error_deg": 1, "trials": 1}, "trials"),
        ({"solar_flux": 20}, "65 to 250"),
        ({"seed": 1.5}, "seed"),
    ],
)
def test_a_mistake_is_named(settings, words):
    with pytest.raises(designer.DesignerError, match=words):
        lifetime(GEO, **settings)


@pytest.mark.parametrize(
    ("group", "words"),
    [({"type": "leo", "count": 6}, "Give it `planes`"), (SHELL | {"altitude_km": 3e5}, "apogee")],
)
def test_an_orbit_that_cannot_be_followed_is_refused(group, words):
    with pytest.raises(designer.DesignerError, match=words):
        lifetime(group)
