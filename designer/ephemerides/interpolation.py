"""Interpolate tabulated positions, such as those of an SP3 file."""

from collections.abc import Sequence
from typing import Self

import numpy as np

from designer_core.astro.constants import GM_KM3_S2, ROTATION_RAD_S
from designer_core.astro.frames import rotate_axes_z
from designer_core.astro.time_scales import SAME_S
from designer_core.numerics.arrays import Array, Floats, Integers

NODES = 10
# Radians of orbit between epochs. Past the first, a polynomial in x, y, z swings wide near the
# ends. Past the second, the positions no longer tell which way the satellite went.
_COARSE_RAD = 0.25
_TOO_SPARSE_RAD = 2.0
_JUMP_KM = 100.0


def _lagrange_weights(offsets_s: Floats) -> Floats:
    """[time, node] weights of nodes that lie `offsets_s` from the time wanted."""
    apart = offsets_s[:, None, :] - offsets_s[:, :, None]
    same = np.eye(offsets_s.shape[1], dtype=bool)
    weights: Floats = np.where(same, 1.0, offsets_s[:, None, :] / (apart + same)).prod(axis=2)
    return weights


def _along_orbit(nodes: Floats, offsets_s: Floats, weights: Floats) -> Floats:
    """Interpolate [time, node, satellite, axis] in cylindrical coordinates of the orbital plane.

    These vary almost linearly, so sparse nodes still give a point on the orbit and not on a chord.
    """
    inertial = rotate_axes_z(nodes, -ROTATION_RAD_S * offsets_s[:, :, None])
    normal = np.cross(inertial[:, :-1], inertial[:, 1:]).sum(axis=1)
    normal /= np.linalg.norm(normal, axis=-1, keepdims=True)
    ahead = np.cross(normal, inertial[:, 0])
    ahead /= np.linalg.norm(ahead, axis=-1, keepdims=True)
    axes = np.stack([np.cross(ahead, normal), ahead, normal])
    x, y, z = np.einsum("tnsa,btsa->btns", inertial, axes)
    polar = np.stack([np.hypot(x, y), np.unwrap(np.arctan2(y, x), axis=1), z])
    radius, angle, height = np.einsum("btns,tn->bts", polar, weights)
    local = np.stack([radius * np.cos(angle), radius * np.sin(angle), height])
    positions: Floats = np.einsum("bts,btsa->tsa", local, axes)
    return positions


def find_jumps(epochs: Floats, positions_km: Floats) -> Array:
    """Mark the [epoch, satellite] positions around a discontinuity, such as a garbled digit.

    Over five evenly spaced epochs, an orbit's fourth difference is about r·θ⁴, where θ is the angle
    travelled in one step. A discontinuity adds its own size to that.
    """
    found = np.zeros(positions_km.shape[:2], bool)
    if len(epochs) < 10:
        return found
    steps_s = np.lib.stride_tricks.sliding_window_view(np.diff(epochs), 4)
    even = np.ptp(steps_s, axis=1) < 1e-3
    for column, path in enumerate(positions_km.transpose(1, 0, 2)):
        differences_km = np.linalg.norm(np.diff(path, 4, axis=0), axis=1)
        known = np.flatnonzero(even & np.isfinite(differences_km))
        if not len(known) or differences_km[known].max() < _JUMP_KM:
            continue
        lowest_km = np.nanmin(np.linalg.norm(path, axis=1))
        natural_km = GM_KM3_S2**2 / lowest_km**5 * steps_s[known, 0] ** 4
        usual_km = np.maximum(natural_km, np.quantile(differences_km[known], 0.1))
        for first in known[differences_km[known] > _JUMP_KM + 50 * usual_km]:
            found[first : first + 5, column] = True
    return found


