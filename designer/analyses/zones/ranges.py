"""`zone_ranges`: the differential orbit error against distance (Figure 7), and effective ranges."""

from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Unpack

import numpy as np

from designer.analyses.zones.correction import screen_and_estimate
from designer.analyses.zones.estimation.differential_error import (
    coefficients_around,
    deviations_m,
    effective_range_km,
    known_mean,
)
from designer.analyses.zones.estimation.estimate import FluctuationEstimate, scatter
from designer.analyses.zones.inputs.options import Assumptions, SimulationOptions, Threshold
from designer.analyses.zones.inputs.zone_file import Zones
from designer.analyses.zones.results import Row, ZoneRangesData
from designer.analyses.zones.simulation import simulate_network
from designer.formats.tables.csv_target import save_csv
from designer.results.time_series import rows_of
from designer.study.design import Design
from designer.study.document import Source
from designer_core.numerics.arrays import Floats

if TYPE_CHECKING:
    from matplotlib.figure import Figure as Picture

FARTHEST_KM = 5000
_DISTANCES_KM = np.arange(0, FARTHEST_KM + 1, 100.0)


class ZoneRanges(ZoneRangesData):
    """Equation 4 round each zone, before and after the correction of simulated fluctuations."""

    def save(self, path: str | PathLike[str], *, overwrite: bool = False) -> Path:
        """Write a row for each zone and distance as CSV."""
        return save_csv(self.to_rows(), path, overwrite)

    def plot(self) -> "Picture":
        """The matplotlib figure that `--plot` saves."""
        from designer.analyses.zones.plots import ranges_figure

        return ranges_figure(self)


def _distance_rows(errors_m: dict[str, Floats], zones: slice = slice(None)) -> list[Row]:
    """The mean and the worst of each case's errors, which are [zone, distance, bearing]."""
    columns = {"distance_km": _DISTANCES_KM}
    for case, errors in errors_m.items():
        columns[f"{case}_m"] = known_mean(errors[zones], (0, 2))
        columns[f"{case}_max_m"] = np.fmax.reduce(errors[zones], (0, 2))
    return rows_of({key: values.tolist() for key, values in columns.items()})


def _zone_rows(zones: Zones, errors_m: dict[str, Floats], threshold_m: float) -> list[Row]:
    return [
        {
            "zone": name,
            "latitude_deg": float(zones.sites.latitude_deg[k]),
            "longitude_deg": float(zones.sites.longitude_deg[k]),
        }
        | {
            f"{case}_km": effective_range_km(_DISTANCES_KM, errors[k], threshold_m)
            for case, errors in errors_m.items()
        }
        for k, name in enumerate(zones.names)
    ]


def _scatters_m2(truth_m: Floats, found: FluctuationEstimate) -> dict[str, Floats]:
    """A satellite that is not determined keeps its whole fluctuation."""
    before = scatter(truth_m, np.zeros_like(found.since))
    after = scatter(found.fluctuation_m - truth_m, found.since)
    known = found.determined[:, None, None]
    cases = {"before": before, "after": after, "expected": found.error_scatter_m2}
    return {case: np.where(known, each, before) for case, each in cases.items()}


def zone_ranges(
    design: Source | Design,
    *,
    zones: str | PathLike[str],
    threshold_m: float | None = None,
    **options: Unpack[SimulationOptions],
) -> ZoneRanges:
    """Simulate corrections as `simulate_zones` does, correct them, and give what is left.

    A zone's effective range is how far every user's standard deviation is within `threshold_m`.
    """
    threshold_m = Threshold.read({"threshold_m": threshold_m}).threshold_m
    simulation = simulate_network(design, zones, options)
    network, simulated = simulation.network, simulation.corrections
    levels = Assumptions.read(simulation.scenario.model_dump())
    result = screen_and_estimate(
        network, simulated.data, levels, simulated.fluctuation_m, simulated=True
    )
    geos = network.geos
    coefficients = coefficients_around(network.zones.sites, geos.start_km, geos.mask, _DISTANCES_KM)
    errors_m = {
        case: np.fmax.reduce(deviations_m(coefficients, each), -1)
        for case, each in _scatters_m2(simulated.fluctuation_m, result.estimate).items()
    }
    zone_rows = _zone_rows(network.zones, errors_m, threshold_m)
    summary = simulation.conditions() | {
        "threshold_m": threshold_m,
        "farthest_km": FARTHEST_KM,
        "can_do_harm": result.can_do_harm,
        "by_distance": _distance_rows(errors_m),
        "zones": zone_rows,
    }
    rows = [
        zone | {"threshold_m": threshold_m} | row | {"simulated": True}
        for k, zone in enumerate(zone_rows)
        for row in _distance_rows(errors_m, slice(k, k + 1))
    ]
    return ZoneRanges(summary, f"{simulation}{result.motion_note()}", rows)
