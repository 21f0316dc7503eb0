"""A design's figures for single-epoch RTK, as plain data."""

from dataclasses import dataclass, field, replace
from typing import Any

from designer.analyses.rtk.prediction.bootstrapping import (
    BOOTSTRAPPED,
)
from designer.analyses.rtk.prediction.model import Baseline
from designer.analyses.rtk.prediction.senders import Senders
from designer.analyses.rtk.prediction.simulation import RtkSimulation
from designer.analyses.rtk.signals import Noise
from designer.results.frames import nested
from designer.results.site_results import SiteResults, opening_of
from designer_core.gnss.signals import signal_named
from designer_core.numerics.arrays import Array, Floats
from designer_core.numerics.threads import SERIAL
from objectives.constellation import Constellation
from objectives.kernels.site_blocks import SiteBlocks


@dataclass(frozen=True)
class RtkPredictionData(SiteResults):
    """A design's figures for single-epoch RTK over a region."""

    signals: dict[str, tuple[str, ...]] = field(repr=False)
    """The signals that each system sends."""
    bootstrapped_rates: Floats | None = field(repr=False)
    """The bootstrapped success rate at each epoch. It is computed for a single site only."""

    @property
    def figures(self) -> dict[str, float]:
        """Every figure by its name: `adop.mean`, `fixed_sigma_up_m.p95`, `no_fix_share`, …"""
        return dict(self.region_figures)

    def epoch_values(self, epochs: slice = slice(None)) -> dict[str, Array]:
        """Each metric at the first site, epoch by epoch. `series` gives them as a data frame."""
        rates = self.bootstrapped_rates
        values = replace(simulation_behind(self), span=self.settings.span.part(epochs)).by_epoch()
        return {**values} if rates is None else {**values, BOOTSTRAPPED: rates[epochs]}

    def to_dict(self) -> dict[str, Any]:
        """What `--format json` prints."""
        return opening_of(self) | {"metrics": nested(self.region_figures)}


def senders_behind(prediction: RtkPredictionData) -> Senders:
    """The signals and the noise that gave a prediction."""
    by_system = {name: tuple(map(signal_named, own)) for name, own in prediction.signals.items()}
    noise = prediction.conditions["noise"].items()
    return Senders(by_system, {signal_named(name): Noise(**sigmas) for name, sigmas in noise})


def simulation_behind(prediction: RtkPredictionData) -> RtkSimulation:
    """The simulation that gave a prediction, on one thread."""
    design, settings = prediction.design, prediction.settings
    whole = Constellation([*design.base_groups, *design.groups])
    site_blocks = SiteBlocks(prediction.sample, settings.receiver)
    baseline = Baseline.of(whole.systems, senders_behind(prediction))
    return RtkSimulation(whole, site_blocks, settings.span, SERIAL, baseline)
