"""Find the cycle slips that no flag marks, by Baarda's test of each epoch against the past."""

import numpy as np

from designer.analyses.zones.estimation.ambiguities import forgetting, pseudo_inverse
from designer.analyses.zones.estimation.culprits import CRITICAL, culprits
from designer.analyses.zones.estimation.differences import Fit
from designer.analyses.zones.estimation.observations import CYCLE_M, Levels, Observations
from designer_core.numerics.arrays import Array, Floats


class _Forecast:
    """Normal equations of each link's ambiguity and troposphere together, in units of the noise."""

    def __init__(self, links: int) -> None:
        self._normal, self._side = np.zeros((links, links)), np.zeros(links)

    def _map(self, kept: Floats) -> None:
        normal = kept @ self._normal
        self._normal, self._side = (normal + normal.T) / 2, kept @ self._side

    def forget(self, links: Array) -> None:
        self._map(forgetting(self._normal, links))

    def wander(self, columns: Floats) -> None:
        """Let the links take a random step along each column, by Woodbury's identity."""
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


def _steps(data: Observations, epoch: int, levels: Levels) -> Floats:
    """How the troposphere may have changed each link since the epoch before."""
    earlier = max(epoch - 1, 0)
    before, now = (data.sky[k].zenith_columns() for k in (earlier, epoch))
    walk_m = levels.drift_m * np.sqrt(data.hours_between(earlier, epoch))
    return np.hstack([walk_m * now, levels.zenith_m * (now - before)]) / levels.noise_m


def find_slips(data: Observations, levels: Levels) -> tuple[Array, int]:
    """The flagged and the found slips, and the number of corrections that could hide one."""
    slips = data.slips.reshape(len(data.times_s), -1).copy()
    forecast, begun = _Forecast(slips.shape[1]), np.zeros(slips.shape[1], bool)
    doubtful, unchecked = np.zeros_like(slips), 0
    firm_weight = (CRITICAL * levels.noise_m / CYCLE_M) ** 2  # one cycle then fails the test
    for epoch, flagged in enumerate(data.slips.reshape(slips.shape)):
        present = data.present(epoch)
        values = np.where(present, data.values_m[epoch].ravel(), 0) / levels.noise_m
        fit = Fit.of(data.sky[epoch], present)
        forecast.wander(_steps(data, epoch, levels))
        forecast.forget(flagged)
        found, checked = culprits(*forecast.test(fit.residual, values), firm_weight)
        forecast.forget(found)
        forecast.add(fit.residual, values)

        # A slip that shows now may have come at any epoch since the link's last check.
        slips[:, found] |= doubtful[:, found]
        slips[epoch] |= found
        unchecked += int(doubtful[:, flagged].sum())
        doubtful[epoch] = present & begun & np.resize(fit.determined, len(present))
        doubtful[:, slips[epoch] | checked] = False
        begun = present | (begun & ~flagged)
    return slips.reshape(data.slips.shape), unchecked + int(doubtful.sum())
