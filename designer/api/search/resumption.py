"""What a checkpoint knows of its question, and the check that it is still the same one."""

import hashlib
import json
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from designer.api.search.saving import copied_base
from designer.formats.format_version import FORMAT_VERSION, check_version
from designer.study.search_problem import DEFAULT_MOTION, SearchSetup
from designer.study.search_request import Request, as_json
from designer_core.errors import DesignerError, warn
from optimiser.execution.checkpoint import FOLDER, INPUTS
from optimiser.execution.software import Kind, is_own, library_versions, own_version, plugin_version
from plugins.registry import OWN_PACKAGE, installed

_PARTS = {"arguments": dict, "folders": list, "inputs": dict, "plugins": dict, "versions": dict}


def _digest(value: object) -> str:
    return hashlib.sha256(ascii(value).replace("\\r\\n", "\\n").encode()).hexdigest()[:16]


def _inputs(setup: SearchSetup) -> Any:
    """All that decides the front, with a digest for the contents of each file."""
    files: dict[str, str] = {}
    for number, base in enumerate(setup.bases):
        copied_base(base, Path(str(number)), Path(), files)
    texts = [region.text for region in setup.settings.stated_regions]
    contents = {"base file": [*files.values()], "region file": texts if texts[1:] else texts[0]}
    return as_json(setup.inputs | {key: _digest(value) for key, value in contents.items()})


def _plugins(setup: SearchSetup) -> dict[str, str]:
    problem = setup.problem
    kinds: list[Kind] = [group_space.kind for group_space in problem.space.group_spaces]
    kinds += [*map(type, problem.measures), *(type(group.orbit) for group in problem.base)]
    return {kind.name: plugin_version(kind) for kind in kinds if not is_own(kind)}


def _versions() -> dict[str, str]:
    return {OWN_PACKAGE: own_version(), **library_versions()}


def record_of(request: Request, setup: SearchSetup, run: Path) -> dict[str, Any]:
    """What a checkpoint's inputs.json holds."""
    return {
        "format_version": FORMAT_VERSION,
        **request.stored(run),
        "inputs": _inputs(setup),
        "plugins": _plugins(setup),
        "versions": _versions(),
    }


def read_checkpoint(run: Path) -> dict[str, Any]:
    """A checkpoint's inputs.json, checked."""
    damaged = DesignerError(
        f"{FOLDER}/{INPUTS} is damaged. Start again with the first command and --overwrite."
    )
    try:
        record = json.loads((run / FOLDER / INPUTS).read_bytes())
        check_version(record["format_version"])
        sound = all(isinstance(record[key], kind) for key, kind in _PARTS.items())
        if not (sound and record["folders"] and all(isinstance(f, str) for f in record["folders"])):
            raise damaged
    except DesignerError:
        raise
    except (OSError, ValueError, KeyError, TypeError, RecursionError):
        raise damaged from None
    # A search of the first release states no motion. It starts again, with today's default.
    record["inputs"].setdefault("motion", DEFAULT_MOTION)
    return dict(record)


def check_plugins(record: Mapping[str, Any]) -> None:
    """Refuse to go on without a plugin, or with another version of it. No folder loads code."""
    for name, then in record["plugins"].items():
        if (entry := installed().named(name)) is None:
            package = str(then).rpartition(" (code")[0]
            way_out = f"Give --plugin {package} again" if package.endswith(".py") else "Install it"
            raise DesignerError(f"the search uses {name!r} from {package}. {way_out}.")
        if (now := plugin_version(entry.kind)) != then:
            raise DesignerError(
                f"the search was begun with {name!r} from {then}, which is now {now}. "
                "Put that back, or start a new search."
            )


def _changes(then: Any, now: Any, path: str = "") -> list[str]:
    if isinstance(then, dict) and isinstance(now, dict):
        keys = dict.fromkeys([*then, *now])
        return [c for key in keys for c in _changes(then.get(key), now.get(key), f"{path} {key}")]
    if isinstance(then, list) and isinstance(now, list) and len(then) == len(now):
        pairs = enumerate(zip(then, now, strict=True), 1)
        return [c for number, pair in pairs for c in _changes(*pair, f"{path} {number}")]
    if then == now:
        return []
    if path.endswith(" file"):
        return [f"the{path} has other contents"]
    was, is_ = ("not stated" if value is None else json.dumps(value) for value in (then, now))
    return [f"{path.strip()} was {was} and is {is_}"]


def check_unchanged(record: Mapping[str, Any], setup: SearchSetup) -> None:
    """Refuse to go on with a study, a base, a region or a mask that has been edited."""
    if changes := _changes(record["inputs"], _inputs(setup)):
        raise DesignerError(
            f"its inputs have changed since it was begun: {'; '.join(changes[:3])}. "
            "Put them back, or start a new search."
        )


def answers_still_hold(record: Mapping[str, Any]) -> bool:
    """Whether this software would give the answers that were kept. If not, it warns."""
    changes = _changes(record["versions"], _versions())
    if changes:
        warn(f"{changes[0]}, so the search starts again from its beginning.")
    return not changes
