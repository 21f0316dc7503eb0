"""Read a run folder back."""

import csv
import io
import json
import math
import re
import tomllib
from dataclasses import replace
from os import PathLike
from pathlib import Path
from typing import Any

from designer.api.search.run import Run
from designer.formats.files.paths import expanded
from designer.formats.files.text import is_file, read_text
from designer.formats.format_version import check_version
from designer.formats.run_files import FRONT, RECORD, changed_files
from designer.study.design import Design, first_system, group_table
from designer.study.design_file import load_design, read_design
from designer.study.settings import TIMING_KEYS, Settings
from designer.study.timeline import inheriting
from designer_core.errors import DesignerError, located, warn
from designer_core.wording import listed
from optimiser.execution.checkpoint import is_unfinished

_NOT_A_FIGURE = re.compile(r"design|model|description|check\..*|group\d+\..*")
_PLACE = ("latitude_deg", "longitude_deg", "time_s")
_BY_DESIGN = {"checks": (), "worst_cases": ("value", *_PLACE), "outages": _PLACE}
_LISTS = ("base", "types", "objectives", "constraints")


def _damaged(cause: str) -> DesignerError:
    return DesignerError(f"the run is damaged: {cause}. Restore the file, or search again.")


def _text(folder: Path, name: str) -> str:
    if not is_file(folder / name):
        raise _damaged(f"{name} is missing")
    with located(name):
        return read_text(folder / name)


def _is_list(value: object, kind: Any) -> bool:
    return isinstance(value, list) and all(isinstance(item, kind) for item in value)


def _is_figures(value: object) -> bool:
    return isinstance(value, dict) and all(
        number is None or isinstance(number, int | float) for number in value.values()
    )


def _is_by_design(value: object, numbers: tuple[str, ...]) -> bool:
    """Whether each design has a table of words, or of entries that hold these numbers."""
    if not (isinstance(value, dict) and all(isinstance(own, dict) for own in value.values())):
        return False
    entries = [entry for own in value.values() for entry in own.values()]
    if not numbers:
        return _is_list(entries, str)
    return _is_list(entries, dict) and all(
        _is_list([e.get(k) for k in numbers], int | float) for e in entries
    )


def read_record(folder: Path) -> dict[str, Any]:
    """A folder's run.json, checked."""
    if not folder.is_dir():
        raise DesignerError("there is no such folder. Give the one that `designer optimise` wrote.")
    if not is_file(folder / RECORD):
        if is_unfinished(folder):
            raise DesignerError(
                f"its search has not ended. Try: designer optimise --resume {folder}"
            )
        inside = sorted(path.parent for path in folder.glob(f"*/{RECORD}"))
        hint = f"Did you mean {inside[0]}?" if inside else "`designer optimise` writes one."
        raise DesignerError(f"it is not a run folder, since it has no {RECORD}. {hint}")
    text = _text(folder, RECORD)
    try:
        record = json.loads(text)
    except (ValueError, RecursionError) as error:
        raise _damaged(f"{RECORD} is not valid JSON ({error})") from None
    if not isinstance(record, dict) or not isinstance(record.get("format_version"), int):
        raise _damaged(f"{RECORD} has no format_version")
    check_version(record["format_version"])
    inputs, history = record.get("inputs"), record.setdefault("convergence", [])
    sound = {
        "inputs": isinstance(inputs, dict)
        and all(_is_list(inputs.get(key), str) for key in _LISTS)
        and isinstance(inputs.get("effort"), str)
        and isinstance(inputs.get("study"), dict | None),
        "seed": isinstance(record.get("seed"), int),
        "base_figures": record.get("base_figures") is None or _is_figures(record["base_figures"]),
        "convergence": isinstance(history, list)
        and all(_is_figures(row) and {"runs", "rung", "satellites"} < set(row) for row in history),
        **{
            key: _is_by_design(record.setdefault(key, {}), keys) for key, keys in _BY_DESIGN.items()
        },
        "converged": isinstance(record.get("converged"), bool | None),
        "versions": isinstance(record.get("versions"), dict),
        "files": _is_list(record.get("files"), str),
    }
    for key, is_sound in sound.items():
        if not is_sound:
            raise _damaged(f"{RECORD} has no valid {key!r}")
    return record


