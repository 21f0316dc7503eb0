"""Random errors that are correlated in time."""

import math

from numpy.random import Generator

from designer_core.numerics.arrays import Floats


def gauss_markov(random: Generator, shape: tuple[int, ...], step: float) -> Floats:
    """First-order processes of unit variance along the first axis.

    `step` is the time between samples, over the correlation time.
    """
    from scipy.signal import lfilter

    kept, draws = math.exp(-step), random.standard_normal(shape)
    draws[1:] *= math.sqrt(1 - kept**2)
    found: Floats = lfilter([1.0], [1.0, -kept], draws, axis=0)
    return found
