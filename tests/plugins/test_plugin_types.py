"""Searches over types that give a density only, positions only, or wrong answers."""

from typing import Annotated

import numpy as np
import obvious
import pandas as pd
import pytest

import designer
from designer import Density, Elements, OrbitType, Search

pytestmark = pytest.mark.usefixtures("registry")
QUICK = {"region": "60,10", "max_satellites": 2, "effort": "quick"}


class Hover(OrbitType):
    """Satellites that stand over the meridian of the site."""

    name = "hover"
    count: Annotated[int, Search(0, 2)] = 1
    latitude_deg: Annotated[float, Search(-30, 90)] = 0
    altitude_km: Annotated[float, Search(100, 3000)] = 1000

    def density(self):
        up = obvious.site_axes(self.latitude_deg, 10)[1][2]
        return Density([(obvious.RADIUS + self.altitude_km) * up], [self.count])


class Traced(OrbitType):
    """A built-in type that shows nothing but its positions."""

    name = "traced"
    count: Annotated[int, Search(0, 2)] = 1
    eccentricity: Annotated[float, Search(0, 0.8)] = 0.3
    inclination_deg: Annotated[float, Search(0, 90)] = 60

    def group(self):
        return {"type": "qzo", "longitude_deg": 10, **self.model_dump(exclude_none=True)}

    def positions_km(self, times_s):
        return designer.load_design({"group": [self.group()]}).orbits[0].positions_km(times_s)


def test_a_density_only_type_has_a_marked_front_of_its_own(cli, tmp_path):
    designer.register(Hover)
    command = "optimise --region 60,10 --types hover,igso --max-satellites 2 --effort quick"
    outcome = cli(*command.split(), "--out", "run")
    assert "These are density figures" in outcome.out
    assert "not ranked against simulated" in outcome.err
    front = pd.read_csv(tmp_path / "run" / "front.csv")
    density, simulated = front.query("model == 'density'"), front.query("model == 'simulation'")
    assert density["design"].str.startswith("density-").all()
    assert density["description"].str.contains("hover").all()
    assert density["availability"].isna().all()
    assert set(simulated["satellites"]) == set(density["satellites"]) == {1, 2}
    best = front.groupby(["model", "satellites"])["pdop.mean"].min()
    assert (best["density"] < best["simulation"]).all()  # and yet the simulated ones are kept
    for row in density.to_dict("records"):
        again = cli("evaluate", f"run/designs/{row['design']}.toml", "--format", "json").json
        assert again["model"] == "density"
        assert again["metrics"]["pdop"]["mean"] == pytest.approx(row["pdop.mean"], rel=1e-6)


@pytest.mark.filterwarnings("ignore:.*density only")
@pytest.mark.slow
def test_a_density_only_search_finds_the_best_and_keeps_above_the_lowest_perigee():
    designer.register(Hover)
    asked = {"types": "hover", "objectives": ["vdop.mean"], "constraints": ["apogee_km <= 900"]}
    (design,) = designer.optimise(region="60,10", max_satellites=1, **asked).designs.values()
    assert 500 <= design.orbits[0].altitude_km <= 900
    scan = [
        designer.evaluate(
            {"base": "bds3", "group": [Hover(latitude_deg=latitude, altitude_km=700)]},
            region="60,10",
        ).figures["vdop.mean"]
        for latitude in range(36, 86, 2)
    ]
    assert designer.evaluate(design).figures["vdop.mean"] <= min(scan) * 1.001


def test_a_density_only_type_cannot_meet_a_limit_on_availability():
    designer.register(Hover)
    asked = QUICK | {"constraints": ["availability >= 0.9"]}
    with pytest.raises(designer.DesignerError, match=r"hover has a density only.*availability"):
        designer.optimise(types="hover", **asked)
    with pytest.warns(designer.DesignerWarning, match="so it is left out"):
        assert set(designer.optimise(types="hover,geo", **asked).front["model"]) == {"simulation"}


def test_a_base_with_a_density_only_gives_a_density_front(write):
    base = write("shell.toml", '[[group]]\ntype = "meo"\ncount = 24')
    with pytest.warns(designer.DesignerWarning, match="density only"):
        front = designer.optimise(base=base, types="igso", **QUICK).front
    assert set(front["model"]) == {"density"}


@pytest.mark.filterwarnings("ignore:.*not flyable")
def test_positions_give_the_density_and_the_elements():
    orbit = Traced(count=2, eccentricity=0.4)
    ours, built_in = (
        designer.evaluate(
            {"base": "gps", "group": [group]}, region="arctic", model="density"
        ).figures
        for group in (orbit, orbit.group())
    )
    assert ours == pytest.approx(built_in, rel=1e-3)


