"""`designer tracking`."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from typer import Argument, Option

import designer
from designer.cli import completion, flags
from designer.cli.output_files import check_csv, check_plot, files_first
from designer.cli.terminal import emit, number, say, show_table

if TYPE_CHECKING:
    from designer.analyses.tracking.determination import OrbitDetermination

_COMPONENTS = {"radial": "radial", "along": "along", "cross": "cross", "3d": "3D"}
_RANGE = {"signal_in_space": "range"}


def _error_cells(row: dict[str, Any], kind: str, parts: Mapping[str, str]) -> list[str]:
    return [number(100 * row[f"{kind}_{part}_m"], 2 if kind == "sigma" else 1) for part in parts]


def _error_headers(title: str, parts: Mapping[str, str]) -> list[str]:
    return [f"{title}\n{name}" for name in parts.values()]


def _show_formal(rows: Sequence[dict[str, Any]], key: str, enough: int) -> None:
    def cells(row: dict[str, Any]) -> list[str]:
        mean, least, share = row["depth_of_coverage"].values()
        depths = number(mean, 1), number(least, 0), number(100 * share, 1)
        return [row[key], *depths, *_error_cells(row, "sigma", _COMPONENTS | _RANGE)]

    depths = "depth\nmean", "depth\nmin", f"% with\n{enough}+"
    say()
    show_table([key, *depths, *_error_headers("formal", _COMPONENTS | _RANGE)], map(cells, rows))


def _show_simulation(rows: Sequence[dict[str, Any]], key: str) -> None:
    true = _COMPONENTS | _RANGE
    say()
    show_table(
        [key, *_error_headers("true", true), *_error_headers("overlap", _COMPONENTS)],
        (
            [
                row[key],
                *_error_cells(row, "true_error", true),
                *_error_cells(row, "overlap", _COMPONENTS),
            ]
            for row in rows
        ),
    )


def _fixing_words(fixing: dict[str, Any]) -> str:
    counts = (
        f"{fixing['fixed']:,} of {fixing['double_differences']:,} double differences "
        f"({fixing['fixed_share']:.0%})"
    )
    if "wrong" in fixing:
        return f"Fixed {counts}, {fixing['wrong']:,} of them wrongly."
    return f"Taken as fixed: the {counts} that are precise enough in both lanes."


def _show(determination: "OrbitDetermination", data: dict[str, Any]) -> None:
    count, undetermined = len(data["satellites"]), determination.undetermined
    say(f"{data['name']}: {count - len(undetermined):,} of {count:,} orbits determined", "bold")
    say(determination.description)
    say(determination.caveat)
    say("Errors are RMS, in cm. The range error is the orbit's share of the signal-in-space error.")
    if data["fixing"]["double_differences"]:
        say(_fixing_words(data["fixing"]))
    elif any(row["ambiguities"] == "fixed" for row in data["satellites"]):
        say("Nothing is fixed: no two stations share two fixable satellites of one system.")
    if "seed" in data:
        hours = data["overlap_hours"]
        say(
            f"The estimator ran with seed {data['seed']}, and took {data['iterations']} iterations."
            + f" Its two arcs overlap by {hours:.3g} h." * bool(hours)
        )
        for key in ("group", "satellite"):
            _show_simulation(data[f"{key}s"], key)
    for key in ("group", "satellite"):
        _show_formal(data[f"{key}s"], key, data["enough_stations"])
    for reason in dict.fromkeys(undetermined.values()):
        names = ", ".join(name for name, own in undetermined.items() if own == reason)
        say()
        say(f"Not determined ({reason}): {names}.")


def tracking(
    design: Annotated[
        list[str],
        Argument(
            metavar="DESIGN",
            help="A design file, a preset or an orbit file. --truth file takes several SP3 files.",
            autocompletion=completion.designs,
        ),
    ],
    stations: Annotated[
        str | None,
        Option(
            metavar="NAME|FILE",
            help="igmas, mgex, igmas+mgex, or a CSV or GeoJSON file.  [default: igmas+mgex]",
        ),
    ] = None,
    ambiguities: Annotated[
        list[str] | None,
        Option(
            metavar="[GROUP=]HOW",
            help="float, fixed or fixed-except-geo. Repeat it to choose for a group's number or "
            "a system, as 2=float or gps=fixed.  [default: float]",
        ),
    ] = None,
    simulate: Annotated[
        bool,
        Option("--simulate", help="Also run the estimator, for realistic errors and overlaps."),
    ] = False,
    truth: Annotated[
        str | None,
        Option(
            metavar="perturbed|file|ideal",
            help="A simulation's true orbits: with forces that the estimator lacks, an SP3 file's, "
            "or the estimator's own with white noise alone.  [default: perturbed]",
            autocompletion=completion.words("perturbed", "file", "ideal"),
        ),
    ] = None,
    ecom_terms: flags.EcomTerms = None,
    seed: flags.Seed = None,
    mask: Annotated[
        float | None, Option(metavar="DEG", help="Lowest elevation tracked.  [default: 7]")
    ] = None,
    hours: Annotated[
        float | None, Option(metavar="H", help="Length of an arc.  [default: 72]")
    ] = None,
    step: flags.Step = None,
    start: flags.Start = None,
    satellites: flags.Satellites = None,
    include_unhealthy: flags.IncludeUnhealthy = None,
    out: Annotated[
        Path | None, Option(metavar="FILE", help="Write each satellite's figures as CSV.")
    ] = None,
    overwrite: flags.Overwrite = False,
    plot: flags.Plot = None,
    plugin: flags.Plugin = None,
    form: flags.Format = flags.Form.TABLE,
) -> None:
    """Give the orbit errors that a tracking network leaves.

    The observations are simulated.

    Example: designer tracking bds3 --stations igmas+mgex --simulate
    """
    check_plot(plot)
    check_csv(out, overwrite)
    determination = designer.determine_orbits(
        design, stations=stations, ambiguities=ambiguities, simulate=simulate, seed=seed,
        truth=truth, ecom_terms=ecom_terms, mask_deg=mask, hours=hours, step_s=step,
        start=start, satellites=satellites, include_unhealthy=include_unhealthy,
    )  # fmt: skip
    data = determination.to_dict()
    with files_first(plot, determination.plot, out, determination.save, overwrite):
        emit(form, data, determination.to_rows(), lambda: _show(determination, data))
