"""`designer compare`."""

from typing import Annotated, Any

from typer import Argument

import designer
from designer.cli import flags
from designer.cli.output_files import check_plot, files_first
from designer.cli.progress_bar import QUIET_S, progress_bar
from designer.cli.terminal import (
    added_figures,
    conditions,
    emit,
    number,
    percent,
    say,
    say_worst_case,
    show_table,
)


def _show(comparison: "designer.Comparison", designs: list[dict[str, Any]]) -> None:
    say(conditions(comparison.evaluations[0].settings, comparison.model))
    before = designs[0]["metrics"]
    for design in designs[1:]:
        after = design["metrics"]
        say()
        say(f"{design['name']}, over {designs[0]['name']}", "bold")
        rows = [
            [
                metric,
                number(before[metric]["mean"]),
                number(after[metric]["mean"]),
                *(number(r, 2) for r in rates.values()),
            ]
            for metric, rates in design["improvement_percent"].items()
        ]
        rows.append(["worst pdop", *(number(m["pdop"]["max"]) for m in (before, after))])
        if "availability" in after:
            for name in ("availability", "worst_site_availability"):
                rows.append([name, *(percent(m[name]) for m in (before, after))])
        for name in added_figures(after):
            rows.append([name, *(number(m.get(name)) for m in (before, after))])
        show_table(["metric", "first", "this", "gain %", "least %", "most %"], rows)
    say()
    say("A gain is the mean of each site's own change, beside the least and the most at any site.")
    for evaluation in comparison.evaluations if "availability" in before else ():
        say()
        say(evaluation.design.name, "bold")
        say_worst_case(evaluation)


def compare(
    designs: Annotated[
        list[str],
        Argument(
            metavar="DESIGN DESIGN...", help="Design files or presets; the first is the reference."
        ),
    ],
    region: flags.Region = None,
    model: flags.Model = None,
    mask: flags.Mask = None,
    clocks: flags.Clocks = None,
    start: flags.Start = None,
    satellites: flags.Satellites = None,
    include_unhealthy: flags.IncludeUnhealthy = None,
    hours: flags.Hours = None,
    step: flags.Step = None,
    pdop_limit: flags.PdopLimit = None,
    extremes: flags.Extremes = None,
    work_limit: flags.WorkLimit = None,
    plot: flags.Plot = None,
    metric: flags.Metric = None,
    plugin: flags.Plugin = None,
    threads: flags.Threads = None,
    scheduler: flags.Scheduler = None,
    form: flags.Format = flags.Form.TABLE,
) -> None:
    """Give designs' improvement over the first, site by site.

    Example: designer compare gps bds3 --region asia-pacific
    """
    check_plot(plot, metric)
    with progress_bar(delay_s=QUIET_S) as progress:
        comparison = designer.compare(
            *designs, model=model, threads=threads, scheduler=scheduler, region=region,
            mask_deg=mask, clocks=clocks, hours=hours, step_s=step, pdop_limit=pdop_limit,
            start=start, satellites=satellites, include_unhealthy=include_unhealthy,
            extremes=extremes, work_limit=work_limit, progress=progress,
        )  # fmt: skip
    data = comparison.to_dict()
    with files_first(plot, lambda: comparison.plot(metric or "pdop.mean")):
        emit(form, data, data["designs"], lambda: _show(comparison, data["designs"]))
