"""`stages`: which of a design's satellites fly at each stage."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from itertools import pairwise
from typing import TYPE_CHECKING, Any, Unpack

from designer.analyses.stages.ordering import MOST_FOR_EXACT, exact_stages, heuristic_stages
from designer.analyses.stages.subsets import Subsets, launch_batches, places_of
from designer.api.evaluate import check_and_warn
from designer.formats.html_tables import html_table, paragraph, titled
from designer.formats.orbits.satellite_names import named_satellites
from designer.results.evaluation import metrics_table
from designer.results.frames import frame
from designer.study import models
from designer.study.design import Design
from designer.study.design_file import read_design
from designer.study.document import Source
from designer.study.settings import CommonOptions, Settings
from designer.study.study_file import read_constraints
from designer.study.timeline import check_files_are_there, on_one_span
from designer_core.errors import DesignerError
from designer_core.numerics.threads import Threads
from objectives.metrics.keys import parse_objective
from objectives.metrics.regional import in_known_region
from objectives.models.names import SIMULATION
from optimiser.execution.progress import Progress, silent

if TYPE_CHECKING:
    import pandas as pd

MOST_BATCHES = 150
_MOST_ROUNDS = 100
_HEADLINE = ("pdop.mean", "pdop.max", "visible.min", "availability")
_METHODS = {
    "exact": "No other order has a better sum of {} over the stages.",
    "heuristic": "This order is from a heuristic, so another may have a better sum of {}.",
}


@dataclass(frozen=True)
class Stages:
    """The satellites that each stage adds, and the figures that it then has."""

    design: Design
    settings: Settings
    objective: str
    constraints: list[str]
    from_size: int
    """The constraints hold from the stage of so many satellites on."""
    method: str
    """`exact` or `heuristic`."""
    stages: list[dict[str, Any]] = field(repr=False)
    """For each, its number of `satellites`, the names of those `added`, and its `metrics`."""
    figures: list[dict[str, float]] = field(repr=False)
    """Each stage's figures by their names, as an evaluation has them."""

    @property
    def description(self) -> str:
        """How far the order can be trusted."""
        return _METHODS[self.method].format(self.objective)

    def to_dict(self) -> dict[str, Any]:
        """What `--format json` prints."""
        keys = ("objective", "constraints", "from_size", "method", "stages")
        conditions = models.conditions(SIMULATION, self.settings, self.design)
        return {"name": self.design.name, **conditions, **{key: getattr(self, key) for key in keys}}

    def to_rows(self) -> list[dict[str, Any]]:
        """What `--format csv` prints: a row for each stage."""
        return [
            {"satellites": stage["satellites"], "added": " ".join(stage["added"]), **figures}
            for stage, figures in zip(self.stages, self.figures, strict=True)
        ]

    @property
    def table(self) -> "pd.DataFrame":
        """A row for each stage."""
        return frame(self.to_rows())

    def _repr_html_(self) -> str:
        names = ["satellites", *headline_figures(self), "added"]
        rows = [[row[name] for name in names] for row in self.to_rows()]
        return titled(self.design.name, html_table(names, rows), paragraph(self.description))


def headline_figures(result: Stages) -> list[str]:
    """The figures that a table of the stages shows."""
    asked = dict.fromkeys([result.objective, *(result.settings.show or ()), *_HEADLINE])
    return [name for name in asked if name in result.figures[0]]


def _sizes(given: str | int | Sequence[int], design: Design) -> list[int]:
    count = sum(orbit.satellites for orbit in design.orbits)
    items = given.replace(",", " ").split() if isinstance(given, str) else given
    texts = list(map(str, items if hasattr(items, "__iter__") else [items]))
    if not texts or not all(text.isdecimal() and len(text) < 9 for text in texts):
        raise DesignerError(
            f"sizes = {given!r} must be whole numbers of satellites, such as 4,7,11."
        )
    sizes = list(map(int, texts))
    if any(later <= earlier for earlier, later in pairwise([0, *sizes])):
        raise DesignerError(
            f"the sizes {','.join(texts)} must rise from 1 or more. Each counts all the design's "
            "own "
            "satellites that fly at that stage, as in 4,7,11."
        )
    if sizes[-1] > count:
        raise DesignerError(
            f"a stage of {sizes[-1]:,} is more than the {count:,} satellites of {design.name}."
            + " A base is always there, and is not counted." * bool(design.bases)
        )
    return sizes


