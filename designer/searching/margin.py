"""Warn of a recommended design that leans on satellites at the very mask."""

from designer.reporting.recommendation import recommend
from designer.searching.run import Run
from objectives.figures import Figure
from objectives.ground import Ground
from objectives.threads import Threads
from optimiser.problem import MEAN_PDOP, Problem
from optimiser.verdict import Trial
from plugins.errors import warn

_MARGIN_DEG = 0.5
# Half a degree costs a sound design a percent or two in the mean.
_TOO_MUCH = {MEAN_PDOP: 1.1, Figure("pdop", "max"): 3.0}


def warn_if_fragile(run: Run, problem: Problem, threads: Threads) -> None:
    """The best place for a GEO is often as low as the mask allows, and no real mask is so sharp."""
    stem = recommend(run).stem
    design, figures = run.designs[stem], run.figures[stem]
    if "availability" not in figures:  # a density has no sharp edge
        return
    ground = Ground(problem.region.sample(), problem.receiver.with_margin(_MARGIN_DEG))
    trial = Trial(problem, list(_TOO_MUCH), (), ground, problem.span, threads)
    raised = trial.of(design.groups).result.figures
    changes = [
        f"{figure.name} from {figures[figure.name]:.3g} to {raised[figure.name]:.3g}"
        for figure, factor in _TOO_MUCH.items()
        if raised[figure.name] > factor * figures[figure.name]
    ]
    if changes:
        warn(
            f"{stem}, the recommended design, has little margin: a mask {_MARGIN_DEG:g}° higher "
            f"takes {' and '.join(changes)}. To keep a margin, search with a higher mask."
        )
