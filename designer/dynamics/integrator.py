"""An integrator of order 8: leapfrog in 1, 2, 3 and 4 substeps, extrapolated to infinitely many."""

import math

import numpy as np

from designer.dynamics.forces import SCRATCH, accelerate
from designer.dynamics.radiation_pressure import ForceArrays, sun_over_limb_rad
from designer_core.astro.egm2008 import GM_M3_S2, RADIUS_M
from designer_core.numerics.arrays import Floats
from designer_core.numerics.compilation import kernel, routine

# A step is at most this much of a circular orbit at the present radius, so it shrinks at perigee.
_STEP_RAD = 0.06
# Sunlight fails within 0.01 rad of orbit. Steps shrink as that comes near, and so never jump it.
_PENUMBRA_STEP_RAD, _SHARE_OF_WAY = 0.001, 0.6
_SUBSTEPS = (1, 2, 3, 4)
_WEIGHTS = tuple(math.prod(n * n / (n * n - m * m) for m in _SUBSTEPS if m != n) for n in _SUBSTEPS)

Work = tuple[Floats, Floats]


def work_arrays(columns: int) -> Work:
    """The memory that `integrate` needs."""
    return np.zeros((8, 3, columns)), np.empty(SCRATCH)


@routine
def _leapfrog(
    time_s: float, step_s: float, count: int, state: Floats, model: ForceArrays, memory: Work
) -> None:
    """Leave in `work[:2]` what the forces add to straight motion, which keeps rounding small."""
    work, scratch = memory
    bend, gain, place, pull, gradient = work[0], work[1], work[2], work[3], work[4]
    velocity, substep_s = work[7], step_s / count
    ahead_s = substep_s / 2  # After the first kick, the gain is so far behind the place.
    for k in range(count + 1):
        for i in range(3):
            for j in range(state.shape[2]):
                if k == 0:
                    bend[i, j] = gain[i, j] = 0.0
                bend[i, j] += substep_s * gain[i, j]
                place[i, j] = state[0, i, j] + (k * substep_s * state[1, i, j] + bend[i, j])
                velocity[i, j] = state[1, i, j] + gain[i, j] + (ahead_s * pull[i, j] if k else 0.0)
        accelerate(time_s + k * substep_s, place, velocity, model, pull, gradient, scratch)
        kick_s = substep_s if 0 < k < count else substep_s / 2
        for i in range(3):
            for j in range(state.shape[2]):
                gain[i, j] += kick_s * pull[i, j]


@routine
def _step(time_s: float, step_s: float, state: Floats, model: ForceArrays, memory: Work) -> None:
    work = memory[0]
    bend, gain = work[5], work[6]
    for order in range(len(_SUBSTEPS)):
        _leapfrog(time_s, step_s, _SUBSTEPS[order], state, model, memory)
        for i in range(3):
            for j in range(state.shape[2]):
                if order == 0:
                    bend[i, j] = gain[i, j] = 0.0
                bend[i, j] += _WEIGHTS[order] * work[0, i, j]
                gain[i, j] += _WEIGHTS[order] * work[1, i, j]
    for i in range(3):
        for j in range(state.shape[2]):
            state[0, i, j] += step_s * state[1, i, j] + bend[i, j]
            state[1, i, j] += gain[i, j]


@kernel
def integrate(times_s: Floats, model: ForceArrays, work: Work, path: Floats) -> None:
    """Fill `path`, [epoch, position or velocity, axis, column], onward from its first epoch."""
    for epoch in range(1, len(times_s)):
        state, left_s = path[epoch], times_s[epoch] - times_s[epoch - 1]
        for i in range(3):
            for j in range(state.shape[2]):
                state[0, i, j], state[1, i, j] = path[epoch - 1, 0, i, j], path[epoch - 1, 1, i, j]
        while left_s > 0:
            at = state[0, 0, 0], state[0, 1, 0], state[0, 2, 0]
            radius = math.sqrt(at[0] ** 2 + at[1] ** 2 + at[2] ** 2)
            radius = radius if radius > RADIUS_M else RADIUS_M  # so that the loop always ends
            height, disc = sun_over_limb_rad(model[0], times_s[epoch] - left_s, at)
            way = _SHARE_OF_WAY * (abs(height) - disc)
            step_rad = max(way, _PENUMBRA_STEP_RAD) if way < _STEP_RAD else _STEP_RAD
            step_s = left_s / max(math.ceil(left_s / step_rad * math.sqrt(GM_M3_S2 / radius**3)), 1)
            _step(times_s[epoch] - left_s, step_s, state, model, work)
            left_s -= step_s
