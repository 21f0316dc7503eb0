"""The stochastic model: how far each observation is trusted, with each kind of orbit."""

from dataclasses import replace

import numpy as np

from designer.analyses.ppp.defaults import CODE_M, PHASE_M, ZENITH_PRIOR_M, ZENITH_WALK_M_SQRT_S
from designer.analyses.ppp.solution.kalman_filter import FilterRows, RandomWalk
from designer.analyses.ppp.solution.zone import CorrectionRows
from designer.positioning.attitude import is_bds2
from designer.positioning.dual_frequency import DualFrequency, SignalPair
from designer.positioning.products import ProductRows
from designer.positioning.range_model import LOWEST_SINE, ResidualRows
from designer.positioning.rows import starts_of
from designer_core.astro.geostationary import along_and_cross_axes
from designer_core.astro.look_angles import lines_of_sight
from designer_core.astro.sites import Sites
from designer_core.gnss.troposphere import gradient_factor, niell_factors
from designer_core.numerics.arrays import Floats

# Each has a receiver clock of its own. Receivers delay the two generations of BDS differently.
CLOCKS = ("GPS", "Galileo", "BDS-3", "BDS-2")
ZENITH = RandomWalk(ZENITH_PRIOR_M, ZENITH_WALK_M_SQRT_S)
GRADIENT = RandomWalk(0.001, 1e-5)  # Gradients are about a millimetre, and change within hours.
# These are the sizes of a satellite's code bias: with no value for it, for GPS's C/A code in place
# of the P code, and for other signals than those of the clocks.
_BROADCAST_BIAS_M, _CIVIL_BIAS_M, _OTHER_SIGNAL_BIAS_M = 1.5, 0.7, 5.0
# These are the changes in an hour of a range's error from its broadcast orbit and clock, and from
# an antenna offset that is not known. A GEO's precise orbit is no better than a broadcast one.
_BROADCAST_HOURLY_M = {"G": 0.2, "E": 0.07, "C": 0.2}
_ANTENNA_HOURLY_M, _ANTENNA_M = 0.02, 0.01
# A broadcast orbit's error changes by about a metre an hour, of which a user near a reference
# station feels the ratio of their distance to the satellite's.
_ORBIT_HOURLY_M, _RANGE_KM, _USUAL_DISTANCE_KM = 1.0, 20_000.0, 1_000.0
_GEO_WEIGHT = 0.5  # This is the weight in Wang et al. (2020).


def _code_bias_m(name: str, pair: SignalPair, is_precise: bool) -> float:
    if not is_precise:  # Navigation messages also serve these two pairs.
        is_known = pair.is_usual or pair.second.name in ("B2I", "E5b")
        return _BROADCAST_BIAS_M if is_known else _OTHER_SIGNAL_BIAS_M
    if not pair.is_usual:
        return _OTHER_SIGNAL_BIAS_M
    if is_bds2(name):  # Its code's delay changes by a metre with the elevation.
        return _BROADCAST_BIAS_M
    return _CIVIL_BIAS_M if name[0] == "G" and {code[1] for code in pair.codes} - {*"WPY"} else 0.0


def _noise_m2(observed: DualFrequency, rows: ResidualRows, sines: Floats) -> Floats:
    gains = np.array([pair.noise_gain for pair in observed.pairs])[rows.satellite]
    return np.asarray(np.outer(gains / np.maximum(sines, LOWEST_SINE), [CODE_M, PHASE_M]) ** 2)


