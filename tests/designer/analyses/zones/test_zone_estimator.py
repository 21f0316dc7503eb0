from dataclasses import replace
from itertools import pairwise

import numpy as np
import pytest
from zone_cases import geometry_of

from designer.analyses.zones.estimation.estimate import scatter
from designer.analyses.zones.estimation.estimator import estimate
from designer.analyses.zones.estimation.observations import ErrorLevels
from designer.analyses.zones.estimation.screening import screen
from designer.analyses.zones.estimation.simulation import simulate


def simulated(levels, epochs, seed, gaps=0.0, slips=0.0, inclination_deg=0.0):
    times_s = max(1800.0, 14_400 / epochs) * np.arange(epochs)
    geometry = geometry_of(times_s, inclination_deg)
    return simulate(times_s, geometry, levels, fluctuation_m=20, gaps=gaps, slips=slips, seed=seed)


def explicit_gain(data):
    """From all corrections to the last fluctuations: equations 7–9, with a full weight matrix.

    Zone 0 and satellite 0 are the references, and must have no gap or slip.
    """
    values, rows = data.values_m, []
    for zone, satellite in np.ndindex(7, 4):
        z, s = zone + 1, satellite + 1
        seen = np.flatnonzero(np.isfinite(values[:, z, s]))
        for earlier, later in pairwise(seen):
            if not data.slips[later, z, s]:
                row = np.zeros(values.shape)
                for t, sign in ((later, 1), (earlier, -1)):
                    row[t, [z, z, 0, 0], [s, 0, s, 0]] = sign * np.array([1, -1, -1, 1])
                rows.append(row)
    triples = np.array(rows)
    design = np.einsum("ktzs,tzsa->ktsa", triples, data.geometry.cosines)[:, 1:].reshape(
        len(rows), -1
    )
    flat = triples.reshape(len(rows), -1)
    weighted = design.T @ np.linalg.inv(flat @ flat.T)
    return np.linalg.solve(weighted @ design, weighted @ flat)[-10:].reshape(10, *values.shape)


def test_it_is_least_squares_of_triple_differences_with_all_their_correlations():
    levels = ErrorLevels(0.002, 0.004)
    data = simulated(levels, 6, seed=3).data
    data.values_m[[0, 2, 2, 3, 5], [1, 2, 5, 5, 7], [1, 3, 4, 4, 2]] = np.nan
    data.slips[[2, 4], [3, 6], [2, 1]] = True
    found, gain = estimate(data, levels), explicit_gain(data)
    expected = np.einsum("ktzs,tzs->k", gain, np.nan_to_num(data.values_m))
    assert found.fluctuation_m[-1].ravel() == pytest.approx(expected, abs=1e-5)

    hours, wet = data.times_s / 3600, (gain * data.geometry.mapping).sum(-1)
    walk = np.einsum("ktz,tu,kuz->k", wet, np.minimum.outer(hours, hours), wet)
    variance = levels.noise_m**2 * (gain**2).sum((1, 2, 3)) + levels.drift_m**2 * walk
    assert found.sigma_m[-1].ravel() == pytest.approx(np.sqrt(variance), rel=1e-6)


def test_noise_does_not_pile_up_over_the_epochs():
    levels = ErrorLevels(0.002, 0)
    sigma_m = estimate(simulated(levels, 30, seed=0).data, levels).sigma_m
    assert sigma_m[-1] == pytest.approx(sigma_m[1], rel=1e-6)


def true_over_stated(levels, runs, epochs, told, **faults):
    """RMS ratios: of the along errors, the cross errors, and the scatter of each."""
    true, stated = np.zeros(4), np.zeros(4)
    for seed in range(runs):
        case = simulated(levels, epochs, seed, **faults)
        if told:
            found = estimate(replace(case.data, slips=case.slips), levels)
        else:
            screening = screen(case.data, None, None, levels.zenith_m)
            found = estimate(screening.data, screening.levels)
        errors = found.fluctuation_m - found.from_arc_starts(case.fluctuation_m)
        true += [*np.nanmean(errors**2, (0, 1)), *scatter(errors, found.since).mean(0).diagonal()]
        stated += [
            *np.nanmean(found.sigma_m**2, (0, 1)),
            *found.error_scatter_m2.mean(0).diagonal(),
        ]
    return np.sqrt(true / stated)


# One combination carries most of the error, so n runs fix an RMS to about 1/√(2n). Three times
# that is allowed.
@pytest.mark.parametrize(
    ("drift_m", "faults"),
    [
        (0, {}),
        (0.005, {}),
        (0.001, {"gaps": 0.1, "slips": 0.1}),
        (0, {"inclination_deg": 1.5}),
    ],
)
def test_the_stated_uncertainty_matches_the_true_errors(drift_m, faults):
    ratios = true_over_stated(ErrorLevels(0.002, drift_m), 150, 4, told=True, **faults)
    assert ratios == pytest.approx(1, abs=3 / np.sqrt(300))


@pytest.mark.parametrize(("drift_m", "slips"), [(0, 0), (0.005, 0.01)])
def test_it_also_matches_when_the_levels_and_slips_come_from_the_residuals(drift_m, slips):
    ratios = true_over_stated(ErrorLevels(0.002, drift_m), 50, 8, told=False, slips=slips)
    assert ratios == pytest.approx(1, abs=3 / np.sqrt(100))


def test_every_slip_is_found_among_gaps_and_drift():
    case = simulated(ErrorLevels(0.002, 0.005), 100, seed=0, gaps=0.05, slips=0.02)
    marked = screen(case.data, None, None, 0.05).data.slips
    assert (case.slips & ~case.data.slips).sum() > 25
    assert marked[case.slips].all()
    assert marked.sum() < 1.2 * case.slips.sum()


@pytest.mark.parametrize(
    "levels", [ErrorLevels(0.02, 0), ErrorLevels(1, 0.5), ErrorLevels(0.001, 0.03)]
)
def test_great_noise_or_drift_is_measured_and_not_taken_for_slips(levels):
    screening = screen(simulated(levels, 48, seed=1).data, None, None, 0.05)
    assert not screening.data.slips.any()
    assert screening.levels.noise_m == pytest.approx(levels.noise_m, rel=0.1)
    assert screening.levels.drift_m == pytest.approx(levels.drift_m, rel=0.4, abs=0.005)


def test_a_steady_trend_of_the_zenith_delays_is_within_the_uncertainty():
    case = simulated(ErrorLevels(0.002, 0), 48, seed=2)
    trend_m = 0.01 * np.outer(np.linspace(0, 1, 48), [1, -1, -1, 1, 1, -1, 1, -1])
    values_m = case.data.values_m + case.data.geometry.mapping * trend_m[..., None]
    screening = screen(replace(case.data, values_m=values_m), None, None, 0.05)
    found = estimate(screening.data, screening.levels)
    errors = np.abs(found.fluctuation_m - case.fluctuation_m)
    assert screening.levels.drift_m > 0.001
    assert (errors[1:] < 4 * found.sigma_m[1:]).all()
