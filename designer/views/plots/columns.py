"""The values at each site that a user's choice of metric means."""

from collections.abc import Sequence

from designer.api.evaluate import Evaluation
from designer.views.words import scale_of, title_of
from designer_core.astro.sites import Sites
from designer_core.errors import DesignerError
from designer_core.numerics.arrays import Floats
from objectives.metrics.keys import SHARES, MetricKey, parse_key

MOST_METRICS = 12


def figures_of(metric: str | Sequence[str], evaluation: Evaluation) -> list[MetricKey]:
    """The figures that are named, if the evaluation has each of them for each site."""
    names = metric.split(",") if isinstance(metric, str) else metric
    if not 0 < len(names) <= MOST_METRICS:
        raise DesignerError(f"a figure shows from 1 to {MOST_METRICS} metrics.")
    figures, known = [parse_key(name) for name in names], evaluation._result.by_site
    for figure in figures:
        if figure.name not in known:
            raise DesignerError(
                f"the {evaluation.model} model has no {figure.name} for each site, so that cannot "
                f"be drawn. Choose from: {', '.join(known)}."
            )
    return figures


def sites_of(evaluation: Evaluation) -> Sites:
    """The sites that it has values for."""
    return evaluation._result.sites


def is_one_site(evaluation: Evaluation) -> bool:
    """Whether its region is a single site, of which there is no map."""
    region = evaluation.settings.area
    return len(sites_of(evaluation)) == 1 and region.south_deg == region.north_deg


def at_sites(evaluation: Evaluation, figure: MetricKey) -> Floats:
    """A figure's value at each site, in the unit in which it is drawn."""
    return evaluation._result.by_site[figure.name] * scale_of(figure.name)


def overall(evaluation: Evaluation, figure: MetricKey) -> str:
    """The region's own figure, in words."""
    value = evaluation._result.figures[figure.name] * scale_of(figure.name)
    if figure.metric in SHARES:
        limit = evaluation.settings.receiver.pdop_limit
        within = f" (PDOP ≤ {limit:g})" * (figure.metric == "availability")
        return (
            f"{title_of(figure.name)}{within}: {100 if value == 100 else min(value, 99.999):.5g}%"
        )
    shown = f"{value:,.0f} s" if figure.metric == "longest_outage_s" else f"{value:#.4g}"
    return f"{title_of(figure.name)}: {shown.replace('nan', 'none')}"
