"""What a prediction's tables and figures call things."""

from collections.abc import Sequence

from designer.analyses.rtk.prediction.model import METRICS
from designer.analyses.rtk.prediction.result import RtkPredictionData
from designer.views.conditions import span_words
from designer_core.errors import DesignerError, located, unknown
from plugins.metric_spec import STATISTICS

_MOST_FIGURES = 12


def conditions(prediction: RtkPredictionData) -> list[str]:
    """What the figures rest on, in three sentences or so."""
    settings, data = prediction.settings, prediction.conditions
    noises = {
        name: f"{1000 * own['phase_m']:g} mm and {own['code_m']:g} m"
        for name, own in data["noise"].items()
    }
    alike = set(noises.values())
    noise = alike if len(alike) == 1 else [f"{name} {words}" for name, words in noises.items()]
    return [
        f"Region {settings.area.name}, {settings.receiver.mask}. Model: single-epoch RTK on a "
        f"short baseline, simulated for {span_words(settings)}.",
        f"Signals of {'; '.join(data['systems']) or 'no satellite'}.",
        f"Noise of phase and code at the zenith: {'; '.join(noise) or 'none'}.",
    ]


def drawn_figures(metric: str | Sequence[str]) -> list[tuple[str, str]]:
    """The metric and statistic of each figure named for a plot. A metric alone means its mean."""
    names = metric.split(",") if isinstance(metric, str) else metric
    if not 0 < len(names) <= _MOST_FIGURES:
        raise DesignerError(f"a figure shows from 1 to {_MOST_FIGURES} metrics.")
    figures = []
    for typed in names:
        name, dot, statistic = typed.strip().lower().partition(".")
        with located(f"cannot draw {typed!r}"):
            if name not in METRICS:
                raise unknown("metric", name, METRICS)
            if dot and statistic not in STATISTICS[:3]:
                raise DesignerError("a site has a mean, a min and a max. Use one of those.")
        figures.append((name, statistic or "mean"))
    return list(dict.fromkeys(figures))
