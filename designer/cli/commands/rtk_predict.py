"""`designer rtk predict`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from typer import Option

import designer
from designer.cli import flags, rtk_flags
from designer.cli.output_files import check_plot, files_first
from designer.cli.terminal import emit, number, percent, say, show_table

if TYPE_CHECKING:
    from designer.analyses.rtk.prediction.predict import RtkPrediction


def _cell(metric: str, value: float) -> str:
    if metric.endswith("success_rate"):
        return percent(value)
    return number(value, 5 if metric.startswith("fixed") else 4 if metric == "adop" else 3)


def _show(prediction: "RtkPrediction", data: dict[str, Any]) -> None:
    from designer.analyses.rtk.prediction.adop_kernel import ADOP_CAP, FIXED_CAP_M, FLOAT_CAP_M
    from designer.analyses.rtk.prediction.bootstrapping import BOOTSTRAPPED
    from designer.analyses.rtk.prediction.simulation import NO_FIX
    from designer.analyses.rtk.prediction.words import conditions

    base = f" added to {data['base_satellites']:,} of the base" if data["base_satellites"] else ""
    say(f"{data['name']}: {data['satellites']:,} satellites{base}", "bold")
    for sentence in conditions(prediction):
        say(sentence)
    say()
    metrics = data["metrics"]
    names = [name for name in metrics if name != NO_FIX]
    rows = ([name, *(_cell(name, value) for value in metrics[name].values())] for name in names)
    show_table(["metric", *metrics["adop"]], rows)
    say()
    say("ADOP is in cycles. success_rate is an estimate from ADOP, and can be too hopeful.")
    if BOOTSTRAPPED in metrics:
        say(f"{BOOTSTRAPPED} is a lower bound.")
    if metrics[NO_FIX]:
        say(
            f"No fix in {100 * metrics[NO_FIX]:.3g}% of the area and time. That counts as success "
            f"0, ADOP {ADOP_CAP:g}, float σ {FLOAT_CAP_M:g} m and fixed σ {FIXED_CAP_M:g} m."
        )


def predict(
    design: flags.Design,
    region: flags.Region = None,
    signals: rtk_flags.Signals = None,
    noise: rtk_flags.Noise = None,
    mask: rtk_flags.Mask = None,
    start: flags.Start = None,
    satellites: flags.Satellites = None,
    include_unhealthy: flags.IncludeUnhealthy = None,
    hours: flags.Hours = None,
    step: flags.Step = None,
    out: Annotated[
        Path | None,
        Option(metavar="FILE", help="Write CSV or GeoJSON by site; for one site, by epoch."),
    ] = None,
    overwrite: flags.Overwrite = False,
    plot: flags.Plot = None,
    metric: Annotated[
        str | None,
        Option(metavar="FIGURE,...", help="What --plot shows.  [default: adop,success_rate]"),
    ] = None,
    plugin: flags.Plugin = None,
    threads: flags.Threads = None,
    form: flags.Format = flags.Form.TABLE,
) -> None:
    """Give a design's ADOP, success rate and RTK precision.

    Without --signals, it takes the design's own, or each system's usual two.

    Example: designer rtk predict bds3 --region 30.5,114.4 --signals B1I,B3I
    """
    from designer.analyses.rtk.prediction.predict import USUAL_FIGURES
    from designer.analyses.rtk.prediction.words import drawn_figures
    from designer.views.site_files import check_sites_path

    check_plot(plot, metric if plot is None else None)
    drawn_figures(metric or USUAL_FIGURES)
    if out is not None:
        check_sites_path(out, overwrite)
    prediction = designer.predict_rtk(
        design, signals=signals, noise=noise, region=region, mask_deg=mask, hours=hours,
        step_s=step, start=start, satellites=satellites, include_unhealthy=include_unhealthy,
        threads=threads,
    )  # fmt: skip
    data = prediction.to_dict()
    with files_first(
        plot, lambda: prediction.plot(metric or USUAL_FIGURES), out, prediction.save, overwrite
    ):
        emit(form, data, [data], lambda: _show(prediction, data))
