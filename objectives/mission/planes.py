"""Which satellites share an orbital plane, at one altitude."""

import numpy as np

from designer_core.numerics.arrays import Array, Floats, Integers

# Elements that were taken from positions wobble along the orbit, by less than these.
_TILT_RAD, _AXIS_SHARE, _ECCENTRICITY = np.radians(0.5), 0.01, 0.02


def _aligned(orbits: Floats, designs: Integers, is_approximate: Array) -> Floats:
    """The orbits, with each approximate one replaced by the first that it is close to."""
    from scipy.spatial import KDTree

    tilt, node = np.radians(orbits[:, 2:4]).T
    normals = np.column_stack(
        [np.sin(tilt) * np.sin(node), np.sin(tilt) * np.cos(node), np.cos(tilt)]
    )
    points = np.column_stack(
        [
            normals / _TILT_RAD,
            np.log(orbits[:, 0]) / _AXIS_SHARE,
            orbits[:, 1] / _ECCENTRICITY,
            2 * designs,
        ]
    )
    tree, aligned, is_left = KDTree(points), orbits.copy(), is_approximate.copy()
    for leader in np.argsort(is_approximate, kind="stable"):  # exact orbits lead
        if is_left[leader] or not is_approximate[leader]:
            close = np.array(tree.query_ball_point(points[leader], 1, p=np.inf))
            aligned[close[is_left[close]]], is_left[close] = orbits[leader], False
    return aligned


def plane_numbers(orbits: Floats, firsts: Integers, is_approximate: Array) -> Integers:
    """A number for each row's plane. Design k has the rows from `firsts[k]`, and planes of its own.

    The numbers count on from 0, design by design.
    """
    designs = np.repeat(np.arange(len(firsts) - 1), np.diff(firsts))
    if is_approximate.any():
        orbits = _aligned(orbits, designs, is_approximate)
    keys = np.column_stack([designs, orbits[:, :3].round(4), (orbits[:, 3] % 360).round(4) % 360])
    keys[keys[:, 3] % 180 == 0, 4] = 0  # an equatorial orbit has no node
    is_new = np.ones(len(keys), bool)
    is_new[1:] = (keys[1:] != keys[:-1]).any(axis=1)
    rows = list(map(tuple, keys[is_new].tolist()))
    numbers = {row: number for number, row in enumerate(dict.fromkeys(rows))}
    return np.asarray(np.array([numbers[row] for row in rows], np.int64)[is_new.cumsum() - 1])
