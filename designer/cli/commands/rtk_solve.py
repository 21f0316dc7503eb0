"""`designer rtk solve`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from typer import Argument, Option

import designer
from designer.cli import flags, observation_flags, rtk_flags
from designer.cli.output_files import check_csv, check_plot, files_first
from designer.cli.terminal import emit, number, say, show_table, with_vectors_spread

if TYPE_CHECKING:
    from designer.analyses.rtk.solution.solve import RtkSolution

_VECTORS = {
    "baseline_enu_m": "baseline, from the fixes",
    "marker_baseline_enu_m": "the same, between markers",
    "whole_span_enu_m": "whole-span solution",
    "fixed_rms_enu_m": "RMS of right fixes",
    "float_rms_enu_m": "RMS of float solutions",
}


def _counts(solution: "RtkSolution") -> str:
    counts = f"Epochs: {solution.epochs:,}. Solved: {solution.solved:,}. Fixed: {solution.fixed:,}"
    if solution.empirical_success_rate is None:
        return f"{counts}."
    return (
        f"{counts}, of which {solution.right:,} right and {solution.wrong:,} wrong. "
        f"Empirical success rate: {solution.empirical_success_rate:.2%}."
    )


def _show(solution: "RtkSolution", data: dict[str, Any]) -> None:
    say(f"{data['rover']} from the base {data['base']}", "bold")
    say(f"{data['start']} to {data['end']}, {solution.mask}, ratio {data['ratio']:g}.")
    if left_out := data["systems_left_out"]:
        say(f"Not in the model, and left out: {', '.join(left_out)}.")
    say()
    show_table(
        ["signal", "rover", "base", "phase σ, m", "code σ, m", "noise"],
        (
            [name, *data["tracking_codes"][name], number(phase_m, 4), number(code_m),
             "estimated" if name in data["noise_estimated"] else "assumed"]
            for name, (phase_m, code_m) in solution.noise.items()
        ),
    )  # fmt: skip
    say()
    say(_counts(solution))
    say(f"Outliers left out: {data['outliers']:,}.")
    say()
    show_table(
        ["metres", "east", "north", "up"],
        (
            [words, *(number(value, 4) for value in data[key] or [None] * 3)]
            for key, words in _VECTORS.items()
        ),
    )


def solve(
    rover: Annotated[Path, Argument(metavar="ROVER", help="The rover's RINEX observations.")],
    base: Annotated[Path, Argument(metavar="BASE", help="The base's, at the same instants.")],
    orbits: observation_flags.Orbits,
    signals: rtk_flags.Signals = None,
    noise: rtk_flags.Noise = None,
    estimate_noise: Annotated[
        bool,
        Option("--estimate-noise", help="Weight each signal by the noise of its own residuals."),
    ] = False,
    mask: rtk_flags.Mask = None,
    cn0_mask: Annotated[
        float | None,
        Option(metavar="DBHZ", help="The least signal strength that is used.  [default: 0]"),
    ] = None,
    ratio: Annotated[
        float | None, Option(metavar="R", help="The least ratio that fixes.  [default: 2]")
    ] = None,
    satellites: flags.Satellites = None,
    base_position: Annotated[
        str | None,
        Option(
            metavar="X,Y,Z|LAT,LON,HEIGHT",
            help="The base's marker, in metres and degrees.  [default: its header's]",
        ),
    ] = None,
    out: Annotated[Path | None, Option(metavar="FILE", help="Write each epoch as CSV.")] = None,
    overwrite: flags.Overwrite = False,
    plot: flags.Plot = None,
    form: flags.Format = flags.Form.TABLE,
) -> None:
    """Solve single-epoch RTK on two receivers' RINEX files.

    Without --signals, it takes all that both files share and the orbits cover.

    Example: designer rtk solve rover.rnx base.rnx --orbits brdc.rnx --signals L1,L2
    """
    check_plot(plot)
    check_csv(out, overwrite)
    solution = designer.solve_rtk(
        rover, base, orbits=orbits, signals=signals, noise=noise, estimate_noise=estimate_noise,
        mask_deg=mask, ratio=ratio, satellites=satellites, base_position=base_position,
        cn0_mask_dbhz=cn0_mask,
    )  # fmt: skip
    data = solution.to_dict()
    with files_first(plot, solution.plot, out, solution.save, overwrite):
        emit(form, data, [with_vectors_spread(data)], lambda: _show(solution, data))
