"""The files and the satellites that a user names for a solution."""

import os.path
from collections.abc import Sequence
from os import PathLike
from pathlib import Path

from designer.ephemerides.selection import matching, terms_of
from designer.study.validation import shown
from designer_core.errors import DesignerError, warn
from designer_core.gnss.systems import BY_LETTER
from designer_core.wording import listed

File = str | PathLike[str]
Files = File | Sequence[File] | None


def path_of(file: object, keyword: str) -> Path:
    """The path of an argument that must name one file."""
    if not isinstance(file, str | PathLike):
        raise DesignerError(f"{keyword} = {shown(file)} must be the name of a file.")
    return Path(os.path.expanduser(file))  # noqa: PTH111 (never raises)


def paths_of(files: Files, keyword: str) -> list[Path]:
    """The paths of an argument that names any number of files."""
    several = files if isinstance(files, list | tuple) else [files] * (files is not None)
    return [path_of(file, keyword) for file in several]


def orbit_paths(orbits: Files) -> list[Path]:
    """The paths of one or more orbit files."""
    if not (paths := paths_of(orbits, "orbits")):
        raise DesignerError("no orbits are given. Give a RINEX navigation file or an SP3 file.")
    return paths


def picked(names: Sequence[str], pattern: str | None, owner: str) -> list[int]:
    """The places of the observed satellites that a pattern asks for. `owner` has them."""
    labels, systems = [(name,) for name in names], [BY_LETTER[name[0]] for name in names]
    picks = {term: matching(term, labels, systems) for term in terms_of(pattern or "")}
    if not picks:
        return list(range(len(names)))
    if not any(picks.values()):
        raise DesignerError(f"no satellite matches {pattern!r}. The {owner} {listed(names, 40)}.")
    for term in (term for term, found in picks.items() if not found):
        warn(f"no satellite that the {owner} matches {term!r}.")
    return sorted(set().union(*picks.values()))
