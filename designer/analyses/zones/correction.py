"""`correct_zones`: estimate the GEOs' fluctuations from zone corrections."""

from collections.abc import Mapping
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any, Unpack

import numpy as np

from designer.analyses.zones.correction_summary import NEAR_KM, CorrectionSummary
from designer.analyses.zones.estimation.estimate import UNKNOWN, FluctuationEstimate
from designer.analyses.zones.estimation.estimator import estimate
from designer.analyses.zones.estimation.observations import CorrectionSeries
from designer.analyses.zones.estimation.screening import Screening, screen
from designer.analyses.zones.inputs.correction_file import CorrectionFile
from designer.analyses.zones.inputs.geos import GeoSatellites, timeline_of
from designer.analyses.zones.inputs.network import ZoneNetwork
from designer.analyses.zones.inputs.options import Assumptions, GeometryOptions
from designer.analyses.zones.inputs.zone_file import read_zones
from designer.analyses.zones.results import ZoneCorrectionData
from designer.formats.tables.csv_target import save_csv
from designer.study.design import Design
from designer.study.document import Source
from designer.study.timeline import Timeline
from designer.study.validation import check_keys
from designer_core.astro.span import Span
from designer_core.errors import DesignerError, warn
from designer_core.numerics.arrays import Floats
from designer_core.wording import listed

if TYPE_CHECKING:
    from matplotlib.figure import Figure as Picture

_SLIGHT_M = 0.001


class ZoneCorrection(ZoneCorrectionData):
    """The GEOs' estimated fluctuations, how uncertain they are, and whether they help a user."""

    def save(self, path: str | PathLike[str], *, overwrite: bool = False) -> Path:
        """Write the fluctuations as CSV."""
        return save_csv(self.to_rows(), path, overwrite)

    def plot(self) -> "Picture":
        """The matplotlib figure that `--plot` saves."""
        from designer.analyses.zones.plots import correction_figure

        return correction_figure(self)


def _check_arcs(geos: GeoSatellites, found: FluctuationEstimate) -> None:
    """Name the satellites that are not determined, or not throughout."""
    lost = ~found.determined
    if lost.all():
        raise DesignerError(
            "no GEO is determined at two epochs with no slip between. Each epoch needs the "
            "corrections of most zones and GEOs, at one and the same time."
        )
    broken = [len(set(since.tolist()) - {UNKNOWN}) > 1 for since in found.since.T]
    for chosen, note in (
        (lost, "not determined, since too few zones in distinct places have its corrections"),
        (broken & ~lost, "tied to no earlier epoch at times, and counted afresh from `since_s`"),
    ):
        if chosen.any():
            warn(f"{listed([geos.label(k) for k in np.flatnonzero(chosen).tolist()])}: {note}.")


def _check_levels(screening: Screening) -> None:
    """Warn if a given level is far under what the residuals show."""
    seen, used = screening.seen, screening.levels
    for kind, seen_m, used_m in (
        ("noise", seen.noise_m, used.noise_m),
        ("drift", seen.drift_m, used.drift_m),
    ):
        if seen_m > 2 * used_m + max(seen.noise_m / 2, _SLIGHT_M):
            warn(
                f"the residuals show a {kind} of {seen_m:.2g} m, and {used_m:g} m was given, so "
                f"the uncertainty is too hopeful. Leave out --{kind}."
            )


def screen_and_estimate(
    network: ZoneNetwork,
    data: CorrectionSeries,
    assumed: Assumptions,
    truth_m: Floats | None,
    simulated: bool,
) -> CorrectionSummary:
    """Screen some corrections, estimate from them, and warn of what limits the result."""
    network.check_geometry(data)
    screening = screen(data, assumed.noise_m, assumed.drift_m, assumed.zenith_m)
    found = estimate(screening.data, screening.levels)
    _check_arcs(network.geos, found)
    if screening.unchecked:
        warn(
            f"{screening.unchecked:,} corrections have too few others to check them, or too much "
            "noise. The uncertainty leaves out any unflagged slip in them."
        )
    flagged = int(data.slips.sum())
    result = CorrectionSummary(simulated, network, screening, flagged, found, truth_m)
    if harmed := [row["satellite"] for row in result.satellite_rows if row["can_do_harm"]]:
        warn(
            f"the correction can do harm to {listed(harmed)}: at {NEAR_KM:,.0f} km its own "
            "uncertainty is over half of the error that it removes."
        )
    return result


def _on_the_files_clock(
    design: Source | Design, options: Mapping[str, Any], file: CorrectionFile
) -> tuple[Timeline, Floats]:
    """Dates are counted from the stated start, or else from the first of them."""
    timeline, times_s = timeline_of(design, options), file.times_s
    if file.dated:
        if timeline.settings.start is None:
            settings = timeline.settings.model_copy(update={"start": float(times_s[0])})
            timeline = Timeline(timeline.design, settings)
        times_s = times_s - (timeline.start or 0)
    if times_s[0] < 0 and timeline.design.has_orbit_file:
        raise DesignerError(
            f"{file.path}: it begins {-times_s[0]:g} s before the start. Give an earlier --start."
        )
    return timeline, times_s


def correct_zones(
    design: Source | Design,
    corrections: str | PathLike[str],
    *,
    zones: str | PathLike[str],
    noise_m: float | None = None,
    drift_m: float | None = None,
    zenith_m: float | None = None,
    **options: Unpack[GeometryOptions],
) -> ZoneCorrection:
    """Each GEO's along-track and cross-track fluctuation, with its uncertainty (equations 5–9).

    `noise_m` and `drift_m` set the uncertainty. By default they come from the residuals.
    `zenith_m`, the constant part of the zenith delays, adds to it if the GEOs move.
    """
    check_keys(options, GeometryOptions.__annotations__)
    assumed = Assumptions.read({"noise_m": noise_m, "drift_m": drift_m, "zenith_m": zenith_m})
    centres, file = read_zones(zones), CorrectionFile.read(corrections)
    timeline, times_s = _on_the_files_clock(design, options, file)
    last_s = max(float(times_s[-1]), 1.0)
    network = ZoneNetwork(centres, GeoSatellites.of(timeline, Span(2 * last_s / 3600, last_s)))
    geometry = network.geometry(times_s)
    values_m, slips, truth_m = file.arrays(network)
    network.warn_of_hidden(geometry, np.isfinite(values_m))
    data = CorrectionSeries(times_s, np.where(geometry.visible, values_m, np.nan), slips, geometry)
    result = screen_and_estimate(network, data, assumed, truth_m, file.is_simulated)
    _check_levels(result.screening)
    start = network.geos.settings.start
    return ZoneCorrection(result.to_dict(), result.description(), result.fluctuation_rows(), start)
