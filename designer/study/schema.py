"""A JSON Schema for studies and designs, with the installed orbit types and objectives."""

from typing import Any

from pydantic import BaseModel, TypeAdapter

from designer.formats.format_version import FORMAT_VERSION
from designer.study.document import preset_names
from designer.study.service_settings import BY_SYSTEM, TABLE_KEYS
from designer.study.settings import LIMIT_KEYS, Settings
from designer_core.errors import DesignerError, warn
from objectives.metrics.keys import MOST_LOST, loss_prefix, parse_objective
from objectives.mission.launches import CostModel
from objectives.regions import NAMED
from plugins.metric_spec import STATISTICS
from plugins.orbit_type import OrbitType
from plugins.parameters import COUNT, parameters_of
from plugins.registry import installed

Schema = dict[str, Any]
_TEXT: Schema = {"type": "string"}
_NUMBER: Schema = {"type": "number"}


def _table(properties: Schema, *required: str) -> Schema:
    table = {"type": "object", "properties": properties, "additionalProperties": False}
    return table | ({"required": list(required)} if required else {})


def _list(items: Schema) -> Schema:
    return {"type": "array", "items": items}


def _one_or_more(item: Schema) -> Schema:
    return {"anyOf": [item, _list(item)]}


def _inlined(schema: Any, definitions: Schema, depth: int = 0) -> Any:
    """Without references, titles or null, which TOML lacks."""
    if isinstance(schema, list):
        return [_inlined(item, definitions, depth) for item in schema if item != {"type": "null"}]
    if not isinstance(schema, dict):
        return schema
    if isinstance(target := schema.get("$ref"), str):
        return (
            _inlined(definitions[target.rpartition("/")[2]], definitions, 1 + depth)
            if depth < 8
            else {}
        )
    kept = {
        key: _inlined(value, definitions, depth)
        for key, value in schema.items()
        if value is not None and not (key == "title" and isinstance(value, str))
    }
    return kept.pop("anyOf")[0] | kept if len(kept.get("anyOf", ())) == 1 else kept


def _fields(kind: type[BaseModel]) -> Schema:
    whole = kind.model_json_schema()
    return {key: _inlined(own, whole.get("$defs", {})) for key, own in whole["properties"].items()}


def _open(field: Schema) -> Schema:
    """A field's value, or a range or some choices of it."""
    notes = {key: field[key] for key in ("description", "default") if key in field}
    value = {key: part for key, part in field.items() if key not in notes}
    if value.get("type") == "array":
        item = _open(value.get("items", {}))
        return notes | {"anyOf": [value | {"items": item}, *item["anyOf"][1:]]}
    forms = [value, _table({"choices": _list(value) | {"minItems": 1}}, "choices")]
    if value.get("type") in ("number", "integer"):
        span = _table({"min": value, "max": value}, "min", "max")
        forms[1:] = (
            _table({"choices": _list({"anyOf": [value, span]}) | {"minItems": 1}}, "choices"),
            span,
        )
    return notes | {"anyOf": forms}


def _group() -> Schema:
    types: dict[str, Schema] = {}
    for name, entry in installed().types.items():
        try:
            fields = {COUNT: {"type": "integer", "minimum": 0}} | _fields(entry.kind)
        except Exception as error:
            warn(f"the orbit type {name!r} has no schema, so any keys pass for it: {error}")
            types[name] = {}
            continue
        keys: Schema = {
            k: f if k in OrbitType.model_fields else _open(f) for k, f in fields.items()
        }
        for key, own in parameters_of(entry.kind).items():
            if own.words:
                keys[key] |= {"anyOf": [*keys[key]["anyOf"], {"enum": list(own.words)}]}
        types[name] = _table({"type": {}, **keys})
    names = {name: {"enum": sorted({name, name.upper(), name.title()})} for name in types}
    named = {"enum": [spelling for name in names.values() for spelling in name["enum"]]}
    return {
        "type": "object",
        "required": ["type"],
        "properties": {"type": {"anyOf": [named, _table({"choices": _list(named)}, "choices")]}},
        "allOf": [
            {"if": {"properties": {"type": names[name]}, "required": ["type"]}, "then": keys}
            for name, keys in types.items()
        ],
    }


def _objective_names() -> list[str]:
    names = []
    for prefix in map(loss_prefix, range(MOST_LOST + 1)):
        for metric in installed().objectives:
            for end in ("", *(f".{statistic}" for statistic in STATISTICS)):
                try:
                    parse_objective(prefix + metric + end)
                except DesignerError:
                    continue
                names.append(prefix + metric + end)
    return names


def _settings(*keys: str) -> Schema:
    fields = {key: Settings.model_fields[key] for key in keys}
    return {
        key: _inlined(TypeAdapter(field.rebuild_annotation()).json_schema(), {})
        | {"description": field.description}
        for key, field in fields.items()
    }


def schema() -> Schema:
    """What an editor needs to complete and check a study. `optimise` checks more than this can."""
    objectives = installed().objectives.items()
    notes = {
        key: {"description": field.description} for key, field in Settings.model_fields.items()
    }
    pair = _list(_NUMBER) | {"minItems": 2, "maxItems": 2}
    region = _TEXT | {"examples": [region.name for region in NAMED]}
    by_system = {"anyOf": [_NUMBER, {"type": "object", "additionalProperties": _NUMBER}]}
    service = {key: by_system | notes[key] for key in BY_SYSTEM}
    service |= {"require": _one_or_more(_TEXT | {"examples": ["lpv-200"]}) | notes["require"]}
    service |= _settings(
        *(key for keys in TABLE_KEYS.values() for key in keys if key not in service)
    )
    regional = {
        "region": _one_or_more(region) | notes["region"],
        "mask_deg": {"anyOf": [_NUMBER | {"minimum": 0, "maximum": 90}, _TEXT, _list(pair)]}
        | notes["mask_deg"],
        **_settings("weight", "clocks", "pdop_limit"),
        **{name: _table({key: service[key] for key in keys}) for name, keys in TABLE_KEYS.items()},
        "show": _one_or_more(_TEXT) | notes["show"],
    }
    in_a_region = {"type": "string", "pattern": rf".\.({'|'.join(dict(objectives))})(\.|$)"}
    properties = {
        "format_version": {"type": "integer", "minimum": 1, "maximum": FORMAT_VERSION},
        "name": _TEXT,
        "base": _one_or_more(_TEXT | {"examples": ["none", *preset_names()]})
        | {"description": "What to add to: presets, design files or orbit files."},
        **regional,
        "regions": {"type": "object", "additionalProperties": _table(regional | service, "region")}
        | notes["regions"],
        **_settings("motion", "hours", "step_s", "extremes", "work_limit", "include_unhealthy"),
        "optional_systems": _one_or_more(_TEXT) | notes["optional_systems"],
        "start": notes["start"],  # text, or one of TOML's own times
        "satellites": _one_or_more(_TEXT) | notes["satellites"],
        "limits": _table(_settings(*LIMIT_KEYS)),
        "cost": _table(_fields(CostModel)) | notes["cost"],
        "group": _list(_group()),
        "search": _table(
            {
                "objectives": _one_or_more({"anyOf": [{"enum": _objective_names()}, in_a_region]}),
                "constraints": _one_or_more(_TEXT | {"examples": ["pdop.max <= 6"]}),
            }
        ),
        "objective": _table({name: _table(_fields(entry.kind)) for name, entry in objectives}),
        "plugins": {"type": "object", "additionalProperties": _TEXT},
    }
    head = {"$schema": "http://json-schema.org/draft-07/schema#", "title": "A designer study"}
    return head | _table(properties)
