"""Refine the least and the greatest value of a plugin's per-site objective."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace

import numpy as np

from designer_core.astro.sites import Sites
from designer_core.numerics.arrays import WIDTH, Floats
from designer_core.numerics.threads import SERIAL
from objectives.constellation import ReducedConstellation
from objectives.kernels.site_blocks import SiteBlocks
from objectives.metrics.keys import MetricKey
from objectives.models.losses import Loss
from objectives.models.plugin_metrics import EVERY_METRIC, MeasureInputs, measure_values, measured
from objectives.models.result import ModelResult
from objectives.models.simulation import Simulation
from objectives.worst_case.branch_and_bound import Extreme
from objectives.worst_case.coverage import Coverage
from objectives.worst_case.refinement import (
    direction,
    extreme_at,
    pattern_search,
    spacing_deg,
    worst_sites,
)
from plugins.objective import Objective, asked_by

_STARTS = 2


def _refined(
    coverage: Coverage,
    measure: Objective,
    inputs: MeasureInputs,
    sampled: ModelResult,
    figure: MetricKey,
    seeds: Sequence[Extreme] = (),
) -> Extreme:
    """One extreme. A measure that gives [time, site] is refined in time as well as in place."""
    sign, satellites, with_results = (
        direction(figure),
        coverage.satellites,
        "results" in asked_by(measure),
    )

    def inputs_at(sites: Sites, times_s: Floats) -> MeasureInputs:
        site_blocks, results = (
            SiteBlocks(replace(sites, weight=np.ones(len(sites))), coverage.receiver),
            {},
        )
        if with_results:
            results = (
                Simulation(satellites, site_blocks, coverage.span, SERIAL)
                .result(EVERY_METRIC)
                .by_site
            )
        own = MeasureInputs(inputs.design, site_blocks, satellites.transmitters, results)
        return replace(own, propagator=lambda: satellites).at(times_s)

    # A measure that has times of its own keeps them, and is refined in place alone.
    own_times_s = inputs.own_times_s(measure)
    inputs = inputs if own_times_s is None else inputs.at(own_times_s)
    starts, timed = [], False
    for k in worst_sites(sign * sampled.by_site[figure.name], _STARTS).tolist():
        site = sampled.sites[np.array([k])]
        values = sign * measure_values(measure, inputs_at(site, inputs.times_s), slice(0, 1))
        timed = values.ndim == 2 and not with_results and own_times_s is None
        starts.append(extreme_at(site, 0, np.nan, inputs.times_s[values.argmax()]))

    def landscape(sites: Sites, times_s: Floats) -> Floats:
        blocks = [sites[np.arange(WIDTH) + WIDTH * k] for k in range(len(times_s))]
        if timed:
            values = [
                measure_values(measure, inputs_at(b, t), slice(0, WIDTH))
                for b, t in zip(blocks, times_s, strict=True)
            ]
        else:
            values = [
                measured(measure, inputs_at(b, inputs.times_s)).by_site[figure.name][None]
                for b in blocks
            ]
        return sign * np.array(values)

    half_s = timed * min(coverage.span.step_s, coverage.end_s) / 2
    best = max(
        pattern_search(
            landscape, [*starts, *seeds], coverage, spacing_deg(coverage, sampled.sites), half_s
        )
    )
    return best._replace(value=sign * max(best.value, sign * sampled.figures[figure.name]))


def refine_measure(
    coverage: Coverage,
    measure: Objective,
    inputs: MeasureInputs,
    sampled: ModelResult,
    figures: Iterable[MetricKey],
    seeds: Sequence[Extreme] = (),
) -> dict[MetricKey, Extreme]:
    """The measure's extremes among some figures, refined from the worst samples and `seeds`."""
    own = [f for f in figures if f.metric == measure.name and f.is_extreme and not f.after_loss]
    return {
        f: _refined(coverage, measure, inputs, sampled, f, seeds)
        for f in own
        if f.name in sampled.by_site
    }


def refine_measure_after_loss(
    coverage: Coverage, measure: Objective, inputs: MeasureInputs, losses: Mapping[MetricKey, Loss]
) -> dict[MetricKey, Extreme]:
    """The measure's extremes after a loss, each refined for the sample's worst loss."""
    found = {}
    for figure, loss in losses.items():
        if figure.metric == measure.name and figure.is_extreme:
            left = replace(
                coverage, satellites=ReducedConstellation(coverage.satellites, loss.satellites)
            )
            sampled = measured(
                measure, inputs.without(loss.satellites, "results" in asked_by(measure))
            )
            extreme = _refined(left, measure, inputs, sampled, figure.intact)
            found[figure] = extreme._replace(lost=loss.satellites)
    return found
