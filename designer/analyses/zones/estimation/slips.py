"""Find the cycle slips that no flag marks, by Baarda's test of each epoch against the past."""

import numpy as np

from designer.analyses.zones.estimation.ambiguities import elimination_matrix, pseudo_inverse
from designer.analyses.zones.estimation.data_snooping import CRITICAL, identify_slips
from designer.analyses.zones.estimation.differences import EpochFit
from designer.analyses.zones.estimation.observations import CYCLE_M, CorrectionSeries, ErrorLevels
from designer_core.numerics.arrays import Array, Floats


class _AmbiguityFilter:
    """Normal equations of each link's ambiguity and troposphere together, in units of the noise."""

    def __init__(self, links: int) -> None:
        self._normal, self._side = np.zeros((links, links)), np.zeros(links)

    def _map(self, kept: Floats) -> None:
        normal = kept @ self._normal
        self._normal, self._side = (normal + normal.T) / 2, kept @ self._side

    def reset(self, links: Array) -> None:
        self._map(elimination_matrix(self._normal, links))

    def add_process_noise(self, columns: Floats) -> None:
        """Add a random walk of unit variance along each column, by Woodbury's identity."""
        seen = self._normal @ columns
        inner = np.eye(columns.shape[1]) + columns.T @ seen
        self._map(np.eye(len(seen)) - seen @ np.linalg.solve(inner, columns.T))

    def test(self, residual: Floats, values: Floats) -> tuple[Floats, Floats]:
        """The normal equations of a slip in each link: their right-hand side and their matrix."""
        shared = residual @ pseudo_inverse(self._normal + residual)[0]
        own = residual @ values
        return own - shared @ (self._side + own), residual - shared @ residual

    def add(self, residual: Floats, values: Floats) -> None:
        self._normal, self._side = self._normal + residual, self._side + residual @ values


def _steps(data: CorrectionSeries, epoch: int, levels: ErrorLevels) -> Floats:
    """How the troposphere may have changed each link since the epoch before."""
    earlier = max(epoch - 1, 0)
    before, now = (data.geometry[k].zenith_columns() for k in (earlier, epoch))
    walk_m = levels.drift_m * np.sqrt(data.hours_between(earlier, epoch))
    return np.hstack([walk_m * now, levels.zenith_m * (now - before)]) / levels.noise_m


def find_slips(data: CorrectionSeries, levels: ErrorLevels) -> tuple[Array, int]:
    """The flagged and the found slips, and the number of corrections that could hide one."""
    slips = data.slips.reshape(len(data.times_s), -1).copy()
    ambiguities, begun = _AmbiguityFilter(slips.shape[1]), np.zeros(slips.shape[1], bool)
    unverified, unchecked = np.zeros_like(slips), 0
    detectable_weight = (CRITICAL * levels.noise_m / CYCLE_M) ** 2  # one cycle then fails the test
    for epoch, flagged in enumerate(data.slips.reshape(slips.shape)):
        present = data.present(epoch)
        values = np.where(present, data.values_m[epoch].ravel(), 0) / levels.noise_m
        fit = EpochFit.of(data.geometry[epoch], present)
        ambiguities.add_process_noise(_steps(data, epoch, levels))
        ambiguities.reset(flagged)
        found, checked = identify_slips(*ambiguities.test(fit.residual, values), detectable_weight)
        ambiguities.reset(found)
        ambiguities.add(fit.residual, values)

        # A slip that shows now may have come at any epoch since the link's last check.
        slips[:, found] |= unverified[:, found]
        slips[epoch] |= found
        unchecked += int(unverified[:, flagged].sum())
        unverified[epoch] = present & begun & np.resize(fit.determined, len(present))
        unverified[:, slips[epoch] | checked] = False
        begun = present | (begun & ~flagged)
    return slips.reshape(data.slips.shape), unchecked + int(unverified.sum())
