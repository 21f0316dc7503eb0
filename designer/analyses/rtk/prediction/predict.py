"""`predict_rtk` and its result."""

from collections import Counter
from collections.abc import Sequence
from datetime import date
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any

from designer.analyses.rtk.prediction.bootstrapping import (
    bootstrapped_rates,
    with_rates,
)
from designer.analyses.rtk.prediction.choices import chosen_senders, with_rtk_mask
from designer.analyses.rtk.prediction.model import METRICS, Baseline, channels_of
from designer.analyses.rtk.prediction.result import RtkPredictionData
from designer.analyses.rtk.prediction.senders import Senders
from designer.analyses.rtk.prediction.simulation import RtkSimulation
from designer.analyses.rtk.signals import NoiseGiven, parse_noise, parse_signals
from designer.study import models
from designer.study.design import Design
from designer.study.design_file import read_design
from designer.study.document import Source
from designer.study.models import warn_of_cones
from designer.study.settings import Settings
from designer.study.timeline import check_files_are_there, on_one_span
from designer.views.site_files import save_sites
from designer_core.errors import DesignerError, plain_name
from designer_core.numerics.threads import Threads
from objectives.constellation import Constellation
from objectives.models.duration import warn_if_long
from objectives.models.names import SIMULATION

if TYPE_CHECKING:
    from matplotlib.figure import Figure as Picture

USUAL_FIGURES = "adop.mean,success_rate.mean"
_OF_DOP_ALONE = ("clocks", "pdop_limit", "systems")


class RtkPrediction(RtkPredictionData):
    """A design's figures for single-epoch RTK over a region."""

    def save(self, path: str | PathLike[str], *, overwrite: bool = False) -> Path:
        """Write each site's figures as CSV or GeoJSON, or a single site's time series."""
        return save_sites(self, path, overwrite)

    def plot(self, metric: str | Sequence[str] = USUAL_FIGURES) -> "Picture":
        """The matplotlib figure that `--plot` saves."""
        from designer.analyses.rtk.prediction.plot import prediction_figure

        return prediction_figure(self, metric)


def _conditions(design: Design, settings: Settings, senders: Senders) -> dict[str, Any]:
    usual = models.conditions(SIMULATION, settings, design)
    counts = Counter(map(plain_name, models.constellation_of(design, settings).systems))
    return {key: value for key, value in usual.items() if key not in _OF_DOP_ALONE} | {
        "signals": [signal.name for signal in senders.signals],
        "noise": {signal.name: dict(vars(senders.noise[signal])) for signal in senders.signals},
        "systems": [
            f"{system or 'unnamed'} ({counts[system]:,}): {'+'.join(s.name for s in signals)}"
            for system, signals in senders.by_system.items()
        ],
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
    region: str | PathLike[str] | Sequence[str] | None = None,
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
    warn_of_cones([*design.base_groups, *design.groups], "an RTK prediction")
    senders = chosen_senders(design, settings, asked, stated_noise)
    site_blocks = models.site_blocks_for(SIMULATION, settings)
    with Threads(threads) as pool:
        baseline = Baseline.of(whole.systems, senders)
        simulation = RtkSimulation(whole, site_blocks, settings.span, pool, baseline)
        warn_if_long(simulation, channels_of(list(METRICS)))
        result = simulation.predicted()
    rates = bootstrapped_rates(simulation, senders, result.figures["visible.max"])
    result = result if rates is None else with_rates(result, rates)
    sent = {system: tuple(s.name for s in own) for system, own in senders.by_system.items()}
    return RtkPrediction(
        design, SIMULATION, settings, _conditions(design, settings, senders),
        result.sites, result.by_site, result.figures, sent, rates,
    )  # fmt: skip
