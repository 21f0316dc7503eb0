"""`designer validate`."""

from typing import Annotated, Any

from typer import Option

import designer
from designer.cli import flags
from designer.cli.output_files import check_plot, files_first
from designer.cli.terminal import conditions, emit, number, say, show_table
from objectives.models.names import SIMULATION

_COLUMNS = {
    "visible.density": ("visible\ndensity", 2),
    "visible.simulation": ("visible\nsimulation", 2),
    "pdop.density": ("PDOP\ndensity", 3),
    "pdop.simulation": ("PDOP\nsimulation", 3),
    "pdop.underestimate_percent": ("PDOP too\nlow by %", 1),
}


def _show(validation: "designer.Validation", data: dict[str, Any]) -> None:
    other = f" of {data['against']}" if validation.against else ""
    say(f"{data['name']}: density beside simulation{other}", "bold")
    say(conditions(validation.settings, SIMULATION))
    say()
    show_table(
        ["latitude", *(title for title, _ in _COLUMNS.values())],
        (
            [
                f"{row['latitude_deg']:.1f}°",
                *(number(row[key], digits) for key, (_, digits) in _COLUMNS.items()),
            ]
            for row in reversed(data["by_latitude"])
        ),
        left=(),
    )
    say()
    say(f"Visible satellites differ by {data['visible_rms']:.3f} RMS over the latitudes.")
    say("The density underestimates each DOP by this much, in percent:")
    rates = data["underestimate_percent"].items()
    show_table(
        ["metric", "mean", "min", "max"],
        ([dop, *(number(r, 2) for r in rate.values())] for dop, rate in rates),
    )


def validate(
    design: flags.Design,
    against: Annotated[
        str | None,
        Option(metavar="FILE", help="Simulate these real orbits in place of the design's own."),
    ] = None,
    region: flags.Region = None,
    mask: flags.Mask = None,
    clocks: flags.Clocks = None,
    motion: flags.Motion = None,
    start: flags.Start = None,
    satellites: flags.Satellites = None,
    include_unhealthy: flags.IncludeUnhealthy = None,
    hours: flags.Hours = None,
    step: flags.Step = None,
    plot: flags.Plot = None,
    plugin: flags.Plugin = None,
    threads: flags.Threads = None,
    scheduler: flags.Scheduler = None,
    form: flags.Format = flags.Form.TABLE,
) -> None:
    """Set a design's density beside simulation, by latitude.

    Example: designer validate bds3
    """
    check_plot(plot)
    validation = designer.validate(
        design,
        threads=threads,
        scheduler=scheduler,
        region=region,
        mask_deg=mask,
        clocks=clocks,
        motion=motion,
        hours=hours,
        step_s=step,
        against=against,
        start=start,
        satellites=satellites,
        include_unhealthy=include_unhealthy,
    )
    data = validation.to_dict()
    with files_first(plot, validation.plot):
        emit(form, data, data["by_latitude"], lambda: _show(validation, data))
