"""`designer tracking` and `determine_orbits`, as users meet them."""

import csv
import io
import json
import runpy
from pathlib import Path

import numpy as np
import pytest
from shapely import Point

import designer
from designer.analyses.tracking.estimation import fixing, normals
from designer.analyses.tracking.networks import NETWORKS
from designer.analyses.tracking.observations import schedule
from designer.formats.regions.source import read_region

EXAMPLES = Path(__file__).parents[4] / "examples" / "tracking"
QUICK = {"hours": 24, "step_s": 1800}
BRIEF = {"hours": 8, "step_s": 1800}
FLAGS = ("--hours", 24, "--step", 1800)
CHINA = [(40, 116), (18, 109), (39, 76), (46, 127), (31, 104)]
IGSO, GEO = {"type": "igso", "count": 3}, {"type": "geo", "slots_deg": [80, 140]}
SMALL = {"group": [{"type": "meo", "count": 6, "planes": 3}]}
FORMAL = ["sigma_radial_m", "sigma_along_m", "sigma_cross_m"]


def table(stations):
    return "name,lat,lon\n" + "".join(f"s{k},{a},{b}\n" for k, (a, b) in enumerate(stations))


def test_json_gives_each_satellites_depth_and_errors_and_says_simulated(cli):
    data = cli("tracking", "qzss", *FLAGS, "--format", "json").json
    assert (data["simulated"], data["stations"], data["mask_deg"]) == (True, 20, 7)
    assert [group["satellites"] for group in data["groups"]] == [3, 1]
    assert [row["geostationary"] for row in data["satellites"]] == [False, False, False, True]
    for row in data["satellites"]:
        radial, along, cross, total = (row[key] for key in (*FORMAL, "sigma_3d_m"))
        assert total == pytest.approx(np.linalg.norm([radial, along, cross]))
        assert row["depth_of_coverage"]["min"] <= row["depth_of_coverage"]["mean"]


def test_the_default_arc_is_the_papers_whatever_the_designs_own_settings():
    design = {"group": [IGSO], "hours": 720, "step_s": 1297, "mask_deg": 15}
    data = designer.determine_orbits(design, stations="MGEX").to_dict()
    assert [data[key] for key in ("hours", "step_s", "mask_deg", "stations")] == [72, 300, 7, 10]


def test_the_table_the_csv_and_the_figure_say_simulated(cli, tmp_path):
    shown = cli("tracking", "qzss", *FLAGS, "--simulate", "--plot", "errors.svg")
    assert "observations are simulated" in shown.out
    assert "overlap" in shown.out
    assert "simulated" in (tmp_path / "errors.svg").read_text("utf-8")
    printed = cli("tracking", "qzss", *FLAGS, "--format", "csv", "--out", "errors.csv").out
    assert (tmp_path / "errors.csv").read_text("utf-8") == printed
    rows = csv.DictReader(io.StringIO(printed))
    assert [(row["simulated"], float(row["sigma_3d_m"]) > 0) for row in rows] == [
        ("True", True)
    ] * 4


def test_a_seed_repeats_and_another_differs():
    first, again, other = (
        designer.determine_orbits(SMALL, simulate=True, seed=seed, **BRIEF).satellites[
            "true_error_3d_m"
        ]
        for seed in (1, 1, 2)
    )
    assert first.equals(again)
    assert (first != other).all()


def test_two_arcs_overlap_by_a_day_and_differ_by_about_their_errors():
    found = designer.determine_orbits("navic", simulate=True, truth="ideal", step_s=3600)
    assert found.to_dict()["overlap_hours"] == 24
    ratios = found.satellites["overlap_3d_m"] / found.satellites["sigma_3d_m"]
    assert 0.3 < ratios.median() < 3


def test_depth_counts_the_stations_within_a_geos_circle_of_view(write):
    """At a 7° mask that circle has a radius of 74.4°."""
    stations = write("equator.csv", table([(0, east) for east in (0, 30, 73, -73, 76, 180)]))
    design = {"group": [{"type": "geo", "slots_deg": [0, 180]}]}
    found = designer.determine_orbits(design, stations=stations, **QUICK).satellites
    assert found.filter(like="depth").to_numpy().tolist() == [[4, 4, 1], [1, 1, 0]]


