import itertools
import warnings
from typing import Annotated

import numpy as np
import obvious
import pytest
from pydantic import Field

import designer

MONTH = {"hours": 720, "step_s": 1297}
INDIA = "5:37,68:98"


def between(low, high):
    return {"min": low, "max": high}


def study(*groups, objectives=("pdop.mean",), constraints=(), **top):
    return {
        **top,
        "group": list(groups),
        "search": {"objectives": list(objectives), "constraints": list(constraints)},
    }


def figures_if_flyable(design, **options):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        figures = designer.evaluate(design, extremes="sampled", **options).figures
    return None if caught else figures


@pytest.mark.slow
def test_a_seed_gives_one_front_on_any_number_of_threads():
    def front(seed, threads):
        options = {
            "base": "none",
            "max_satellites": 6,
            "constraints": ["pdop.max <= 8"],
            "effort": "quick",
        }
        return designer.optimise(region=INDIA, seed=seed, threads=threads, **options).front

    one = front(3, 1)
    assert one.equals(front(3, 2))
    assert one.equals(front(3, 5))
    assert not one.equals(front(4, 2))


@pytest.mark.slow
def test_the_south_is_served_as_well_as_the_north():
    walker = {"base": "galileo"}  # the same in both hemispheres
    north, south = (
        designer.optimise(walker, region=r, max_satellites=2).front for r in ("arctic", "antarctic")
    )
    best = [front.groupby("satellites")["pdop.mean"].min().tolist() for front in (north, south)]
    assert best[1] == pytest.approx(best[0], rel=0.005)
    assert south["description"].str.contains("°S").all()


@pytest.mark.slow
def test_the_best_known_walker_of_24_is_found():
    group = {"type": "meo", "count": 24, "altitude_km": 23222, "inclination_deg": between(0, 90)}
    (row,) = designer.optimise(study(group), region="global").front.to_dict("records")
    assert row["pdop.mean"] <= 1.005 * 1.734


@pytest.mark.slow
def test_a_study_of_whole_numbers_gives_the_front_of_trying_them_all():
    fixed = {"type": "meo", "phase_deg": 0}
    group = fixed | {"count": between(14, 18), "inclination_deg": {"choices": [50, 60]}}
    front = designer.optimise(
        study(group, objectives=["satellites", "pdop.mean"]), region="40,10"
    ).front
    best = {}
    for count, planes, inclination in itertools.product(range(14, 19), range(1, 19), (50, 60)):
        for phasing in range(planes if count % planes == 0 else 0):
            values = {
                "count": count,
                "planes": planes,
                "phasing": phasing,
                "inclination_deg": inclination,
            }
            if figures := figures_if_flyable(
                {"group": [fixed | values], "motion": "j2"}, region="40,10", **MONTH
            ):
                best[count] = min(best.get(count, 100), figures["pdop.mean"])
    expected = {n: pdop for n, pdop in best.items() if all(pdop < best[m] for m in range(14, n))}
    assert dict(zip(front["satellites"], front["pdop.mean"], strict=True)) == pytest.approx(
        expected, rel=0.002
    )


def test_stated_values_stay_and_omitted_ones_keep_their_defaults():
    groups = (
        {"type": "meo", "count": between(5, 13), "planes": 3, "phase_deg": 12.3456789},
        {"type": "qzo", "count": 2, "inclination_deg": between(30, 50)},
        {"type": "geo", "slots_deg": [20, between(150, 160)]},
    )
    run = designer.optimise(
        study(*groups, objectives=["satellites", "pdop.mean"], base="bds3"), effort="quick"
    )
    assert set(run.front["satellites"]) == {10, 13, 16}
    for design in run.designs.values():
        meo, qzo, geo = design.orbits
        assert (meo.planes, meo.phase_deg, meo.inclination_deg, meo.raan_deg, meo.pattern) == (
            3,
            12.3456789,
            55,
            0,
            "delta",
        )
        assert (qzo.eccentricity, qzo.longitude_deg, qzo.perigee_argument_deg) == (0.075, 139, 270)
        assert 30 <= qzo.inclination_deg <= 50
        assert qzo.spacing_deg is not None
        assert geo.slots_deg[0] == 20
        assert 150 <= geo.slots_deg[1] <= 160


