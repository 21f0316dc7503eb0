"""The errors of real observations that the estimator does not model.

docs/tracking.md gives the source of each size.
"""

import math

import numpy as np
from numpy.random import Generator

from designer.analyses.tracking.observations.schedule import ObservationSchedule
from designer_core.gnss.troposphere import gradient_factor
from designer_core.numerics.arrays import Floats
from designer_core.numerics.noise import gauss_markov

MULTIPATH_M = np.array([0.1, 0.0025])
"""The multipath of one signal's code and phase, at weight 1."""
MULTIPATH_S = 800.0
ZENITH_WALK_M_SQRT_S = 0.003 / 60
GRADIENT_M, GRADIENT_WALK_M_SQRT_S = 0.0005, 0.0003 / 60
COORDINATES_M = np.array([0.003, 0.003, 0.006])
"""The error of a station east, north and up."""
SLIP_EVERY_S = 8 * 3600.0
GAP_EVERY_S, GAP_S = 86_400.0, 1800.0


def interrupted(schedule: ObservationSchedule, random: Generator) -> ObservationSchedule:
    """Leave out each station's gaps, and start a new pass after each gap and each slip."""
    step_s, shape = schedule.step_s, (len(schedule.times_s), len(schedule.network))
    length = max(round(GAP_S / step_s), 1)
    begun = (random.random(shape) < GAP_S / GAP_EVERY_S / length).cumsum(axis=0)
    is_out = begun > np.pad(begun, ((length, 0), (0, 0)))[:-length]
    kept = ~is_out[schedule.epoch, schedule.station]
    return schedule.broken(kept, random.random(len(schedule)) < step_s / SLIP_EVERY_S)


def multipath_m(schedule: ObservationSchedule, random: Generator) -> Floats:
    """One signal's multipath, as [code or phase, observation]."""
    found = np.empty((len(schedule), 2))
    found[schedule.by_link] = gauss_markov(random, found.shape, schedule.step_s / MULTIPATH_S)
    return np.asarray((MULTIPATH_M * found).T / np.sqrt(schedule.weight))


def station_errors_m(schedule: ObservationSchedule, lines: Floats, random: Generator) -> Floats:
    """What the troposphere's wander and gradients and wrong coordinates add to each range.

    `lines` has the unit vector to each observation's satellite, as east, north and up.
    """
    step_s, shape = schedule.step_s, (len(schedule.times_s), len(schedule.network))
    own = schedule.epoch, schedule.station
    walk_m = ZENITH_WALK_M_SQRT_S * math.sqrt(step_s) * random.standard_normal(shape).cumsum(axis=0)
    step = step_s * (GRADIENT_WALK_M_SQRT_S / GRADIENT_M) ** 2 / 2
    gradients_m = GRADIENT_M * gauss_markov(random, (*shape, 2), step)[own]
    bearings = lines[:, :2] / np.hypot(*lines.T[:2]).clip(1e-9)[:, None]
    shifts_m = COORDINATES_M * random.standard_normal((shape[1], 3))
    return np.asarray(
        schedule.mapping * walk_m[own]
        + gradient_factor(schedule.sine) * (gradients_m * bearings).sum(axis=1)
        - (shifts_m[schedule.station] * lines).sum(axis=1)
    )
