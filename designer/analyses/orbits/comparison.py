"""`compare_orbits`: the errors of broadcast orbits and clocks, and their effect on a range."""

from typing import TYPE_CHECKING

import numpy as np

from designer.analyses.orbits.results import Row, SatelliteFigures, group_of
from designer.positioning.arguments import File, Files, path_of, paths_of
from designer.positioning.broadcast_errors import BroadcastErrors
from designer.positioning.orbit_sources import chosen_satellites
from designer_core.astro.time_scales import format_time
from designer_core.errors import DesignerError, warn
from designer_core.gnss.signal_in_space import range_errors_m
from designer_core.numerics.arrays import Floats
from designer_core.wording import listed

if TYPE_CHECKING:
    from matplotlib.figure import Figure as Picture

LEAST_CLOCKS = 3  # The median of fewer clocks would take up their own errors.
_POLISHES = 3


class OrbitComparison(SatelliteFigures):
    """Each satellite's broadcast orbit and clock, less its precise ones."""

    def plot(self) -> "Picture":
        """The matplotlib figure that `--plot` saves."""
        from designer.analyses.orbits.plot import errors_figure
        from designer.views.plots.by_satellite import components

        panels = {
            "Orbit error": components("rms"),
            "Range error": {
                "signal_in_space_m": "signal in space",
                "orbit_signal_in_space_m": "the orbit's share",
                "rms_clock_m": "the clock",
            },
        }
        return errors_figure(self, "Broadcast against precise orbits and clocks", panels)


def _mean(values: Floats) -> Floats:
    """The mean over the epochs that have a value."""
    return np.asarray(np.ma.masked_invalid(values).mean(axis=0).filled(np.nan))


def _without_time_scale(clocks_m: Floats) -> Floats:
    """One system's clock errors, less each satellite's mean and each epoch's median."""
    left_m = np.where(np.isfinite(clocks_m).sum(1, keepdims=True) < LEAST_CLOCKS, np.nan, clocks_m)
    for _ in range(_POLISHES):
        timed = np.isfinite(left_m).any(axis=1)
        left_m[timed] -= np.nanmedian(left_m[timed], axis=1, keepdims=True)
        left_m -= _mean(left_m)
    return left_m


def _figures(found: BroadcastErrors) -> dict[str, Floats]:
    orbit_m, clocks_m = found.errors_m[..., :3].copy(), found.errors_m[..., 3].copy()
    means_m, systems = _mean(orbit_m), np.array(found.precise.systems)
    orbit_m[..., 0] -= means_m[:, 0]
    for system in set(found.precise.systems):
        clocks_m[:, systems == system] = _without_time_scale(clocks_m[:, systems == system])
    series = {
        "rms_radial_m": orbit_m[..., 0],
        "rms_along_m": orbit_m[..., 1],
        "rms_cross_m": orbit_m[..., 2],
        "rms_clock_m": clocks_m,
        "orbit_signal_in_space_m": range_errors_m(found.radii_km, orbit_m),
        "signal_in_space_m": range_errors_m(found.radii_km, orbit_m, clocks_m),
    }
    figures = {key: np.sqrt(_mean(values**2)) for key, values in series.items()}
    return figures | dict(
        zip(("mean_radial_m", "mean_along_m", "mean_cross_m"), means_m.T, strict=True)
    )


def _group(found: BroadcastErrors, k: int) -> str:
    own, start = found.precise.select([k]), found.epochs[0]
    times_s = found.epochs[np.isfinite(found.errors_m[:, k, 0])] - start
    positions_km = own.positions_km(start, times_s[(len(times_s) - 1) // 2] + np.arange(2))[:, 0]
    return group_of(own.names[0], own.systems[0], positions_km, 1.0)


def compare_orbits(
    broadcast: File, precise: Files, *, satellites: str | None = None
) -> OrbitComparison:
    """Set a RINEX navigation file beside one or more SP3 files, at the latter's epochs.

    Each satellite's mean radial and clock error are removed, and each epoch's median clock error in
    each system. They stand for antenna offsets, code biases and the two time scales.
    """
    found = BroadcastErrors.read(path_of(broadcast, "broadcast"), paths_of(precise, "precise"))
    names, figures = chosen_satellites(found.precise, satellites).names, _figures(found)
    counts = np.isfinite(found.errors_m[..., 0]).sum(axis=0).tolist()
    rows: list[Row] = [
        {"satellite": name, "group": _group(found, k), "epochs": counts[k]}
        | {key: float(values[k]) for key, values in figures.items()}
        for k, name in enumerate(found.precise.names)
        if name in names and counts[k]
    ]
    missing = sorted({*names} - {row["satellite"] for row in rows})
    if not rows:
        raise DesignerError(
            f"{broadcast} has no healthy record for {listed(missing)}. Choose others."
        )
    if missing:
        warn(f"left out, for want of a healthy broadcast record: {listed(missing, 40)}.")
    if bare := [row["satellite"] for row in rows if np.isnan(row["rms_clock_m"])]:
        warn(
            f"only the orbit's share of the signal-in-space error is given for {listed(bare)}. The "
            f"whole needs both clocks of {LEAST_CLOCKS} satellites in a system, and GLONASS's are "
            "not read."
        )
    shared = found.epochs[np.isfinite(found.errors_m[..., 0]).any(axis=1)]
    start, hours = format_time(shared[0]), float(np.ptp(shared)) / 3600
    description = (
        f"Broadcast less precise, for {hours:.4g} h from {start}. Each satellite's mean radial and "
        "clock error is removed, so the range errors are lower bounds."
    )
    return OrbitComparison(description, {"start": start, "hours": hours, "left_out": missing}, rows)
