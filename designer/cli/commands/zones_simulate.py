"""`designer zones simulate`."""

from pathlib import Path
from typing import Annotated, Any

from typer import Option

import designer
from designer.cli import flags, zones_flags
from designer.cli.output_files import check_csv, check_plot, files_first
from designer.cli.terminal import emit, number, say, show_table


def _show(data: dict[str, Any], words: str, saved: bool) -> None:
    say(f"{data['name']}: simulated corrections of {len(data['zones'])} zones", "bold")
    say(words)
    say()
    show_table(
        ["satellite", "longitude °E", "corrections", "slips", "flagged"],
        (
            [row["satellite"], number(row["longitude_deg"], 2)]
            + [number(row[key], 0) for key in ("corrections", "slips", "flagged_slips")]
            for row in data["satellites"]
        ),
    )
    if not saved:
        say()
        say("Add --out FILE to keep the corrections.")


def command(
    design: flags.Design,
    zones: zones_flags.Zones,
    out: Annotated[
        Path | None, Option(metavar="FILE", help="Write the corrections and the truth as CSV.")
    ] = None,
    overwrite: flags.Overwrite = False,
    fluctuation: zones_flags.Fluctuation = None,
    precise: zones_flags.Precise = None,
    noise: zones_flags.Noise = None,
    drift: zones_flags.Drift = None,
    zenith: zones_flags.Zenith = None,
    gaps: zones_flags.Gaps = None,
    slips: zones_flags.Slips = None,
    seed: flags.Seed = None,
    hours: zones_flags.Hours = None,
    step: zones_flags.Step = None,
    mask: flags.Mask = None,
    start: flags.Start = None,
    satellites: flags.Satellites = None,
    include_unhealthy: flags.IncludeUnhealthy = None,
    plot: flags.Plot = None,
    plugin: flags.Plugin = None,
    form: flags.Format = flags.Form.TABLE,
) -> None:
    """Write simulated zone corrections.

    Example: designer zones simulate bds3 --zones zones.csv --out corrections.csv
    """
    check_plot(plot)
    check_csv(out, overwrite)
    result = designer.simulate_zones(
        design, zones=zones, fluctuation_m=fluctuation, precise=precise, noise_m=noise,
        drift_m=drift,
        zenith_m=zenith, gaps=gaps, slips=slips, seed=seed, hours=hours, step_s=step, mask_deg=mask,
        start=start, satellites=satellites, include_unhealthy=include_unhealthy,
    )  # fmt: skip
    data, rows = result.to_dict(), result.to_rows() if form is flags.Form.CSV else []
    with files_first(plot, result.plot, out, result.save, overwrite):
        emit(form, data, rows, lambda: _show(data, result.description, out is not None))
