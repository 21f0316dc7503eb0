"""`predict_rtk` and its result."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import date
from os import PathLike
from typing import TYPE_CHECKING, Any

from designer.analyses.rtk.prediction.bootstrapping import (
    BOOTSTRAPPED,
    bootstrapped_rates,
    with_rates,
)
from designer.analyses.rtk.prediction.choices import chosen_senders, with_rtk_mask
from designer.analyses.rtk.prediction.model import Baseline
from designer.analyses.rtk.prediction.senders import Senders
from designer.analyses.rtk.prediction.simulation import RtkSimulation
from designer.analyses.rtk.signals import NoiseGiven, parse_noise, parse_signals
from designer.results.frames import nested
from designer.results.site_results import SiteResults
from designer.study import models
from designer.study.design import Design
from designer.study.design_file import read_design
from designer.study.document import Source
from designer.study.settings import Settings
from designer.study.timeline import check_files_are_there, on_one_span
from designer_core.errors import DesignerError, plain_name
from designer_core.numerics.arrays import Array, Floats
from designer_core.numerics.threads import Threads
from objectives.constellation import Constellation
from objectives.models.result import ModelResult

if TYPE_CHECKING:
    from matplotlib.figure import Figure as Picture

USUAL_FIGURES = "adop.mean,success_rate.mean"
_OF_DOP_ALONE = ("clocks", "pdop_limit", "systems")


@dataclass(frozen=True)
class RtkPrediction(SiteResults):
    """A design's figures for single-epoch RTK over a region."""

    design: Design
    model: str
    settings: Settings
    _senders: Senders = field(repr=False)
    _simulation: RtkSimulation = field(repr=False)
    _result: ModelResult = field(repr=False)
    _bootstrapped: Floats | None = field(repr=False)

    @property
    def figures(self) -> dict[str, float]:
        """Every figure by its name: `adop.mean`, `fixed_sigma_up_m.p95`, `no_fix_share`, …"""
        return dict(self._result.figures)

    def _by_epoch(self) -> dict[str, Array]:
        rates = {} if self._bootstrapped is None else {BOOTSTRAPPED: self._bootstrapped}
        return {**self._simulation.by_epoch(), **rates}

    def plot(self, metric: str | Sequence[str] = USUAL_FIGURES) -> "Picture":
        """The matplotlib figure that `--plot` saves."""
        from designer.analyses.rtk.prediction.plot import prediction_figure

        return prediction_figure(self, metric)

    def _systems(self) -> list[str]:
        """Each system in use, its number of satellites and its signals: `bds3 (30): B1I+B3I`."""
        labels = Counter(
            map(plain_name, models.constellation_of(self.design, self.settings).systems)
        )
        return [
            f"{system or 'unnamed'} ({labels[system]:,}): {'+'.join(s.name for s in signals)}"
            for system, signals in self._senders.by_system.items()
        ]

    def _conditions(self) -> dict[str, Any]:
        senders, usual = self._senders, models.conditions(self.model, self.settings, self.design)
        return {key: value for key, value in usual.items() if key not in _OF_DOP_ALONE} | {
            "signals": [signal.name for signal in senders.signals],
            "noise": {signal.name: dict(vars(senders.noise[signal])) for signal in senders.signals},
            "systems": self._systems(),
        }

    def to_dict(self) -> dict[str, Any]:
        """What `--format json` prints."""
        design = self.design
        return {
            "name": design.name,
            "model": self.model,
            "satellites": sum(group.orbit.satellites for group in design.groups),
            "base_satellites": sum(group.orbit.satellites for group in design.base_groups),
            **self._conditions(),
            "metrics": nested(self._result.figures),
        }


def _with_positions(design: Design) -> Constellation:
    whole = Constellation([*design.base_groups, *design.groups])
    for group in whole.without_positions:
        way_out = "`planes`" if "planes" in type(group.orbit).model_fields else "positions"
        raise DesignerError(
            f"{design.name}: {group.label} has a density only, and a density cannot give ADOP. "
            f"Give it {way_out}."
        )
    return whole


def predict_rtk(
    design: Source | Design,
    *,
    signals: str | Sequence[str] | None = None,
    noise: NoiseGiven = None,
    region: str | PathLike[str] | None = None,
    mask_deg: float | str | PathLike[str] | list[tuple[float, float]] | None = None,
    hours: float | None = None,
    step_s: float | None = None,
    start: str | date | None = None,
    satellites: str | None = None,
    include_unhealthy: bool | None = None,
    threads: int | None = None,
) -> RtkPrediction:
    """A design's ADOP, success rate and precision for single-epoch RTK on a short baseline.

    `signals` is such as `"B1I,B3I"`, and `noise` such as `{"B3I": (0.006, 0.9)}`: σ of phase and
    code in metres. The keywords override the design's own settings. If neither gives a mask, it
    is 15°.
    """
    asked, stated_noise = None if signals is None else parse_signals(signals), parse_noise(noise)
    options = {
        "region": region, "mask_deg": mask_deg, "hours": hours, "step_s": step_s, "start": start,
        "satellites": satellites, "include_unhealthy": include_unhealthy,
    }  # fmt: skip
    design, flags = read_design(design), Settings.read(options)
    check_files_are_there([design], flags)
    ((design, settings),) = on_one_span([design], [with_rtk_mask(design.settings.under(flags))])
    whole = _with_positions(design)
    senders = chosen_senders(design, settings, asked, stated_noise)
    site_blocks = models.site_blocks_for(models.SIMULATION, settings)
    with Threads(threads) as pool:
        baseline = Baseline.of(whole.systems, senders)
        simulation = RtkSimulation(whole, site_blocks, settings.span, pool, baseline)
        result = simulation.predicted()
    rates = bootstrapped_rates(simulation, senders, result.figures["visible.max"])
    result = result if rates is None else with_rates(result, rates)
    return RtkPrediction(design, models.SIMULATION, settings, senders, simulation, result, rates)
