"""What a class must declare before it can be registered."""

import re
from typing import Any

from designer_core.errors import DesignerError, unknown
from plugins.metric_spec import MetricSpec
from plugins.objective import INPUTS, TIMED_INPUTS, Objective, asked_by
from plugins.orbit_type import OrbitType, defines
from plugins.parameters import COUNT, list_parameter, parameters_of

TYPE_NAME = re.compile(r"[A-Za-z][A-Za-z0-9_-]{0,39}")
_OBJECTIVE_NAME = re.compile(r"(?!fail1$|design$|model$|group\d)[a-z][a-z0-9_]{0,39}")


def _check_type(kind: type[OrbitType]) -> None:
    parameters = parameters_of(kind)
    if not (COUNT in parameters or list_parameter(kind)):
        raise DesignerError(
            f"{kind.__name__} needs a field such as `count: Annotated[int, Search(0, 6)] = 3`."
        )
    if "type" in parameters:
        raise DesignerError(f"{kind.__name__} has a field `type`, which files use. Rename it.")
    if not any(defines(kind, method) for method in ("density", "elements", "positions_km")):
        raise DesignerError(f"{kind.__name__} must define elements, positions_km or density.")
    for key, parameter in parameters.items():
        search = parameter.search
        if search and not (
            search.options or search.values or parameter.choices or search.low < search.high
        ):
            raise DesignerError(
                f"{kind.__name__}.{key} needs a range, as Search(low, high) with low under high."
            )
        if search and parameter.is_list and parameter != list_parameter(kind):
            raise DesignerError(
                f"{kind.__name__}.{key} is a list, which can be searched only as a type's one list "
                "in place of `count`, with an item a satellite. Remove its Search, or the count."
            )


def _check_metric(kind: type[MetricSpec]) -> None:
    if getattr(kind, "better", "") not in ("lower", "higher", None):
        raise DesignerError(f'{kind.__name__} must set better = "lower", "higher" or None.')
    if not issubclass(kind, Objective):  # a built-in kind, with a computation of its own
        return
    if not callable(getattr(kind, "measure", None)):
        raise DesignerError(f"{kind.__name__} must define a method measure.")
    for name in asked_by(kind):
        if name not in (inputs := (*INPUTS, *TIMED_INPUTS)):
            raise DesignerError(f"{kind.__name__}.measure: {unknown('argument', name, inputs)}")
    if "elevations_deg" in asked_by(kind) and not kind.per_site:
        raise DesignerError(
            f"{kind.__name__} asks for elevations_deg, which is too large to give whole. "
            "Set per_site = True, and return a value for each site."
        )
    if kind.per_site and not {"sites", "results", "elevations_deg"} & set(asked_by(kind)):
        raise DesignerError(
            f"{kind.__name__} is per_site, so it must ask for sites, results or elevations_deg."
        )


def check_declared(kind: Any) -> None:
    """Refuse a class that could not work, before anything tries to use it."""
    if not issubclass(kind, OrbitType | MetricSpec):
        raise DesignerError(f"{kind.__name__} must extend OrbitType or Objective.")
    is_type, name = issubclass(kind, OrbitType), getattr(kind, "name", None)
    if not (isinstance(name, str) and (TYPE_NAME if is_type else _OBJECTIVE_NAME).fullmatch(name)):
        raise DesignerError(
            f"{kind.__name__} must set a name of small letters, digits and _, "
            f'such as name = "{kind.__name__.lower()}".'
        )
    if is_type:
        _check_type(kind)
    else:
        _check_metric(kind)
