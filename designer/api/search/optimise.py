"""`optimise`: search for the designs that serve a region best."""

from collections.abc import Sequence
from os import PathLike
from pathlib import Path
from typing import Unpack

from pymoo.core.algorithm import Algorithm

from designer.api.search.job import Job
from designer.api.search.run import Run
from designer.formats.files.paths import expanded
from designer.study.document import Source
from designer.study.search_request import Request
from designer.study.settings import Options
from optimiser.execution.progress import Progress, silent


def _folder(name: str | PathLike[str] | None) -> Path | None:
    return None if name is None else expanded(name)


def optimise(
    study: Source | None = None,
    *,
    base: str | PathLike[str] | Sequence[str | PathLike[str]] | None = None,
    types: str | Sequence[str] | None = None,
    max_satellites: int | None = None,
    objectives: Sequence[str] = (),
    constraints: Sequence[str] = (),
    effort: str | None = None,
    algorithm: str | Algorithm | None = None,
    seed: int | None = None,
    out: str | PathLike[str] | None = None,
    overwrite: bool = False,
    resume: str | PathLike[str] | None = None,
    threads: int | None = None,
    scheduler: str | None = None,
    progress: Progress = silent,
    **options: Unpack[Options],
) -> Run:
    """Search for the designs that serve a region best. With `out`, it is saved as it goes.

    Without a study, up to 8 satellites of any installed type are added to BDS-3. `base`,
    `objectives`, `max_satellites` and the settings replace the study's own, and `constraints`
    add to its own. `effort` is `quick`, `normal` (the default) or `thorough`, and `seed` is 0
    unless given. `algorithm` is `default`, `nsga2`, `nsga3`, `sms-emoa` or any pymoo algorithm.
    `resume` goes on with the search in a folder. It needs no other argument, except an algorithm
    that was given as an object.
    """
    request = Request({
        "study": study, "base": base, "types": types, "max_satellites": max_satellites,
        "objectives": objectives or None, "constraints": constraints or None, "effort": effort,
        "algorithm": algorithm, "seed": seed, **options,
    })  # fmt: skip
    return Job(threads, scheduler, progress).run(request, _folder(out), overwrite, _folder(resume))
