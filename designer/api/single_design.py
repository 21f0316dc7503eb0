"""One design as a run of one, so that the same page shows it."""

import re
from dataclasses import replace
from typing import Unpack

from designer.api.evaluate import Evaluation, evaluate
from designer.api.search.run import Run
from designer.study import models
from designer.study.design import Design
from designer.study.document import Source
from designer.study.settings import Options
from designer.study.worst_case import coverage_of, with_worst_case
from designer_core.numerics.threads import Threads
from objectives.metrics.design import OF_DESIGN
from objectives.metrics.geometry import METRICS, SKY_METRICS
from objectives.metrics.regional import GAIN, prefixed, worst_figures
from objectives.models.names import SIMULATION
from objectives.models.result import ModelResult, area_mean, improvement_percent
from optimiser.execution.progress import Progress

_SHOWN = (
    *("pdop.mean", "pdop.p95", "pdop.max", "hdop.mean", "vdop.mean", "gdop.mean"),
    *("visible.mean", "visible.min"),
)


def file_stem(name: str) -> str:
    """A design's name as a file's, on any system."""
    return re.sub(r"[^\w.]+", "-", name).strip("-.")[:60].lower() or "design"


def _shown(figures: dict[str, float]) -> dict[str, float]:
    """The usual statistics of the usual metrics, and every other figure but the added minima."""
    others = [
        name
        for name in figures
        if name.partition(".")[0] not in METRICS
        and not (name.partition(".")[0] in SKY_METRICS and name.endswith(".min"))
    ]
    order = ["satellites", *_SHOWN, *sorted(others, key=lambda name: name in OF_DESIGN)]
    return {name: figures[name] for name in order if name in figures}


def _against_base(
    evaluation: Evaluation, threads: Threads, progress: Progress
) -> tuple[dict[str, float], dict[str, float]]:
    """One region's figures with the gain over the base, and those of any base alone."""
    design, model, settings = evaluation.design, evaluation.model, evaluation.settings
    if not (design.groups and design.base_groups):
        return _shown(evaluation.figures), {}
    alone, site_blocks = replace(design, groups=()), models.site_blocks_for(model, settings)
    base = models.run_model(model, alone, settings, site_blocks, threads)
    coverage = coverage_of(models.constellation_of(alone, settings), settings, threads)
    if model == SIMULATION and coverage:
        base = with_worst_case(coverage, settings, base, progress)[0]
    gains = improvement_percent(
        "pdop", base, ModelResult({}, evaluation.sample, evaluation.site_figures)
    )
    gain = {GAIN: float(area_mean(gains, evaluation.sample.weight))}
    return _shown(evaluation.figures | gain), _shown(base.figures)


def _joined(by_region: dict[str, dict[str, float]]) -> dict[str, float]:
    """The figures of one region, or the worst of several and then each region's own."""
    if "" in by_region:
        return by_region[""]
    regional = {
        r: {k: v for k, v in own.items() if k not in OF_DESIGN} for r, own in by_region.items()
    }
    return worst_figures(by_region) | prefixed(regional)


def run_of_one(
    source: Source | Design, threads: int | None, progress: Progress, **options: Unpack[Options]
) -> Run:
    """Its figures are those of `evaluate`, and its base is judged in the same way."""
    evaluation = evaluate(source, threads=threads, progress=progress, **options)
    settings, regions = evaluation.settings, evaluation.regions
    # A density has no epochs, and `evaluate` warns of settings that it cannot honour.
    stated = settings.completed() if evaluation.model == SIMULATION else settings
    with Threads(threads) as pool:
        pairs = {
            name: _against_base(own, pool, progress)
            for name, own in (regions or {"": evaluation}).items()
        }
    figures, before = (_joined({name: pair[k] for name, pair in pairs.items()}) for k in (0, 1))
    stem = file_stem(evaluation.design.name)
    worst_cases = prefixed({name: own.worst_case for name, own in regions.items()})
    outages = prefixed({name: own.outages for name, own in regions.items()})
    return Run(
        {stem: replace(evaluation.design, settings=stated)}, {stem: figures}, before or None,
        {"objectives": [], "constraints": []}, 0,
        worst_cases={stem: evaluation.worst_case | worst_cases},
        outages={stem: evaluation.outages | outages},
    )  # fmt: skip
