"""`designer ppp solve`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from typer import Option

import designer
from designer.cli import completion, flags, observation_flags
from designer.cli.output_files import check_csv, check_plot, files_first
from designer.cli.terminal import emit, number, say, show_table, with_vectors_spread

if TYPE_CHECKING:
    from designer.analyses.ppp.solution.solve import PppSolution


def _show(solution: "PppSolution", data: dict[str, Any]) -> None:
    say(f"{data['marker']}: {data['mode']} PPP with {data['orbits']} orbits", "bold")
    say(f"{data['start']} to {data['end']}, {solution.mask}, on {', '.join(data['signals'])}.")
    if data["zone"]:
        away = data["zone_distance_km"]
        say(
            f"Corrections of the zone {data['zone']}"
            + ("." if away is None else f", {away:,.0f} km away.")
        )
    if left_out := data["systems_left_out"]:
        say(f"Not in the model, and left out: {', '.join(left_out)}.")
    say()
    show_table(
        ["the marker at the last epoch", "", "", ""],
        [
            ["x, y, z (m)", *(f"{value:.4f}" for value in solution.xyz_m)],
            [
                "latitude, longitude (°), height (m)",
                f"{data['latitude_deg']:.9f}",
                f"{data['longitude_deg']:.9f}",
                f"{data['height_m']:.4f}",
            ],
            [
                "formal error east, north, up (m)",
                *(number(value, 4) for value in solution.sigma_enu_m),
            ],
        ],
    )
    say()
    say(
        f"{solution.epochs:,} of {data['observed_epochs']:,} epochs have a position, from "
        f"{len(data['satellites'])} satellites. Slips: {data['slips']:,}. Outliers left out: "
        f"{data['outliers']:,}. RMS of the residuals: code {number(data['code_rms_m'], 2)} m, "
        f"phase {number(data['phase_rms_m'], 4)} m."
    )
    converged_s = data["convergence_s"]
    when = (
        "never within 0.1 m" if converged_s is None else f"within 0.1 m after {converged_s:,.0f} s"
    )
    say(f"The formal horizontal error is {when}.")
    say(
        "Formal errors leave out what persists for hours, so allow at least 1 cm, and 3 cm in "
        "height."
    )


def solve(
    observations: observation_flags.Observations,
    orbits: observation_flags.Orbits,
    clock_file: Annotated[
        list[Path] | None,
        Option(metavar="FILE", help="A RINEX clock file; may be repeated.  [default: the orbits']"),
    ] = None,
    antex: observation_flags.Antex = None,
    mode: Annotated[
        str,
        Option(
            metavar="static|kinematic",
            help="Whether the receiver stands still.",
            autocompletion=completion.words("static", "kinematic"),
        ),
    ] = "kinematic",
    zone: Annotated[
        Path | None, Option(metavar="FILE", help="Corrections from `designer zones generate`.")
    ] = None,
    zone_name: Annotated[
        str | None, Option(metavar="NAME", help="Which zone's, if that file has several.")
    ] = None,
    fluctuations: Annotated[
        Path | None, Option(metavar="FILE", help="The GEOs', from `designer zones correct --out`.")
    ] = None,
    mask: Annotated[
        str | None,
        Option(
            metavar="DEG|FILE",
            help="Lowest usable elevation, or a CSV file of azimuth and elevation.  [default: 10]",
        ),
    ] = None,
    satellites: flags.Satellites = None,
    out: Annotated[Path | None, Option(metavar="FILE", help="Write each epoch as CSV.")] = None,
    overwrite: flags.Overwrite = False,
    plot: flags.Plot = None,
    form: flags.Format = flags.Form.TABLE,
) -> None:
    """Position one receiver from its RINEX observations.

    It uses GPS, Galileo and BDS on two frequencies.

    Example: designer ppp solve site.rnx --orbits day.sp3 --clock-file day.clk --antex igs20.atx
    """
    check_plot(plot)
    check_csv(out, overwrite)
    solution = designer.solve_ppp(
        observations, orbits=orbits, clock_files=clock_file, antex=antex, mode=mode, zone=zone,
        zone_name=zone_name, fluctuations=fluctuations, mask_deg=mask, satellites=satellites,
    )  # fmt: skip
    data = solution.to_dict()
    with files_first(plot, solution.plot, out, solution.save, overwrite):
        emit(form, data, [with_vectors_spread(data)], lambda: _show(solution, data))
