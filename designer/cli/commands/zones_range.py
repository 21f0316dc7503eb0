"""`designer zones range`."""

from pathlib import Path
from typing import Annotated, Any

from typer import Option

import designer
from designer.cli import flags, zones_flags
from designer.cli.output_files import check_csv, check_plot, files_first
from designer.cli.terminal import emit, number, say, show_table

_SHOWN_KM = (200, 400, 600, 800, 1000, 1400, 1800, 2400, 3000)
_COLUMNS = {
    "before_m": "before\nmean",
    "before_max_m": "before\nworst",
    "after_m": "after\nmean",
    "after_max_m": "after\nworst",
    "expected_m": "expected\nmean",
}
_CASES = ("before", "after", "expected")


def _show(data: dict[str, Any], words: str) -> None:
    def range_cell(km: float) -> str:
        return f"{'over ' * (km == data['farthest_km'])}{km:,.0f}"

    say(f"{data['name']}: simulated ranges of {len(data['zones'])} zones", "bold")
    say(words)
    say()
    say("Standard deviation of the differential orbit error, in m:")
    show_table(
        ["km", *_COLUMNS.values()],
        (
            [number(row["distance_km"], 0), *(number(row[key]) for key in _COLUMNS)]
            for row in data["by_distance"]
            if row["distance_km"] in _SHOWN_KM
        ),
        left=(),
    )
    say()
    say(f"Effective range for {data['threshold_m']:g} m, in km:")
    show_table(
        ["zone", *_CASES],
        (
            [row["zone"], *(range_cell(row[f"{case}_km"]) for case in _CASES)]
            for row in data["zones"]
        ),
    )
    say()
    say("'After' is this seed's true error. 'Expected' is from the stated uncertainty.")
    if data["can_do_harm"]:
        say("The correction can do harm: its uncertainty rivals the error it removes.", "bold")


def command(
    design: flags.Design,
    zones: zones_flags.Zones,
    threshold: Annotated[
        float | None,
        Option(
            metavar="M", help="Greatest standard deviation in range, in metres.  [default: 0.08]"
        ),
    ] = None,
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
    out: Annotated[
        Path | None, Option(metavar="FILE", help="Write each zone and distance as CSV.")
    ] = None,
    overwrite: flags.Overwrite = False,
    plot: flags.Plot = None,
    plugin: flags.Plugin = None,
    form: flags.Format = flags.Form.TABLE,
) -> None:
    """Simulate each zone's range before and after correction.

    Example: designer zones range bds3 --zones zones.csv --threshold 0.12
    """
    check_plot(plot)
    check_csv(out, overwrite)
    result = designer.zone_ranges(
        design, zones=zones, threshold_m=threshold, fluctuation_m=fluctuation,
        precise=precise, noise_m=noise,
        drift_m=drift, zenith_m=zenith, gaps=gaps, slips=slips, seed=seed, hours=hours, step_s=step,
        mask_deg=mask, start=start, satellites=satellites, include_unhealthy=include_unhealthy,
    )  # fmt: skip
    data = result.to_dict()
    with files_first(plot, result.plot, out, result.save, overwrite):
        emit(form, data, result.to_rows(), lambda: _show(data, result.description))