def test_the_flyable_limits_bind_a_type_with_positions_only():
    designer.register(Traced)
    run = designer.optimise(types="traced", objectives=["visible.mean"], max_upkeep_m_s=30, **QUICK)
    for design in run.designs.values():
        groups = [orbit.group() for orbit in design.orbits]
        assert designer.evaluate({"group": groups}, hours=0).figures["upkeep_m_s"] <= 30.01


@pytest.mark.slow
def test_motion_that_is_not_keplers_is_searched_as_it_is():
    @designer.register
    class Slider(OrbitType):
        """Geostationary at first, and 90° further east after an hour."""

        name = "slider"
        count: Annotated[int, Search(0, 1)] = 1
        start_deg: Annotated[float, Search(-180, 180, periodic=True)] = 0

        def positions_km(self, times_s):
            angles = np.radians(self.start_deg + 90 * (times_s > 3600))[:, None]
            return 42164.17 * np.stack([np.cos(angles), np.sin(angles), 0 * angles], axis=-1)

    asked = {"region": "75,0", "base": "galileo", "objectives": ["visible.mean"]}
    front = designer.optimise(types="slider", max_satellites=1, **asked).front
    assert abs(front["group1.start_deg"][0] + 90) < 25  # only there is a GEO seen from 75°N


class Flaky(OrbitType):
    name = "flaky"
    count: Annotated[int, Search(0, 2)] = 1
    tilt_deg: Annotated[float, Search(0, 90)] = 10

    def elements(self):
        return [Elements(42164.17, 0, self.tilt(), 99 * k, 0, 0) for k in range(self.count)]

    def tilt(self):
        return self.tilt_deg


def late_nan(self, times_s):
    positions = Traced(count=self.count).positions_km(times_s)
    return np.where((self.tilt_deg > 40) & (times_s[:, None, None] > 1e5), np.nan, positions)


@pytest.mark.parametrize(
    ("members", "cause"),
    [
        ({"tilt": lambda s: s.tilt_deg if s.tilt_deg <= 40 else 1 / 0}, "ZeroDivisionError"),
        ({"tilt": lambda s: s.tilt_deg if s.tilt_deg <= 40 else np.nan}, r"elements\(\) gave NaN"),
        ({"positions_km": late_nan}, r"positions_km\(\) gave NaN"),
    ],
)
@pytest.mark.slow
def test_a_fault_in_mid_search_names_the_parameters_and_costs_only_those_designs(members, cause):
    designer.register(type("Flaky", (Flaky,), {"__module__": "mine", **members}))
    words = rf"'flaky' from mine failed for flaky \(count = \d, tilt_deg = [4-9]\d.*{cause}"
    with pytest.warns(designer.DesignerWarning, match=words):
        run = designer.optimise(types="flaky", **QUICK)
    assert {o.tilt_deg <= 40 for design in run.designs.values() for o in design.orbits} == {True}


@pytest.mark.slow
def test_a_type_that_always_fails_harms_no_other():
    designer.register(type("Flaky", (Flaky,), {"__module__": "mine", "tilt": lambda s: {}["x"]}))
    with pytest.warns(designer.DesignerWarning, match="'flaky' from mine failed"):
        assert set(designer.optimise(**QUICK).front["satellites"]) == {1, 2}
    with pytest.raises(designer.DesignerError, match=r"'flaky' from mine failed.*KeyError"):
        designer.optimise(types="flaky", **QUICK)


def test_a_fault_in_a_fields_options_harms_no_other_type():
    @designer.register
    class Typo(Flaky):
        planes: Annotated[int, Search(options=lambda values: range(values["cuont"]))] = 1

    with pytest.warns(designer.DesignerWarning, match=r"'flaky'.*planes's Search options.*cuont"):
        assert set(designer.optimise(types="flaky,geo", **QUICK).front["group1.type"]) == {"geo"}
    with pytest.raises(designer.DesignerError, match=r"options\(\) raised KeyError"):
        designer.check_plugin(Typo)


@pytest.mark.slow
def test_groups_that_differ_in_a_stated_value_alone_are_different_designs():
    designer.register(Traced)
    some = {"type": "traced", "count": {"min": 0, "max": 1}, "inclination_deg": 63.4}
    groups = [some | {"eccentricity": e} for e in (0.0, 0.15, 0.3)]
    asked = {"region": "70,10", "max_satellites": 1, "objectives": ["visible.mean", "apogee_km"]}
    ours, built_in = (
        designer.optimise({"base": "gps", "group": own}, **asked).front["pdop.mean"].tolist()
        for own in (
            groups,
            [
                g | {"type": "qzo", "longitude_deg": 10, "phase_deg": 0, "spacing_deg": 0}
                for g in groups
            ],
        )
    )
    assert len(built_in) == 4  # with the base alone
    assert ours == pytest.approx(built_in, rel=1e-5)
