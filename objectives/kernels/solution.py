"""What the least-squares solution of one sky gives to the formulas of the geometry metrics."""

from typing import NamedTuple


class SkySolution(NamedTuple):
    """The variances are in m², and with equal weights they are the squares of the DOPs.

    In a kernel each field holds 16 sites, and takes arithmetic, `min`, `max` and `math.sqrt`.
    """

    visible: float
    """The number of satellites at or above the mask, whatever their weights."""
    east: float
    north: float
    up: float
    position: float
    """The sum of the three variances above."""
    clock: float
    """The variance of the first clock that has a satellite in view."""
    clock_per_up: float
    """The covariance of that clock and the height, divided by the variance of the height."""
