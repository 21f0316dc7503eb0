"""`designer zones coefficients`."""

from typing import Annotated, Any

from typer import Option

import designer
from designer.cli import flags
from designer.cli.output_files import check_plot, files_first
from designer.cli.terminal import emit, number, say, show_table


def _show(data: dict[str, Any]) -> None:
    centre, user = ("{:g},{:g}".format(*data[key]) for key in ("centre_deg", "user_deg"))
    say(data["name"], "bold")
    say(f"Line of sight from the centre ({centre}) less that from the user ({user}).")
    say()
    show_table(
        [
            "satellite",
            "longitude\n°E",
            "along",
            "cross",
            "elevation\ncentre",
            "elevation\nuser",
            "",
        ],
        (
            [
                row["satellite"],
                number(row["longitude_deg"], 2),
                *(number(row[axis], 5) for axis in ("along", "cross")),
                *(number(row[f"{end}_elevation_deg"], 1) for end in ("centre", "user")),
                "" if row["in_view"] else "out of view",
            ]
            for row in data["satellites"]
        ),
    )


def command(
    design: flags.Design,
    centre: Annotated[
        str, Option("--centre", "--center", metavar="LAT,LON", help="The zone's centre.")
    ],
    user: Annotated[str, Option(metavar="LAT,LON", help="The user's place.")],
    mask: flags.Mask = None,
    start: flags.Start = None,
    satellites: flags.Satellites = None,
    include_unhealthy: flags.IncludeUnhealthy = None,
    plot: flags.Plot = None,
    plugin: flags.Plugin = None,
    form: flags.Format = flags.Form.TABLE,
) -> None:
    """Give the share of each GEO's error that a user sees.

    Example: designer zones coefficients bds3 --centre 39.9,116.4 --user 30.5,114.4
    """
    check_plot(plot)
    result = designer.zone_coefficients(
        design, centre=centre, user=user, mask_deg=mask,
        start=start, satellites=satellites, include_unhealthy=include_unhealthy,
    )  # fmt: skip
    data = result.to_dict()
    with files_first(plot, result.plot):
        emit(form, data, data["satellites"], lambda: _show(data))
