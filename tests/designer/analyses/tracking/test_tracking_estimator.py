"""The elimination, the fixing and the estimator, on small cases."""

import numpy as np
import pytest

import designer
from designer.analyses.tracking.coverage import TrackingNetwork
from designer.analyses.tracking.estimation import fixing
from designer.analyses.tracking.estimation.campaign import Campaign
from designer.analyses.tracking.estimation.normals import ObservationEquations, Unknowns
from designer.analyses.tracking.estimation.solver import SIGNS, solve
from designer.analyses.tracking.inputs.fixing_strategies import FixingStrategies
from designer.analyses.tracking.inputs.satellites import TrackedConstellation
from designer.analyses.tracking.networks import named_stations
from designer.analyses.tracking.observations.measurements import simulate_measurements
from designer.analyses.tracking.observations.signals import SignalPairs
from designer.study.design_file import read_design
from designer.study.settings import Settings
from designer_core.astro.frames import orbit_axes
from designer_core.astro.sites import Sites
from designer_core.astro.span import Span

# Two clusters on opposite sides of the Earth, which mostly share no satellite.
CLUSTERS = Sites.of([30, 0, -25, -30, 5, 25], [100, 130, 105, -75, -50, -80], 1.0)
TWO_SYSTEMS = {
    "group": [
        {"type": "igso", "count": 2, "inclination_deg": 30, "longitude_deg": 110, "system": "bds"},
        {"type": "igso", "count": 2, "inclination_deg": 30, "longitude_deg": -70, "system": "bds"},
        {"type": "meo", "count": 6, "planes": 3, "system": "gps"},
    ]
}
SMALL = {"group": [{"type": "meo", "count": 6, "planes": 3}, {"type": "igso", "count": 3}]}


def campaign(design, stations, span, ambiguities="float", arcs=1):
    constellation = TrackedConstellation.of(read_design(design), Settings(), span)
    satellites = constellation.satellites(FixingStrategies.read(ambiguities, 0, []), 5)
    return Campaign(satellites, TrackingNetwork(stations, 7), span, arcs)


def indicators(*labels):
    _, numbers = np.unique(np.column_stack(labels), axis=0, return_inverse=True)
    return np.eye(numbers.max() + 1)[numbers.ravel()]


