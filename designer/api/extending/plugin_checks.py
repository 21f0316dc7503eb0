"""`check_plugin`: try an orbit type or an objective, as a search would."""

import math
import tomllib
import warnings
from importlib import import_module
from typing import Any

from designer.api.extending.registration import find_plugin
from designer.study.design import group_table, toml_text
from designer.study.design_file import orbit_of
from designer_core.errors import DesignerError, DesignerWarning
from objectives.models.names import SIMULATION
from plugins.conformance import check_type
from plugins.declarations import check_declared
from plugins.metric_spec import MetricSpec
from plugins.objective import Objective
from plugins.orbit_type import OrbitType

_TRIALS: list[dict[str, Any]] = [
    {"base": "bds3", "group": [{"type": "heo", "count": 3}], "region": "60:80,0:40"},
    {"group": [{"type": "geo", "slots_deg": [0]}], "region": "0,180"},  # nothing is in view
]


def _through_a_file(orbit: OrbitType) -> OrbitType:
    return orbit_of(type(orbit), tomllib.loads(toml_text({}, [group_table(orbit)]))["group"][0])


def _check_objective(kind: type[MetricSpec]) -> dict[str, str | None]:
    from designer.study import models
    from designer.study.design_file import load_design
    from designer_core.numerics.threads import SERIAL
    from objectives.metrics.design import design_figures
    from objectives.metrics.keys import parse_key
    from objectives.models.plugin_metrics import measured

    finite, repeats = "it has a finite value, with a fix and without", "results repeat"
    if needed := [key for key, field in kind.model_fields.items() if field.is_required()]:
        return {finite: f"{needed[0]} has no default to try it with. Give it one."}
    for table in _TRIALS:
        shown = [] if issubclass(kind, Objective) else [kind.name]
        design = load_design(table | {"step_s": 3600, "show": shown})
        arguments = SIMULATION, design, design.settings
        site_blocks = models.site_blocks_for(SIMULATION, design.settings)
        result = models.run_model(*arguments, site_blocks, SERIAL)
        inputs = models.inputs_for(*arguments, site_blocks, result)
        try:
            if issubclass(kind, Objective):
                first, second = (measured(kind(), inputs).figures for _ in range(2))
            else:  # a built-in metric, which the model computes
                results = result, models.run_model(*arguments, site_blocks, SERIAL)
                name = parse_key(kind.name).name
                every = [each.figures | design_figures(design.groups) for each in results]
                first, second = ({name: own[name]} for own in every)
        except DesignerError as error:
            return {finite: str(error)}
        if any(map(math.isnan, first.values())):
            return {finite: "it is NaN where there is no fix."}
        if first != second:
            advice = "two calls gave different results. Use no random numbers, clock or state."
            return {finite: None, repeats: advice}
    return {finite: None, repeats: None}


def plugin_findings(plugin: str | type[OrbitType] | type[Objective]) -> dict[str, str | None]:
    """What each check is for, and its failure if it has one."""
    import_module("designer_core.numerics.compilation")  # its own error is not the plugin's fault
    kind = find_plugin(plugin).kind if isinstance(plugin, str) else plugin
    check_declared(kind)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", DesignerWarning)
        if issubclass(kind, OrbitType):
            return check_type(kind, _through_a_file)
        return _check_objective(kind)


def check_plugin(plugin: str | type[OrbitType] | type[Objective]) -> list[str]:
    """Check an orbit type or an objective, given by name or as its class, and list what passed.

    A DesignerError says what to change if any check fails, so a test need only call this.
    """
    findings = plugin_findings(plugin)
    if failures := [f"Not so that {title}: {why}" for title, why in findings.items() if why]:
        raise DesignerError("\n".join(failures))
    return list(findings)
