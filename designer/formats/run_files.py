"""Tell the files that a run wrote, and that nobody has changed since, from all others.

run.json lists a digest of each file. A report can be made again later, so it carries its digest in
its own last line.
"""

import hashlib
import json
import os.path
from collections.abc import Collection, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from designer.formats.format_version import FORMAT_VERSION

RECORD, REPORT, FRONT = "run.json", "report.html", "front.csv"
_DIGESTS = "sha256"
_PAGE_END = b"</html>\n"
_IN_EVERY_REPORT = b"The figures are from constellation-designer"


def _plain_lines(content: bytes) -> bytes:
    """Version control may change the ends of lines, and that is not an edit."""
    return content.replace(b"\r\n", b"\n")


def _digest(content: bytes) -> str:
    return hashlib.sha256(_plain_lines(content)).hexdigest()


def _record_digest(record: Mapping[str, Any]) -> str:
    """The digest of all that a record holds, apart from that digest itself."""
    others = {name: value for name, value in record[_DIGESTS].items() if name != RECORD}
    return _digest(json.dumps({**record, _DIGESTS: others}).encode())


def record_text(record: Mapping[str, Any], files: Mapping[str, str]) -> str:
    """The text of run.json for a run with these files and a report."""
    digests = {name: _digest(text.encode()) for name, text in files.items()}
    whole = {"format_version": FORMAT_VERSION, **record, "files": [*files, REPORT]}
    whole[_DIGESTS] = digests
    digests[RECORD] = _record_digest(whole)
    return json.dumps(whole, indent=2, ensure_ascii=False, allow_nan=False) + "\n"


def with_digest(page: bytes) -> bytes:
    """A run's report with its digest in a last line."""
    return page + f"<!-- {_DIGESTS} {_digest(page)} -->\n".encode()


def _content(path: Path) -> bytes:
    """A run writes no links, and a pipe must not be read."""
    try:
        return _plain_lines(path.read_bytes()) if path.is_file() and not path.is_symlink() else b""
    except (OSError, ValueError):
        return b""


def is_unchanged_report(path: Path) -> bool:
    """Whether a file is a run's report, just as it was written."""
    page, end, _ = (content := _content(path)).rpartition(_PAGE_END)
    return content == with_digest(page + end)


def _record_in(folder: Path) -> dict[str, Any] | None:
    try:
        record = json.loads(_content(folder / RECORD))
        names = record["files"]
        is_run = {"format_version", "inputs", "seed"} <= set(record) and isinstance(names, list)
        return record if is_run and all(isinstance(name, str) for name in names) else None
    except (ValueError, KeyError, TypeError, RecursionError):
        return None


def _may_be_own(folder: Path, name: str, inputs: Collection[Path]) -> bool:
    """Whether a listed name is a plain file inside the folder, and not an input."""
    path = folder / name
    if not os.path.isfile(path) or path.is_symlink():  # noqa: PTH113 (never raises)
        return False
    inside = ".." not in Path(name).parts and not Path(name).is_absolute()
    is_input = any(os.path.exists(file) and path.samefile(file) for file in inputs)  # noqa: PTH110
    return inside and path.resolve().is_relative_to(folder.resolve()) and not is_input


def _has_digests(record: Mapping[str, Any]) -> bool:
    return isinstance(record.get(_DIGESTS), dict)


def _is_unchanged(folder: Path, name: str, record: Mapping[str, Any]) -> bool:
    if name == REPORT:
        return is_unchanged_report(folder / name)
    found = _record_digest(record) if name == RECORD else _digest(_content(folder / name))
    return bool(found == record[_DIGESTS].get(name))


@dataclass(frozen=True)
class EarlierRun:
    """The files of the run that a folder holds, by their names within the folder."""

    unchanged: frozenset[str] = frozenset()
    """The files that match their digests. Only these may be deleted."""
    unverified: frozenset[str] = frozenset()
    """The files of a run that recorded no digests, which may have been edited."""

    @property
    def names(self) -> frozenset[str]:
        """The files of both kinds."""
        return self.unchanged | self.unverified


def earlier_run(folder: Path, inputs: Collection[Path] = ()) -> EarlierRun:
    """The earlier run's files, without those that are among the `inputs` of the next."""
    if (record := _record_in(folder)) is None:
        return EarlierRun()
    names = {name for name in (*record["files"], RECORD) if _may_be_own(folder, name, inputs)}
    if not _has_digests(record):
        if _IN_EVERY_REPORT not in _content(folder / REPORT):
            names.discard(REPORT)
        return EarlierRun(unverified=frozenset(names))
    return EarlierRun(frozenset(name for name in names if _is_unchanged(folder, name, record)))


def changed_files(folder: Path) -> list[str]:
    """The files behind a run's figures that no longer match their digests, if it has any."""
    if (record := _record_in(folder)) is None or not _has_digests(record):
        return []
    names = [name for name in (RECORD, *record["files"]) if name != REPORT]
    own = [name for name in names if _may_be_own(folder, name, ())]
    return [name for name in own if not _is_unchanged(folder, name, record)]
