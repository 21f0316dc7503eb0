"""`simulate_zones`: zone corrections whose truth is known."""

from dataclasses import dataclass, field
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any, Unpack

import numpy as np

from designer.analyses.zones.correction_table import TRUTHS
from designer.analyses.zones.estimation.observations import Levels
from designer.analyses.zones.estimation.simulation import Simulated, simulate
from designer.analyses.zones.geos import Geos, timeline_of
from designer.analyses.zones.network import Network, check_epochs
from designer.analyses.zones.options import Scenario, SimulationOptions
from designer.analyses.zones.zone_file import read_zones
from designer.formats.tables.csv_target import save_csv
from designer.results.time_series import dated_frame, time_cells
from designer.study.design import Design
from designer.study.document import Source
from designer.study.validation import check_keys
from designer_core.astro.span import Span
from designer_core.errors import DesignerError, warn

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.figure import Figure as Picture

STEP_S = 600.0  # the paper's
_DIGITS = 7  # the estimator magnifies rounding a thousand times


@dataclass(frozen=True)
class ZoneSimulation:
    """Simulated corrections, with the true fluctuations beside them."""

    _network: Network = field(repr=False)
    _scenario: Scenario
    _span: Span
    _simulated: Simulated = field(repr=False)

    def _rows(self) -> list[dict[str, Any]]:
        data, zones, geos = self._simulated.data, self._network.zones, self._network.geos
        values, truth = (
            each.round(_DIGITS).tolist() for each in (data.values_m, self._simulated.fluctuation_m)
        )
        times = [time_cells(time_s, geos.settings.start) for time_s in data.times_s.tolist()]
        return [
            {
                **times[epoch],
                "zone": zones.names[zone],
                "satellite": geos.names[satellite],
                "correction_m": values[epoch][zone][satellite],
                "slip": int(data.slips[epoch, zone, satellite]),
                **dict(zip(TRUTHS, truth[epoch][satellite], strict=True)),
                "simulated": True,
            }
            for epoch, zone, satellite in np.argwhere(np.isfinite(data.values_m)).tolist()
        ]

    @property
    def corrections(self) -> "pd.DataFrame":
        """The rows of CORRECTIONS.csv."""
        return dated_frame(self._rows(), self._network.geos.settings.start)

    def save(self, path: str | PathLike[str], *, overwrite: bool = False) -> Path:
        """Write CORRECTIONS.csv."""
        return save_csv(self._rows(), path, overwrite)

    def plot(self) -> "Picture":
        """The matplotlib figure that `--plot` saves."""
        from designer.analyses.zones.plots import simulation_figure

        return simulation_figure(self)

    def _words(self) -> str:
        return f"Simulated for {self._span}: {self._scenario}."

    def _conditions(self) -> dict[str, Any]:
        timing = {"hours": self._span.hours, "step_s": self._span.step_s}
        scenario = self._scenario.model_dump()
        return self._network.geos.conditions() | {"simulated": True} | timing | scenario

    def to_dict(self) -> dict[str, Any]:
        """What `--format json` prints."""
        data = self._simulated.data
        counts = {
            "corrections": np.isfinite(data.values_m),
            "slips": self._simulated.slips,
            "flagged_slips": data.slips,
        }
        satellites = [
            row | {key: int(marks[..., k].sum()) for key, marks in counts.items()}
            for k, row in enumerate(self._network.geos.rows())
        ]
        sizes = {"epochs": len(data.times_s), "zones": list(self._network.zones.names)}
        return self._conditions() | sizes | {"satellites": satellites}


def simulate_zones(
    design: Source | Design, *, zones: str | PathLike[str], **options: Unpack[SimulationOptions]
) -> ZoneSimulation:
    """Zone corrections with orbit errors, clocks, ambiguities, troposphere and noise.

    `drift_m` is the change of each zone's zenith delay in an hour, as a random walk, and
    `zenith_m` its constant part. `gaps` and `slips` are shares of the corrections.
    """
    check_keys(options, SimulationOptions.__annotations__)
    scenario, centres = Scenario.read(options), read_zones(zones)
    timeline = timeline_of(design, options)
    asked = Span(**{"step_s": STEP_S} | timeline.settings.only("hours", "step_s").stated)
    if (span := asked.within(timeline.covered_s)) != asked:
        warn(f"the run stops after {span.hours:.4g} h, where an orbit file ends.")
    network = Network(centres, Geos.of(timeline, span))
    check_epochs(len(span), "Use fewer hours or a longer step.")
    sky = network.sky(span.times_s())
    if not sky.visible.any():
        raise DesignerError(
            f"every GEO is below the horizon or the {network.geos.mask} of every zone. "
            "Use zones under the GEOs, or a lower --mask."
        )
    network.warn_of_hidden(sky, np.ones_like(sky.visible))
    levels = Levels(scenario.noise_m, scenario.drift_m, scenario.zenith_m)
    others = scenario.model_dump(exclude={*vars(levels)})
    simulated = simulate(span.times_s(), sky, levels, **others)
    if np.isnan(simulated.data.values_m).all():
        raise DesignerError(f"gaps = {scenario.gaps:g} leaves no correction. Use a smaller share.")
    return ZoneSimulation(network, scenario, span, simulated)
