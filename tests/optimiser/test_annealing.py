"""A linearised trial must have the same orbits as the design that it stands for."""

from random import Random
from typing import Annotated

import numpy as np
import pytest
from pydantic import model_validator

import designer
from designer import Elements, OrbitType, Search
from designer.study.search_problem import setup_of
from designer.study.search_request import Request
from designer_core.astro.sites import Sites
from objectives.kernels.site_blocks import SiteBlocks
from objectives.receiver import Receiver
from objectives.regions import NAMED
from optimiser.algorithm.chain import AnnealingChain
from optimiser.algorithm.layouts import LayoutCache
from optimiser.algorithm.perturbation import DRAWS_PER_TRIAL, LINEARISED
from optimiser.evaluation.batch import Batch
from optimiser.space.moves import Moves


@pytest.mark.parametrize("clocks", ["single", "per-system"])
@pytest.mark.filterwarnings("ignore:the system")
def test_a_linearised_trial_has_the_orbits_that_its_types_give(clocks):
    turn = {"min": -180, "max": 180}
    groups = [
        {"type": "heo", "count": 3, "eccentricity": {"min": 0, "max": 0.7}, "system": "own"},
        {"type": "geo", "slots_deg": [10, turn]},
        {"type": "leo", "count": 12, "altitude_km": {"min": 600, "max": 2000}},
        {"type": "igso", "count": 2, "longitude_deg": turn, "system": "own"},
    ]
    problem = setup_of(
        Request({"study": {"base": "gps", "group": groups}, "clocks": clocks})
    ).problem
    start = Moves(problem.space, 19, Random(1)).draw(19)
    chain = AnnealingChain(problem, LayoutCache(problem), start, 0.0, 0.0)
    values, orbits, kinds = chain.trials(
        0.5, np.random.default_rng(2).random((300, DRAWS_PER_TRIAL))
    )
    assert np.count_nonzero(kinds == LINEARISED) > 150
    for row in np.flatnonzero(kinds == LINEARISED):
        real = Batch.of(problem, [chain.build_candidate(chain.changes(values[row]))]).orbits
        assert orbits[row] == pytest.approx(real.ravel(), abs=1e-6)


class Kinked(OrbitType):
    """Polar at the very top of its range, and equatorial wherever else a probe may look."""

    name = "kinked"
    count: int = 1
    knob: Annotated[float, Search(0, 1)] = 0.5
    turn_deg: Annotated[float, Search(0, 360, periodic=True)] = 0.0

    def elements(self):
        tilt = 90 if self.knob > 0.99 else 5 * self.knob
        return [Elements(30000, 0, tilt, self.turn_deg, 0, 0)]


def test_a_type_that_only_seems_linear_is_still_optimised(registry):
    designer.register(Kinked)
    study = {"base": "galileo", "group": [{"type": "kinked", "knob": {"min": 0, "max": 1}}]}
    problem = setup_of(Request({"study": study})).problem
    start = (problem.space.slots[0][0].instantiate([1, 0.9]),)
    chain = AnnealingChain(problem, LayoutCache(problem), start, 0.0, 0.0)
    uniform_draws = np.random.default_rng(0).random((200, DRAWS_PER_TRIAL))
    values, orbits, kinds = chain.trials(1.0, uniform_draws)
    top = np.flatnonzero(values[:, 0] == 1)[0]
    assert kinds[top] == LINEARISED
    assert chain.confirm(values[top], orbits[top]) is None
    assert LINEARISED not in chain.trials(1.0, uniform_draws)[2]
    run = designer.optimise(study, region="85,0", objectives=["pdop.mean"], effort="quick")
    assert run.front["group1.knob"].min() > 0.99


class Capped(OrbitType):
    """It refuses the tilts that would serve the pole best."""

    name = "capped"
    count: Annotated[int, Search(0, 1)] = 1
    tilt_deg: Annotated[float, Search(0, 90)] = 50.0

    @model_validator(mode="after")
    def _is_low(self):
        if self.tilt_deg > 70:
            raise ValueError("too steep")
        return self

    def elements(self):
        return [Elements(30000, 0, self.tilt_deg, 0, 0, 0)] * self.count


def test_a_search_reaches_the_edge_of_what_a_type_accepts(registry):
    designer.register(Capped)
    asked = {"base": "galileo", "types": "capped", "max_satellites": 1, "effort": "quick"}
    run = designer.optimise(**asked, region="90,0", mask_deg=30, objectives=["visible.mean"])
    assert 69 < run.front["group1.tilt_deg"].iloc[0] <= 70


@pytest.mark.parametrize("count", [1, 15, 16, 17, 33, 1000])
def test_blocks_hold_every_site_once_even_if_all_are_alike(count):
    for latitudes in (np.zeros(count), np.random.default_rng(count).uniform(-90, 90, count)):
        members = SiteBlocks(Sites.of(latitudes, 10, 1), Receiver()).members.ravel()
        assert sorted(members[:count]) == list(range(count))


def test_a_block_of_a_global_sample_is_compact():
    """Sixteen of 2,036 equal areas make a square of 18°, whose diagonal is 25°."""
    sites = NAMED[0].sample()
    ups = sites.ups()[SiteBlocks(sites, Receiver()).members]
    widest = np.degrees(np.arccos(np.einsum("bix,bjx->bij", ups, ups).min(axis=(1, 2))))
    assert np.median(widest) < 25
