"""The figure of an evaluation."""

import math
from collections.abc import Sequence

from matplotlib.figure import Figure

from designer.results.evaluation import EvaluationData
from designer.views import words
from designer.views.plots.columns import at_sites, figures_of, is_one_site, overall
from designer.views.plots.maps import Atlas
from designer.views.plots.scales import scale_for
from designer.views.plots.sheet import WIDTH_IN, new_sheet
from designer.views.plots.site import site_figure
from designer.views.worst_case import outage_sentences
from objectives.metrics.keys import LOWER

_SMALL_MAP_IN, _TALLEST_MAP_IN, _BESIDE_IN = 2.2, 4.4, 2.0


def evaluation_figure(
    evaluation: EvaluationData, metric: str | Sequence[str] = "pdop.mean"
) -> Figure:
    """A map of a metric over the region, or its time series at a single site.

    Several metrics get a panel each.
    """
    figures, settings = figures_of(metric, evaluation), evaluation.settings
    title = words.short(evaluation.design.name, 120)
    caption = words.caption(settings, words.model_words(evaluation.model, settings))
    if evaluation.failed:
        caption += f" After the loss of {words.short(evaluation.failed)}."
    if evaluation.outages:  # which the sample that is drawn may miss
        caption = " ".join([caption, *outage_sentences(evaluation.outages)])
    if is_one_site(evaluation):
        return site_figure(title, caption, [evaluation], figures)
    atlas, small = Atlas(settings.area, evaluation.sample), len(figures) > 1
    columns, rows = 1 + small, math.ceil(len(figures) / 2)
    map_in = _SMALL_MAP_IN if small else WIDTH_IN - _BESIDE_IN
    map_in = min(map_in, _TALLEST_MAP_IN / atlas.view.shape)
    width_in = WIDTH_IN if small else max(map_in + _BESIDE_IN, 5.0)
    sheet = new_sheet(title, caption, rows * atlas.height_in(map_in), width_in)
    pages = sheet.subfigures(rows, columns, squeeze=False).flat
    for page, figure in zip(pages, figures, strict=False):
        values = at_sites(evaluation, figure)
        scale = scale_for([values], figure.sign == LOWER)
        label = (small and words.unit_of(figure.name)) or words.label_of(figure.name)
        atlas.draw(page, [(overall(evaluation, figure), values)], scale, label, small=small)
    return sheet
