"""An integrator of order 8: leapfrog in 1, 2, 3 and 4 substeps, extrapolated to infinitely many."""

import math

from designer.analyses.tracking.dynamics.forces import GM_M3_S2, PARAMETERS, RADIUS_M, accelerate
from designer_core.numerics.arrays import Floats
from designer_core.numerics.compilation import kernel, routine

COLUMNS = 1 + PARAMETERS
WORK_SHAPE = (7, 3, COLUMNS)
# A step is at most this much of a circular orbit at the present radius, so it shrinks at perigee.
_STEP_RAD = 0.06
_SUBSTEPS = (1, 2, 3, 4)
_WEIGHTS = tuple(math.prod(n * n / (n * n - m * m) for m in _SUBSTEPS if m != n) for n in _SUBSTEPS)

ForceArrays = tuple[Floats, Floats, Floats]


@routine
def _leapfrog(
    time_s: float, step_s: float, count: int, state: Floats, model: ForceArrays, work: Floats
) -> None:
    """Leave in `work[:2]` what the forces add to straight motion, which keeps rounding small."""
    bend, gain, place, pull, gradient = work[0], work[1], work[2], work[3], work[4]
    substep_s = step_s / count
    for k in range(count + 1):
        for i in range(3):
            for j in range(COLUMNS):
                if k == 0:
                    bend[i, j] = gain[i, j] = 0.0
                bend[i, j] += substep_s * gain[i, j]
                place[i, j] = state[0, i, j] + (k * substep_s * state[1, i, j] + bend[i, j])
        accelerate(time_s + k * substep_s, place, model, pull, gradient)
        kick_s = substep_s if 0 < k < count else substep_s / 2
        for i in range(3):
            for j in range(COLUMNS):
                gain[i, j] += kick_s * pull[i, j]


@routine
def _step(time_s: float, step_s: float, state: Floats, model: ForceArrays, work: Floats) -> None:
    bend, gain = work[5], work[6]
    for order in range(len(_SUBSTEPS)):
        _leapfrog(time_s, step_s, _SUBSTEPS[order], state, model, work)
        for i in range(3):
            for j in range(COLUMNS):
                if order == 0:
                    bend[i, j] = gain[i, j] = 0.0
                bend[i, j] += _WEIGHTS[order] * work[0, i, j]
                gain[i, j] += _WEIGHTS[order] * work[1, i, j]
    for i in range(3):
        for j in range(COLUMNS):
            state[0, i, j] += step_s * state[1, i, j] + bend[i, j]
            state[1, i, j] += gain[i, j]


@kernel
def integrate(times_s: Floats, model: ForceArrays, work: Floats, path: Floats) -> None:
    """Fill `path`, [epoch, position or velocity, axis, column], onward from its first epoch."""
    for epoch in range(1, len(times_s)):
        state, left_s = path[epoch], times_s[epoch] - times_s[epoch - 1]
        for i in range(3):
            for j in range(COLUMNS):
                state[0, i, j], state[1, i, j] = path[epoch - 1, 0, i, j], path[epoch - 1, 1, i, j]
        while left_s > 0:
            radius = math.sqrt(state[0, 0, 0] ** 2 + state[0, 1, 0] ** 2 + state[0, 2, 0] ** 2)
            radius = radius if radius > RADIUS_M else RADIUS_M  # so that the loop always ends
            step_s = left_s / max(
                math.ceil(left_s / _STEP_RAD * math.sqrt(GM_M3_S2 / radius**3)), 1
            )
            _step(times_s[epoch] - left_s, step_s, state, model, work)
            left_s -= step_s