def test_a_study_with_no_decision_variables_gives_its_one_design():
    run = designer.optimise(study({"type": "geo", "slots_deg": [10]}, base="bds3"), region="0,0")
    assert [design.orbits[0].slots_deg for design in run.designs.values()] == [(10,)]


@pytest.mark.slow
def test_the_base_alone_wins_if_a_study_allows_it_and_it_is_enough():
    group = {"type": {"choices": ["igso", "geo"]}, "count": between(0, 3)}
    run = designer.optimise(
        study(group, objectives=["cost"], constraints=["pdop.max <= 6"], base="bds3"),
        region="arctic",
    )
    assert run.front["satellites"].tolist() == [0]


@pytest.mark.slow
def test_the_cheapest_type_is_chosen():
    groups = [
        {"type": "heo", "count": between(0, 4), "unit_cost": 5},
        {"type": "igso", "count": between(0, 6)},
    ]
    run = designer.optimise(
        study(*groups, objectives=["cost"], constraints=["visible.mean >= 12"], base="bds3"),
        region="arctic",
        effort="quick",
    )
    visible = [
        designer.evaluate(
            {"base": "bds3", "group": [{"type": "igso", "count": count}]},
            region="arctic",
            model="density",
            min_separation_km=0,
        ).figures["visible.mean"]
        for count in range(5)
    ]
    fewest = next(count for count, seen in enumerate(visible) if seen >= 12)  # one HEO costs 5
    assert run.front[["cost", "group1.type"]].values.tolist() == [[fewest, "igso"]]


def test_satellites_are_kept_apart_where_the_objective_would_stack_them():
    group = {"type": "geo", "slots_deg": [between(79.9, 80.1)] * 3}
    run = designer.optimise(
        study(group, objectives=["vdop.mean"], base="bds3"), region="0,80", min_separation_km=30
    )
    slots = np.sort([80, *next(iter(run.designs.values())).orbits[0].slots_deg])
    assert np.radians(np.diff(slots)).min() * 42164.17 >= 30


def test_a_stated_slot_may_be_the_bases_but_an_open_one_may_not():
    group = {"type": "geo", "slots_deg": [80, between(110.49, 110.53)]}
    with pytest.warns(
        designer.DesignerWarning, match=r"very slot of bds3 group 3 \(geo\) satellite 1"
    ):
        run = designer.optimise(study(group, base="bds3"), region="0,110.5", effort="quick")
    (slots,) = run.front["group1.slots_deg"]
    assert slots[0] == 80
    assert np.radians(abs(slots[1] - 110.5)) * 42164.17 >= 10


def test_a_stated_path_that_crosses_the_bases_is_refused():
    group = {"type": "igso", "count": 1, "longitude_deg": 80, "phase_deg": 0}
    with pytest.raises(designer.DesignerError, match=r"come within 0\.0 km"):
        designer.optimise(study(group, base="bds3"), region="0,0", effort="quick")


@pytest.mark.slow
def test_the_flyable_limits_are_settings_that_bind():
    limits = {"min_perigee_km": 3000, "max_upkeep_m_s": 25}
    (design, *_) = designer.optimise(region="arctic", max_satellites=1, **limits).designs.values()
    figures = figures_if_flyable(design, **limits)
    orbit = design.orbits[0].elements()[0]
    assert orbit.semi_major_axis_km * (1 - orbit.eccentricity) - 6378.137 >= 3000
    assert 24 < figures["upkeep_m_s"] <= 25


@pytest.mark.parametrize(
    ("objective", "constraint"),
    [
        ("pdop.mean", "pdop.max <= 2.4"),
        ("pdop.p95", "apogee_km <= 37000"),
        ("pdop.max", "north_east_ratio.mean <= 1.02"),
        ("fail1.pdop.mean", "fail1.visible.min >= 8"),
        ("hdop.mean", "planes <= 2"),
    ],
)
@pytest.mark.slow
def test_any_figure_can_be_an_objective_or_a_constraint(objective, constraint):
    options = {"region": "60:75,0:40", "objectives": [objective], "constraints": [constraint]}
    run = designer.optimise(max_satellites=3, effort="quick", **options)
    (design,) = run.designs.values()
    figures = designer.evaluate(design, fail=int("fail1" in objective)).figures
    name, sense, bound = constraint.split()
    assert figures[name] <= float(bound) if sense == "<=" else figures[name] >= float(bound)
    assert run.front[objective][0] == pytest.approx(figures[objective], rel=1e-5)
    alone = designer.evaluate(
        "bds3", region=options["region"], fail=int("fail1" in objective), **MONTH
    )
    assert figures[objective] < alone.figures[objective]


