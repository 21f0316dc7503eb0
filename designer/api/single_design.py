"""One design as a run of one, so that the same page shows it."""

import re
from dataclasses import replace
from typing import Unpack

from designer.api.evaluate import evaluate
from designer.api.search.run import Run
from designer.study import models
from designer.study.design import Design
from designer.study.document import Source
from designer.study.settings import Options
from designer.study.worst_case import coverage_of, with_worst_case
from designer_core.numerics.threads import Threads
from objectives.metrics.design import OF_DESIGN
from objectives.metrics.geometry import METRICS
from objectives.models.names import SIMULATION
from objectives.models.result import ModelResult, area_mean, improvement_percent
from optimiser.evaluation.holdout import GAIN
from optimiser.execution.progress import Progress

_SHOWN = (
    *("pdop.mean", "pdop.p95", "pdop.max", "hdop.mean", "vdop.mean", "gdop.mean"),
    *("visible.mean", "visible.min"),
)


def file_stem(name: str) -> str:
    """A design's name as a file's, on any system."""
    return re.sub(r"[^\w.]+", "-", name).strip("-.")[:60].lower() or "design"


def _shown(figures: dict[str, float]) -> dict[str, float]:
    """The usual statistics of the metrics, and every figure that is not one of theirs."""
    others = [name for name in figures if name.partition(".")[0] not in METRICS]
    order = ["satellites", *_SHOWN, *sorted(others, key=lambda name: name in OF_DESIGN)]
    return {name: figures[name] for name in order if name in figures}


def run_of_one(
    source: Source | Design, threads: int | None, progress: Progress, **options: Unpack[Options]
) -> Run:
    """Its figures are those of `evaluate`, and its base is judged in the same way."""
    evaluation = evaluate(source, threads=threads, progress=progress, **options)
    model, settings = evaluation.model, evaluation.settings
    # A density has no epochs, and `evaluate` warns of settings that it cannot honour.
    stated = settings.completed() if model == SIMULATION else settings
    design, figures, before = replace(evaluation.design, settings=stated), evaluation.figures, None
    if design.groups and design.base_groups:
        site_blocks = models.site_blocks_for(model, settings)
        with Threads(threads) as pool:
            base = models.run_model(model, replace(design, groups=()), settings, site_blocks, pool)
            alone = models.constellation_of(replace(design, groups=()), settings)
            if model == SIMULATION and (coverage := coverage_of(alone, settings, pool)):
                base = with_worst_case(coverage, settings, base, progress)[0]
        after = ModelResult({}, evaluation.sample, evaluation.site_figures)
        gains = improvement_percent("pdop", base, after)
        figures[GAIN], before = (
            float(area_mean(gains, evaluation.sample.weight)),
            _shown(base.figures),
        )
    stem = file_stem(design.name)
    return Run(
        {stem: design}, {stem: _shown(figures)}, before, {"objectives": [], "constraints": []}, 0,
        worst_cases={stem: evaluation.worst_case}, outages={stem: evaluation.outages},
    )  # fmt: skip
