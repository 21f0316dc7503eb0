"""`designer compare`."""

from typing import Annotated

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
from designer.views.conditions import requirement_words


def _show_region(comparison: "designer.Comparison") -> None:
    designs = comparison.to_dict()["designs"]
    say(conditions(comparison.evaluations[0].settings, comparison.model))
    before = designs[0]["metrics"]
    if (
        "availability" in before
        and not (settings := comparison.evaluations[0].settings).receiver.service.is_pdop_alone
    ):
        say(f"Available means {requirement_words(settings)}.")
    for design in designs[1:]:
        after, after_loss = design["metrics"], design.get("worst_losses", {})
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
        for name in (
            name for name in comparison.evaluations[0].settings.show or () if name in after_loss
        ):
            rows.append(
                [name, *(number(d["worst_losses"][name]["value"]) for d in (designs[0], design))]
            )
        for name in added_figures(after):
            rows.append([name, *(number(m.get(name)) for m in (before, after))])
        show_table(["metric", "first", "this", "gain %", "least %", "most %"], rows)
    say()
    say("A gain is the mean of each site's own change, beside the least and the most at any site.")
    for evaluation in comparison.evaluations if "availability" in before else ():
        say()
        say(evaluation.design.name, "bold")
        say_worst_case(evaluation)


def _show(comparison: "designer.Comparison") -> None:
    for place, (name, own) in enumerate(comparison.regions.items()):
        if place:
            say()
        say(name, "bold")
        _show_region(own)
    if not comparison.regions:
        _show_region(comparison)


def compare(
    designs: Annotated[
        list[str],
        Argument(
            metavar="DESIGN DESIGN...", help="Design files or presets; the first is the reference."
        ),
    ],
    region: flags.Regions = None,
    weight: flags.Weight = None,
    model: flags.Model = None,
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
    drawn = check_plot(plot, metric)
    with progress_bar(delay_s=QUIET_S) as progress:
        comparison = designer.compare(
            *designs, model=model, threads=threads, scheduler=scheduler, region=region,
            mask_deg=mask, clocks=clocks, hours=hours, step_s=step, pdop_limit=pdop_limit,
            start=start, satellites=satellites, include_unhealthy=include_unhealthy,
            extremes=extremes, work_limit=work_limit, progress=progress, weight=weight,
            require=require, outage_probability=outage_probability, show=[*(show or ()), *drawn],
            motion=motion,
        )  # fmt: skip
    data = comparison.to_dict()
    with files_first(plot, lambda: comparison.plot(metric or "pdop.mean")):
        emit(form, data, data["designs"], lambda: _show(comparison))
