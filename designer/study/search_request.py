"""What `optimise` was asked, in a form that a checkpoint can keep."""

import json
import os
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from pymoo.core.algorithm import Algorithm

from designer.study.design import group_table
from designer.study.validation import shown
from designer_core.errors import DesignerError
from plugins.orbit_type import OrbitType

DEFAULTS: dict[str, Any] = {"effort": "normal", "algorithm": "default", "seed": 0}
_OBJECT = (
    "pymoo's "  # A checkpoint cannot hold an algorithm itself, so it keeps this and the class.
)


def _plain(value: object) -> Any:
    if isinstance(value, Algorithm):
        return f"{_OBJECT}{type(value).__name__}"
    if isinstance(value, OrbitType):
        return group_table(value)
    if isinstance(value, Mapping):
        return dict(value)
    return value.tolist() if hasattr(value, "tolist") else str(value)


def as_json(value: object) -> Any:
    """A value as it comes back from JSON."""
    return json.loads(json.dumps(value, default=_plain))


@dataclass(frozen=True)
class Request:
    """The arguments that decide a front, and the folder from which they name files."""

    given: Mapping[str, Any]
    folder: Path = field(default_factory=Path)

    @property
    def arguments(self) -> dict[str, Any]:
        """Those that have a value."""
        return {k: v for k, v in self.given.items() if v is not None}

    def stored(self, run: Path) -> dict[str, Any]:
        """The folder is kept twice, so that the run can move with its inputs or without them."""
        folders = [str(self.folder.resolve())]
        if self.folder.resolve().drive == run.resolve().drive:
            folders.append(Path(os.path.relpath(folders[0], run.resolve())).as_posix())
        return {"arguments": as_json(DEFAULTS | self.arguments), "folders": folders}

    @classmethod
    def restored(cls, stored: Mapping[str, Any], run: Path, algorithm: object = None) -> "Request":
        """The request that `stored` gave, with its algorithm if that was an object."""
        folders, given = [run / name for name in stored["folders"]], dict(stored["arguments"])
        if str(name := given.get("algorithm")).startswith(_OBJECT):
            if not isinstance(algorithm, Algorithm):
                raise DesignerError(
                    f"it was begun in Python with {name}. Give `optimise` that algorithm again, "
                    "beside `resume`."
                )
            given["algorithm"] = algorithm
        return cls(given, next(filter(Path.is_dir, folders), folders[0]))

    def check_repeats(self, first: Mapping[str, Any]) -> None:
        """Refuse any argument that a search was not begun with."""
        for key, value in as_json(self.arguments).items():
            if value != first.get(key, DEFAULTS.get(key)):
                then = f"with {shown(first[key])}" if key in first else "without it"
                raise DesignerError(
                    f"{key} = {shown(value)}, but the search was begun {then}. "
                    "Leave it out to go on, or start a new search."
                )
