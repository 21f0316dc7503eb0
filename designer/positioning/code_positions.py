"""Single point positioning on the code, which gives the precise model a place and a time."""

import numpy as np

from designer.positioning.rows import group_medians
from designer.positioning.satellite_states import SatelliteStates
from designer_core.gnss.signals import LIGHT_M_S
from designer_core.numerics.arrays import Floats, Integers

_PASSES, _PLAIN_PASSES = 9, 4  # From the Earth's centre, four passes come within metres.
_USUAL_RESIDUAL_M = 10.0  # The troposphere is not modelled here, and neither are systems' biases.
_FEWEST, _LEAST_EIGENVALUE = 4, 1e-4
_HEIGHTS_M = (6.3e6, 6.5e6)  # from the Earth's centre


def code_positions(
    epoch: Integers, code_m: Floats, tags_s: Floats, states: SatelliteStates, epochs: int
) -> Floats | None:
    """[epoch, x y z clock] in metres, to some tens of metres, or None if no epoch has a fix.

    `code_m` is free of the satellites' clocks, and `tags_s` count from the time 0 of `states`. An
    epoch without a fix takes the position between its neighbours'.
    """
    found, weights = np.zeros((epochs, 4)), np.ones(len(epoch))
    solvable = np.bincount(epoch, minlength=epochs) >= _FEWEST
    for done in range(_PASSES):
        ranges_m, lines = states.seen_from(found[epoch, :3], tags_s - found[epoch, 3] / LIGHT_M_S)
        residuals_m = code_m - ranges_m - found[epoch, 3]
        if done >= _PLAIN_PASSES:  # Cauchy's weights take the force out of an outlier.
            scale_m = np.maximum(
                group_medians(epoch, np.abs(residuals_m), epochs), _USUAL_RESIDUAL_M
            )
            weights = 1 / (1 + (residuals_m / scale_m[epoch]) ** 2)
        columns = np.vstack([-lines.T, np.ones(len(epoch)), residuals_m])
        sums = np.array(
            [[np.bincount(epoch, weights * a * b, epochs) for b in columns] for a in columns[:4]]
        )
        sums = sums.transpose(2, 0, 1)
        solvable &= np.linalg.eigvalsh(sums[..., :4])[:, 0] > _LEAST_EIGENVALUE
        steps_m = np.linalg.solve(sums[solvable, :, :4], sums[solvable, :, 4:])[..., 0]
        found[solvable] += steps_m
        found[~solvable] = 0
        if done >= _PLAIN_PASSES and np.abs(steps_m).max(initial=0) < _USUAL_RESIDUAL_M / 2:
            break
    radii_m = np.linalg.norm(found[:, :3], axis=1)
    if not len(
        fixed := np.flatnonzero(solvable & (radii_m > _HEIGHTS_M[0]) & (radii_m < _HEIGHTS_M[1]))
    ):
        return None
    return np.column_stack([np.interp(np.arange(epochs), fixed, own) for own in found[fixed].T])
