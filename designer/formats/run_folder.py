"""Run folders: choosing one, and writing it without harm to what is there.

A run replaces or deletes only what a run wrote and nobody has changed since, and never an input.
"""

import json
import os.path
import re
import shutil
import tempfile
from collections.abc import Collection, Iterable, Iterator, Mapping
from contextlib import suppress
from itertools import count
from pathlib import Path
from typing import Any

from designer.formats.run_files import (
    FRONT,
    RECORD,
    REPORT,
    EarlierRun,
    earlier_run,
    record_text,
)
from designer_core.errors import DesignerError, warn
from designer_core.wording import listed
from optimiser.execution.checkpoint import FOLDER, INPUTS, Stopped, is_unfinished, write_synced

DESIGNS = "designs"
_DESIGN_FILE = re.compile(r"(density-)?n\d+-\d+\.toml", re.IGNORECASE)
_STAGED_FILE = re.compile(r"\d+|new")
_KEPT_RUN = "earlier-run"
_MOST_NAMED = 3


def numbered(wanted: Path) -> Iterator[Path]:
    """`wanted`, then `wanted-2`, `wanted-3`, …"""
    yield wanted
    yield from (wanted.with_name(f"{wanted.name}-{number}") for number in count(2))


def _in_the_way(folder: Path, names: Iterable[str], own: Collection[str]) -> list[Path]:
    """What is not among a run's `own` files, and has one of the names or a folder's on the way."""
    found = []
    for name in names:
        if name not in own and os.path.lexists(folder / name):
            found.append(folder / name)
        parents = (folder / parent for parent in Path(name).parents[:-1])
        found += [path for path in parents if os.path.lexists(path) and not path.is_dir()]
    return list(dict.fromkeys(found))


def _refusal(paths: list[Path], inputs: Collection[Path]) -> str:
    real = {os.path.realpath(file) for file in inputs}
    if used := [path for path in paths if os.path.realpath(path) in real]:
        return f"{used[0]} is an input of this search, and the run would replace it. Move it"
    named = listed([str(path) for path in paths], _MOST_NAMED)
    them = "it" if len(paths) == 1 else "them"
    return (
        f"the run would replace {named}, which no run wrote or which someone has changed. "
        f"Move or delete {them}"
    )


def _is_other_checkpoint(folder: Path) -> bool:
    """Whether another program's file has the name of a checkpoint's. A damaged one is ours."""
    try:
        return is_unfinished(folder) and "format_version" not in json.loads(
            (folder / FOLDER / INPUTS).read_bytes()
        )
    except (OSError, ValueError, TypeError, RecursionError):
        return False


def check_writable(folder: Path) -> None:
    """Refuse a folder that cannot be made or written."""
    try:
        nearest = next(path for path in (folder, *folder.absolute().parents) if path.exists())
        tempfile.TemporaryFile(dir=nearest).close()
    except OSError as error:
        raise DesignerError(
            f"cannot write to {folder}: {error.strerror}. Choose another --out."
        ) from None


def check_folder(folder: Path, overwrite: bool, inputs: Collection[Path]) -> None:
    """Refuse, before any search, a folder that holds a run, or a file that a run would destroy."""
    check_writable(folder)
    if _is_other_checkpoint(folder):
        raise DesignerError(f"{_refusal([folder / FOLDER / INPUTS], ())}, or choose another --out.")
    if is_unfinished(folder) and not overwrite:
        raise DesignerError(
            f"{folder} holds a search that has not ended. If it was stopped, go on with "
            f"--resume {folder}. Otherwise choose another --out, or add --overwrite."
        )
    own = earlier_run(folder, inputs).names
    if own and not overwrite:
        raise DesignerError(
            f"{folder} already holds a run. Choose another --out, or add --overwrite."
        )
    # The designs have no names yet, so every name that one could get must be free.
    designs = [path.name for path in folder.glob(f"{DESIGNS}/*")]
    designs = [*sorted(filter(_DESIGN_FILE.fullmatch, designs)), "n00-1.toml"]
    names = [RECORD, FRONT, REPORT, *(f"{DESIGNS}/{name}" for name in designs)]
    if found := _in_the_way(folder, names, own):
        raise DesignerError(f"{_refusal(found, inputs)}, or choose another --out.")


def new_folder(wanted: Path) -> Path:
    """Make the folder, or the first of `wanted-2`, `wanted-3`, … that does not exist."""
    for folder in numbered(wanted):
        with suppress(FileExistsError):
            folder.mkdir(parents=True)
            return folder
    raise AssertionError


def folder_for_copies(folder: Path, wanted: str, earlier: EarlierRun) -> Path:
    """Where in a run folder its copies of inputs go: `wanted`, unless others' files are there."""

    def is_free(path: Path) -> bool:
        if path.is_symlink() or path.is_file():
            return False
        files = (file for file in path.rglob("*") if file.is_symlink() or not file.is_dir())
        return all(
            file.relative_to(folder).as_posix() in earlier.unchanged or file.name.startswith(".")
            for file in files
        )

    return next(filter(is_free, numbered(folder / wanted))).relative_to(folder)


def _clear_staging(folder: Path) -> None:
    """Remove the half-written files of a process that was killed."""
    for left in folder.glob(".writing-????????"):
        with suppress(OSError):
            if all(_STAGED_FILE.fullmatch(path.name) for path in left.iterdir()):
                shutil.rmtree(left)


def _keep_unverified(folder: Path, names: Collection[str]) -> list[str]:
    """Copy a run that has no digests to a folder of its own. Return the files that may now go.

    What it lists under base/ and region/ stays, since that may be the user's original.
    """
    if not names:
        return []
    kept = new_folder(folder / _KEPT_RUN)
    for name in names:
        (kept / name).parent.mkdir(parents=True, exist_ok=True)
        shutil.copy2(folder / name, kept / name)
    warn(
        f"the earlier run in {folder} has no digests to show whether its files were edited, "
        f"so it is kept in {kept}. Delete that folder if you do not need it."
    )
    return [name for name in names if name in (RECORD, FRONT, REPORT) or name.startswith(DESIGNS)]


def _delete(folder: Path, names: Collection[str]) -> None:
    """run.json goes last, so that after a kill it still lists every file that is left."""
    for name in sorted(names, key=lambda name: name == RECORD):
        (folder / name).unlink(missing_ok=True)
        with suppress(OSError):
            for parent in Path(name).parents[:-1]:
                (folder / parent).rmdir()


def write_run(
    folder: Path, files: Mapping[str, str], record: Mapping[str, Any], earlier: EarlierRun
) -> None:
    """Write run.json and the files. An earlier run's go only once the new ones are whole.

    Its report goes too, and the caller, who holds the lock, then writes the new one.
    """
    texts = {RECORD: record_text(record, files), **files}
    try:
        if found := _in_the_way(folder, texts, earlier.names):
            raise Stopped(f"{_refusal(found, ())}.")
        _clear_staging(folder)
        staging = Path(tempfile.mkdtemp(prefix=".writing-", dir=folder))
        try:
            for number, text in enumerate(texts.values()):
                write_synced(staging / str(number), text)
            _delete(folder, [*earlier.unchanged, *_keep_unverified(folder, earlier.unverified)])
            for number, name in enumerate(texts):
                (folder / name).parent.mkdir(parents=True, exist_ok=True)
                (staging / str(number)).replace(folder / name)
        finally:
            shutil.rmtree(staging, ignore_errors=True)
    except OSError as error:
        raise Stopped(f"cannot write the run to {folder}: {error.strerror}.") from None
