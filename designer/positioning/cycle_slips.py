"""Find the cycle slips in one satellite's observations on two frequencies."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from designer_core.numerics.arrays import Array, Floats

USUAL_STEP_S = 30.0
# A slip of one cycle on both GPS frequencies changes the geometry-free phase by 0.054 m.
_LEAST_GEOMETRY_FREE_M = 0.035
_LEAST_WIDE_LANE_M = 1.2  # This is about one and a half cycles.
_SIGMAS = 6.0
_SIGMA_A_MEDIAN = 1.4826  # of the absolute values of normal errors
_TREND_EPOCHS, _SCATTER_EPOCHS, _LEVEL_EPOCHS = 7, 21, 5


def _running_median(values: Floats, before: int, after: int) -> Floats:
    windows = sliding_window_view(np.pad(values, (before, after), "symmetric"), before + after + 1)
    return np.asarray(np.median(windows, axis=1))


def _threshold_m(jumps_m: Floats, least_m: Floats | float) -> Floats:
    """A limit that rises with the scatter nearby, as it does near the horizon or in a storm."""
    scatter_m = _running_median(np.abs(jumps_m), _SCATTER_EPOCHS // 2, _SCATTER_EPOCHS // 2)
    return np.asarray(np.maximum(least_m, _SIGMAS * _SIGMA_A_MEDIAN * scatter_m))


def find_slips(times_s: Floats, geometry_free_m: Floats, wide_lane_m: Floats) -> Array:
    """Mark the epochs of one pass at which the phase has slipped.

    The geometry-free phase follows the ionosphere, so it is compared with its trend. The
    Melbourne-Wübbena combination, `wide_lane_m`, is constant but noisy, so a jump must last.
    """
    if len(times_s) < 2:
        return np.zeros(len(times_s), bool)
    steps_s, changes_m = np.diff(times_s), np.diff(geometry_free_m)
    trend = _running_median(changes_m / steps_s, _TREND_EPOCHS // 2, _TREND_EPOCHS // 2)
    jumps_m = changes_m - trend * steps_s
    least_m = _LEAST_GEOMETRY_FREE_M * np.sqrt(np.maximum(steps_s / USUAL_STEP_S, 1))
    slipped = np.abs(jumps_m) > _threshold_m(jumps_m, least_m)
    jumps_m = np.diff(wide_lane_m)
    earlier_m = _running_median(wide_lane_m, _LEVEL_EPOCHS - 1, 0)[:-1]
    later_m = _running_median(wide_lane_m, 0, _LEVEL_EPOCHS - 1)[1:]
    lasting_m = np.minimum(np.abs(jumps_m), np.abs(later_m - earlier_m))
    slipped |= lasting_m > _threshold_m(jumps_m, _LEAST_WIDE_LANE_M)
    return np.concatenate([[False], slipped])
