"""`designer evaluate`."""

import math
from functools import partial
from pathlib import Path
from typing import Annotated, Any

from typer import Option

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

_HEADLINE_LOSSES = ("pdop.max", "availability", "longest_outage_s")


def _cell(metric: str, value: float) -> str:
    from designer.views.labels import FigureLabel

    label = FigureLabel.of(metric)
    return percent(value) if label.scale == 100 else number(value, max(label.digits or 0, 3))


def _show_losses(evaluation: "designer.Evaluation") -> None:
    """The figures after a loss that were asked for, and those that another loss makes worse."""
    from objectives.metrics.keys import loss_prefix

    prefix, asked = loss_prefix(len(evaluation.lost)), evaluation.settings.show or ()
    for name in _HEADLINE_LOSSES if evaluation.lost else ():
        value, satellite = evaluation.worst_losses[prefix + name]
        if abs(value - evaluation.figures[name]) > 1e-4 * abs(value):
            say(
                f"Another loss is worse for one figure: {prefix}{name} is {value:.6g} without "
                f"{satellite}."
            )
    for name in (name for name in asked if name in evaluation.worst_losses):
        value, satellite = evaluation.worst_losses[name]
        say(f"{name} is {_cell(name, value)}, without {satellite}.")


def _show_region(evaluation: "designer.Evaluation") -> None:
    data = evaluation.to_dict()
    say(conditions(evaluation.settings, evaluation.model))
    if "systems" in data:
        say(f"Clocks: {', '.join(data['systems'])}.")
    if lost := len(evaluation.lost):
        loss = "single loss" if lost == 1 else f"loss of {lost}"
        say(f"After the worst {loss}, by mean PDOP: {evaluation.failed}.")
    say()
    metrics = data["metrics"]
    show_table(
        ["metric", *metrics["pdop"]],
        (
            [name, *(_cell(name, value) for value in values.values())]
            for name, values in metrics.items()
            if isinstance(values, dict)
        ),
    )
    say()
    for name in added_figures(metrics):
        say(f"{name}: {metrics[name]:.6g}")
    if "availability" in metrics:
        say(
            f"Availability ({requirement_words(evaluation.settings)}): "
            f"{percent(metrics['availability'])}. "
            f"At the worst site: {percent(metrics['worst_site_availability'])}. "
            f"Longest outage: {math.ceil(metrics['longest_outage_s']):,} s."
        )
    say_worst_case(evaluation)
    if evaluation.worst_case and not evaluation.settings.area.is_discrete:
        say("The other least and greatest values are refined from the worst samples, not proved.")
    _show_losses(evaluation)


def _show_orbits(evaluation: "designer.Evaluation") -> None:
    """The figures of the design's own orbits."""
    from designer.views.mission import delta_v_sentence

    figures, settings = evaluation.figures, evaluation.settings
    has_launches = "launches" in figures and (settings.cost or "launches" in (settings.show or ()))
    launches = f"Launches: {number(figures['launches'], 0)}. " if has_launches else ""
    cost = "–" if math.isnan(figures["cost"]) else f"{figures['cost']:g}"
    say(
        f"Planes: {number(figures['planes'], 0)}. {launches}Cost: {cost}. Highest apogee: "
        f"{figures['apogee_km']:,.0f} km."
    )
    if sentence := delta_v_sentence(figures):
        say(sentence)
    protons, electrons = (figures.get(f"{kind}_flux", math.nan) for kind in ("proton", "electron"))
    if not math.isnan(protons + electrons):
        say(
            f"Greatest mean flux per cm² and second, which is not a dose: {protons:.2g} protons "
            f"over 10 MeV, and {electrons:.2g} electrons over 1 MeV."
        )


def _show(evaluation: "designer.Evaluation", data: dict[str, Any]) -> None:
    base = f" added to {data['base_satellites']:,} of the base" if data["base_satellites"] else ""
    say(f"{data['name']}: {data['satellites']:,} satellites{base}", "bold")
    for name, own in evaluation.regions.items():
        say()
        say(name, "bold")
        _show_region(own)
    if evaluation.regions:
        say()
    else:
        _show_region(evaluation)
    if data["satellites"]:
        _show_orbits(evaluation)


def evaluate(
    design: flags.Design,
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
    fail: Annotated[
        int,
        Option(
            metavar="1|2|3",
            show_default=False,
            help="Give the figures after the worst loss of so many.",
        ),
    ] = 0,
    min_perigee: flags.MinPerigee = None,
    min_separation: flags.MinSeparation = None,
    max_upkeep: flags.MaxUpkeep = None,
    out: Annotated[
        Path | None,
        Option(
            metavar="FILE",
            help="Write each site's figures as CSV or GeoJSON; for one site, its time series.",
        ),
    ] = None,
    sky: Annotated[
        Path | None,
        Option(
            metavar="FILE",
            help="For one site, write each satellite's azimuth, elevation and passes as CSV.",
        ),
    ] = None,
    overwrite: flags.Overwrite = False,
    plot: flags.Plot = None,
    metric: flags.Metric = None,
    plugin: flags.Plugin = None,
    threads: flags.Threads = None,
    scheduler: flags.Scheduler = None,
    form: flags.Format = flags.Form.TABLE,
) -> None:
    """Give a design's visibility, DOP and service over a region.

    Example: designer evaluate bds3 --region 78.2,15.6 --mask 10
    """
    drawn = check_plot(plot, metric)
    if out is not None or sky is not None:
        from designer.views.site_files import check_paths

        check_paths(out, sky, overwrite)
    with progress_bar(delay_s=QUIET_S) as progress:
        evaluation = designer.evaluate(
            design, model=model, fail=fail, threads=threads, scheduler=scheduler, region=region,
            mask_deg=mask, clocks=clocks, hours=hours, step_s=step, pdop_limit=pdop_limit,
            min_perigee_km=min_perigee, min_separation_km=min_separation, max_upkeep_m_s=max_upkeep,
            start=start, satellites=satellites, include_unhealthy=include_unhealthy,
            extremes=extremes, work_limit=work_limit, progress=progress, weight=weight,
            require=require, outage_probability=outage_probability, show=[*(show or ()), *drawn],
            motion=motion,
        )  # fmt: skip
    data = evaluation.to_dict()
    row = {
        key: value for key, value in data.items() if key not in ("worst_losses", "regions")
    } | evaluation.figures
    others = [partial(evaluation.save_sky, sky, overwrite=overwrite)] if sky else []
    with files_first(
        plot,
        lambda: evaluation.plot(metric or "pdop.mean"),
        out,
        evaluation.save,
        overwrite,
        others,
    ):
        emit(form, data, [row], lambda: _show(evaluation, data))
