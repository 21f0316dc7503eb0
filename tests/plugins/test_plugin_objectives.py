"""What a plugin's objective is given, and where its figures appear."""

import numpy as np
import obvious
import pytest

import designer
from designer import Objective

pytestmark = pytest.mark.usefixtures("registry")
WALKER = {"type": "meo", "count": 24, "planes": 3, "phasing": 1}
SLOT = {"base": "galileo", "group": [{"type": "geo", "slots_deg": [{"min": -60, "max": 60}]}]}


class Above(Objective):
    name, better, per_site = "above", "higher", True
    elevation_deg: float = 30

    def measure(self, elevations_deg):
        return (elevations_deg >= self.elevation_deg).sum(axis=2)


class Offset(Objective):
    """Of any sign, and large."""

    name, better = "offset", "lower"
    wanted_deg: float

    def measure(self, design):
        return 1e5 * (abs(design.orbits[0].slots_deg[0] - self.wanted_deg) - 3)


class Spread(Objective):
    name, better = "spread", "lower"

    def measure(self, results, sites):
        return np.ptp(results["pdop.mean"][sites.weight > 0])


def test_elevations_agree_with_the_obvious_model():
    designer.register(Above)
    figures = designer.evaluate({"group": [WALKER]}, region="-35,140", step_s=1800).figures
    seen = obvious.series([WALKER], (-35, 140), np.arange(48) * 1800.0, 30)["visible"]
    assert [figures[f"above.{s}"] for s in ("mean", "min", "max")] == pytest.approx(
        [seen.mean(), seen.min(), seen.max()]
    )


@pytest.mark.parametrize("fail", [0, 1])
def test_a_measure_by_site_is_weighted_by_area_like_a_built_in_one(fail):
    designer.register(Above)
    settings = {"above": {"elevation_deg": 5}}
    evaluation = designer.evaluate("bds3", step_s=3600, fail=fail, objective=settings)
    above, visible = (evaluation.metrics.loc[name, "mean":"max"] for name in ("above", "visible"))
    assert above.tolist() == pytest.approx(visible.tolist(), rel=1e-5)


def test_positions_times_and_systems_belong_together():
    given = {}

    @designer.register
    class Spy(Objective):
        name, better = "spy", None

        def measure(self, times_s, positions_km, systems, design, receiver):
            given.update(locals())
            return 0

    geo = {"type": "geo", "slots_deg": [7], "system": "new"}
    designer.evaluate({"base": "galileo", "group": [geo]}, hours=1, step_s=1800, mask_deg=9)
    assert given["times_s"].tolist() == [0, 1800]
    assert given["systems"] == ["galileo"] * 24 + ["new"]
    assert given["positions_km"][1, 24] == pytest.approx(obvious.positions(geo, 1800)[0], abs=1e-6)
    assert [o.name for o in (*given["design"].orbits, *given["design"].base_orbits)] == [
        "geo",
        "meo",
    ]
    assert given["receiver"].mask.lowest_deg == 9


@pytest.mark.parametrize("form", ["table", "json", "csv"])
@pytest.mark.parametrize("command", [("evaluate", "gps"), ("compare", "gps", "bds3")])
def test_a_measure_shows_in_every_output(cli, command, form):
    designer.register(Above)
    designer.register(Spread)
    out = cli(*command, "--region", "arctic", "--hours", 1, "--format", form).out
    assert "above" in out
    assert "spread" in out


def test_a_measure_with_settings_is_optimised_saved_and_reproduced(tmp_path):
    designer.register(Offset)
    study = SLOT | {"objective": {"offset": {"wanted_deg": 21.5}}}
    run = designer.optimise(study, region="0,0", objectives=["offset"], out=tmp_path)
    (row,) = run.front.to_dict("records")
    assert row["group1.slots_deg"] == pytest.approx([21.5], abs=0.02)
    saved = tmp_path / "designs" / f"{row['design']}.toml"
    assert designer.evaluate(saved).figures["offset"] == row["offset"]


