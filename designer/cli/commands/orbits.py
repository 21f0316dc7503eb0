"""`designer orbits fit` and `designer orbits compare`."""

from collections.abc import Mapping
from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Option

import designer
from designer.cli import flags
from designer.cli.output_files import check_csv, check_plot, files_first
from designer.cli.terminal import emit, number, say, show_table

_Out = Annotated[Path | None, Option(metavar="FILE", help="Write each satellite's figures as CSV.")]
_PARTS = {"radial": "radial", "along": "along", "cross": "cross", "3d": "3D"}
_COMPARED = {
    "rms_radial_m": "radial",
    "rms_along_m": "along",
    "rms_cross_m": "cross",
    "rms_clock_m": "clock",
    "orbit_signal_in_space_m": "orbit's\nshare",
    "signal_in_space_m": "signal\nin space",
}


def _show_errors(data: dict[str, Any], columns: Mapping[str, str], digits: int) -> None:
    for key, title in (("satellite", "satellite"), ("group", "median of")):
        say()
        show_table(
            [title, *columns.values()],
            ([row[key], *(number(row[c], digits) for c in columns)] for row in data[f"{key}s"]),
        )


def _show_fit(description: str, data: dict[str, Any]) -> None:
    rows = data["satellites"]
    say(f"The force model against {len(rows):,} precise orbit{'s' * (len(rows) != 1)}", "bold")
    say(f"{description} ECOM's terms are in nm/s², and errors are RMS, in m.")
    terms = [key for key in rows[0] if key.startswith("ecom_")]
    say()
    show_table(
        ["satellite", *(key.split("_")[1].capitalize() for key in terms)],
        ([row["satellite"], *(number(1e9 * row[key], 1) for key in terms)] for row in rows),
    )
    columns = {
        f"{kind}_{part}_m": f"{title}\n{name}"
        for kind, title in (("rms", "fit"), ("prediction", "ahead"))
        for part, name in _PARTS.items()
        if f"{kind}_3d_m" in rows[0]
    }
    _show_errors(data, columns, 3)
    say()
    if "prediction_3d_m" in columns:
        say("The errors ahead are those of the last day, predicted from a fit to the time before.")
    if eclipsed := [row["satellite"] for row in rows if row["eclipsed"]]:
        say(f"These pass through the Earth's shadow: {', '.join(eclipsed)}.")
    manoeuvred = [row for row in rows if row["manoeuvre"]]
    for row in manoeuvred:
        say(f"{row['satellite']} has manoeuvred, or its orbit jumps, at about {row['manoeuvre']}.")
    if not manoeuvred:
        say("No manoeuvre is found.")


def fit(
    files: Annotated[
        list[Path], Argument(metavar="FILE...", help="SP3 files of consecutive days.")
    ],
    satellites: flags.Satellites = None,
    ecom_terms: flags.EcomTerms = None,
    out: _Out = None,
    overwrite: flags.Overwrite = False,
    plot: flags.Plot = None,
    form: flags.Format = flags.Form.TABLE,
) -> None:
    """Fit the force model to precise orbits.

    Example: designer orbits fit day.sp3 --satellites G,E
    """
    check_plot(plot)
    check_csv(out, overwrite)
    result = designer.fit_orbits(files, satellites=satellites, ecom_terms=ecom_terms)
    data = result.to_dict()
    with files_first(plot, result.plot, out, result.save, overwrite):
        emit(form, data, result.to_rows(), lambda: _show_fit(result.description, data))


def _show_comparison(description: str, data: dict[str, Any]) -> None:
    count = len(data["satellites"])
    say(f"The broadcast errors of {count:,} satellite{'s' * (count != 1)}", "bold")
    say(f"{description} Errors are RMS, in m.")
    _show_errors(data, _COMPARED, 2)


def compare(
    broadcast: Annotated[Path, Argument(metavar="BROADCAST", help="A RINEX navigation file.")],
    precise: Annotated[list[Path], Argument(metavar="PRECISE...", help="SP3 files with clocks.")],
    satellites: flags.Satellites = None,
    out: _Out = None,
    overwrite: flags.Overwrite = False,
    plot: flags.Plot = None,
    form: flags.Format = flags.Form.TABLE,
) -> None:
    """Give the errors of broadcast orbits and clocks.

    Example: designer orbits compare brdc.rnx day.sp3 --satellites C
    """
    check_plot(plot)
    check_csv(out, overwrite)
    result = designer.compare_orbits(broadcast, precise, satellites=satellites)
    data = result.to_dict()
    with files_first(plot, result.plot, out, result.save, overwrite):
        emit(form, data, result.to_rows(), lambda: _show_comparison(result.description, data))
