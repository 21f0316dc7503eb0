"""`designer ppp predict`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from typer import Option

import designer
from designer.cli import flags
from designer.cli.output_files import check_plot, files_first
from designer.cli.terminal import emit, number, say, show_table

if TYPE_CHECKING:
    from designer.analyses.ppp.prediction.predict import PppPrediction


def _show(prediction: "PppPrediction", data: dict[str, Any]) -> None:
    from designer.analyses.ppp.prediction.result import NAME, UNCONVERGED
    from designer.analyses.ppp.prediction.words import conditions

    base = f" added to {data['base_satellites']:,} of the base" if data["base_satellites"] else ""
    say(f"{data['name']}: {data['satellites']:,} satellites{base}", "bold")
    for sentence in conditions(prediction):
        say(sentence)
    say()
    own = data["metrics"][NAME]
    show_table(["metric", *own], [[NAME, *(number(value, 0) for value in own.values())]])
    say()
    say(
        "The least and the greatest are those of these starts and sites. Orbits and clocks are "
        "taken as perfect."
    )
    if share := data["metrics"][UNCONVERGED]:
        limit_s = data["convergence"]["limit_s"]
        say(f"{100 * share:.3g}% of the solutions do not converge, and count as {limit_s:,g} s.")


def predict(
    design: flags.Design,
    region: flags.Region = None,
    mask: flags.Mask = None,
    threshold: Annotated[
        float | None,
        Option(metavar="M", help="The formal horizontal error to reach.  [default: 0.1]"),
    ] = None,
    clocks: flags.Clocks = None,
    motion: flags.Motion = None,
    hours: flags.Hours = None,
    start: flags.Start = None,
    satellites: flags.Satellites = None,
    include_unhealthy: flags.IncludeUnhealthy = None,
    out: Annotated[
        Path | None,
        Option(metavar="FILE", help="Write CSV or GeoJSON by site; for one site, by start."),
    ] = None,
    overwrite: flags.Overwrite = False,
    plot: flags.Plot = None,
    plugin: flags.Plugin = None,
    threads: flags.Threads = None,
    form: flags.Format = flags.Form.TABLE,
) -> None:
    """Give the time that PPP takes to converge with a design.

    Example: designer ppp predict bds3 --region 30.5,114.4 --mask 7
    """
    from designer.views.site_files import check_sites_path

    check_plot(plot)
    if out is not None:
        check_sites_path(out, overwrite)
    prediction = designer.predict_ppp(
        design, region=region, mask_deg=mask, clocks=clocks, motion=motion, hours=hours,
        start=start, satellites=satellites, include_unhealthy=include_unhealthy,
        convergence=None if threshold is None else {"threshold_m": threshold}, threads=threads,
    )  # fmt: skip
    data = prediction.to_dict()
    with files_first(plot, prediction.plot, out, prediction.save, overwrite):
        emit(form, data, [data], lambda: _show(prediction, data))
