"""`generate_zone`: a zone's corrections from its reference station's observations."""

import math
from collections.abc import Sequence
from dataclasses import replace
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from designer.analyses.zones.results import ZoneGenerationData
from designer.formats.observations.observations import read_observations
from designer.formats.tables.csv_target import save_csv
from designer.formats.zones.correction_table import MOST_ROWS
from designer.positioning.antennas import Antennas
from designer.positioning.arguments import File, Files, orbit_paths, path_of, paths_of
from designer.positioning.cycle_slips import USUAL_STEP_S
from designer.positioning.dual_frequency import dual_frequency
from designer.positioning.products import ProductRows, Products
from designer.positioning.range_model import ResidualRows, residuals
from designer.positioning.rows import group_medians, starts_of
from designer.positioning.station import Station, check_elevations, parse_position
from designer.study.settings import Settings
from designer_core.astro.time_scales import WEEK_S, format_time
from designer_core.errors import DesignerError, warn
from designer_core.gnss.systems import names_of_systems
from designer_core.numerics.arrays import Array, Floats
from designer_core.wording import one_line
from objectives.receiver import above_mask

if TYPE_CHECKING:
    from matplotlib.figure import Figure as Picture

# In 30 s a broadcast clock's error changes by a few centimetres. A larger step than this is a slip.
_MOST_STEP_M = 0.25
_FEWEST_TO_COMPARE = 3
_MOST_CODE_SCATTER_M = 10.0


class ZoneGeneration(ZoneGenerationData):
    """One zone's corrections, for every satellite that its reference station observed."""

    def save(self, path: str | PathLike[str], *, overwrite: bool = False) -> Path:
        """Write CORRECTIONS.csv."""
        return save_csv(self.to_rows(), path, overwrite)

    def plot(self) -> "Picture":
        """The matplotlib figure that `--plot` saves."""
        from designer.analyses.zones.plots import generation_figure

        return generation_figure(self)


def _arc_starts(rows: ResidualRows, products: ProductRows, times_s: Floats) -> Array:
    """Add the slips that only a known position shows: steps in one satellite alone."""
    starts, steps_m = starts_of(rows.arc), np.diff(rows.phase_m, prepend=0)
    steps_m += products.range_steps_m(rows.lines)
    follows = ~starts & (np.diff(rows.epoch, prepend=0) == 1)
    if follows.any():
        epoch = rows.epoch[follows]
        own_m = steps_m[follows] - group_medians(epoch, steps_m[follows], len(times_s))[epoch]
        most_m = _MOST_STEP_M * np.sqrt(
            np.maximum((times_s[epoch] - times_s[epoch - 1]) / USUAL_STEP_S, 1)
        )
        starts[follows] = (np.abs(own_m) > most_m) & (
            np.bincount(epoch)[epoch] >= _FEWEST_TO_COMPARE
        )
    return starts


def _without_clock_and_ambiguities(rows: ResidualRows, epochs: int) -> ResidualRows:
    """Take out the receiver's clock and each arc's offset from the code, which a user absorbs."""
    clocks_m = group_medians(rows.epoch, rows.code_m, epochs)[rows.epoch]
    offsets_m = group_medians(rows.arc, rows.phase_m - rows.code_m, rows.arc.max() + 1)[rows.arc]
    return replace(rows, code_m=rows.code_m - clocks_m, phase_m=rows.phase_m - clocks_m - offsets_m)


def _on_step(instants: Floats, step_s: float | None) -> Array:
    """Whether each instant is a multiple of the step, so that all zones keep the same epochs."""
    if step_s is None:
        return np.full(len(instants), True)
    return np.asarray(np.abs((instants + step_s / 2) % step_s - step_s / 2) < min(step_s / 4, 0.05))


def _check_position(station: Station, rows: ResidualRows) -> None:
    if (scatter_m := float(np.median(np.abs(rows.code_m)))) > _MOST_CODE_SCATTER_M:
        warn(
            f"the code corrections are about {scatter_m:,.0f} m, where metres are usual. Check "
            "that "
            f"the station is at {station.latitude_deg:.5f},{station.longitude_deg:.5f}."
        )


