"""`compare`: the improvement of some designs over a first one, site by site."""

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Unpack

from designer.api.evaluate import Evaluation, check_and_warn, evaluation_of
from designer.results.comparison import ComparisonData
from designer.study import models
from designer.study.design import Design
from designer.study.design_file import read_design
from designer.study.document import Source
from designer.study.settings import Options, Settings
from designer.study.timeline import FILE_KEYS, check_files_are_there, on_one_span
from designer_core.errors import DesignerError, warn
from designer_core.wording import listed
from objectives.models.result import ModelResult, improvement_percent, over_area
from optimiser.execution.progress import Progress, silent
from optimiser.execution.workers import workers
from plugins.orbit_type import drifts

if TYPE_CHECKING:
    from matplotlib.figure import Figure as Picture

_OWN_KEYS = (*FILE_KEYS, "motion", "cost")


class Comparison(ComparisonData):
    """Designs evaluated alike, and each later one's improvement over the first."""

    evaluations: list[Evaluation]
    regions: Mapping[str, "Comparison"]

    def plot(self, metric: str | Sequence[str] = "pdop.mean") -> "Picture":
        """The matplotlib figure that `--plot` saves."""
        from designer.views.plots.comparison import comparison_figure

        return comparison_figure(self, metric)

    def _repr_html_(self) -> str:
        from designer.views.notebook import comparison_html

        return comparison_html(self)


def _shared_settings(designs: list[Design], flags: Settings) -> Settings:
    """One set for all: the flags, then what the earliest design states.

    A design's start, choice of satellites, motion and costs stay its own, unless a flag gives them.
    """
    settings = flags
    for design in designs:
        common = design.settings.only(*(Settings.model_fields.keys() - _OWN_KEYS))
        own = {key: value for key, value in common.stated.items() if key not in flags.stated}
        earlier = settings.stated | {"show": common.show}  # every design's figures are shown
        if settings.region or settings.regions:
            earlier |= {"region": settings.region, "regions": settings.regions}
        if flags.region or flags.regions:
            own = {key: value for key, value in own.items() if key not in ("region", "regions")}
        if lost := [key for key, value in own.items() if earlier.get(key, value) != value]:
            warn(
                f"{design.name} has its own {' and '.join(lost)}, "
                f"but all designs are compared on the earlier one's."
            )
        settings = common.under(settings)
    return settings


def _own_settings(design: Design, designs: Sequence[Design]) -> Settings:
    """What stays a design's own. If it is another's base, its motion is by default that one's."""
    orbits = [group.orbit for group in (*design.base_groups, *design.groups)]
    above = (d for d in designs if d.bases and [g.orbit for g in d.base_groups] == orbits)
    motion = next(filter(None, (other.settings.motion for other in above)), None)
    return Settings(motion=motion).under(design.settings.only(*_OWN_KEYS))


def _warn_of_mixed_motion(designs: Sequence[Design]) -> None:
    names: dict[bool, dict[str, None]] = {True: {}, False: {}}
    for design in designs:
        for group in (*design.base_groups, *design.groups):
            if drifts(type(group.orbit), "j2"):
                names[group.drifts][design.name] = None
    if names[True] and names[False]:
        warn(
            f"each design keeps its own motion, which is J2 for {listed(list(names[True]))} and "
            "two-body for the rest. --motion gives them all the same."
        )


def _rates(results: Sequence[ModelResult]) -> list[dict[str, float]]:
    """Each later result's improvement over the first, in the metrics that all have by site."""
    first, *later = results
    shared = [key for key in first.by_site if all(key in result.by_site for result in later)]
    metrics = [key.removesuffix(".mean") for key in shared if key.endswith(".mean")]

    def over_first(result: ModelResult) -> dict[str, float]:
        changes = {metric: improvement_percent(metric, first, result) for metric in metrics}
        return {
            f"{metric}.{statistic}": float(value)
            for metric, change in changes.items()
            for statistic, value in over_area(change, first.sites.weight).items()
        }

    return [over_first(result) for result in later]


def _comparison(evaluations: list[Evaluation]) -> Comparison:
    """With several regions, each has its own comparison, and a rate is the least of theirs."""
    regions = {
        name: _comparison([evaluation.regions[name] for evaluation in evaluations])
        for name in evaluations[0].regions
    }
    if not regions:
        results = [ModelResult(e.region_figures, e.sample, e.site_figures) for e in evaluations]
        return Comparison(evaluations, _rates(results))
    rates = [
        {key: min(own[key] for own in each) for key in each[0] if all(key in own for own in each)}
        for each in zip(*(own.rates for own in regions.values()), strict=True)
    ]
    return Comparison(evaluations, rates, regions)


def compare(
    *designs: Source | Design,
    model: str | None = None,
    threads: int | None = None,
    scheduler: str | None = None,
    progress: Progress = silent,
    **options: Unpack[Options],
) -> Comparison:
    """Each design's improvement over the first, as Wang (2019) and Meng (2020) define it.

    A rate is the mean over sites of each site's own change. It is positive for the better: less
    DOP, or more satellites in view.
    """
    if len(designs) < 2:
        raise DesignerError(
            "a comparison needs two designs or more, each an argument. The first is the reference."
        )
    read, flags = [read_design(design) for design in designs], Settings.read(options)
    check_files_are_there(read, flags)
    shared = _shared_settings(read, flags)
    ready = on_one_span(read, [_own_settings(design, read).under(shared) for design in read])
    model = models.choose_model(model, [design for design, _ in ready], shared)
    check_and_warn(ready)
    _warn_of_mixed_motion([design for design, _ in ready])
    with workers(threads, scheduler) as pool:
        evaluations = [evaluation_of(d, model, settings, pool, progress) for d, settings in ready]
    return _comparison(evaluations)
