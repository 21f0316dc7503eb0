"""`simulate_zones`: zone corrections whose truth is known."""

from collections.abc import Mapping
from dataclasses import dataclass
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any, Unpack

import numpy as np

from designer.analyses.zones.estimation.observations import ErrorLevels
from designer.analyses.zones.estimation.simulation import SimulatedCorrections, simulate
from designer.analyses.zones.inputs.geos import GeoSatellites, timeline_of
from designer.analyses.zones.inputs.network import ZoneNetwork, check_epochs
from designer.analyses.zones.inputs.options import Scenario, SimulationOptions
from designer.analyses.zones.inputs.real_errors import real_errors_m
from designer.analyses.zones.inputs.zone_file import read_zones
from designer.analyses.zones.results import ZoneSimulationData
from designer.formats.tables.csv_target import save_csv
from designer.positioning.arguments import paths_of
from designer.study.design import Design
from designer.study.document import Source
from designer.study.validation import check_keys
from designer_core.astro.span import Span
from designer_core.errors import DesignerError, warn

if TYPE_CHECKING:
    from matplotlib.figure import Figure as Picture

STEP_S = 600.0  # the paper's


class ZoneSimulation(ZoneSimulationData):
    """Simulated corrections, with the true fluctuations beside them."""

    def save(self, path: str | PathLike[str], *, overwrite: bool = False) -> Path:
        """Write CORRECTIONS.csv."""
        return save_csv(self.to_rows(), path, overwrite)

    def plot(self) -> "Picture":
        """The matplotlib figure that `--plot` saves."""
        from designer.analyses.zones.plots import simulation_figure

        return simulation_figure(self)


@dataclass(frozen=True)
class SimulatedNetwork:
    """A network's simulated corrections, and the settings that produced them."""

    network: ZoneNetwork
    scenario: Scenario
    span: Span
    corrections: SimulatedCorrections
    has_real_errors: bool

    def __str__(self) -> str:
        return f"Simulated for {self.span}: {self.scenario.words(self.has_real_errors)}."

    def conditions(self) -> dict[str, Any]:
        """The settings, as the first keys of a JSON result."""
        timing = {"simulated": True, "hours": self.span.hours, "step_s": self.span.step_s}
        real = {"fluctuation_m": None} if self.has_real_errors else {}
        return self.network.geos.conditions() | timing | self.scenario.model_dump() | real


def simulate_network(
    design: Source | Design, zones: str | PathLike[str], options: Mapping[str, Any]
) -> SimulatedNetwork:
    """Check the arguments of `simulate_zones`, and simulate the corrections."""
    check_keys(options, SimulationOptions.__annotations__)
    scenario, centres = Scenario.read(options), read_zones(zones)
    precise = paths_of(options.get("precise"), "precise")
    if precise and options.get("fluctuation_m") is not None:
        raise DesignerError("--precise gives the orbit errors, so leave out --fluctuation.")
    timeline = timeline_of(design, options)
    asked = Span(**{"step_s": STEP_S} | timeline.settings.only("hours", "step_s").stated)
    if (span := asked.within(timeline.covered_s)) != asked:
        warn(f"the run stops after {span.hours:.4g} h, where an orbit file ends.")
    network = ZoneNetwork(centres, GeoSatellites.of(timeline, span))
    check_epochs(len(span), "Use fewer hours or a longer step.")
    geometry = network.geometry(span.times_s())
    if not geometry.visible.any():
        raise DesignerError(
            f"every GEO is below the horizon or the {network.geos.mask} of every zone. "
            "Use zones under the GEOs, or a lower --mask."
        )
    network.warn_of_hidden(geometry, np.ones_like(geometry.visible))
    levels = ErrorLevels(scenario.noise_m, scenario.drift_m, scenario.zenith_m)
    others = scenario.model_dump(exclude={*vars(levels)})
    real_m = real_errors_m(network.geos, precise, span.times_s()) if precise else None
    simulated = simulate(span.times_s(), geometry, levels, real_m=real_m, **others)
    if np.isnan(simulated.data.values_m).all():
        raise DesignerError(f"gaps = {scenario.gaps:g} leaves no correction. Use a smaller share.")
    return SimulatedNetwork(network, scenario, span, simulated, bool(precise))


def simulate_zones(
    design: Source | Design, *, zones: str | PathLike[str], **options: Unpack[SimulationOptions]
) -> ZoneSimulation:
    """Zone corrections with orbit errors, clocks, ambiguities, troposphere and noise.

    `drift_m` is the change of each zone's zenith delay in an hour, as a random walk, and
    `zenith_m` its constant part. `gaps` and `slips` are shares of the corrections. With a
    navigation file as the design, `precise` takes SP3 files, which give the real orbit errors.
    """
    simulated = simulate_network(design, zones, options)
    network, corrections = simulated.network, simulated.corrections
    data = corrections.data
    counts = {
        "corrections": np.isfinite(data.values_m),
        "slips": corrections.slips,
        "flagged_slips": data.slips,
    }
    satellites = [
        row | {key: int(marks[..., k].sum()) for key, marks in counts.items()}
        for k, row in enumerate(network.geos.rows())
    ]
    sizes = {"epochs": len(data.times_s), "zones": list(network.zones.names)}
    return ZoneSimulation(
        simulated.conditions() | sizes | {"satellites": satellites}, str(simulated),
        network.geos.settings.start, data.times_s, data.values_m, data.slips,
        corrections.fluctuation_m,
    )  # fmt: skip