@pytest.mark.parametrize("simulate", [False, True])
def test_undetermined_satellites_are_named_and_spoil_no_other(write, simulate):
    stations = write("stations.csv", table([*CHINA, (-10, -20)]))
    lost = {"type": "geo", "slots_deg": [-120, -30]}
    options = {"stations": stations, "simulate": simulate, **QUICK}
    found = designer.determine_orbits({"group": [IGSO, GEO, lost]}, **options)
    alone = designer.determine_orbits({"group": [IGSO, GEO]}, **options)
    assert list(found.undetermined) == ["GEO-03", "GEO-04"]
    assert found.undetermined["GEO-03"] == "no station sees it"
    assert "one station at a time" in found.undetermined["GEO-04"]
    errors = found.satellites.filter(regex="_m$")
    assert errors.tail(2).isna().all(axis=None)
    assert errors.head(5).notna().all(axis=None)
    assert errors[FORMAL].head(5).to_numpy() == pytest.approx(alone.satellites[FORMAL], rel=1e-3)


def test_a_geo_on_one_baseline_is_too_weak_and_its_figures_are_null(cli, write):
    write("two.csv", table(CHINA[:2]))
    data = cli("tracking", "bds3", "--stations", "two.csv", "--step", 1800, "--format", "json").json
    assert data["undetermined"] == ["BDS3-GEO-01", "BDS3-GEO-02", "BDS3-GEO-03"]
    assert "too weak" in data["satellites"][-1]["reason"]
    assert {data["satellites"][-1][key] for key in FORMAL} == {None}
    assert [group["determined"] for group in data["groups"]] == [24, 3, 0]


def test_a_lone_satellite_is_lost_in_the_station_clocks(cli, write):
    write("one.toml", '[[group]]\ntype = "igso"\ncount = 1\n')
    shown = cli("tracking", "one.toml", *FLAGS, "--ambiguities", "fixed", "--plot", "one.png")
    assert "0 of 1 orbits determined" in shown.out
    assert "clocks absorb everything): IGSO-01." in shown.out


@pytest.mark.parametrize(
    ("choice", "expected"),
    [
        ("float", "-------"),
        ("fixed", "xxxxxxx"),
        ("fixed-except-geo", "xxx-xxx"),
        (["QZSS=fixed"], "xxxx---"),
        (["1=float", "fixed"], "xxxx---"),
        (["own=float", "1=fixed"], "----xxx"),
    ],
)
def test_ambiguities_are_chosen_by_group_then_system_then_for_all(choice, expected):
    design = {"base": "qzss", "group": [IGSO | {"system": "own"}]}
    found = designer.determine_orbits(design, ambiguities=choice, **QUICK).satellites
    assert "".join("x" if share else "-" for share in found["fixed_pass_share"]) == expected
    assert (found["ambiguities"] == "fixed").tolist() == [mark == "x" for mark in expected]


@pytest.mark.parametrize(
    ("country", "names"),
    [
        ("Australia", "CANB DWIN PETH CEDU DARW HOB2 KAT1 STR1 TID1"),
        ("China", "BJF1 LHA1 WUH1"),
        ("Antarctica", "ZHON DAV1"),
        ("Germany", "BRCH"),
        ("Sri Lanka", "KNDY"),
        ("Canada", "CLGY"),
        ("Armenia", "ARUC"),
        ("Brazil", "CHPI"),
        ("Tonga", "TONG"),
    ],
)
def test_the_named_stations_lie_within_a_degree_of_their_countries(country, names):
    for north, east in map(NETWORKS["igmas+mgex"].get, names.split()):
        assert read_region(country, Path()).shape.distance(Point(east, north)) < 1


def test_geojson_and_csv_stations_agree(write):
    points = {"type": "MultiPoint", "coordinates": [[east, north] for north, east in CHINA]}
    files = write("a.geojson", json.dumps(points)), write("a.csv", table(CHINA))
    first, second = (designer.determine_orbits("navic", stations=f, **QUICK) for f in files)
    assert first.satellites.equals(second.satellites)
    assert first.stations["latitude_deg"].tolist() == [north for north, _ in CHINA]


