"""Read the settings of the plugins' objectives."""

from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any

from designer.study.validation import check_keys, explained, switches, table_of
from designer_core.errors import DesignerError, located
from objectives.metrics.keys import MetricKey
from plugins.objective import Objective
from plugins.registry import installed, unknown_plugin


def plugin_objectives() -> dict[str, type[Objective]]:
    """The objectives that plugins add, by their names."""
    entries = installed().objectives.items()
    return {name: entry.kind for name, entry in entries if issubclass(entry.kind, Objective)}


def is_built_in(name: str) -> bool:
    """Whether a name is that of a built-in metric."""
    return name.lower() in installed().objectives.keys() - plugin_objectives().keys()


def objective_with(name: str, table: Mapping[str, Any], folder: Path = Path()) -> Objective:
    """A plugin's objective with the settings in a table."""
    if name not in installed().objectives:
        raise unknown_plugin("objective", name, installed().objectives)
    if name not in plugin_objectives():
        raise DesignerError(f"{name} is built in, and has no settings.")
    kind = plugin_objectives()[name]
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
            measures.append(objective_with(key, settings, folder))
    return tuple(measures)


def measures_for(
    figures: Iterable[MetricKey], stated: Sequence[Objective]
) -> tuple[Objective, ...]:
    """Those stated, and with their defaults any others that some figures belong to."""
    names = dict.fromkeys(figure.metric for figure in figures if figure.from_plugin)
    unstated = [name for name in names if name not in {measure.name for measure in stated}]
    return *stated, *read_measures({name: {} for name in unstated})