def test_a_measure_of_the_region_is_a_constraint_that_binds():
    designer.register(Above)
    alone = designer.evaluate("galileo", region="0,0", hours=720, step_s=1297).figures["above.mean"]
    asked = {"region": "0,0", "objectives": ["pdop.mean"], "effort": "quick"}
    free = designer.optimise(SLOT, **asked).front
    held = designer.optimise(SLOT, constraints=[f"above.mean <= {alone + 0.5}"], **asked).front
    assert abs(free["group1.slots_deg"][0][0]) < 50
    assert abs(held["group1.slots_deg"][0][0]) > 52.4  # where a GEO sinks under 30°


@pytest.mark.slow
def test_a_measure_of_the_results_steers_a_search():
    designer.register(Spread)
    asked = {"region": "-5:5,60:100", "effort": "quick"}
    front = designer.optimise(SLOT, objectives=["spread"], **asked).front
    assert front["group1.slots_deg"][0][0] < -21  # out of view, the GEO favours no site


class Brittle(Objective):
    name, better = "brittle", "higher"

    def measure(self, design):
        slot = design.orbits[0].slots_deg[0]
        return slot if slot <= 20 else np.nan


def test_a_measure_that_fails_in_mid_search_is_named_with_the_design():
    designer.register(Brittle)
    with pytest.warns(designer.DesignerWarning, match=r"'brittle' from.*geo \(slots_deg = .*NaN"):
        front = designer.optimise(SLOT, region="0,0", objectives=["brittle"]).front
    assert front["brittle"][0] == pytest.approx(20, abs=0.1)


def test_a_failing_measure_stops_evaluate_only_if_it_was_asked_for():
    designer.register(Brittle)
    with pytest.warns(designer.DesignerWarning, match="'brittle'.*AttributeError.*left out"):
        assert "brittle" not in designer.evaluate("gps", hours=0).figures
    with pytest.raises(designer.DesignerError, match="'brittle'"):
        designer.evaluate("gps", hours=0, objective={"brittle": {}})


@pytest.mark.parametrize(
    ("asked", "words"),
    [
        ({"objectives": ["offset"]}, r"\[objective.offset\]: wanted_deg is missing"),
        ({"objective": {"offset": {"wanted": 1}}}, "Did you mean 'wanted_deg'"),
        ({"objective": {"ofset": {}}}, "Did you mean 'offset'"),
        ({"objectives": ["fail1.offset"]}, "no worst loss"),
        ({"objectives": ["offset.mean"]}, "a single number"),
    ],
)
def test_mistakes_with_a_measure_are_named(asked, words):
    designer.register(Offset)
    with pytest.raises(designer.DesignerError, match=words):
        designer.optimise(SLOT, **asked)


def test_a_measure_that_asks_for_what_there_is_not_is_refused():
    class Greedy(Objective):
        name, better = "greedy", "lower"

        def measure(self, positions):
            return 0

    with pytest.raises(designer.DesignerError, match="Did you mean 'positions_km'"):
        designer.register(Greedy)


@pytest.mark.slow
def test_a_large_built_in_figure_is_still_optimised():
    group = {"type": "meo", "count": 1, "altitude_km": {"min": 25000, "max": 35000}}
    run = designer.optimise(
        {"base": "gps", "group": [group]}, region="0,0", objectives=["apogee_km"]
    )
    assert run.front["apogee_km"][0] == pytest.approx(25000)


def test_an_objective_on_request_is_computed_only_with_its_table(registry):
    class Rare(designer.Objective):
        """Twice the number of groups in the design."""

        name, better, on_request = "rare", "lower", True

        def measure(self, design):
            return 2 * len(design.orbits)

    designer.register(Rare)
    assert "rare" not in designer.evaluate("bds3", region="0,0").figures
    assert designer.evaluate("bds3", region="0,0", objective={"rare": {}}).figures["rare"] == 6
