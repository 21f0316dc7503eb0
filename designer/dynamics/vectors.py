"""Vectors and splines, for kernels that allocate no memory."""

from designer_core.numerics.arrays import Floats
from designer_core.numerics.compilation import helper, routine

KNOT_S = 3600.0
Vector = tuple[float, float, float]


@helper
def dot(a: Vector, b: Vector) -> float:
    """The scalar product."""
    return a[0] * b[0] + a[1] * b[1] + a[2] * b[2]


@helper
def cross(a: Vector, b: Vector) -> Vector:
    """The vector product."""
    return a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]


@helper
def scaled(a: Vector, by: float) -> Vector:
    """A multiple of a vector."""
    return a[0] * by, a[1] * by, a[2] * by


@helper
def less(a: Vector, b: Vector) -> Vector:
    """The first vector less the second."""
    return a[0] - b[0], a[1] - b[1], a[2] - b[2]


@helper
def column_of(matrix: Floats, column: int) -> Vector:
    """One column of a matrix."""
    return matrix[0, column], matrix[1, column], matrix[2, column]


@helper
def cubic(spline: Floats, column: int, time_s: float) -> float:
    """A value from cubic coefficients, which are [power, knot, column]."""
    knot = min(int(time_s / KNOT_S), spline.shape[1] - 1)
    since, value = time_s - knot * KNOT_S, 0.0
    for power in range(4):
        value = value * since + spline[power, knot, column]
    return value


@routine
def cubic_vector(spline: Floats, first: int, time_s: float) -> Vector:
    """The values of three columns in a row."""
    x, y = cubic(spline, first, time_s), cubic(spline, first + 1, time_s)
    return x, y, cubic(spline, first + 2, time_s)
