"""Which of the plugins' objectives a command computes, and with what settings."""

from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any

from designer.study.validation import check_keys, explained, switches, table_of
from designer_core.errors import DesignerError, located, warn
from objectives.metrics.keys import MetricKey
from objectives.models.losses import Loss, loss_figures
from objectives.models.plugin_metrics import MeasureInputs, measured, measured_after_loss
from objectives.models.result import ModelResult
from plugins.objective import Objective, is_timed
from plugins.registry import installed, unknown_plugin


def _added() -> dict[str, type[Objective]]:
    entries = installed().objectives.items()
    return {name: entry.kind for name, entry in entries if issubclass(entry.kind, Objective)}


def _measure(name: str, table: Mapping[str, Any], folder: Path = Path()) -> Objective:
    if name not in installed().objectives:
        raise unknown_plugin("objective", name, installed().objectives)
    if name not in _added():
        raise DesignerError(f"{name} is built in, and has no settings.")
    kind = _added()[name]
    check_keys(table, kind.model_fields, switches(kind))
    with explained():  # a validator that reads a file looks for it in the context's folder
        return kind.model_validate(dict(table), context={"folder": folder})


def read_measures(value: object, folder: Path = Path()) -> tuple[Objective, ...]:
    """The objectives in a file's [objective.NAME] tables, with their settings."""
    if not isinstance(value, Mapping):
        raise DesignerError(
            "objective holds settings, under [objective.NAME]. "
            "The things to optimise are `objectives`, under [search]."
        )
    measures = []
    for name, table in value.items():
        with located(f"[objective.{name}]"):
            key, settings = str(name).lower(), table_of(table, f"objective.{name}")
            measures.append(_measure(key, settings, folder))
    return tuple(measures)


def measures_for(
    figures: Iterable[MetricKey], stated: Sequence[Objective]
) -> tuple[Objective, ...]:
    """Those stated, and with their defaults any others that some figures belong to."""
    names = dict.fromkeys(figure.metric for figure in figures if figure.from_plugin)
    unstated = [name for name in names if name not in {measure.name for measure in stated}]
    return *stated, *read_measures({name: {} for name in unstated})


def with_measures(
    result: ModelResult,
    inputs: MeasureInputs,
    stated: Sequence[Objective],
    before_loss: MeasureInputs | None = None,
) -> tuple[ModelResult, dict[MetricKey, Loss]]:
    """A result with the stated measures, and with every other that needs no settings or request.

    Given the inputs `before_loss`, it also finds the worst single loss for each of their figures.
    A measure that nobody asked for cannot stop a command, so its failure is a warning.
    """
    chosen = {measure.name: measure for measure in stated}
    losses: dict[MetricKey, Loss] = {}
    for name, kind in _added().items():
        required = any(field.is_required() for field in kind.model_fields.values())
        if name not in chosen and (required or kind.on_request):
            continue
        if is_timed(kind) and inputs.locate is None:
            if name in chosen:
                warn(f"the objective {name!r} needs positions, which a density cannot give it.")
            continue
        try:
            measure = chosen.get(name) or _measure(name, {})
            result |= measured(measure, inputs, with_p95=inputs.locate is not None)
            if before_loss:
                losses |= measured_after_loss(measure, before_loss, loss_figures([name]))
        except DesignerError as error:
            if name in chosen:
                raise
            warn(f"{error} It is left out.")
    return result, losses
