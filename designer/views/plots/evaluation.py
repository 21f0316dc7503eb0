"""The figure of an evaluation."""

import math
from collections.abc import Sequence

from matplotlib.figure import Figure, SubFigure

from designer.results.evaluation import EvaluationData
from designer.views import words
from designer.views.plots.columns import at_sites, by_region, is_one_site, is_sky, overall
from designer.views.plots.maps import Atlas
from designer.views.plots.scales import scale_for
from designer.views.plots.sheet import WIDTH_IN, Section, sheet_of
from designer.views.plots.site import site_section
from designer.views.plots.sky import SKY_NOTE, sky_section
from designer.views.worst_case import outage_sentences
from objectives.metrics.keys import LOWER, MetricKey
from objectives.models.names import SIMULATION

_SMALL_MAP_IN, _TALLEST_MAP_IN, _BESIDE_IN = 2.2, 4.4, 2.0


def _section(evaluation: EvaluationData, figures: Sequence[MetricKey]) -> Section:
    if is_one_site(evaluation):
        return site_section([evaluation], figures)
    atlas, small = Atlas(evaluation.settings.area, evaluation.sample), len(figures) > 1
    columns, rows = 1 + small, math.ceil(len(figures) / 2)
    map_in = _SMALL_MAP_IN if small else WIDTH_IN - _BESIDE_IN
    map_in = min(map_in, _TALLEST_MAP_IN / atlas.view.shape)

    def draw(sheet: Figure | SubFigure) -> None:
        pages = sheet.subfigures(rows, columns, squeeze=False).flat
        for page, figure in zip(pages, figures, strict=False):
            values = at_sites(evaluation, figure)
            scale = scale_for([values], figure.sign == LOWER)
            label = (small and words.unit_of(figure.name)) or words.label_of(figure.name)
            atlas.draw(page, [(overall(evaluation, figure), values)], scale, label, small=small)

    return Section(
        rows * atlas.height_in(map_in), draw, WIDTH_IN if small else max(map_in + _BESIDE_IN, 5.0)
    )


def evaluation_figure(
    evaluation: EvaluationData, metric: str | Sequence[str] = "pdop.mean"
) -> Figure:
    """For each region, a map of a metric, or at a single site its time series or its sky.

    Several metrics get a panel each.
    """
    settings, regions = evaluation.settings, dict(evaluation.regions) or {"": evaluation}
    title = words.short(evaluation.design.name, 120)
    notes = [words.caption(settings, words.model_words(evaluation.model, settings))]
    notes += [
        f"After the loss of {words.short(own.failed)}{f' in {words.short(name)}' * bool(name)}."
        for name, own in regions.items()
        if own.failed
    ]
    if is_sky(metric):
        sections = {name: sky_section([own]) for name, own in regions.items()}
        return sheet_of(title, " ".join([*notes, SKY_NOTE]), sections)
    sections = {
        n: _section(regions[n], figures) for n, figures in by_region(metric, evaluation).items()
    }
    notes += words.requirement_sentences(settings) if evaluation.model == SIMULATION else []
    notes += outage_sentences(evaluation.outages)  # which the sample that is drawn may miss
    return sheet_of(title, " ".join(notes), sections)
