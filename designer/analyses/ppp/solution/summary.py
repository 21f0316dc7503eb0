"""Turn the filter's arrays into a solution's columns by epoch and its totals."""

from typing import Any

import numpy as np

from designer.analyses.ppp.defaults import CONVERGED_M
from designer.analyses.ppp.solution.kalman_filter import Estimates, FilterRows
from designer.analyses.ppp.solution.result import AXES
from designer.analyses.ppp.solution.weighting import CLOCKS
from designer.formats.observations.observations import ObservationFile
from designer.positioning.dual_frequency import DualFrequency
from designer.positioning.range_model import sites_at
from designer_core.astro.look_angles import local_axes
from designer_core.errors import warn
from designer_core.gnss.troposphere import zenith_delay_m
from designer_core.numerics.arrays import Array, Floats
from designer_core.wording import counted

_NO_FIX_M = 100.0  # With a larger formal error, an epoch's position is only its starting value.
_MOST_REJECTED, _MOST_VARIANCE_FACTOR = 0.05, 4.0


def series_columns(
    file: ObservationFile, rows: FilterRows, estimates: Estimates, places_m: Floats, in_zone: bool
) -> dict[str, Array] | None:
    """The columns of the epochs that have a position, or None if none has."""
    variances_m2 = np.einsum("taa->t", estimates.covariances_m2)
    if not len(solved := np.flatnonzero(variances_m2 < _NO_FIX_M**2)):
        return None
    if unsolved := len(np.setdiff1d(rows.epoch, solved)):
        warn(f"too few satellites for a position at {counted(unsolved, 'epoch')}.")
    xyz_m = places_m[solved] + estimates.states_m[solved, :3]
    axes = local_axes(sites := sites_at(xyz_m))
    sigmas_m = np.sqrt(np.einsum("tca,tab,tcb->tc", axes, estimates.covariances_m2[solved], axes))
    zenith_m = zenith_delay_m(sites.height_m) + estimates.states_m[solved, 3]
    return {
        "time_s": file.times_s[solved].round(7),
        **{f"{axis}_m": own.round(4) for axis, own in zip("xyz", xyz_m.T, strict=True)},
        "latitude_deg": sites.latitude_deg.round(9),
        "longitude_deg": sites.longitude_deg.round(9),
        "height_m": sites.height_m.round(4),
        **{f"sigma_{axis}_m": own.round(5) for axis, own in zip(AXES, sigmas_m.T, strict=True)},
        # In a zone, the delay is known only as a difference from the reference station's.
        **({} if in_zone else {"zenith_delay_m": zenith_m.round(4)}),
        "visible": np.bincount(rows.epoch, minlength=len(places_m))[solved],
    }


def _system_biases_m(rows: FilterRows, estimates: Estimates) -> dict[str, float]:
    """Each other system's receiver clock less the first system's, as a median over the epochs."""
    first, *others = np.unique(rows.clock).tolist()
    clocks_m, found = estimates.states_m[:, -int(rows.clock.max()) - 1 :], {}
    for clock in others:
        if len(both := np.intersect1d(*(rows.epoch[rows.clock == k] for k in (first, clock)))):
            found[CLOCKS[clock]] = float(np.median(clocks_m[both, clock] - clocks_m[both, first]))
    return found


def _warn_of_rejections(estimates: Estimates, is_static: bool) -> None:
    rejected = np.mean(np.isnan(estimates.residuals_m).any(axis=1) | estimates.slipped)
    if rejected > _MOST_REJECTED or np.nanmean(estimates.variance_factors) > _MOST_VARIANCE_FACTOR:
        cause = "moved, so try --mode kinematic" if is_static else "been under an obstruction"
        warn(
            "the observations scatter far more than the model assumes, so the formal errors are "
            "too "
            f"hopeful. The receiver may have {cause}. Otherwise, check the orbits and the clocks."
        )


def totals(
    observed: DualFrequency,
    rows: FilterRows,
    estimates: Estimates,
    columns: dict[str, Array],
    is_static: bool,
) -> dict[str, Any]:
    """The last position and the counts, as keys of the JSON result."""
    _warn_of_rejections(estimates, is_static)
    used, times_s = np.unique(rows.satellite).tolist(), columns["time_s"]
    converged = np.hypot(columns["sigma_east_m"], columns["sigma_north_m"]) <= CONVERGED_M
    squares = np.ma.masked_invalid(estimates.residuals_m**2).mean(axis=0).filled(np.nan)
    return {
        "signals": list(dict.fromkeys(str(observed.pairs[k]) for k in used)),
        "satellites": [observed.names[k] for k in used],
        "observed_epochs": len(observed.file.times_s),
        "epochs": len(times_s),
        "xyz_m": [float(columns[f"{axis}_m"][-1]) for axis in "xyz"],
        **{key: float(columns[key][-1]) for key in ("latitude_deg", "longitude_deg", "height_m")},
        "sigma_enu_m": [float(columns[f"sigma_{axis}_m"][-1]) for axis in AXES],
        "convergence_s": float(times_s[converged.argmax()] - times_s[0])
        if converged.any()
        else None,
        "system_biases_m": _system_biases_m(rows, estimates),
        "code_rms_m": float(np.sqrt(squares[0])),
        "phase_rms_m": float(np.sqrt(squares[1])),
        "slips": observed.slips + int(estimates.slipped.sum()),
        "outliers": int(np.isnan(estimates.residuals_m).sum() - estimates.slipped.sum()),
    }