class Dense:
    """Equations 8 and 9 written out in full, with every clock, and solved by projection."""

    def __init__(self, tracked, residuals_m, fixed_passes=()):
        seen, orbits = tracked.schedule, tracked.truth
        epoch, satellite, station = seen.epoch, seen.satellite, seen.station
        turns = orbits.rotations[epoch]
        sight = orbits.states[epoch, satellite, :3]
        sight = sight - np.einsum("oa,oac->oc", 1e3 * CLUSTERS.xyz_km()[station], turns)
        sight /= np.linalg.norm(sight, axis=1)[:, None]
        sine = (sight * np.einsum("oa,oac->oc", CLUSTERS.ups()[station], turns)).sum(axis=1)
        own = np.einsum("oa,oap->op", sight, orbits.partials[epoch, satellite])
        orbit = (indicators(satellite)[:, :, None] * own[:, None]).reshape(len(own), -1)
        delays = indicators(orbits.times_s[epoch] // 7200, station)
        delays *= (1.001 / np.sqrt(0.002001 + sine**2))[:, None]
        is_gps = satellite >= 4
        biases = indicators(station) * is_gps[:, None]
        common = np.hstack(
            [delays, biases, indicators(epoch, station), indicators(epoch, satellite)]
        )
        passes = indicators(seen.pass_)
        if len(fixed_passes):
            differences = np.eye(passes.shape[1])[fixed_passes].swapaxes(1, 2) @ SIGNS
            passes = passes @ np.linalg.svd(differences)[2][len(differences) :].T
        gain = np.where(is_gps, 2.978255, 3.527488)
        root = np.sqrt(np.where(sine > 0.5, 1, 2 * sine)) / gain
        roots = np.concatenate([root / 2, root / 0.002])[:, None]
        others = roots * np.block([[common, 0 * passes], [common, passes]])
        basis, sizes, _ = np.linalg.svd(others, full_matrices=False)
        basis = basis[:, sizes > 1e-11 * sizes[0]]
        design = roots * np.vstack([orbit, orbit])
        scales = np.linalg.norm(design, axis=0)
        inverse = np.linalg.pinv((design - basis @ (basis.T @ design)) / scales) / scales[:, None]
        self.corrections = (inverse @ (roots[:, 0] * residuals_m.ravel())).reshape(-1, 11)
        moves = orbit_axes(orbits.states) @ orbits.partials
        spread = np.einsum("tscp,spo->tsco", moves, inverse.reshape(-1, 11, len(roots)))
        self.formal_m = np.sqrt((spread**2).sum(axis=3).mean(axis=0))


@pytest.fixture(scope="module")
def clusters():
    return campaign(TWO_SYSTEMS, CLUSTERS, Span(24, 1800), "fixed")


@pytest.fixture(scope="module")
def all_fixed(clusters):
    """The clusters are too weak for the rule, so every double difference is let through."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(fixing, "nearest_if_sure", lambda cycles, sigma: round(cycles))
        return clusters.estimators[0].formal()


def test_elimination_gives_the_dense_solution_though_the_network_falls_apart(clusters):
    arc, truth = clusters.estimators[0].schedule, clusters.truth
    assert (arc.is_reference.sum(axis=1) == 2).any()
    assert (arc.is_reference.sum(axis=1) == 1).any()
    residuals_m = np.random.default_rng(0).normal(size=(2, len(clusters.schedule))) * [[6], [0.006]]
    ours = solve(ObservationEquations(arc, Unknowns(arc, 11), truth, residuals_m[:, arc.origin]))
    dense = Dense(clusters, residuals_m)
    assert ours.is_determined.all()
    assert ours.formal_m == pytest.approx(dense.formal_m, rel=1e-4)
    apart_m = np.einsum("tsap,sp->tsa", truth.partials, ours.corrections - dense.corrections)
    assert (np.abs(apart_m).max(axis=(0, 2)) < 1e-3 * dense.formal_m.max(axis=1)).all()


def test_fixed_formal_errors_are_those_of_exact_constraints(clusters, all_fixed):
    arc = clusters.estimators[0].schedule
    passes = clusters.schedule.pass_[arc.origin[arc.pass_starts[all_fixed.fixing.fixed.passes]]]
    assert len(passes) > 5
    dense = Dense(clusters, np.zeros((2, len(clusters.schedule))), passes)
    assert all_fixed.formal_m == pytest.approx(dense.formal_m, rel=1e-3)


def test_double_differences_are_independent_and_stay_in_one_system(clusters, all_fixed):
    arc, fixed = clusters.estimators[0].schedule, all_fixed.fixing.fixed
    rows = np.eye(len(arc.pass_starts))[fixed.passes].swapaxes(1, 2) @ SIGNS
    assert np.linalg.matrix_rank(rows) == len(fixed) > 5
    satellite, station = arc.satellite[arc.pass_starts], arc.station[arc.pass_starts]
    assert not (rows @ indicators(satellite)).any()
    assert not (rows @ indicators(station, satellite >= 4)).any()


def test_inter_system_biases_come_back_with_zero_mean(clusters):
    arc = clusters.estimators[0].schedule
    unknowns, biases_m = Unknowns(arc, 11), np.array([5.0, -3, 8, 1, 0, 7])
    residuals_m = np.tile(biases_m[arc.station] * (arc.satellite >= 4), (2, 1))
    solution = solve(ObservationEquations(arc, unknowns, clusters.truth, residuals_m))
    found_m = solution.estimate[unknowns.first_bias :]
    assert found_m.sum() == pytest.approx(0, abs=1e-3)
    # The clusters share no satellite of the first system, so only differences within each show.
    assert np.ptp((found_m - biases_m).reshape(2, 3), axis=1).max() < 1e-3


def test_the_backward_pass_gives_the_ambiguities_their_true_scatter(clusters, all_fixed):
    arc, truth = clusters.estimators[0].schedule, clusters.truth
    unknowns, passes = Unknowns(arc, 11), all_fixed.fixing.fixed.passes
    scores = []
    for seed in range(12):
        whole = simulate_measurements(clusters.schedule, truth, np.random.default_rng(seed), True)
        measured = whole.of_arc(arc)
        residuals_m = measured.ranges_m - np.linalg.norm(arc.range_vectors_m(truth), axis=1)
        solution = solve(ObservationEquations(arc, unknowns, truth, residuals_m), keep=True)
        for block, estimate, covariance in solution.fronts():
            for own in passes:
                if unknowns.first_ambiguity + own[0] in block.front[block.opens]:
                    at = np.searchsorted(block.front, unknowns.first_ambiguity + own)
                    error = (
                        estimate[at] - measured.true_ambiguities_m[arc.pass_starts[own]]
                    ) @ SIGNS
                    scores.append(error / np.sqrt(SIGNS @ covariance[np.ix_(at, at)] @ SIGNS))
    assert len(scores) == 12 * len(passes)
    assert np.sqrt(np.mean(np.square(scores))) == pytest.approx(1, abs=0.25)


@pytest.mark.parametrize("ambiguities", ["float", "fixed"])
def test_over_seeded_runs_true_errors_agree_with_formal_ones(monkeypatch, ambiguities):
    tracked = campaign(SMALL, named_stations("igmas"), Span(24, 1800), ambiguities, arcs=2)
    later, found = tracked.estimators[1].estimate, []

    def once(*arguments):  # the later arc serves only the overlap, which is not judged here
        found[:] = found or [later(*arguments)]
        return found[0]

    monkeypatch.setattr(tracked.estimators[1], "estimate", once)
    runs = [tracked.simulate(np.random.default_rng(seed)) for seed in range(8)]
    ratios = np.array([run.simulation.true_m / run.formal_m for run in runs])
    assert np.sqrt((ratios**2).mean(axis=(0, 1))) == pytest.approx([1, 1, 1], abs=0.15)
    assert all(run.simulation.iterations > 1 and run.simulation.has_converged for run in runs)
    assert all(run.simulation.wrong_fixes == 0 for run in runs)
    assert all((run.fixed > run.double_differences / 2) == (ambiguities == "fixed") for run in runs)


def test_a_careless_rule_fixes_wrongly_and_that_is_reported(monkeypatch):
    monkeypatch.setattr(fixing, "nearest_if_sure", lambda cycles, sigma: round(cycles))
    monkeypatch.setattr(fixing, "MOST_NARROW_FRACTION", 0.5)
    found = designer.determine_orbits(SMALL, ambiguities="fixed", simulate=True, hours=6)
    counts = found.to_dict()["fixing"]
    assert 0 < counts["wrong"] < counts["fixed"] == counts["double_differences"]


@pytest.mark.parametrize(
    ("cycles", "sigma", "expected"),
    [(3.1, 0.2, 3), (3.15, 0.2, None), (-2.6, 0.1, -3), (-2.55, 0.1, None), (3.0, 0.21, None)],
)
def test_an_integer_is_taken_at_odds_of_10_000_to_one(cycles, sigma, expected):
    assert fixing.nearest_if_sure(cycles, sigma) == expected


@pytest.mark.parametrize("scale", [1, 8])
def test_the_scatter_about_whole_numbers_gives_the_scale_of_the_errors(scale):
    random = np.random.default_rng(0)
    sigmas = random.uniform(0.005, 0.05, 2000)
    cycles = random.integers(-9, 9, 2000) + scale * sigmas * random.standard_normal(2000)
    assert fixing.error_scale(cycles, sigmas) == pytest.approx(scale, rel=0.1)


def test_gps_combinations_have_their_textbook_sizes():
    signals = SignalPairs.of(["GPS"])
    assert signals.noise_gain == pytest.approx(2.978, abs=1e-3)
    assert signals.narrow_lane_m == pytest.approx(0.1070, abs=1e-4)
    assert signals.wide_lane_share_m == pytest.approx(0.3775, abs=1e-4)
    assert signals.wide_lane_sigma == pytest.approx(2 * 0.713 / 0.862, abs=2e-3)
