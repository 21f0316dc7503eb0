"""Warn of a recommended design that leans on satellites at the very mask."""

from designer.api.search.run import Run
from designer.views.recommendation import recommend
from designer_core.errors import warn
from designer_core.numerics.threads import Threads
from objectives.kernels.site_blocks import SiteBlocks
from objectives.metrics.keys import MetricKey
from optimiser.evaluation.full_model import FullModelEvaluator
from optimiser.space.problem import MEAN_PDOP, Problem

_MARGIN_DEG = 0.5
# Half a degree costs a sound design a percent or two in the mean.
_TOO_MUCH = {MEAN_PDOP: 1.1, MetricKey("pdop", "max"): 3.0}


def warn_if_fragile(run: Run, problem: Problem, threads: Threads) -> None:
    """The best place for a GEO is often as low as the mask allows, and no real mask is so sharp."""
    stem = recommend(run).stem
    design, figures = run.designs[stem], run.figures[stem]
    if "availability" not in figures:  # a density has no sharp edge
        return
    site_blocks = SiteBlocks(problem.region.sample(), problem.receiver.with_margin(_MARGIN_DEG))
    trial = FullModelEvaluator(problem, list(_TOO_MUCH), (), site_blocks, problem.span, threads)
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