def _choose(subsets: Subsets, sizes: list[int]) -> tuple[list[int], str]:
    """The stages and the method. The choice is made again if a set is worse than its sample."""
    count = sum(orbit.satellites for orbit in subsets.design.orbits)
    batches = launch_batches(subsets.design) if count > MOST_FOR_EXACT else []
    if len(batches) > MOST_BATCHES:
        raise DesignerError(
            f"there are {len(batches):,} planes and single satellites to put in order, which is "
            f"past the limit of {MOST_BATCHES}."
        )
    for _ in range(_MOST_ROUNDS):
        chosen = (
            heuristic_stages(batches, sizes, subsets.costs)
            if batches
            else exact_stages(count, sizes, subsets.costs)
        )
        if sum(map(subsets.confirm, chosen)) == len(chosen):
            return chosen, "heuristic" if batches else "exact"
    return chosen, "heuristic"


def _check_met(subsets: Subsets, chosen: list[int], method: str) -> None:
    for members in chosen:
        figures = subsets.confirmed[members].figures
        for constraint in subsets.broken(members, figures):
            name, verb = constraint.figure.name, "" if method == "exact" else "was found that "
            raise DesignerError(
                f'no order {verb}meets "{constraint}": in the closest, the stage of '
                f"{members.bit_count()} has {name} = {figures[name]:.6g}. Ease it, or let it hold "
                "from a later stage on with --from-size."
            )


def stages(
    design: Source | Design,
    sizes: str | int | Sequence[int],
    *,
    objective: str = "pdop.mean",
    constraints: str | Sequence[str] = (),
    from_size: int | None = None,
    threads: int | None = None,
    progress: Progress = silent,
    **options: Unpack[CommonOptions],
) -> Stages:
    """The order of launch with the best sum of an objective over stages of some sizes.

    Each stage contains the one before it, and the base is always there. The constraints hold from
    the stage of `from_size` satellites on, which is the first by default. The other keywords
    override the design's settings.
    """
    design, flags = read_design(design), Settings.read(options)
    check_files_are_there([design], flags)
    ((design, settings),) = on_one_span([design], [design.settings.under(flags)])
    everything, regions = [*design.base_groups, *design.groups], list(settings.by_region)
    models.check_has_positions(design.name, everything, "an order of launch")
    sizes, aim = _sizes(sizes, design), in_known_region(parse_objective(str(objective)), regions)
    bounds = [
        replace(c, figure=in_known_region(c.figure, regions)) for c in read_constraints(constraints)
    ]
    if from_size is not None and (from_size not in sizes or not bounds):
        cause = (
            f"is not among the sizes {','.join(map(str, sizes))}"
            if bounds
            else "needs a constraint"
        )
        raise DesignerError(
            f"from_size = {from_size!r} {cause}. It is the size of the first stage that must meet "
            "one."
        )
    check_and_warn([(design, settings)])
    with Threads(threads) as pool:
        subsets = Subsets(design, settings, aim, bounds, from_size or sizes[0], pool, progress)
        chosen, method = _choose(subsets, sizes)
    _check_met(subsets, chosen, method)
    names = [s.name for s in named_satellites(everything) if s.group >= len(design.base_groups)]
    rows = [
        {
            "satellites": members.bit_count(),
            "added": [names[k] for k in places_of(members & ~before)],
        }
        | metrics_table(subsets.confirmed[members])
        for before, members in pairwise([0, *chosen])
    ]
    figures = [subsets.confirmed[members].figures for members in chosen]
    return Stages(
        design,
        subsets.settings,
        aim.name,
        list(map(str, bounds)),
        from_size or sizes[0],
        method,
        rows,
        figures,
    )
