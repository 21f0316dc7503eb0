"""The values at each site that a user's choice of metric means."""

from collections.abc import Sequence

from designer.results.evaluation import EvaluationData
from designer.views.words import scale_of, title_of, unit_of
from designer_core.errors import DesignerError
from designer_core.numerics.arrays import Floats
from objectives.metrics.keys import MetricKey, parse_key
from objectives.metrics.regional import in_known_region
from objectives.models.names import SIMULATION

MOST_METRICS = 12
SKY = "sky"


def names_in(metric: str | Sequence[str]) -> list[str]:
    """The names in the value of `--metric`."""
    names = [name.strip() for name in (metric.split(",") if isinstance(metric, str) else metric)]
    if not 0 < len(names) <= MOST_METRICS:
        raise DesignerError(f"a figure shows from 1 to {MOST_METRICS} metrics.")
    if len(names) > 1 and SKY in map(str.lower, names):
        raise DesignerError(
            f"{SKY} is a figure of its own. Draw the other metrics in another file."
        )
    return names


def is_sky(metric: str | Sequence[str]) -> bool:
    """Whether it asks for the sky plot."""
    return names_in(metric)[0].lower() == SKY


def by_region(
    metric: str | Sequence[str], evaluation: EvaluationData
) -> dict[str, list[MetricKey]]:
    """The figures to draw for each region. One with a region's name is drawn for that alone."""
    regions = dict(evaluation.regions) or {"": evaluation}
    keys = [in_known_region(parse_key(name), list(regions)) for name in names_in(metric)]
    chosen = {name: [key.local for key in keys if key.region in ("", name)] for name in regions}
    for name, figures in chosen.items():
        _check_has(regions[name], figures)
    return {name: figures for name, figures in chosen.items() if figures}


def _check_has(evaluation: EvaluationData, figures: Sequence[MetricKey]) -> None:
    known = evaluation.site_figures
    for figure in figures:
        if (
            figure.name not in known
            and figure.spec.on_request
            and f"{figure.metric}.mean" not in known
            and evaluation.model == SIMULATION
        ):
            raise DesignerError(
                f"{figure.metric} was not computed. Evaluate again with show={figure.metric!r}."
            )
        if figure.name not in known:
            raise DesignerError(
                f"the {evaluation.model} model has no {figure.name} for each site, so that cannot "
                f"be drawn. Choose from: {', '.join(known)}."
            )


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
        receiver = evaluation.settings.receiver  # a longer requirement is in the caption
        within = f" (PDOP ≤ {receiver.pdop_limit:g})" * (
            figure.metric == "availability" and receiver.service.is_pdop_alone
        )
        return (
            f"{title_of(figure.name)}{within}: {100 if value == 100 else min(value, 99.999):.5g}%"
        )
    shown = f"{value:,.0f} s" if figure.metric == "longest_outage_s" else f"{value:#.4g}"
    shown += " m" * (unit_of(figure.name) == "m")
    return f"{title_of(figure.name)}: {shown.replace('nan', 'none')}"
