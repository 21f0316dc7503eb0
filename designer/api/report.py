"""`report`: write the page of a run or of a design."""

import os.path
from os import PathLike
from pathlib import Path
from typing import Unpack

from designer.api.search.loading import load_run, read_record
from designer.api.search.run import Run
from designer.api.single_design import file_stem, run_of_one
from designer.formats.files.paths import expanded
from designer.formats.files.target import check_target, write_whole
from designer.formats.files.text import is_file
from designer.formats.run_files import FRONT, RECORD, REPORT, is_unchanged_report, with_digest
from designer.formats.run_folder import numbered
from designer.study.design import Design
from designer.study.design_file import read_design
from designer.study.document import Source, preset_names
from designer.study.settings import Options
from designer.views.report.page import run_page
from designer_core.errors import DesignerError, plain_name, warn
from optimiser.execution.progress import Progress, silent
from plugins.registry import OWN_PACKAGE


def _run_folder(source: object) -> Path | None:
    """The folder that is meant, if one is. A preset's name means the preset, unless it is a run."""
    if not isinstance(source, str | PathLike) or not str(source):
        return None
    path = expanded(source)
    if path.name in (RECORD, FRONT, REPORT) and is_file(path.with_name(RECORD)):
        return path.parent
    if isinstance(source, str) and plain_name(source) in preset_names():
        return path if is_file(path / RECORD) else None
    if os.path.isdir(path):  # noqa: PTH112 (never raises)
        return path
    return path if len(path.parts) > 1 and not path.suffix and not is_file(path) else None


def _target(out: str | PathLike[str] | None, usual: Path, overwrite: bool) -> Path:
    path = check_target(usual if out is None else out, overwrite)
    if path.suffix.lower() not in (".html", ".htm") and not path.is_char_device():
        raise DesignerError(
            f"{path}: a report is a web page, so give a name that ends in .html. "
            "For a PDF, print the page from a browser."
        )
    return path


def _keep_if_changed(page: Path) -> None:
    """Copy a run's report that may hold someone's edits, before it is written again."""
    if page.is_file() and not is_unchanged_report(page):
        names = (path.with_suffix(".html") for path in numbered(page.with_name("earlier-report")))
        kept = next(path for path in names if not os.path.lexists(path))
        write_whole(kept, page.read_bytes(), overwrite=False)
        warn(f"{page} may have been edited, so it is kept as {kept}.")


def report(
    source: Run | Source | Design,
    out: str | PathLike[str] | None = None,
    *,
    overwrite: bool = False,
    threads: int | None = None,
    progress: Progress = silent,
    **options: Unpack[Options],
) -> Path:
    """Write one HTML file that shows a run, a run folder or a design, and return its path.

    It goes to `out`, or else to report.html in a run's folder, or to NAME-report.html here. Only a
    run's own report.html is replaced without `overwrite`. The other keywords override a design's
    settings, as in `evaluate`.
    """
    folder = _run_folder(source)
    if folder is not None or isinstance(source, Run):
        if stated := [key for key, value in options.items() if value is not None]:
            raise DesignerError(
                f"a run is shown as it was searched, so {' and '.join(stated)} cannot be changed. "
                "To judge one of its designs otherwise, give that design's file from designs/."
            )
        run = source if isinstance(source, Run) else load_run(folder or "")
        own = (run.folder or Path()) / REPORT
        is_own = run.folder is not None and os.path.realpath(out or own) == os.path.realpath(own)
        path = _target(out, own, overwrite or is_own)
        version = read_record(folder)["versions"].get(OWN_PACKAGE) if folder else None
        page = with_digest(run_page(run, threads, searched_with=version).encode())
        if is_own and not overwrite:
            _keep_if_changed(path)
        return write_whole(path, page, overwrite or is_own)
    design = read_design(source)
    path = _target(out, Path(f"{file_stem(design.name)}-{REPORT}"), overwrite)
    run = run_of_one(design, threads, progress, **options)
    return write_whole(path, run_page(run, threads).encode(), overwrite)
