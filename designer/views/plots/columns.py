"""The values at each site that a user's choice of metric means."""

from collections.abc import Sequence

from designer.results.evaluation import EvaluationData
from designer.views.words import scale_of, title_of
from designer_core.errors import DesignerError
from designer_core.numerics.arrays import Floats
from objectives.metrics.keys import MetricKey, parse_key

MOST_METRICS = 12


def figures_of(metric: str | Sequence[str], evaluation: EvaluationData) -> list[MetricKey]:
    """The figures that are named, if the evaluation has each of them for each site."""
    names = metric.split(",") if isinstance(metric, str) else metric
    if not 0 < len(names) <= MOST_METRICS:
        raise DesignerError(f"a figure shows from 1 to {MOST_METRICS} metrics.")
    figures, known = [parse_key(name) for name in names], evaluation.site_figures
    for figure in figures:
        if figure.name not in known:
            raise DesignerError(
                f"the {evaluation.model} model has no {figure.name} for each site, so that cannot "
                f"be drawn. Choose from: {', '.join(known)}."
            )
    return figures


def is_one_site(evaluation: EvaluationData) -> bool:
    """Whether its region is a single site, of which there is no map."""
    region = evaluation.settings.area
    return len(evaluation.sample) == 1 and region.south_deg == region.north_deg


def at_sites(evaluation: EvaluationData, figure: MetricKey) -> Floats:
    """A figure's value at each site, in the unit in which it is drawn."""
    return evaluation.site_figures[figure.name] * scale_of(figure.name)


def overall(evaluation: EvaluationData, figure: MetricKey) -> str:
    """The region's own figure, in words."""
    value = evaluation.region_figures[figure.name] * scale_of(figure.name)
    if figure.is_share:
        limit = evaluation.settings.receiver.pdop_limit
        within = f" (PDOP ≤ {limit:g})" * (figure.metric == "availability")
        return (
            f"{title_of(figure.name)}{within}: {100 if value == 100 else min(value, 99.999):.5g}%"
        )
    shown = f"{value:,.0f} s" if figure.metric == "longest_outage_s" else f"{value:#.4g}"
    return f"{title_of(figure.name)}: {shown.replace('nan', 'none')}"
