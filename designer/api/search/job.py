"""Run a search in its folder, so that it can be stopped at any moment and go on later."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path

from designer.api.search import resumption
from designer.api.search.fronts import run_of
from designer.api.search.loading import load_run
from designer.api.search.margin import with_mask_margins
from designer.api.search.run import Run
from designer.api.search.saving import add_report, write_folder
from designer.formats.run_files import RECORD, REPORT
from designer.formats.run_folder import check_folder
from designer.study.search_problem import SearchSetup, setup_of
from designer.study.search_request import Request, as_json
from designer_core.errors import DesignerError, located
from designer_core.numerics.threads import Threads
from optimiser.duration import warn_if_long
from optimiser.execution.checkpoint import (
    Checkpoint,
    Stopped,
    TaskResultStore,
    is_unfinished,
    locked,
)
from optimiser.execution.progress import Progress
from optimiser.execution.workers import workers
from optimiser.search import search

Out = Path | Callable[[str], Path] | None
"""The run folder, or what makes a new one from the question's name."""


@contextmanager
def _own_folder(folder: Path, is_new: bool = False) -> Iterator[Checkpoint]:
    """Lock a folder, and leave no new one behind that stayed empty."""
    missing = [p for p in (folder, *folder.parents) if not p.exists()]
    missing = [folder, folder.parent] if is_new else missing
    try:
        with locked(folder) as checkpoint:
            yield checkpoint
    finally:
        with suppress(OSError):
            for path in missing:
                path.rmdir()


@dataclass(frozen=True)
class Job:
    """Who does a search, and whom it tells."""

    threads: int | None
    scheduler: str | None
    progress: Progress
    on_start: Callable[[Path], None] = lambda folder: None
    """Called with the run folder once there is something in it to resume."""

    def _search(self, setup: SearchSetup, pool: Threads, store: TaskResultStore) -> Run:
        warn_if_long(setup.problem, setup.effort)
        asked = setup.problem, setup.effort, setup.seed
        run = run_of(setup, search(*asked, pool, store, self.progress, setup.algorithm))
        return with_mask_margins(run, setup.problem, pool)

    def _finish(self, setup: SearchSetup, pool: Threads, checkpoint: Checkpoint) -> Run:
        self.on_start(checkpoint.run)
        try:
            run = self._search(setup, pool, checkpoint)
        except Stopped:
            if not checkpoint.has_results:
                checkpoint.discard()
            raise
        except DesignerError:  # it would end the same way again
            checkpoint.discard()
            raise
        run = write_folder(run, checkpoint.run, self.threads, setup.files)
        checkpoint.discard()
        return run

    def run(self, request: Request, out: Out, overwrite: bool, resume: Path | None) -> Run:
        """Search from the beginning, or go on with the search in `resume`."""
        if not callable(self.progress):
            raise DesignerError("progress must be a function of a stage, work done and work due.")
        if resume is None:
            return self._start(request, out, overwrite)
        if isinstance(out, Path) and out.resolve() != resume.resolve():
            raise DesignerError(
                f"a search goes on in its own folder, {resume}. Leave --out out, "
                "or copy the folder and resume the copy."
            )
        return self._resume(request, resume)

    def _start(self, request: Request, out: Out, overwrite: bool) -> Run:
        setup = setup_of(request)
        if isinstance(out, Path):
            check_folder(out, overwrite, setup.files)
        with workers(self.threads, self.scheduler) as pool:
            if out is None:
                return self._search(setup, pool, TaskResultStore())
            folder = out if isinstance(out, Path) else out(setup.name)
            with _own_folder(folder, folder is not out) as checkpoint:
                check_folder(folder, overwrite, setup.files)
                checkpoint.begin(resumption.record_of(request, setup, folder))
                return self._finish(setup, pool, checkpoint)

    def _resume(self, request: Request, folder: Path) -> Run:
        if not is_unfinished(folder):
            return self._finished(request, folder)
        with _own_folder(folder) as checkpoint:
            with located(f"cannot resume {folder}"):
                record = resumption.read_checkpoint(folder)
                request.check_repeats(record["arguments"])
                resumption.check_plugins(record)
                first = Request.restored(record, folder, request.arguments.get("algorithm"))
                setup = setup_of(first)
                resumption.check_unchanged(record, setup)
            with workers(self.threads, self.scheduler) as pool:
                if not resumption.answers_still_hold(record):
                    checkpoint.begin(resumption.record_of(first, setup, folder))
                return self._finish(setup, pool, checkpoint)

    def _finished(self, request: Request, folder: Path) -> Run:
        if folder.is_dir() and not (folder / RECORD).exists():
            raise DesignerError(
                f"{folder} holds no search to resume. If one was stopped as it began, "
                "give its first command again."
            )
        run = load_run(folder)
        if request.arguments:
            again = setup_of(request)
            inputs = {"motion": again.inputs["motion"]} | run.inputs  # an early run states none
            if as_json([again.inputs, again.seed]) != [inputs, run.seed]:
                raise DesignerError(
                    f"the search in {folder} has ended, and had other inputs. Give --resume alone "
                    "to see its front, or leave --resume out for a new search."
                )
        if not (folder / REPORT).exists():
            add_report(run, self.threads)
        return run
