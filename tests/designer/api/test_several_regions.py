"""Several regions in one design, the continents, and weights by population."""

import csv
import json

import numpy as np
import pytest
from service_cases import KOREA

import designer

QUICK = {"hours": 2, "step_s": 1800, "extremes": "sampled"}
REGIONS = {
    "north": {"region": "arctic", "clocks": "per-system"},
    "Seoul": {"region": "37.5,127", "mask_deg": 30, "service": {"require": "horizontal_m <= 3"}},
}
DESIGN = {"base": "bds3", "regions": REGIONS}


def test_each_region_has_its_own_figures_and_the_rest_are_the_worst():
    evaluation = designer.evaluate(DESIGN, **QUICK)
    alone = {n: designer.evaluate({"base": "bds3"} | t, **QUICK) for n, t in REGIONS.items()}
    table, figures = evaluation.to_dict(), evaluation.figures
    for name, own in alone.items():
        assert table["regions"][name]["metrics"] == own.to_dict()["metrics"]
        assert figures[f"{name}.pdop.mean"] == own.figures["pdop.mean"]
    for name, worst in (("pdop.mean", max), ("visible.max", min), ("availability", min)):
        assert figures[name] == worst(own.figures[name] for own in alone.values())
    assert "Seoul.horizontal_m.mean" in figures
    assert "horizontal_m.mean" not in figures
    assert evaluation.sites["region"].value_counts()["Seoul"] == 1
    assert "Seoul" in evaluation._repr_html_()


def test_the_worst_case_of_all_regions_is_bounded_in_each():
    evaluation = designer.evaluate("galileo", region=["50,8", "10:12,20:22"], hours=3)
    each = [own.worst_case["pdop"] for own in evaluation.regions.values()]
    worst = evaluation.worst_case["pdop"]
    assert (worst["value"], worst["bound"]) == tuple(
        max(e[k] for e in each) for k in ("value", "bound")
    )
    assert evaluation.regions[worst["region"]].worst_case["pdop"]["time_s"] == worst["time_s"]


def test_a_repeated_flag_keeps_every_region(cli):
    flags = "--region", "arctic", "--region", "37.5,127", "--hours", 0, "--extremes", "sampled"
    table = cli("evaluate", "bds3", *flags, "--out", "sites.csv", "--format", "json").json
    assert list(table["regions"]) == ["arctic", "37.5,127"]
    with open("sites.csv", encoding="utf-8-sig") as file:  # noqa: PTH123
        assert {row["region"] for row in csv.DictReader(file)} == set(table["regions"])
    assert "37.5,127.pdop.mean" in cli("evaluate", "bds3", *flags, "--format", "csv").out
    assert "Region 37.5,127" in cli("compare", "gps", "bds3", *flags).out
    for command in (("validate", "bds3"), ("rtk", "predict", "bds3")):
        assert "takes one region" in cli(*command, *flags[:4]).err


def test_a_flag_overrides_every_region():
    regions = designer.evaluate(DESIGN, mask_deg=12, **QUICK).regions.values()
    assert [own.conditions["mask_deg"] for own in regions] == [12, 12]
    assert not designer.evaluate(DESIGN, region="0,0", **QUICK).regions


def test_a_comparison_has_a_rate_for_each_region():
    added = DESIGN | {"group": KOREA[1:]}
    comparison = designer.compare("bds3", added, **QUICK)
    table = comparison.to_dict()["designs"][1]
    rates = []
    for name, settings in REGIONS.items():
        alone = designer.compare("bds3", {"base": "bds3", "group": KOREA[1:]} | settings, **QUICK)
        rates.append(alone.to_dict()["designs"][1]["improvement_percent"])
        assert table["regions"][name]["improvement_percent"] == rates[-1]
    assert table["improvement_percent"]["pdop"]["mean"] == min(r["pdop"]["mean"] for r in rates)
    titles = [page.get_suptitle() for page in comparison.plot("availability").subfigs]
    assert titles == list(REGIONS)


def test_a_figure_with_a_regions_name_is_drawn_for_that_region_alone():
    picture = designer.evaluate(DESIGN, **QUICK).plot("seoul.horizontal_m")
    assert [page.get_suptitle() for page in picture.subfigs] == ["Seoul"]
    assert "horizontal_m ≤ 3" in picture.get_supxlabel().replace("\n", " ")


def test_a_design_with_regions_is_saved_whole(write):
    tables = {"ranging": {"signal_in_space_m": {"bds3": 0.4, "default": 2}}, "show": ["vertical_m"]}
    design = designer.load_design(DESIGN | tables)
    assert designer.load_design(write("again.toml", design.to_toml())).settings == design.settings


@pytest.mark.parametrize(
    ("continent", "inside", "outside"),
    [
        ("Europe", [(48.86, 2.35), (55.76, 37.62), (49.61, 6.13)], [(4.0, -53.0), (55.0, 83.0)]),
        ("asia", [(39.9, 116.4), (55.0, 83.0), (66.5, -175.0)], [(55.76, 37.62)]),
        ("Africa", [(-1.3, 36.8), (-29.5, 28.2), (9.6, 44.1)], [(24.7, 46.7)]),
        ("North America", [(19.4, -99.1), (72.0, -40.0)], [(4.7, -74.1)]),
        ("south-america", [(-15.8, -47.9), (4.0, -53.0)], [(19.4, -99.1)]),
        ("oceania", [(-25.0, 134.0), (-43.5, 172.0)], [(-7.0, 110.0)]),
    ],
)
def test_a_continent_holds_its_own_places(continent, inside, outside):
    region = designer.load_design({"base": "gps", "region": continent}).settings.area
    found = region.contains(*np.transpose([*inside, *outside]))
    assert found.tolist() == [True] * len(inside) + [False] * len(outside)


def test_population_puts_the_weight_where_people_live():
    """Nine Egyptians in ten live near the Nile, north of 25.5°N. Australia's live on its coasts."""
    egypt, australia = (
        designer.load_design({"base": "gps", "region": name, "weight": "population"}).settings.area
        for name in ("egypt", "australia")
    )
    for sites in (egypt.sample(), egypt.sample(40, 10)):
        nile = (sites.latitude_deg > 25.5) & (np.abs(sites.longitude_deg - 31.3) < 1.6)
        assert sites.weight[nile].sum() > 0.88
        assert sites.weight.sum() == pytest.approx(1)
        assert sites.longitude_deg.min() < 25.1  # the desert still counts in the extremes
    sites = australia.sample()
    sydney = np.hypot(sites.latitude_deg + 33.87, sites.longitude_deg - 151.2) < 0.7
    assert 0.17 < sites.weight[sydney].sum() < 0.3


def test_a_mean_by_population_is_the_mean_over_its_cities():
    settings = {"region": "japan", "hours": 0, "extremes": "sampled"}
    by_people = designer.evaluate("qzss", weight="population", **settings)
    sites = by_people.sites
    expected = np.average(sites["visible.mean"], weights=sites["weight"])
    assert by_people.figures["visible.mean"] == pytest.approx(expected)
    tokyo = np.hypot(sites["latitude_deg"] - 35.7, sites["longitude_deg"] - 139.7) < 0.7
    assert 0.2 < sites["weight"][tokyo].sum() < 0.45
    assert json.dumps(by_people.to_dict()["weight"]) == '"population"'
