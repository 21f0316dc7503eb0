"""`solve_ppp`: one receiver's position from its RINEX observations."""

from dataclasses import dataclass
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from designer.analyses.ppp.solution.kalman_filter import run_filter
from designer.analyses.ppp.solution.result import PppSolutionData
from designer.analyses.ppp.solution.summary import series_columns, totals
from designer.analyses.ppp.solution.weighting import weighted, weighted_in_zone
from designer.analyses.ppp.solution.zone import CorrectionRows, ZoneService
from designer.formats.observations.observations import read_observations
from designer.formats.tables.csv_target import save_csv
from designer.positioning.antennas import Antennas
from designer.positioning.arguments import File, Files, orbit_paths, path_of, paths_of
from designer.positioning.code_positions import code_positions
from designer.positioning.dual_frequency import DualFrequency, dual_frequency
from designer.positioning.products import ProductRows, Products
from designer.positioning.range_model import residuals, tags_after_states_s
from designer.results.time_series import rows_of, timed_columns
from designer.study.settings import Settings
from designer_core.astro.time_scales import format_time
from designer_core.errors import DesignerError, unknown, warn
from designer_core.gnss.systems import names_of_systems
from designer_core.numerics.arrays import Floats
from designer_core.wording import counted, listed
from objectives.receiver import Mask, above_mask

if TYPE_CHECKING:
    from matplotlib.figure import Figure as Picture

MASK_DEG = 10.0
MODES = KINEMATIC, STATIC = "kinematic", "static"
_FARTHEST_KM = 2000.0  # Wang et al. (2020) found decimetres up to 1,800 km from a zone's centre.


class PppSolution(PppSolutionData):
    """A receiver's position at each epoch, with its formal errors."""

    def save(self, path: str | PathLike[str], *, overwrite: bool = False) -> Path:
        """Write each epoch that has a position as a row of CSV."""
        return save_csv(rows_of(timed_columns(self._columns, self._start)), path, overwrite)

    def plot(self) -> "Picture":
        """The matplotlib figure that `--plot` saves."""
        from designer.analyses.ppp.solution.plot import solution_figure

        return solution_figure(self)


@dataclass(frozen=True)
class _Inputs:
    """The observations that have all that they need, row for row with those things."""

    observed: DualFrequency
    products: ProductRows
    corrections: CorrectionRows | None


def _matched(observed: DualFrequency, products: Products, service: ZoneService | None) -> _Inputs:
    corrections = service.at(observed) if service else None
    if service and corrections:
        if products.is_precise and service.is_for_broadcast_orbits:
            raise DesignerError(
                f"{service.path} corrects broadcast orbits, and --orbits gives precise ones. Give "
                "the navigation file that the corrections were made with."
            )
        known = np.isfinite(corrections.phase_m)
        observed, corrections = observed.only(known), corrections[known]
        if not service.is_for_broadcast_orbits and not products.is_precise:
            warn(
                f"{service.path} names no ephemerides, so it must have been made with these orbits."
            )
    names_toe = service and corrections and service.is_for_broadcast_orbits
    found = products.of(observed, corrections.toe if corrections and names_toe else None)
    if service and names_toe and np.isnan(found.toe).all():
        raise DesignerError(
            f"the orbits lack every ephemeris that {service.path} was made with. Give the same "
            "navigation file, or a merged one of the same day."
        )
    known = products.known(observed, found)
    if names_toe and (lacking := int((~known).sum())):
        warn(f"the orbits lack the ephemeris that {counted(lacking, 'correction')} belong to.")
    return _Inputs(observed.only(known), found[known], corrections and corrections[known])


def _too_few(mask: Mask) -> DesignerError:
    return DesignerError(
        f"no epoch has enough satellites above the {mask} with two frequencies, an orbit and a "
        "clock: one system needs four. Use more --satellites, or a lower --mask."
    )


def _approximate_m(inputs: _Inputs, is_static: bool, mask: Mask) -> Floats:
    observed, products = inputs.observed, inputs.products
    rows, epochs = observed.rows, len(observed.file.times_s)
    code_m, tags_s = rows.code_m + products.clock_m, tags_after_states_s(observed)
    if (found := code_positions(rows.epoch, code_m, tags_s, products.states, epochs)) is None:
        raise _too_few(mask)
    return np.tile(np.median(found[:, :3], axis=0), (epochs, 1)) if is_static else found[:, :3]