def weighted(
    observed: DualFrequency, rows: ResidualRows, products: ProductRows, is_precise: bool
) -> tuple[FilterRows, list[RandomWalk]]:
    """The filter's rows for a receiver on its own, and the unknowns of its troposphere."""
    names, sines = observed.names, np.maximum(rows.local[:, 2], LOWEST_SINE)
    level = rows.local[:, :2] / np.maximum(np.linalg.norm(rows.local[:, :2], axis=1), 1e-9)[:, None]
    design = np.column_stack(
        [rows.by_position, rows.wet_factor, gradient_factor(sines)[:, None] * level]
    )
    # A new ephemeris moves the computed range by a known step, which the phase need not feel.
    steps_m = products.range_steps_m(rows.lines)
    values_m = np.column_stack([rows.code_m, rows.phase_m + np.cumsum(steps_m)])
    variances_m2 = _noise_m2(observed, rows, sines)
    variances_m2 += (products.clock_variance_m2 + _ANTENNA_M**2 * rows.lacks_antenna)[:, None]
    biases_m = np.array(
        [_code_bias_m(*own, is_precise) for own in zip(names, observed.pairs, strict=True)]
    )[rows.satellite]
    hourly_m = np.array([_BROADCAST_HOURLY_M[name[0]] for name in names])[rows.satellite]
    if is_precise:
        hourly_m = np.where(rows.geostationary, hourly_m, _ANTENNA_HOURLY_M * rows.lacks_antenna)
        biases_m = np.maximum(biases_m, _CIVIL_BIAS_M * rows.lacks_antenna)
    clock = np.array(["GEC".index(name[0]) + is_bds2(name) for name in names])[rows.satellite]
    found = FilterRows(
        rows.satellite, rows.epoch, values_m, variances_m2, design, clock, rows.arc,
        rows.satellite, biases_m**2, hourly_m**2 / 3600,
    )  # fmt: skip
    return found, [ZENITH, GRADIENT, GRADIENT]


def weighted_in_zone(
    observed: DualFrequency,
    rows: ResidualRows,
    products: ProductRows,
    corrections: CorrectionRows,
    centre: Sites | None,
    distance_km: float | None,
) -> tuple[FilterRows, list[RandomWalk]]:
    """The same after a zone's corrections, which carry its station's noise and weather."""
    alone, troposphere = weighted(observed, rows, products, is_precise=False)
    positions_m, lines, sines, design = (
        products.samples_m[:, 0],
        rows.lines,
        rows.local[:, 2],
        alone.design,
    )
    if centre is not None:
        lines = lines_of_sight(centre, positions_m / 1000)[0]
        sines = np.maximum(lines @ centre.ups()[0], LOWEST_SINE)
        _, wet = niell_factors(sines, centre.latitude_deg, centre.height_m, observed.file.start)
        design, troposphere = np.column_stack([design, -wet]), [*troposphere, ZENITH]
    differential, fluctuates = rows.lines - lines, np.isfinite(corrections.fluctuation_m[:, 0])
    moves_m = np.einsum(
        "rc,rca->ra", np.nan_to_num(corrections.fluctuation_m), along_and_cross_axes(positions_m)
    )
    # An estimated fluctuation already holds the steps between ephemerides.
    steps_m = (products.range_steps_m(rows.lines) - products.range_steps_m(lines)) * ~fluctuates
    other_clock_m = np.nan_to_num(corrections.clock_m - products.clock_m)
    phase_m = rows.phase_m + other_clock_m - corrections.phase_m + np.cumsum(steps_m)
    phase_m -= np.einsum("ra,ra->r", moves_m, differential)
    has_code = np.isfinite(corrections.code_m)
    code_m = np.where(has_code, rows.code_m + other_clock_m - corrections.code_m, rows.code_m)
    noise_m2 = _noise_m2(observed, rows, rows.local[:, 2]) + _noise_m2(observed, rows, sines)
    variances_m2 = noise_m2 + corrections.variance_m2[:, None]
    share = (_USUAL_DISTANCE_KM if distance_km is None else distance_km) / _RANGE_KM
    found = replace(
        alone,
        values_m=np.column_stack([code_m, phase_m]),
        variances_m2=variances_m2 / np.where(rows.geostationary, _GEO_WEIGHT, 1.0)[:, None],
        design=design,
        arc=np.cumsum(starts_of(alone.arc) | starts_of(corrections.arc)),
        bias_m2=np.where(
            has_code & (alone.bias_m2 <= _BROADCAST_BIAS_M**2), _CIVIL_BIAS_M**2, alone.bias_m2
        ),
        walk_m2_s=np.full(len(rows), (share * _ORBIT_HOURLY_M) ** 2 / 3600),
    )
    return found, troposphere
