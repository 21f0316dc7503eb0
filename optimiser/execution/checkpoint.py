"""What an unfinished search keeps in its run folder, and the lock that makes the folder its own."""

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
_OWN_FILE = re.compile(r"((explore|climb|score)-[0-9a-f]{16}-\d+|inputs)\.(json|part)")
_ANSWER = re.compile(r'\{"crc32": (\d+), "answer": (.*)\}\n', re.S)


class Stopped(DesignerError):
    """The machines failed, and not the question, so the search can go on later."""


class Answers:
    """Where a search keeps its tasks' answers. This one forgets them."""

    def recall(self, name: str) -> str | None:
        """An answer that was kept."""
        return None

    def keep(self, name: str, text: str) -> None:
        """Keep an answer, which is JSON."""


def is_unfinished(run: Path) -> bool:
    """Whether a folder holds a search that is going on, or that was stopped."""
    return os.path.isfile(run / FOLDER / INPUTS)  # noqa: PTH113 (never raises)


def write_synced(path: Path, text: str) -> None:
    """Write a file, and wait until the disk has it."""
    with path.open("w", encoding="utf-8", newline="") as file:
        file.write(text)
        file.flush()
        os.fsync(file.fileno())


class Checkpoint(Answers):
    """A file for each answer. One that a power cut has spoilt fails its CRC, and is done again."""

    def __init__(self, run: Path) -> None:
        self.run, self._folder = run, run / FOLDER

    def _write(self, stem: str, text: str, synced: bool = False) -> None:
        part = self._folder / f"{stem}.part"
        try:
            if synced:
                write_synced(part, text)
            else:
                part.write_bytes(text.encode())
            part.replace(part.with_suffix(".json"))
        except OSError as error:
            with suppress(OSError):
                part.unlink()
            raise Stopped(f"cannot save the search in {self.run}: {error.strerror}.") from None

    def recall(self, name: str) -> str | None:
        """An answer that was kept, if it is whole."""
        try:
            found = _ANSWER.fullmatch((self._folder / f"{name}.json").read_bytes().decode())
        except (OSError, ValueError):
            return None
        return found[2] if found and found[1] == str(zlib.crc32(found[2].encode())) else None

    def keep(self, name: str, text: str) -> None:
        """Keep an answer, which is JSON."""
        self._write(name, f'{{"crc32": {zlib.crc32(text.encode())}, "answer": {text}}}\n')

    def _files(self) -> list[Path]:
        return [path for path in self._folder.iterdir() if _OWN_FILE.fullmatch(path.name)]

    @property
    def has_answers(self) -> bool:
        """Whether any work would be lost with it."""
        return any(path.name != INPUTS for path in self._files())

    def begin(self, inputs: Mapping[str, Any]) -> None:
        """Forget all answers, and keep what is needed to ask the question again."""
        for path in self._files():
            if path.name != INPUTS:
                path.unlink()
        self._write(Path(INPUTS).stem, json.dumps(inputs, indent=2) + "\n", synced=True)

    def discard(self) -> None:
        """Remove it. Its inputs go first, so that what a kill leaves is no checkpoint."""
        with suppress(OSError):
            for path in sorted(self._files(), key=lambda path: path.name != INPUTS):
                path.unlink()


@contextmanager
def locked(run: Path) -> Iterator[Checkpoint]:
    """Have a run folder to oneself. The system frees the lock however the process ends."""
    folder = run / FOLDER
    lock = FileLock(folder / _LOCK, timeout=0)
    try:
        folder.mkdir(parents=True, exist_ok=True)
        lock.acquire()
    except Timeout:
        raise DesignerError(
            f"another search is working in {run}. Wait for it to end, or choose another --out."
        ) from None
    except NotImplementedError:  # some network file systems have no locks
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
