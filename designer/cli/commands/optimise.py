"""`designer optimise`."""

import os.path
import re
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from designer.cli import completion, flags
from designer.cli.front_table import show_front
from designer.cli.interrupt import advising
from designer.cli.output_files import check_plot, files_first
from designer.cli.progress_bar import progress_bar
from designer.cli.terminal import emit, quoted

_RUNS = Path("runs")


def _bases(given: list[str]) -> list[str]:
    """`--base a,b` is a list, unless it is the name of a file."""
    from designer.formats.files.text import is_file

    return [
        part.strip()
        for base in given
        for part in ([base] if is_file(Path(base)) else base.split(","))
    ]


def _new_folder(name: str) -> Path:
    from designer.formats.run_folder import check_writable, new_folder

    check_writable(_RUNS)
    return new_folder(_RUNS / re.sub(r"[^\w.-]+", "_", re.sub(r"^-", "m", name)))


def _is_in_new_folder(plot: Path, run: Path) -> bool:
    """Whether a figure's folder is yet to be made, as the run folder, inside it or above it."""
    from designer.formats.files.paths import expanded

    folder, run = (Path(os.path.realpath(expanded(path))) for path in (plot.parent, run))
    related = folder.is_relative_to(run) or run.is_relative_to(folder)
    return related and not os.path.lexists(folder)


@dataclass
class _WayOn:
    """How to go on with a search that stops."""

    folder: Path | None
    flags: list[str]

    def __str__(self) -> str:
        if self.folder is None:
            return "The search had not begun, so there is nothing to resume."
        words = " ".join(map(quoted, [self.folder, *self.flags]))
        return f"The work so far is saved. Go on with: designer optimise --resume {words}"

    def begun(self, folder: Path) -> None:
        self.folder = folder


def optimise(
    study: Annotated[
        str | None,
        Argument(
            metavar="[STUDY]", help="A study file. Without one, any installed types are tried."
        ),
    ] = None,
    region: flags.Regions = None,
    weight: flags.Weight = None,
    base: Annotated[
        list[str] | None,
        Option(
            "--base",
            metavar="BASE",
            help="A preset, a design or orbit file, or none; may be repeated.  "
            "[default: the study's, or bds3]",
            autocompletion=completion.designs,
        ),
    ] = None,
    types: Annotated[
        str | None,
        Option(
            "--types",
            metavar="T,...",
            help="Orbit types to try.  [default: all]",
            autocompletion=completion.orbit_types,
        ),
    ] = None,
    max_satellites: Annotated[
        int | None, Option(metavar="N", help="The most to add.  [default: the study's, or 8]")
    ] = None,
    objective: Annotated[
        list[str] | None,
        Option(
            metavar="FIGURE",
            help="May be repeated.  [default: satellites, pdop.mean, visible.mean]",
            autocompletion=completion.figures,
        ),
    ] = None,
    constraint: Annotated[
        list[str] | None,
        Option(metavar='"FIGURE <= X"', help="May be repeated; adds to the study's."),
    ] = None,
    mask: flags.Mask = None,
    clocks: flags.Clocks = None,
    motion: flags.Motion = None,
    start: flags.Start = None,
    satellites: flags.Satellites = None,
    include_unhealthy: flags.IncludeUnhealthy = None,
    hours: Annotated[
        float | None, Option(metavar="H", help="Score the front on more than 720 hours.")
    ] = None,
    step: Annotated[
        float | None, Option(metavar="S", help="Score the front at a step under 1,297 seconds.")
    ] = None,
    pdop_limit: flags.PdopLimit = None,
    require: flags.Require = None,
    outage_probability: flags.OutageProbability = None,
    show: flags.Show = None,
    extremes: flags.Extremes = None,
    work_limit: flags.WorkLimit = None,
    min_perigee: flags.MinPerigee = None,
    min_separation: flags.MinSeparation = None,
    max_upkeep: flags.MaxUpkeep = None,
    effort: Annotated[
        str | None,
        Option(
            metavar="quick|normal|thorough",
            help="Trades time for quality.  [default: normal]",
            autocompletion=completion.words("quick", "normal", "thorough"),
        ),
    ] = None,
    algorithm: Annotated[
        str | None,
        Option(
            metavar="NAME",
            help="default, or pymoo's plain nsga2, nsga3 or sms-emoa.",
            autocompletion=completion.words("default", "nsga2", "nsga3", "sms-emoa"),
        ),
    ] = None,
    seed: flags.Seed = None,
    out: Annotated[
        Path | None, Option(metavar="DIR", help="The run folder.  [default: a new one in runs/]")
    ] = None,
    overwrite: Annotated[
        bool, Option("--overwrite", help="Replace an earlier run in --out.")
    ] = False,
    resume: Annotated[
        Path | None, Option(metavar="RUN", help="Go on with the stopped search in this folder.")
    ] = None,
    plot: flags.Plot = None,
    plugin: flags.Plugin = None,
    threads: flags.Threads = None,
    scheduler: flags.Scheduler = None,
    form: flags.Format = flags.Form.TABLE,
) -> None:
    """Search for the designs that serve a region best.

    Example: designer optimise --region arctic
    """
    again = [word for file in plugin or () for word in ("--plugin", file)]
    way_on = _WayOn(resume, again + ["--scheduler", scheduler or ""] * bool(scheduler))
    with advising(way_on):
        from designer.api.search.job import Job
        from designer.formats.files.paths import expanded
        from designer.study.search_request import Request
        from designer.views.plots.files import check_plot_ending
        from optimiser.execution.checkpoint import Stopped, is_unfinished

        figure_folder = None
        if plot is not None and _is_in_new_folder(plot, resume or out or _RUNS):
            check_plot_ending(plot)
            figure_folder = expanded(plot).parent
        else:
            check_plot(plot)
        request = Request({
            "study": study, "base": _bases(base) if base else None, "types": types,
            "max_satellites": max_satellites, "objectives": objective or None,
            "constraints": constraint or None, "effort": effort, "seed": seed,
            "region": region[0] if region and len(region) == 1 else region, "weight": weight,
            "mask_deg": mask, "clocks": clocks, "pdop_limit": pdop_limit, "start": start,
            "satellites": satellites, "include_unhealthy": include_unhealthy,
            "min_perigee_km": min_perigee, "min_separation_km": min_separation,
            "max_upkeep_m_s": max_upkeep, "hours": hours, "step_s": step,
            "extremes": extremes, "work_limit": work_limit, "require": require,
            "outage_probability": outage_probability, "show": show, "motion": motion,
            "algorithm": algorithm,
        })  # fmt: skip
        try:
            with progress_bar() as progress:
                job = Job(threads, scheduler, progress, way_on.begun)
                run = job.run(request, out or _new_folder, overwrite, resume)
        except Stopped as error:
            if way_on.folder is None or not is_unfinished(way_on.folder):
                raise
            raise Stopped(f"{error} {way_on}") from None
    folder = run.folder or Path()
    data = run.to_dict()
    if figure_folder:
        with suppress(OSError):  # saving the figure reports it
            figure_folder.mkdir(parents=True, exist_ok=True)
    with files_first(plot, run.plot):
        emit(form, data, data["front"], lambda: show_front(run, folder))
