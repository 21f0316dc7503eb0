"""`zone_ranges`: the differential orbit error against distance (Figure 7), and effective ranges."""

from dataclasses import dataclass, field
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any, Unpack

import numpy as np

from designer.analyses.zones.correction import corrected
from designer.analyses.zones.estimation.estimate import Estimate, scatter
from designer.analyses.zones.estimation.reach import (
    coefficients_round,
    deviations_m,
    effective_range_km,
    known_mean,
)
from designer.analyses.zones.fluctuations import ZoneCorrection
from designer.analyses.zones.options import Assumptions, SimulationOptions, Threshold
from designer.analyses.zones.simulation import ZoneSimulation, simulate_zones
from designer.formats.tables.csv_target import save_csv
from designer.results.frames import frame
from designer.study.design import Design
from designer.study.document import Source
from designer_core.numerics.arrays import Floats

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.figure import Figure as Picture

FARTHEST_KM = 5000
_DISTANCES_KM = np.arange(0, FARTHEST_KM + 1, 100.0)


@dataclass(frozen=True)
class ZoneRanges:
    """Equation 4 round each zone, before and after the correction of simulated fluctuations."""

    _threshold_m: float
    _simulation: ZoneSimulation = field(repr=False)
    _correction: ZoneCorrection = field(repr=False)
    _errors_m: dict[str, Floats] = field(repr=False)
    """`before`, `after` and `expected`, as [zone, distance, bearing]: the worst GEO's."""

    def _words(self) -> str:
        return self._simulation._words() + self._correction._of_motion()

    @property
    def can_do_harm(self) -> bool:
        """Whether some satellite's correction may add more error than it removes."""
        return self._correction.can_do_harm

    def _distance_rows(self, zones: slice = slice(None)) -> list[dict[str, Any]]:
        columns = {"distance_km": _DISTANCES_KM}
        for case, errors in self._errors_m.items():
            columns[f"{case}_m"] = known_mean(errors[zones], (0, 2))
            columns[f"{case}_max_m"] = np.fmax.reduce(errors[zones], (0, 2))
        return [
            {key: float(values[k]) for key, values in columns.items()}
            for k in range(len(_DISTANCES_KM))
        ]

    def _zone_rows(self) -> list[dict[str, Any]]:
        zones = self._simulation._network.zones
        return [
            {
                "zone": name,
                "latitude_deg": float(zones.sites.latitude_deg[k]),
                "longitude_deg": float(zones.sites.longitude_deg[k]),
            }
            | {
                f"{case}_km": effective_range_km(_DISTANCES_KM, errors[k], self._threshold_m)
                for case, errors in self._errors_m.items()
            }
            for k, name in enumerate(zones.names)
        ]

    def _rows(self) -> list[dict[str, Any]]:
        """A row a zone and distance, with the zone's ranges on each."""
        return [
            zone | {"threshold_m": self._threshold_m} | row | {"simulated": True}
            for k, zone in enumerate(self._zone_rows())
            for row in self._distance_rows(slice(k, k + 1))
        ]

    @property
    def by_distance(self) -> "pd.DataFrame":
        """A row a distance: the mean and the worst over zones and bearings."""
        return frame(self._distance_rows()).set_index("distance_km")

    @property
    def zones(self) -> "pd.DataFrame":
        """A row a zone, with its effective ranges."""
        return frame(self._zone_rows()).set_index("zone")

    def save(self, path: str | PathLike[str], *, overwrite: bool = False) -> Path:
        """Write a row for each zone and distance as CSV."""
        return save_csv(self._rows(), path, overwrite)

    def plot(self) -> "Picture":
        """The matplotlib figure that `--plot` saves."""
        from designer.analyses.zones.plots import ranges_figure

        return ranges_figure(self)

    def to_dict(self) -> dict[str, Any]:
        """What `--format json` prints."""
        return self._simulation._conditions() | {
            "threshold_m": self._threshold_m,
            "farthest_km": FARTHEST_KM,
            "can_do_harm": self.can_do_harm,
            "by_distance": self._distance_rows(),
            "zones": self._zone_rows(),
        }


def _scatters_m2(truth_m: Floats, found: Estimate) -> dict[str, Floats]:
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
    threshold = Threshold.read({"threshold_m": threshold_m})
    simulation = simulate_zones(design, zones=zones, **options)
    network, simulated, scenario = simulation._network, simulation._simulated, simulation._scenario
    levels = Assumptions.read(scenario.model_dump())
    result = corrected(network, simulated.data, levels, simulated.fluctuation_m, simulated=True)
    geos = network.geos
    coefficients = coefficients_round(network.zones.sites, geos.start_km, geos.mask, _DISTANCES_KM)
    errors_m = {
        case: np.fmax.reduce(deviations_m(coefficients, each), -1)
        for case, each in _scatters_m2(simulated.fluctuation_m, result._estimate).items()
    }
    return ZoneRanges(threshold.threshold_m, simulation, result, errors_m)
