"""`designer report`."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from designer.cli import flags
from designer.cli.progress_bar import QUIET_S, progress_bar
from designer.cli.terminal import say


def report(
    source: Annotated[
        str,
        Argument(
            metavar="RUN|DESIGN", help="A run folder, a design file, a preset or an orbit file."
        ),
    ],
    out: Annotated[
        Path | None,
        Option(
            metavar="FILE",
            help="The page.  [default: report.html in a run's folder, or NAME-report.html]",
        ),
    ] = None,
    overwrite: flags.Overwrite = False,
    region: flags.Regions = None,
    weight: flags.Weight = None,
    mask: flags.Mask = None,
    clocks: flags.Clocks = None,
    motion: flags.Motion = None,
    start: flags.Start = None,
    satellites: flags.Satellites = None,
    include_unhealthy: flags.IncludeUnhealthy = None,
    hours: flags.Hours = None,
    step: flags.Step = None,
    pdop_limit: flags.PdopLimit = None,
    require: flags.Require = None,
    outage_probability: flags.OutageProbability = None,
    show: flags.Show = None,
    extremes: flags.Extremes = None,
    work_limit: flags.WorkLimit = None,
    min_perigee: flags.MinPerigee = None,
    min_separation: flags.MinSeparation = None,
    max_upkeep: flags.MaxUpkeep = None,
    threads: flags.Threads = None,
    plugin: flags.Plugin = None,
) -> None:
    """Write a page that shows a run or a design, and that works offline.

    Example: designer report bds3 --region india
    """
    from designer.api.report import report as write_report

    with progress_bar(delay_s=QUIET_S) as progress:
        path = write_report(
            source, out, overwrite=overwrite, threads=threads, region=region, mask_deg=mask,
            start=start, satellites=satellites, include_unhealthy=include_unhealthy, clocks=clocks,
            hours=hours, step_s=step, pdop_limit=pdop_limit, min_perigee_km=min_perigee,
            min_separation_km=min_separation, max_upkeep_m_s=max_upkeep, extremes=extremes,
            work_limit=work_limit, progress=progress, weight=weight, require=require,
            outage_probability=outage_probability, show=show, motion=motion,
        )  # fmt: skip
    say(f"Wrote {path}. Open it in a browser.")