class TabulatedOrbits:
    """Positions at epochs, joined by Lagrange polynomials within each unbroken run of them."""

    def __init__(
        self, epochs: Floats, positions_km: Floats, step_s: float, clocks_s: Floats
    ) -> None:
        """`positions_km` is [epoch, satellite, axis]. An interval of 1.5 steps or more is a gap."""
        self.step_s, self.clocks_s = step_s, clocks_s
        """The clocks' offsets are [epoch, satellite], with NaN where there is none."""
        self._origin = float(epochs[0])
        self._times_s = epochs - epochs[0]
        self._positions_km = positions_km
        self.breaks = epochs
        joined = np.diff(epochs) < 1.5 * step_s
        self.gaps = tuple((float(epochs[k]), float(epochs[k + 1])) for k in np.flatnonzero(~joined))
        radii = np.linalg.norm(positions_km, axis=2)
        longest_s = np.diff(epochs)[joined].max(initial=0.0)
        arcs_rad = longest_s * np.sqrt(GM_KM3_S2 / np.nanmin(radii, axis=0) ** 3)
        self.too_sparse = arcs_rad > _TOO_SPARSE_RAD
        present = np.isfinite(radii)
        links = present[:-1] & present[1:] & joined[:, None] & ~self.too_sparse
        # Satellites with the same runs share their weights. Most files have one or two such kinds.
        kinds: dict[tuple[bytes, bool], int] = {}
        self._kind = np.array(
            [
                kinds.setdefault((column.tobytes(), bool(arc > _COARSE_RAD)), len(kinds))
                for column, arc in zip(links.T, arcs_rad, strict=True)
            ]
        )
        self._runs = [(self._run_ends(np.frombuffer(key, bool)), coarse) for key, coarse in kinds]

    @classmethod
    def joined(cls, parts: Sequence[tuple[Sequence[str], Self]]) -> tuple[list[str], Self]:
        """One table from several of one step, each with its satellites' names. The first counts."""
        names = list(dict.fromkeys(name for own, _ in parts for name in own))
        epochs = np.unique(np.concatenate([part.breaks for _, part in parts]))
        table = np.full((len(epochs), len(names), 4), np.nan)
        for own, part in parts:
            cells = np.ix_(np.searchsorted(epochs, part.breaks), np.array([*map(names.index, own)]))
            values = np.dstack([part._positions_km, part.clocks_s])  # noqa: SLF001
            table[cells] = np.where(np.isnan(table[cells][..., :1]), values, table[cells])
        return names, cls(epochs, table[..., :3].copy(), parts[0][1].step_s, table[..., 3])

    @staticmethod
    def _run_ends(links: Array) -> Integers:
        """The first epoch of each run, and then the number of epochs."""
        return np.flatnonzero(np.concatenate([[True], ~links, [True]]))

    def positions_km(self, start: float, times_s: Floats, columns: Integers) -> Floats:
        times_s = (start - self._origin) + times_s
        out = np.full((len(times_s), len(columns), 3), np.nan)
        before = np.searchsorted(self._times_s, times_s + SAME_S, side="right") - 1
        exact = np.abs(self._times_s[before] - times_s) <= SAME_S
        out[exact] = self._positions_km[before[exact]][:, columns]
        between = np.flatnonzero(~exact & (before >= 0))
        for kind in np.unique(self._kind[columns]):
            places = np.flatnonzero(self._kind[columns] == kind)
            ends, coarse = self._runs[kind]
            run = np.searchsorted(ends, before[between], side="right")
            low, high = ends[run - 1], ends[run]
            sizes = np.where(before[between] + 1 < high, np.minimum(high - low, NODES), 0)
            firsts = np.clip(before[between] + 1 - sizes // 2, low, high - sizes)
            for size in np.unique(sizes[sizes > 0]):
                rows = between[sizes == size]
                epochs = firsts[sizes == size, None] + np.arange(size)
                out[np.ix_(rows, places)] = self._interpolated(
                    epochs, times_s[rows], columns[places], coarse or size < NODES
                )
        return out

    def _interpolated(
        self, epochs: Integers, times_s: Floats, columns: Integers, polar: bool
    ) -> Floats:
        offsets_s = self._times_s[epochs] - times_s[:, None]
        weights = _lagrange_weights(offsets_s)
        used, places = np.unique(epochs, return_inverse=True)
        nodes = self._positions_km[np.ix_(used, columns)][places.reshape(epochs.shape)]
        if polar:
            return _along_orbit(nodes, offsets_s, weights)
        return (weights[:, None] @ nodes.reshape(*epochs.shape, -1)).reshape(len(epochs), -1, 3)
