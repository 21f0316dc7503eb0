"""`designer zones correct`."""

from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Option

import designer
from designer.cli import flags, zones_flags
from designer.cli.output_files import check_csv, check_plot, files_first
from designer.cli.terminal import emit, number, say, show_table

_COLUMNS = {
    "rms_along_m": "along\nRMS",
    "sigma_along_m": "along\nσ",
    "rms_cross_m": "cross\nRMS",
    "sigma_cross_m": "cross\nσ",
    "before_m": "user\nbefore",
    "after_m": "user\nafter",
}
_TRUE_COLUMNS = {
    "true_error_along_m": "along\nerror",
    "true_error_cross_m": "cross\nerror",
    "true_before_m": "user\nbefore",
    "true_after_m": "user\nafter",
}


def _verdict(row: dict[str, Any]) -> str:
    return "not determined" if not row["determined"] else "can do harm" * row["can_do_harm"]


def _show_satellites(data: dict[str, Any]) -> None:
    rows = data["satellites"]
    say(f"Fluctuations, and a user's differential error at {data['distance_km']:,.0f} km, in m:")
    show_table(
        ["satellite", *_COLUMNS.values(), ""],
        ([r["satellite"], *(number(r[key]) for key in _COLUMNS), _verdict(r)] for r in rows),
    )
    say("'Before' is only what shows beyond the uncertainty, and 'after' is that uncertainty.")
    if _TRUE_COLUMNS.keys() <= rows[0].keys():
        say()
        say("Against the truth in the file:")
        show_table(
            ["satellite", *_TRUE_COLUMNS.values()],
            ([row["satellite"], *(number(row[key]) for key in _TRUE_COLUMNS)] for row in rows),
        )


def _show_conditioning(table: dict[str, Any]) -> None:
    full = table["rank"] == table["unknowns"]
    say(
        f"Rank {table['rank']} of {table['unknowns']}. Condition number: "
        f"{number(table['condition_number'], 0) if full else 'infinite'}."
    )
    show_table(
        ["singular\nvalue", "σ\nm", "well\ndetermined", "combination"],
        (
            [
                f"{row['singular_value']:#.3g}",
                number(row["sigma_m"]),
                "yes" if row["well_determined"] else "no",
                row["words"],
            ]
            for row in table["combinations"]
        ),
        left=(3,),
    )


def _show(data: dict[str, Any], words: str) -> None:
    kind = "simulated corrections" if data["simulated"] else "corrections"
    say(f"{data['name']}: {data['corrections']:,} {kind} at {data['epochs']:,} epochs", "bold")
    say(f"Slips: {data['flagged_slips']:,} flagged, {data['found_slips']:,} found.")
    say(words)
    say()
    _show_satellites(data)
    say()
    _show_conditioning(data["conditioning"])
    if data["can_do_harm"]:
        say()
        say("The correction can do harm: its uncertainty rivals the error it removes.", "bold")


def command(
    design: flags.Design,
    corrections: Annotated[
        Path,
        Argument(
            metavar="CORRECTIONS", help="A CSV file of time_s, zone, satellite and correction_m."
        ),
    ],
    zones: zones_flags.Zones,
    noise: Annotated[
        float | None,
        Option(
            metavar="M",
            help="Each correction's noise, in metres.  [default: from the residuals, or 0.002]",
        ),
    ] = None,
    drift: Annotated[
        float | None,
        Option(
            metavar="M",
            help="Random walk of each zone's zenith delay, in metres in an hour.  "
            "[default: from the residuals, or 0.005]",
        ),
    ] = None,
    zenith: zones_flags.Zenith = None,
    mask: flags.Mask = None,
    start: flags.Start = None,
    satellites: flags.Satellites = None,
    include_unhealthy: flags.IncludeUnhealthy = None,
    out: Annotated[
        Path | None, Option(metavar="FILE", help="Write each epoch's fluctuations as CSV.")
    ] = None,
    overwrite: flags.Overwrite = False,
    plot: flags.Plot = None,
    plugin: flags.Plugin = None,
    form: flags.Format = flags.Form.TABLE,
) -> None:
    """Estimate GEO orbit fluctuations from zone corrections.

    Example: designer zones correct bds3 corrections.csv --zones zones.csv
    """
    check_plot(plot)
    check_csv(out, overwrite)
    result = designer.correct_zones(
        design, corrections, zones=zones, noise_m=noise, drift_m=drift, zenith_m=zenith,
        mask_deg=mask, start=start, satellites=satellites, include_unhealthy=include_unhealthy,
    )  # fmt: skip
    data = result.to_dict()
    with files_first(plot, result.plot, out, result.save, overwrite):
        emit(form, data, data["fluctuations"], lambda: _show(data, result.description))
