"""Which of the plugins' objectives a command computes, and with what settings."""

from collections.abc import Iterable, Mapping, Sequence
from os import PathLike
from pathlib import Path
from typing import Any

from designer.study.validation import check_keys, explained, switches, table_of
from designer_core.errors import DesignerError, located, warn
from objectives.metrics.keys import MetricKey
from objectives.models.plugin_metrics import MeasureInputs, measured
from objectives.models.result import ModelResult
from plugins.objective import Objective, is_timed
from plugins.registry import installed, unknown_plugin


def _added() -> dict[str, type[Objective]]:
    entries = installed().objectives.items()
    return {name: entry.kind for name, entry in entries if MetricKey(name).is_added}


def _measure(name: str, table: Mapping[str, Any]) -> Objective:
    if name not in installed().objectives:
        raise unknown_plugin("objective", name, installed().objectives)
    if name not in _added():
        raise DesignerError(f"{name} is built in, and has no settings.")
    kind = _added()[name]
    check_keys(table, kind.model_fields, switches(kind))
    with explained():
        return kind(**table)


def _with_stations(name: str, table: Mapping[str, Any], folder: Path) -> Mapping[str, Any]:
    """An objective reads no files, so a file of stations becomes their coordinates here."""
    if name != "depth_of_coverage" or not isinstance(table.get("stations"), str | PathLike):
        return table
    from designer.analyses.tracking.stations import stations_setting

    return {**table, "stations": stations_setting(table["stations"], folder)}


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
            measures.append(_measure(key, _with_stations(key, settings, folder)))
    return tuple(measures)


def measures_for(
    figures: Iterable[MetricKey], stated: Sequence[Objective]
) -> tuple[Objective, ...]:
    """Those stated, and with their defaults any others that some figures belong to."""
    names = dict.fromkeys(figure.metric for figure in figures if figure.is_added)
    unstated = [name for name in names if name not in {measure.name for measure in stated}]
    return *stated, *read_measures({name: {} for name in unstated})


def with_measures(
    result: ModelResult, inputs: MeasureInputs, stated: Sequence[Objective]
) -> ModelResult:
    """A result with the stated measures, and every other that needs no settings or request.

    One that nobody asked for cannot stop a command: its failure is a warning.
    """
    chosen = {measure.name: measure for measure in stated}
    for name, kind in _added().items():
        required = any(field.is_required() for field in kind.model_fields.values())
        if name not in chosen and (required or kind.on_request):
            continue
        if is_timed(kind) and inputs.locate is None:
            if name in chosen:
                warn(f"the objective {name!r} needs positions, which a density cannot give it.")
            continue
        try:
            result = result.adding(*measured(chosen.get(name) or _measure(name, {}), inputs))
        except DesignerError as error:
            if name in chosen:
                raise
            warn(f"{error} It is left out.")
    return result