def generate_zone(
    observations: File,
    *,
    position: str | Sequence[float],
    orbits: Files,
    name: str | None = None,
    antex: Files = None,
    step_s: float | None = None,
    mask_deg: float | File | list[tuple[float, float]] | None = None,
    satellites: str | None = None,
) -> ZoneGeneration:
    """Observed less computed code and phase at a reference station (Wang et al. 2020, equation 1).

    `position` is its marker, as X, Y, Z or as latitude, longitude and height. Any error in it moves
    every user by as much. `name` is the zone's, and `step_s` keeps fewer epochs.
    """
    station = parse_position(position, "position")
    settings = Settings.read({"mask_deg": mask_deg, "satellites": satellites, "step_s": step_s})
    paths, antennas = orbit_paths(orbits), Antennas(paths_of(antex, "antex"))
    file = read_observations(path_of(observations, "observations"))
    observed, products = dual_frequency(file, settings.satellites), Products(paths, (), file.start)
    if products.is_precise:
        raise DesignerError(
            "zone corrections correct broadcast orbits. Give a RINEX navigation file after "
            "--orbits."
        )
    found, epochs = products.of(observed), len(file.times_s)
    known = products.known(observed, found)
    observed, found = observed.only(known), found[known]
    rows = residuals(observed, found, antennas, np.tile(station.xyz_m, (epochs, 1)), False)
    check_elevations(station, rows.local[:, 2], "station", "--position")
    rows = replace(rows, arc=_arc_starts(rows, found, file.times_s).cumsum())
    mask = settings.receiver.mask
    kept = above_mask(rows.local, mask) & _on_step(
        file.start + file.times_s[rows.epoch], settings.step_s
    )
    if not kept.any():
        raise DesignerError(
            f"no observation is above the {mask} at the epochs asked for. Use a lower --mask, or "
            "another --step."
        )
    if kept.sum() > MOST_ROWS:
        least_s = math.ceil(np.ptp(file.times_s) / epochs * kept.sum() / MOST_ROWS)
        raise DesignerError(
            f"{kept.sum():,} corrections is past the limit of {MOST_ROWS:,}. Use a --step of "
            f"{least_s} s or more, or fewer --satellites."
        )
    rows, found = _without_clock_and_ambiguities(rows[kept], epochs), found[kept]
    _check_position(station, rows)
    slips, order = (
        starts_of(rows.arc) & ~starts_of(rows.satellite),
        np.argsort(rows.epoch, kind="stable"),
    )
    zone = (
        one_line(str(name or "")) or file.header.marker or Path(file.place).name.partition(".")[0]
    )
    columns = {
        "time_s": file.times_s[rows.epoch].round(3),
        "satellite": np.array(observed.names)[rows.satellite],
        "correction_m": rows.phase_m.round(4),
        "slip": slips.astype(int),
        "code_m": rows.code_m.round(3),
        "clock_m": found.clock_m.round(4),
        "toe_s": np.rint(found.toe % WEEK_S).astype(int),
    }
    summary = {
        "zone": zone,
        "xyz_m": station.xyz_m.tolist(),
        "latitude_deg": station.latitude_deg,
        "longitude_deg": station.longitude_deg,
        "start": format_time(file.start + columns["time_s"].min()),
        "end": format_time(file.start + columns["time_s"].max()),
        "mask_deg": mask.stated,
        "systems_left_out": names_of_systems(file.systems - {*"GEC"}),
        "epochs": len(np.unique(rows.epoch)),
        "satellites": [
            {
                "satellite": observed.names[k],
                "signals": str(observed.pairs[k]),
                "corrections": own.stop - own.start,
                "arcs": 1 + int(slips[own].sum()),
            }
            for k, own in rows.by_satellite()
        ],
    }
    return ZoneGeneration(summary, {key: own[order] for key, own in columns.items()}, file.start)