@pytest.mark.slow
def test_a_limit_on_outages_is_checked_at_a_step_well_below_it():
    group = {
        "type": "igso",
        "count": between(1, 5),
        "inclination_deg": between(10, 70),
        "longitude_deg": between(-30, 50),
    }
    asked = study(
        group, objectives=["satellites"], constraints=["longest_outage_s <= 600"], base="galileo"
    )
    (design,) = designer.optimise(asked, region="45,10", mask_deg=20).designs.values()
    assert design.settings.step_s <= 120
    assert designer.evaluate(design, step_s=20).figures["longest_outage_s"] <= 600 + 120
    assert (
        designer.evaluate("galileo", region="45,10", mask_deg=20, **MONTH).figures[
            "longest_outage_s"
        ]
        > 1200
    )


def test_a_skyline_steers_the_search():
    group = {"type": "geo", "slots_deg": [between(-70, 70)]}
    for wall, side in (((180, 360), 1), ((0, 180), -1)):
        skyline = [(wall[0], 5), (wall[0], 89), (wall[1], 89), (wall[1], 5)]
        run = designer.optimise(
            study(group, objectives=["visible.mean"], base="gps"),
            region="40,0",
            mask_deg=skyline,
            effort="quick",
        )
        assert side * run.front["group1.slots_deg"][0][0] > 0


@pytest.mark.filterwarnings("ignore:.*clock of its own")
def test_a_lone_satellite_on_its_own_clock_gains_nothing():
    group = {"type": "heo", "count": 1, "longitude_deg": between(0, 180), "system": "new"}
    gains = [
        designer.optimise(
            study(group, base="bds3"), region="80,0", clocks=clocks, effort="quick"
        ).front["pdop_gain_percent"][0]
        for clocks in ("single", "per-system")
    ]
    assert gains[0] > 4
    assert gains[1] == pytest.approx(0, abs=1e-3)


def test_a_short_span_in_a_study_is_ignored_with_a_warning():
    with pytest.warns(designer.DesignerWarning, match="30 days.*hours is not used"):
        run = designer.optimise(
            study({"type": "geo", "count": 1}, base="bds3", hours=24), region="0,0"
        )
    assert run.inputs["hours"] == 720


class Tundra(designer.OrbitType):
    """A type that the search has never heard of, with positions and no elements."""

    name = "tundra"
    count: Annotated[int, Field(ge=0), designer.Search(0, 6)] = 1
    over_deg: Annotated[float, designer.Search(-180, 180, periodic=True)] = 0

    def positions_km(self, times_s):
        orbit = designer.load_design(
            {"group": [{"type": "qzo", "count": self.count, "longitude_deg": self.over_deg}]}
        )
        return orbit.orbits[0].positions_km(times_s)

    def density(self):
        places = self.positions_km(np.arange(100) * obvious.DAY / 100).reshape(-1, 3)
        return designer.Density(places, np.full(len(places), 0.01))


def test_the_space_comes_from_a_plugins_fields(registry):
    designer.register(Tundra)
    run = designer.optimise(
        region="40,-100",
        types="tundra",
        max_satellites=1,
        objectives=["visible.mean"],
        effort="quick",
    )
    (row,) = run.front.to_dict("records")
    seen = [
        obvious.series(
            [{"type": "qzo", "count": 1, "longitude_deg": longitude}],
            (40, -100),
            np.arange(200) * obvious.DAY / 200,
        )["visible"].mean()
        for longitude in range(-180, 0, 10)
    ]
    assert row["visible.mean"] - run.base_figures["visible.mean"] == pytest.approx(
        max(seen), abs=0.01
    )
    assert row["upkeep_m_s"] == pytest.approx(9.9, abs=0.05)
    assert abs(row["group1.over_deg"] + 100) < 50
