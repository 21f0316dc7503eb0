"""The figure of a comparison."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from matplotlib.figure import Figure, SubFigure

from designer.results.comparison import ComparisonData
from designer.views import words
from designer.views.plots.columns import at_sites, by_region, is_one_site, is_sky, overall
from designer.views.plots.maps import Atlas
from designer.views.plots.scales import Scale, scale_for
from designer.views.plots.sheet import Section, sheet_of
from designer.views.plots.site import site_section
from designer.views.plots.sky import SKY_NOTE, sky_section
from designer_core.errors import DesignerError
from designer_core.numerics.arrays import Floats
from objectives.metrics import keys
from objectives.models.names import SIMULATION
from objectives.models.result import area_mean

MOST_MAPS = 48
_COLUMNS, _MAP_IN = 2, 2.6


class _MapGroup(NamedTuple):
    """Maps on one scale."""

    panels: list[tuple[str, Floats]]
    scale: Scale
    label: str

    @property
    def rows(self) -> int:
        return math.ceil(len(self.panels) / _COLUMNS)


def _values(comparison: ComparisonData, figure: keys.MetricKey) -> _MapGroup:
    panels = [
        (f"{words.short(each.design.name, 42)}\n{overall(each, figure)}", at_sites(each, figure))
        for each in comparison.evaluations
    ]
    scale = scale_for([values for _, values in panels], figure.sign == keys.LOWER)
    return _MapGroup(panels, scale, words.label_of(figure.name, "\n"))


def _gains(comparison: ComparisonData, figure: keys.MetricKey) -> _MapGroup:
    """Each site's own change in percent, or in the unit of a figure that may well be 0."""
    first, *others = comparison.evaluations
    before, panels = at_sites(first, figure), []
    plain = {"availability": "percentage points", "longest_outage_s": "s"}.get(figure.metric)
    kind = "Rise" if figure.sign == keys.NEITHER else "Improvement"
    for each in others:
        after = at_sites(each, figure)
        gain = before - after if figure.sign == keys.LOWER else after - before
        if not plain:
            gain = 100 * gain / np.where(before == 0, np.nan, np.abs(before))
        mean = f"{float(area_mean(gain, first.sample.weight)):,.2f}".replace("-", "−")
        title = f"{words.short(each.design.name, 42)}\nMean {kind.lower()}: {mean}"
        panels.append((title + (f" {plain}" if plain else "%"), gain))
    scale = scale_for([gain for _, gain in panels], low_is_better=False, is_gain=True)
    return _MapGroup(panels, scale, f"{kind} ({plain or '%'})\n{words.title_of(figure.name)}")


def _section(
    comparison: ComparisonData, chosen: Sequence[keys.MetricKey], gains: bool | None
) -> Section:
    first = comparison.evaluations[0]
    if is_one_site(first):
        return site_section(comparison.evaluations, chosen)
    kinds = (_values, _gains) if gains or (gains is None and len(chosen) == 1) else (_values,)
    blocks = [kind(comparison, figure) for figure in chosen for kind in kinds]
    if (maps := sum(len(block.panels) for block in blocks)) > MOST_MAPS:
        raise DesignerError(
            f"{maps} maps is past the limit of {MOST_MAPS}. Draw fewer designs or metrics."
        )
    atlas, rows = Atlas(first.settings.area, first.sample), [block.rows for block in blocks]

    def draw(sheet: Figure | SubFigure) -> None:
        pages = sheet.subfigures(len(blocks), height_ratios=rows, squeeze=False).flat
        for page, block in zip(pages, blocks, strict=True):
            atlas.draw(page, *block, columns=min(_COLUMNS, len(block.panels)), small=True)

    return Section(sum(rows) * (atlas.height_in(_MAP_IN) + 0.15), draw)


def comparison_figure(
    comparison: ComparisonData,
    metric: str | Sequence[str] = "pdop.mean",
    *,
    gains: bool | None = None,
) -> Figure:
    """Each design's map on one scale, and under them each one's improvement over the first.

    With several metrics the improvements are left out, unless `gains` asks for them. At a single
    site it is the designs' time series together.
    """
    evaluations = comparison.evaluations
    first, settings = evaluations[0], evaluations[0].settings
    regions = dict(comparison.regions) or {"": comparison}
    title = f"Compared with {words.short(first.design.name, 100)}"
    if len({each.settings.start for each in evaluations}) > 1:
        settings = settings.model_copy(update={"start": None})
    caption = words.caption(settings, words.model_words(comparison.model, settings))
    if is_sky(metric):
        sections = {name: sky_section(own.evaluations) for name, own in regions.items()}
        return sheet_of(title, f"{caption} {SKY_NOTE}", sections)
    chosen = [by_region(metric, each) for each in evaluations][0]  # noqa: RUF015 (checks them all)
    sections = {name: _section(regions[name], figures, gains) for name, figures in chosen.items()}
    notes = words.requirement_sentences(settings) if comparison.model == SIMULATION else []
    return sheet_of(title, " ".join([caption, *notes]), sections)