def test_a_days_orbit_file_gives_a_three_day_arc(public_data):
    file = public_data / "sp3" / "WUM0MGXFIN_20250010000_01D_05M_ORB.SP3"
    found = designer.determine_orbits(
        file, satellites="C01-C10", start="2025-01-01T06:00:00Z", step_s=3600
    )
    rows = found.satellites
    assert found.to_dict()["hours"] == 72
    assert rows["determined"].all()
    assert rows["geostationary"].tolist() == [name <= "C05" for name in rows.index]


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["--stations", "igmass"], "Did you mean 'igmas'"),
        (["--stations", "none.csv"], "none of that name"),
        (["--stations", "area.geojson"], "as points"),
        (["--stations", "many.csv"], "limit of 300"),
        (["--ambiguities", "fix"], "Did you mean 'fixed'"),
        (["--ambiguities", "9=fixed"], "Choose from: 1, 2, qzss"),
        (["--ambiguities", "-1=fixed"], "Choose from: 1, 2, qzss"),
        (["--ambiguities", "fixed", "--ambiguities", "float"], "one of the two"),
        (["--mask", "nan"], "0 to 90"),
        (["--hours", "0"], "4 epochs"),
        (["--hours", "-1"], "hours"),
        (["--hours", "1000"], "limit of 240"),
        (["--step", "1"], "600,000 positions"),
        (["--step", "7200"], "3,600 s or less"),
        (["--seed", "-1"], "whole number from 0"),
        (["--satellites", "C"], "orbit file"),
        (["--plot", "errors.txt"], "PNG"),
        (["--out", "errors.txt"], "End it in .csv"),
    ],
)
def test_a_mistake_is_one_message(cli, write, arguments, words):
    write("area.geojson", '{"type":"Polygon","coordinates":[[[0,0],[9,0],[9,9],[0,0]]]}')
    write("many.csv", table([(0, east) for east in range(301)]))
    result = cli("tracking", "qzss", *arguments)
    assert (result.status, result.out, result.err.count("\n")) == (2, "", 1)
    assert words in result.err


@pytest.mark.parametrize(
    ("group", "words"),
    [
        ({"type": "leo", "count": 12}, "planes"),
        ({"type": "leo", "count": 500, "planes": 10}, "limit of 400"),
        ({"type": "igso", "count": 0}, "no satellite"),
    ],
)
def test_a_design_that_cannot_be_tracked_is_refused(group, words):
    with pytest.raises(designer.DesignerError, match=words):
        designer.determine_orbits({"group": [group]})


@pytest.mark.parametrize(
    ("module", "limit"),
    [(schedule, "MOST_OBSERVATIONS"), (normals, "MOST_UNKNOWNS"), (fixing, "MOST_KEPT_NUMBERS")],
)
def test_a_case_too_large_for_memory_is_refused(monkeypatch, module, limit):
    monkeypatch.setattr(module, limit, 100)
    with pytest.raises(designer.DesignerError, match="past the limit"):
        designer.determine_orbits("qzss", ambiguities="fixed", **QUICK)


def test_a_seed_without_a_simulation_is_warned_of(cli):
    assert "Add --simulate" in cli("tracking", "qzss", *FLAGS, "--seed", 3).err


@pytest.mark.slow
def test_the_papers_comparisons_come_out_as_it_found_them(capsys, monkeypatch):
    monkeypatch.setattr(fixing, "_MOST_ROUNDS", 1)  # with the short arc, this keeps it quick
    example = runpy.run_path(str(EXAMPLES / "paper_cases.py"))
    example["CASES"]["GEOs fixed too"] = [], "igmas", ["fixed"]  # nothing below rests on it
    errors = example["main"](hours=36, step_s=3600)
    four = {case: example["of_the_four"](found) for case, found in errors.items()}
    for worse in ("iGMAS only", "MGEX only", "the four float"):
        assert (four["best"] < four[worse]).all()
    assert (four["iGMAS only"] < four["iGMAS, with BDS-2"]).all()
    assert (four["iGMAS, with BDS-2"] < four["iGMAS, the four alone"]).all()
    along = errors["best"]["sigma_along_m"]
    assert along["bds geo"].min() > along.drop("bds geo").max()
    assert "14.6, 7.9, 3.7" in capsys.readouterr().out