def _rows(folder: Path, files: list[str]) -> dict[str, dict[str, str]]:
    try:
        rows = list(csv.DictReader(io.StringIO(_text(folder, FRONT))))
    except csv.Error as error:
        raise _damaged(f"{FRONT} cannot be read ({error})") from None
    if not rows or not {"design", "satellites"} <= set(rows[0]):
        raise _damaged(f"{FRONT} has no rows under the columns design and satellites")
    for line, row in enumerate(rows, 2):
        if None in row or None in row.values():
            raise _damaged(f"line {line} of {FRONT} has not as many cells as its header")
    saved = sorted(Path(name).stem for name in files if name.startswith("designs/"))
    if sorted(row["design"] for row in rows) != saved:
        raise _damaged(f"{FRONT} does not list the {len(saved)} designs that {RECORD} does")
    return {row["design"]: row for row in rows}


def _number(row: dict[str, str], key: str) -> float:
    cell = row[key].strip()
    try:
        return int(cell) if cell.isdigit() else float(cell or "nan")
    except ValueError:
        raise _damaged(f"{key} of {row['design']} in {FRONT} is {cell!r}, not a number") from None


def _designs(folder: Path, stems: list[str]) -> dict[str, Design]:
    """The designs of a run share their base and region, which may be large, so one reads them."""
    designs: dict[str, Design] = {}
    shared = None
    for stem in stems:
        name = f"designs/{stem}.toml"
        try:
            table = tomllib.loads(_text(folder, name))
        except tomllib.TOMLDecodeError as error:
            raise _damaged(f"{name} is not valid TOML ({error})") from None
        title, tables = table.pop("name", stem), table.pop("group", [])
        timing = {key: table.pop(key, None) for key in TIMING_KEYS}
        plugins = table.pop("plugins", {})
        if shared is None:
            shared, designs[stem] = table, load_design(folder / name)
            continue
        if table != shared:
            raise _damaged(f"{name} and designs/{stems[0]}.toml differ in their base or settings")
        first = designs[stems[0]]
        with located(name):
            groups = read_design({"group": tables, "plugins": plugins}).groups if tables else ()
            timed = Settings.read(timing)
        groups = inheriting(groups, first_system(first.bases), first.settings.motion)
        settings = first.settings.model_copy(update={k: getattr(timed, k) for k in TIMING_KEYS})
        designs[stem] = replace(first, name=str(title), groups=groups, settings=settings)
    return designs


def _check_unchanged(design: Design, row: dict[str, str]) -> None:
    """A design that was edited in place no longer has the figures of its row."""
    found = {"satellites": sum(orbit.satellites for orbit in design.orbits)} | {
        f"group{number}.{key}": value
        for number, orbit in enumerate(design.orbits, 1)
        for key, value in group_table(orbit).items()
    }
    for key, value in found.items():
        values, cell = value if isinstance(value, list) else [value], row.get(key, "")
        if not all(type(item) in (int, float) for item in values):
            continue
        stated = [_number(row | {key: part}, key) for part in cell.lstrip("'").split()]
        if len(stated) != len(values) or not all(map(math.isclose, stated, values)):
            raise _damaged(
                f"designs/{row['design']}.toml has {key} = {value}, "
                f"and {FRONT} has {cell or 'none'}"
            )


def load_run(folder: str | PathLike[str]) -> Run:
    """The run that `optimise` saved in a folder, wherever that has been moved."""
    path = expanded(folder)
    with located(str(path)):
        record = read_record(path)
        rows = _rows(path, record["files"])
        designs = _designs(path, list(rows))
        for stem, design in designs.items():
            _check_unchanged(design, rows[stem])
        figures = {
            stem: {key: _number(row, key) for key in row if not _NOT_A_FIGURE.fullmatch(key)}
            for stem, row in rows.items()
        }
    if changed := changed_files(path):
        warn(
            f"{path}: someone has changed {listed(changed)} since the search, "
            "so the run's figures may no longer hold."
        )
    if base := record.get("base_figures"):
        base = {name: math.nan if value is None else value for name, value in base.items()}
    return Run(
        designs,
        figures,
        base,
        record["inputs"],
        record["seed"],
        record["convergence"],
        path,
        record["checks"],
        record["worst_cases"],
        record["outages"],
        record.get("converged"),
    )