def _zone_conditions(service: ZoneService | None, places_m: Floats) -> dict[str, Any]:
    if service is None:
        return {"zone": None, "zone_distance_km": None}
    zone, distance_km = service.zone, None
    if zone.centre is not None:
        distance_km = float(np.linalg.norm(places_m / 1000 - zone.centre.xyz_km(), axis=1).max())
        if distance_km > _FARTHEST_KM:
            warn(f"the zone {zone.name} is {distance_km:,.0f} km away, too far for decimetres.")
    return {"zone": zone.name, "zone_distance_km": distance_km}


def solve_ppp(
    observations: File,
    *,
    orbits: Files,
    clock_files: Files = None,
    antex: Files = None,
    mode: str = KINEMATIC,
    zone: File | None = None,
    zone_name: str | None = None,
    fluctuations: File | None = None,
    mask_deg: float | File | list[tuple[float, float]] | None = None,
    satellites: str | None = None,
) -> PppSolution:
    """Float precise point positioning on a dual-frequency RINEX observation file.

    `orbits` is one or more SP3 or navigation files, `clock_files` any RINEX clock files, and
    `antex` any files of antennas. `mode` is `kinematic` or `static`. `zone` is a file of zone
    corrections, of which `zone_name` chooses one zone. `fluctuations` is the file that
    `correct_zones` saves.
    """
    if (mode := str(mode).strip().lower()) not in MODES:
        raise unknown("mode", mode, MODES)
    if zone is None and (zone_name or fluctuations):
        raise DesignerError("a zone's name and its fluctuations need corrections. Add --zone FILE.")
    settings = Settings.read({"mask_deg": mask_deg, "satellites": satellites})
    mask, paths = settings.mask_deg or Mask.flat(MASK_DEG), orbit_paths(orbits)
    antennas = Antennas(paths_of(antex, "antex"))
    file = read_observations(path_of(observations, "observations"))
    observed = dual_frequency(file, settings.satellites)
    products = Products(paths, paths_of(clock_files, "clock_files"), file.start)
    estimated = None if fluctuations is None else path_of(fluctuations, "fluctuations")
    service = None if zone is None else ZoneService(path_of(zone, "zone"), zone_name, estimated)
    inputs = _matched(observed, products, service)
    observed, places_m = inputs.observed, _approximate_m(inputs, mode == STATIC, mask)
    rows = residuals(observed, inputs.products, antennas, places_m, products.is_precise)
    visible, of_zone = above_mask(rows.local, mask), _zone_conditions(service, places_m)
    if not (used := visible & ~rows.yaw_is_unknown).any():
        raise _too_few(mask)
    if turning := observed.names_in(visible & ~used):
        warn(f"passed over while their attitude is unknown, near an eclipse: {listed(turning)}.")
    if service and inputs.corrections:
        equations, troposphere = weighted_in_zone(
            observed,
            rows,
            inputs.products,
            inputs.corrections,
            service.zone.centre,
            of_zone["zone_distance_km"],
        )
    else:
        equations, troposphere = weighted(observed, rows, inputs.products, products.is_precise)
    equations = equations.kept(used, file.times_s, observed.longest_gap_s)
    estimates = run_filter(equations, file.times_s, troposphere, mode == STATIC)
    if (
        columns := series_columns(file, equations, estimates, places_m, service is not None)
    ) is None:
        raise _too_few(mask)
    summary = {
        "marker": file.header.marker or Path(file.place).name,
        "start": format_time(file.start + columns["time_s"][0]),
        "end": format_time(file.start + columns["time_s"][-1]),
        "mode": mode,
        "mask_deg": mask.stated,
        "orbits": "precise" if products.is_precise else "broadcast",
        **of_zone,
        "systems_left_out": names_of_systems(file.systems - {*"GEC"}),
        **totals(observed, equations, estimates, columns, mode == STATIC),
    }
    return PppSolution(
        summary["xyz_m"].copy(), summary["sigma_enu_m"].copy(), summary["epochs"], mask,
        summary, columns, file.start,
    )  # fmt: skip
