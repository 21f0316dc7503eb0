"""What a plugin says of itself and of its parameters."""

import inspect
from typing import Any

from designer.api.extending.registration import find_plugin
from objectives.models.names import DENSITY, SIMULATION
from plugins.orbit_type import OrbitType, defines
from plugins.parameters import Parameter, parameters_of
from plugins.registry import installed

_BOUNDS = {"ge": "≥", "gt": ">", "le": "≤", "lt": "<"}


def _valid(parameter: Parameter) -> str:
    if parameter.choices:
        return ", ".join(map(str, parameter.choices))
    limits = [
        f"{sign} {getattr(item, bound):,.10g}"
        for item in parameter.field.metadata
        for bound, sign in _BOUNDS.items()
        if isinstance(getattr(item, bound, None), int | float)
    ]
    words = [f'or "{word}"' for word in parameter.words]
    return ", ".join(["whole"] * parameter.whole + ["a list"] * parameter.is_list + limits + words)


def _searched(parameter: Parameter) -> str:
    if (search := parameter.search) is None:
        return ""
    if search.values:
        return ", ".join(f"{value:g}" for value in search.values)
    if search.options or parameter.choices:
        return "all that fit"
    return f"{search.low:,.15g} to {search.high:,.15g}"


def _row(parameter: Parameter) -> dict[str, Any]:
    return {
        "key": parameter.key,
        "unit": parameter.unit,
        "required": parameter.field.is_required(),
        "default": parameter.default,
        "valid": _valid(parameter),
        "searched": _searched(parameter),
        "meaning": parameter.field.description or "",
    }


def plugin_details(name: str) -> dict[str, Any]:
    """What `plugins show` prints: what it is, and each parameter."""
    entry = find_plugin(name)
    kind, parameters = entry.kind, parameters_of(entry.kind)
    if kind.name in installed().types:
        motion = [method for method in ("elements", "positions_km") if defines(kind, method)]
        facts = {"kind": "orbit type", "model": SIMULATION if motion else DENSITY}
    else:
        facts = {"kind": "objective", "better": kind.better, "per_site": kind.per_site}
    order = sorted(parameters, key=lambda key: key in OrbitType.model_fields)
    return {
        "name": kind.name,
        **facts,
        "description": inspect.cleandoc(kind.__doc__ or ""),
        "package": entry.origin.package,
        "version": entry.origin.version,
        "parameters": [_row(parameters[key]) for key in order],
    }
