"""`designer zones generate`."""

from pathlib import Path
from typing import Annotated, Any

from typer import Option

import designer
from designer.cli import flags, observation_flags
from designer.cli.output_files import check_csv, check_plot, files_first
from designer.cli.terminal import emit, number, say, show_table


def _show(data: dict[str, Any], saved: bool) -> None:
    say(f"{data['zone']}: corrections of {len(data['satellites'])} satellites", "bold")
    say(f"{data['epochs']:,} epochs, from {data['start']} to {data['end']}.")
    if left_out := data["systems_left_out"]:
        say(f"Not in the model, and left out: {', '.join(left_out)}.")
    say()
    by_signals: dict[str, list[dict[str, Any]]] = {}
    for row in data["satellites"]:
        by_signals.setdefault(row["signals"], []).append(row)
    show_table(
        ["signals", "satellites", "corrections", "arcs"],
        (
            [
                signals,
                str(len(rows)),
                *(number(sum(row[key] for row in rows), 0) for key in ("corrections", "arcs")),
            ]
            for signals, rows in by_signals.items()
        ),
    )
    if not saved:
        say()
        say("Add --out FILE to keep the corrections.")


def command(
    observations: observation_flags.Observations,
    position: Annotated[
        str,
        Option(
            metavar="X,Y,Z|LAT,LON,HEIGHT",
            help="The station's marker, in metres and degrees. A header's is seldom good enough.",
        ),
    ],
    orbits: Annotated[
        list[Path], Option(metavar="FILE", help="A RINEX navigation file; may be repeated.")
    ],
    name: Annotated[
        str | None, Option("--name", metavar="NAME", help="The zone's.  [default: the marker's]")
    ] = None,
    antex: observation_flags.Antex = None,
    step: Annotated[
        float | None, Option(metavar="S", help="Seconds between epochs.  [default: the file's]")
    ] = None,
    mask: flags.Mask = None,
    satellites: flags.Satellites = None,
    out: Annotated[
        Path | None, Option(metavar="FILE", help="Write the corrections as CSV.")
    ] = None,
    overwrite: flags.Overwrite = False,
    plot: flags.Plot = None,
    form: flags.Format = flags.Form.TABLE,
) -> None:
    """Make a zone's corrections from a reference station's observations.

    Example: designer zones generate ref.rnx --position 30.5,114.4,40 --orbits brdc.rnx --out c.csv
    """
    check_plot(plot)
    check_csv(out, overwrite)
    result = designer.generate_zone(
        observations, position=position, orbits=orbits, name=name, antex=antex, step_s=step,
        mask_deg=mask, satellites=satellites,
    )  # fmt: skip
    data, rows = result.to_dict(), result.to_rows() if form is flags.Form.CSV else []
    with files_first(plot, result.plot, out, result.save, overwrite):
        emit(form, data, rows, lambda: _show(data, out is not None))
