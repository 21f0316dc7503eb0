"""Save the task results of an unfinished search in its run folder, and lock that folder."""

import errno
import json
import os
import re
import zlib
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

from filelock import FileLock, Timeout

from designer_core.errors import DesignerError

FOLDER, INPUTS, _LOCK = "checkpoint", "inputs.json", "lock"
_CHECKPOINT_FILE = re.compile(r"([a-z]+-[0-9a-f]{16}-\d+|inputs)\.(json|part)")
_RESULT = re.compile(r'\{"crc32": (\d+), "answer": (.*)\}\n', re.S)


class Stopped(DesignerError):
    """The search stopped because a machine failed. Its inputs are valid, so it can be resumed."""

    __module__ = "designer"


class TaskResultStore:
    """The interface for storing the results of tasks. This base class stores nothing."""

    def load(self, name: str) -> str | None:
        """Return the saved result of a task, or None if there is none."""
        return None

    def save(self, name: str, text: str) -> None:
        """Save the result of a task, given as JSON text."""


def is_unfinished(run: Path) -> bool:
    """Return whether a folder holds a search that is running or was stopped."""
    return os.path.isfile(run / FOLDER / INPUTS)  # noqa: PTH113 (never raises)


def write_synced(path: Path, text: str) -> None:
    """Write a file, and wait until it has reached the disk."""
    with path.open("w", encoding="utf-8", newline="") as file:
        file.write(text)
        file.flush()
        os.fsync(file.fileno())


class Checkpoint(TaskResultStore):
    """Stores each task result in a separate file.

    A file that a power cut has damaged fails its CRC, and the task is run again.
    """

    def __init__(self, run: Path) -> None:
        self.run, self._folder = run, run / FOLDER

    def _write(self, stem: str, text: str, synced: bool = False) -> None:
        temporary = self._folder / f"{stem}.part"
        try:
            if synced:
                write_synced(temporary, text)
            else:
                temporary.write_bytes(text.encode())
            temporary.replace(temporary.with_suffix(".json"))
        except OSError as error:
            with suppress(OSError):
                temporary.unlink()
            raise Stopped(f"cannot save the search in {self.run}: {error.strerror}.") from None

    def load(self, name: str) -> str | None:
        """Return the saved result of a task, or None if it is missing or damaged."""
        try:
            found = _RESULT.fullmatch((self._folder / f"{name}.json").read_bytes().decode())
        except (OSError, ValueError):
            return None
        return found[2] if found and found[1] == str(zlib.crc32(found[2].encode())) else None

    def save(self, name: str, text: str) -> None:
        """Save the result of a task, given as JSON text."""
        self._write(name, f'{{"crc32": {zlib.crc32(text.encode())}, "answer": {text}}}\n')

    def _files(self) -> list[Path]:
        return [path for path in self._folder.iterdir() if _CHECKPOINT_FILE.fullmatch(path.name)]

    @property
    def has_results(self) -> bool:
        """Whether the checkpoint holds any task results."""
        return any(path.name != INPUTS for path in self._files())

    def begin(self, inputs: Mapping[str, Any]) -> None:
        """Delete all task results, and save the inputs that are needed to resume the search."""
        for path in self._files():
            if path.name != INPUTS:
                path.unlink()
        self._write(Path(INPUTS).stem, json.dumps(inputs, indent=2) + "\n", synced=True)

    def discard(self) -> None:
        """Delete the checkpoint.

        The inputs are deleted first, so that the files left by a kill do not count as a checkpoint.
        """
        with suppress(OSError):
            for path in sorted(self._files(), key=lambda path: path.name != INPUTS):
                path.unlink()


@contextmanager
def locked(run: Path) -> Iterator[Checkpoint]:
    """Lock a run folder. The operating system releases the lock however the process ends."""
    folder = run / FOLDER
    lock = FileLock(folder / _LOCK, timeout=0)
    try:
        folder.mkdir(parents=True, exist_ok=True)
        lock.acquire()
    except Timeout:
        raise DesignerError(
            f"another search is working in {run}. Wait for it to end, or choose another --out."
        ) from None
    except NotImplementedError:  # Some network file systems have no locks.
        pass
    except OSError as error:
        if error.errno not in (errno.ENOLCK, errno.ENOTSUP):
            raise DesignerError(
                f"cannot write to {run}: {error.strerror}. Choose another --out."
            ) from None
    try:
        yield Checkpoint(run)
    finally:
        lock.release()
        if not is_unfinished(run):
            with suppress(OSError):
                (folder / _LOCK).unlink(missing_ok=True)
                folder.rmdir()
