"""Choose which of the plugins' objectives an evaluation computes, and compute them."""

from collections.abc import Callable, Sequence
from dataclasses import replace

from designer.study.objective_settings import objective_with, plugin_objectives
from designer_core.errors import DesignerError, warn
from objectives.constellation import ReducedConstellation
from objectives.metrics.keys import MetricKey
from objectives.models.losses import Loss
from objectives.models.plugin_metrics import MeasureInputs, measured, measured_after_loss
from objectives.models.result import ModelResult
from objectives.worst_case.branch_and_bound import Extreme
from objectives.worst_case.coverage import Coverage
from objectives.worst_case.plugin_extremes import refine_measure, refine_measure_after_loss
from plugins.objective import Objective, is_timed


def with_measures(
    result: ModelResult,
    inputs: MeasureInputs,
    stated: Sequence[Objective],
    coverage: Coverage | None = None,
    seeds: Sequence[Extreme] = (),
    before_loss: MeasureInputs | None = None,
    after_loss: Callable[[str], Sequence[MetricKey]] = lambda name: (),
) -> tuple[ModelResult, dict[MetricKey, Loss]]:
    """A result with the stated measures, and with every other that needs no settings or request.

    Given the `coverage` of an area, it refines their extremes, also from the places in `seeds`.
    Given the inputs `before_loss`, it also finds the worst loss for each figure that `after_loss`
    gives for a measure's name.
    A measure that nobody asked for cannot stop a command, so its failure is a warning.
    """
    chosen = {measure.name: measure for measure in stated}
    losses: dict[MetricKey, Loss] = {}
    for name, kind in plugin_objectives().items():
        required = any(field.is_required() for field in kind.model_fields.values())
        if name not in chosen and (required or kind.on_request):
            continue
        if is_timed(kind) and inputs.locate is None:
            if name in chosen:
                warn(f"the objective {name!r} needs positions, which a density cannot give it.")
            continue
        try:
            measure = chosen.get(name) or objective_with(name, {})
            result |= measured(measure, inputs, with_p95=inputs.locate is not None)
            own = measured_after_loss(measure, before_loss, after_loss(name)) if before_loss else {}
            if coverage and not coverage.region.is_discrete:
                ends = [MetricKey(name, "min"), MetricKey(name, "max")]
                found = refine_measure(coverage, measure, inputs, result, ends, seeds)
                result = replace(
                    result, figures=result.figures | {f.name: e.value for f, e in found.items()}
                )
                if before_loss:
                    whole = coverage
                    if isinstance(coverage.satellites, ReducedConstellation):
                        whole = replace(coverage, satellites=coverage.satellites.whole)
                    found = refine_measure_after_loss(whole, measure, before_loss, own)
                    own |= {f: Loss(own[f].satellites, e.value) for f, e in found.items()}
            losses |= own
        except DesignerError as error:
            if name in chosen:
                raise
            warn(f"{error} It is left out.")
    return result, losses
