"""Run folders: choosing one, and writing it without harm to what is there."""

import json
import shutil
import tempfile
from collections.abc import Mapping
from itertools import count
from pathlib import Path
from typing import Any

from designer.formats.format_version import FORMAT_VERSION
from designer_core.errors import DesignerError
from optimiser.execution.checkpoint import Stopped, is_unfinished, write_synced

RECORD, REPORT, FRONT = "run.json", "report.html", "front.csv"
_OWN_NAMES = (RECORD, REPORT, FRONT, "designs", "base", "region")


def _earlier_run(folder: Path) -> list[str]:
    return [name for name in _OWN_NAMES if (folder / name).exists()]


def check_folder(folder: Path, overwrite: bool) -> None:
    """Refuse, before any search, a folder that holds a run or that cannot be written."""
    try:
        if is_unfinished(folder) and not overwrite:
            raise DesignerError(
                f"{folder} holds a search that has not ended. If it was stopped, go on with "
                f"--resume {folder}. Otherwise choose another --out, or add --overwrite."
            )
        if (found := _earlier_run(folder)) and not overwrite:
            raise DesignerError(
                f"{folder} already holds a run ({found[0]}). Choose another --out, "
                f"or add --overwrite."
            )
        nearest = next(path for path in (folder, *folder.absolute().parents) if path.exists())
        tempfile.TemporaryFile(dir=nearest).close()
    except OSError as error:
        raise DesignerError(
            f"cannot write to {folder}: {error.strerror}. Choose another --out."
        ) from None


def new_folder(wanted: Path) -> Path:
    """Make the folder, or the first of `wanted-2`, `wanted-3`, … that does not exist."""
    for number in count(1):
        folder = wanted if number == 1 else wanted.with_name(f"{wanted.name}-{number}")
        try:
            folder.mkdir(parents=True)
        except FileExistsError:
            continue
        return folder
    raise AssertionError


def _recorded_files(folder: Path) -> list[Path]:
    """The files that an earlier run says that it wrote, as far as they lie in its folder."""
    try:
        names = json.loads((folder / RECORD).read_text(encoding="utf-8"))["files"]
        paths = [folder / name for name in names]
    except (OSError, ValueError, KeyError, TypeError):
        return []
    inside = folder.resolve()
    return [path for path in paths if path.is_file() and path.resolve().is_relative_to(inside)]


def write_run(folder: Path, files: Mapping[str, str], record: Mapping[str, Any]) -> None:
    """Write the files, then run.json. An earlier run's go only once the new ones are whole.

    Its report goes too, and the caller, who holds the lock, then writes the new one.
    """
    whole = {"format_version": FORMAT_VERSION, **record, "files": [*files, REPORT]}
    texts = {
        **files,
        RECORD: json.dumps(whole, indent=2, ensure_ascii=False, allow_nan=False) + "\n",
    }
    try:
        for left in folder.glob(".writing-*"):  # by a process that was killed
            shutil.rmtree(left, ignore_errors=True)
        staging = Path(tempfile.mkdtemp(prefix=".writing-", dir=folder))
        try:
            for number, text in enumerate(texts.values()):
                write_synced(staging / str(number), text)
            stale = set(_recorded_files(folder)) - {folder / name for name in texts}
            for name in texts:
                (folder / name).parent.mkdir(parents=True, exist_ok=True)
            for path in stale:
                path.unlink()
            for number, name in enumerate(texts):
                (staging / str(number)).replace(folder / name)
        finally:
            shutil.rmtree(staging, ignore_errors=True)
    except OSError as error:
        raise Stopped(f"cannot write the run to {folder}: {error.strerror}.") from None
