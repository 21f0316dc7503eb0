"""What design files and study files have in common: finding one, and its top level."""

import glob
import json
import re
import tomllib
from collections.abc import Mapping
from dataclasses import dataclass
from os import PathLike
from pathlib import Path
from typing import Any

from designer.formats.files.paths import DATA_FOLDER, expanded, no_such_file
from designer.formats.files.text import MOST_BYTES, is_file, read_text
from designer.formats.format_version import check_version
from designer.formats.orbits import orbit_file
from designer.formats.orbits.orbit_file import OrbitFile
from designer.study.design import group_table
from designer.study.settings import KEYS_BY_TABLE, Settings
from designer.study.validation import check_keys, shown, table_of
from designer_core.errors import DesignerError, located, plain_name, unknown, warn
from plugins.orbit_type import OrbitType
from plugins.registry import installed

Source = str | PathLike[str] | Mapping[str, Any]
"""A preset's name, a file, or a file's contents as a dictionary."""

PRESET_FOLDER = DATA_FOLDER / "presets"
_TABLE_OF = {key: name for name, keys in KEYS_BY_TABLE.items() for key in keys}
_SETTING_KEYS = [*(key for key in Settings.model_fields if key not in _TABLE_OF), *KEYS_BY_TABLE]
_KEYS = ["format_version", "name", "base", *_SETTING_KEYS, "group", "search", "plugins"]
_DESIGN_LINE = re.compile(
    r"^[ \t]*(\[+ ?(group|search|regions\.)|(format_version|name|base|region|type)[ \t]*=)", re.M
)
_SETTING_LINE = re.compile(rf"^[ \t]*(\[ ?)?({'|'.join(_KEYS)})[ \t]*[=\].]", re.M)
_OTHER_KINDS = {
    r"<!DOCTYPE html|<html": "It is a web page, as a download gives if it fails or needs a login.",
    r'<kml|"(coordinates|features)"\s*:': "It looks like a region: give it after --region.",
    r"\A.*\blat(itude)?(\b|_)": "It looks like a list of sites: give it after --region.",
    r"\A.*\baz(imuth)?(\b|_)": "It looks like a mask: give it after --mask.",
}
_PASTED = str.maketrans({"\xa0": " ", "\u202f": " ", "\u200b": None, "−": "-"})
_HINTS = {
    "[“”‘’]": 'Use straight quotes (") in place of curly ones.',
    r'"[^"]*\\': "Write a path with / between its folders.",
    r"=\s*-?\d+,\d+\s*$": "Write a decimal point in place of the comma.",
    r"=\s*[^\W\d]": "Put text in quotes.",
}


def preset_names() -> list[str]:
    """The presets that ship with the product."""
    return sorted(path.stem for path in PRESET_FOLDER.glob("*.toml"))


@dataclass(frozen=True)
class Document:
    """A file whose top level has been checked."""

    place: str
    """What to call it in a message."""
    path: Path | None
    is_preset: bool
    table: Mapping[str, Any]
    settings: Settings
    file: OrbitFile | None = None
    """If it is an orbit file, which has an empty table."""

    @property
    def folder(self) -> Path:
        """Where the files that it names are looked for."""
        return self.path.parent if self.path else Path()

    @property
    def name(self) -> str:
        """Its stated name, or else its file's."""
        if self.file:
            return self.file.stem
        return str(self.table.get("name", self.path.stem if self.path else self.place))

    @property
    def groups(self) -> list[Mapping[str, Any] | OrbitType]:
        """Its groups, still unchecked."""
        return list(self.table.get("group", []))

    def contents(self) -> Any:
        """Its table as JSON can hold it."""
        table = {
            **self.table,
            "group": [group_table(g) if isinstance(g, OrbitType) else g for g in self.groups],
        }
        return json.loads(json.dumps(table, default=str))


def _find(source: str | PathLike[str], folder: Path) -> tuple[Path, bool]:
    if not isinstance(source, str | PathLike):
        hint = " Give one of its `designs`." * hasattr(source, "designs")
        raise DesignerError(
            f"a {type(source).__name__} is not a preset's name, a file or a dictionary.{hint}"
        )
    for name in preset_names():
        if isinstance(source, str) and plain_name(source) == name:
            return PRESET_FOLDER / f"{name}.toml", True
    path = folder / expanded(source)
    if is_file(path):
        return path, False
    if saved := sorted(glob.glob("designs/*.toml", root_dir=path)):  # noqa: PTH207 (never raises)
        raise DesignerError(f"{path} is a run. Give one of its designs, such as {path / saved[0]}.")
    if Path(source).suffix or len(Path(source).parts) > 1:
        raise no_such_file(path)
    raise DesignerError(
        f"{unknown('preset', str(source), preset_names())} Or give a design or orbit file."
    )


