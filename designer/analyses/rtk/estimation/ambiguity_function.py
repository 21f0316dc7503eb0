"""Search a volume for every baseline that fits the phases' fractions of a cycle.

This is the ambiguity function of Counselman and Gourevitch (1981), "Miniature interferometer
terminals for Earth surveying: ambiguity and multipath with Global Positioning System".
"""

import numpy as np

from designer.analyses.rtk.estimation.differences import SingleDifferences
from designer_core.numerics.arrays import Array, Floats

_EPOCHS = 8
_STEP_CYCLES = 0.15  # the RMS change of the phases between neighbours, so that no peak is missed
_SIGMAS = 4.0
_FEWEST_STEPS, _MOST_STEPS = 12, 64  # to each side of the centre
_MOST_TERMS = 3e7  # points times groups
_PEAKS, _HIGHEST_POINTS = 60, 2000


def _steps_m(rows: SingleDifferences, weights: Floats) -> Floats:
    """[step, axis]: the grid's three steps, along the principal axes of the geometry."""
    slopes = rows.centred(rows.design, rows.shares(weights)) / rows.wavelength_m[:, None]
    squares, axes = np.linalg.eigh((slopes.T * weights) @ slopes / weights.sum())
    return np.asarray(_STEP_CYCLES * axes.T / np.sqrt(np.maximum(squares, 1e-6))[:, None])


def _heights(rows: SingleDifferences, phasors: Array, slopes: Floats, places: Array) -> Array:
    """The function on a cubic grid. Each phasor is a product of one factor for each axis."""
    turns = np.exp(-2j * np.pi * slopes.T[:, None, :] * places[:, None]).astype(np.complex64)
    turns[0] *= phasors
    heights = np.zeros((len(places) ** 2, len(places)), np.float32)
    for group in np.unique(rows.group):
        first, second, third = turns[:, :, rows.group == group]
        # The modulus removes the bias that the group's phases share.
        heights += np.abs((first[:, None] * second).reshape(len(heights), -1) @ third.T)
    return heights.reshape((len(places),) * 3)


def _highest_peaks(heights: Array) -> Array:
    """[peak, axis]: the places of the highest points that have no higher neighbour."""
    highest = np.argpartition(heights.ravel(), -_HIGHEST_POINTS)[-_HIGHEST_POINTS:]
    highest = highest[np.argsort(-heights.ravel()[highest], kind="stable")]
    points = np.column_stack(np.unravel_index(highest, heights.shape))
    around = np.clip(points[:, None] + np.array([*np.ndindex(3, 3, 3)]) - 1, 0, len(heights) - 1)
    is_peak = heights[tuple(around.T)].max(axis=0) <= heights.ravel()[highest]
    return np.asarray(points[is_peak][:_PEAKS])


def peaks_m(rows: SingleDifferences, weights: Floats, centre_m: Floats, normal: Floats) -> Floats:
    """[peak, axis]: the baselines that fit best, near a float solution with this normal matrix."""
    used = rows.differenceable(weights)
    used &= np.isin(rows.epoch, rows[used].thinned(_EPOCHS).epoch)
    # The root keeps a few strong signals from deciding alone.
    rows, weights = rows[used], np.sqrt(weights[used]) * rows.wavelength_m[used]
    steps_m = _steps_m(rows, weights)
    wanted = _SIGMAS * np.sqrt(np.diag(np.linalg.inv(steps_m @ normal @ steps_m.T)).max())
    affordable = np.cbrt(_MOST_TERMS / len(np.unique(rows.group))) / 2
    half = int(max(min(wanted, affordable, _MOST_STEPS), _FEWEST_STEPS))
    cycles = (rows.phase_m - rows.design @ centre_m) / rows.wavelength_m
    slopes = rows.design @ steps_m.T / rows.wavelength_m[:, None]
    phasors = weights * np.exp(2j * np.pi * cycles)
    heights = _heights(rows, phasors, slopes, np.arange(-half, half + 1))
    return np.asarray(centre_m + (_highest_peaks(heights) - half) @ steps_m)