def _is_orbit_file(text: str) -> bool:
    if _DESIGN_LINE.search(text, 0, 4096):  # so that a design does not wait for the readers to load
        return False
    from designer.formats.orbits.detection import is_orbit_text

    return is_orbit_text(text)


def _unknown_kind(text: str) -> DesignerError:
    from designer.formats.orbits.detection import FORMATS

    head = text[:4096]
    hints = [hint for sign, hint in _OTHER_KINDS.items() if re.search(sign, head, re.I)]
    first_line = text.strip().partition("\n")[0].strip()
    return DesignerError(
        f"this is not a design or a study. Nor is it an orbit file: {FORMATS}. "
        + (hints[0] if hints else f"It starts with {first_line[:60]!r}.")
    )


def _syntax_error(text: str, error: ValueError, path: Path) -> DesignerError:
    is_named_toml = orbit_file.unpacked_name(path).lower().endswith(".toml")
    has_key = _DESIGN_LINE.search(text) or _SETTING_LINE.search(text)
    if not has_key and not (is_named_toml and "=" in text and text.lstrip()[0] not in "<{"):
        return _unknown_kind(text)
    number = re.search(r"at line (\d+)", str(error))
    line = text.split("\n")[int(number[1]) - 1] if number else ""
    hints = [hint for sign, hint in _HINTS.items() if re.search(sign, line)]
    return DesignerError(" ".join([f"this is not valid TOML: {error}.", *hints[:1]]))


def _parse(text: str, path: Path) -> dict[str, Any]:
    if len(text) > MOST_BYTES:
        raise DesignerError(f"it is past the limit of {MOST_BYTES // 2**20} MB for a design file.")
    try:
        try:
            return tomllib.loads(text)
        except ValueError:  # as pasted from a page or a paper
            return tomllib.loads(text := text.translate(_PASTED))
    except RecursionError:
        raise DesignerError("its brackets are nested too deeply.") from None
    except ValueError as error:
        raise _syntax_error(text, error, path) from None


def _missing_plugins(table: Mapping[str, Any]) -> list[str]:
    """Name what the [plugins] table lists and is not here. The table never loads anything."""
    missing = []
    for name, package in table_of(table.get("plugins", {}), "plugins").items():
        if installed().named(name):
            continue
        way_out = f"Give --plugin {package}" if str(package).endswith(".py") else "Install it"
        words = f"{name!r} comes from the plugin {package}, which is not loaded. {way_out}."
        if not (isinstance(table.get("objective"), Mapping) and name in table["objective"]):
            raise DesignerError(f"the orbit type {words}")
        warn(f"the objective {words}")
        missing.append(name)
    return missing


def _check_top_level(table: Mapping[str, Any]) -> None:
    check_version(table.get("format_version", 1))
    for key in (key for key in table if key in _TABLE_OF):
        raise DesignerError(
            f"{key} belongs under [{_TABLE_OF[key]}]. Write that on a line above it."
        )
    check_keys(table, _KEYS)
    if not isinstance(table.get("name", ""), str):
        raise DesignerError(f"name = {shown(table['name'])} must be text in quotes.")
    groups = table.get("group", [])
    is_list = isinstance(groups, list | tuple)
    if not (is_list and all(isinstance(group, Mapping | OrbitType) for group in groups)):
        raise DesignerError("each group starts with [[group]], in double brackets.")


def read_document(source: Source, folder: Path = Path()) -> Document:
    """Find and read a preset, a file or a dictionary."""
    path, is_preset = (None, False) if isinstance(source, Mapping) else _find(source, folder)
    place = "design" if path is None else path.stem if is_preset else str(path)
    with located(place):
        table = source if isinstance(source, Mapping) else {}
        if path:
            text = read_text(path, orbit_file.MOST_BYTES)
            if not is_preset and _is_orbit_file(text):
                file = OrbitFile(path.resolve(), place, text)
                return Document(place, path, False, {}, Settings(), file)
            table = _parse(text, path)
        _check_top_level(table)
        stated = {key: table[key] for key in _SETTING_KEYS if key in table}
        if (unmet := _missing_plugins(table)) and isinstance(stated.get("objective"), Mapping):
            stated["objective"] = {k: v for k, v in stated["objective"].items() if k not in unmet}
        return Document(
            place, path, is_preset, table, Settings.read(stated, path.parent if path else folder)
        )
