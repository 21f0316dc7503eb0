"""`designer lifetime`."""

from typing import Annotated, Any

from typer import Option

import designer
from designer.cli import completion, flags
from designer.cli.output_files import check_plot, files_first
from designer.cli.progress_bar import QUIET_S, progress_bar
from designer.cli.terminal import conditions, emit, number, say, show_figures, show_table
from objectives.models.names import SIMULATION

_MOST_SATELLITES = 16
_ELEMENTS = {
    "eccentricity": ("e", 3),
    "inclination_deg": ("inclination °", 1),
    "perigee_argument_deg": ("perigee\nargument °", 0),
    "perigee_km": ("perigee km", 0),
}


def _satellite_row(satellite: dict[str, Any]) -> list[str]:
    first, last = satellite["years"][0], [y for y in satellite["years"] if y["perigee_km"]][-1]
    cells = {
        key: f"{number(first[key], digits)} → {number(last[key], digits)}"
        for key, (_, digits) in _ELEMENTS.items()
    }
    if min(first["eccentricity"], last["eccentricity"]) < 0.01:
        cells["perigee_argument_deg"] = "–"
    ends = number(satellite["delta_v_m_s"], 1), number(satellite["reentry_year"], 1)
    return [satellite["satellite"], *cells.values(), *ends]


def _show(result: "designer.Lifetime") -> None:
    from designer.analyses.lifetime import words

    say(result.design.name, "bold")
    say(words.title(result))
    say(conditions(result.settings.model_copy(update={"start": None}), SIMULATION))
    say()
    names = ["satellites", *words.headline_figures(result)]
    show_figures("year", {f"{row['year']:g}": row for row in result.to_rows()}, names)
    say()
    shown, _ = words.own_satellites(result, _MOST_SATELLITES)
    titles = ["satellite", *(title for title, _ in _ELEMENTS.values()), "Δv m/s", "re-entry\nyear"]
    show_table(titles, map(_satellite_row, shown))
    say()
    some = f"These are {len(shown)} of the {len(result.satellites):,} satellites. "
    say(
        some * (len(shown) < len(result.satellites))
        + "The elements are of the start and of each one's last year."
    )
    for sentence in words.sentences(result):
        say(sentence)


def lifetime(
    design: flags.Design,
    years: Annotated[float, Option(metavar="Y", help="How long the satellites fly.")] = 15,
    start: Annotated[
        str | None,
        Option(
            metavar="TIME",
            help="When they start, in ISO 8601 and UTC.  [default: the design's, or 2025-01-01]",
        ),
    ] = None,
    keep: Annotated[
        str,
        Option(
            metavar="track|shape|all",
            help="Hold each longitude or slot; also the shape; or also the plane.",
            autocompletion=completion.words("track", "shape", "all"),
        ),
    ] = "track",
    area: Annotated[float, Option(metavar="M2/KG", help="Area over mass, for drag.")] = 0.01,
    solar_flux: Annotated[
        float, Option(metavar="F10.7", help="The Sun's activity, for drag.")
    ] = 150,
    slot_error: Annotated[
        float, Option(metavar="DEG", help="The σ of random errors in each satellite's place.")
    ] = 0,
    trials: Annotated[int, Option(metavar="N", help="How many sets of such errors to try.")] = 20,
    seed: flags.Seed = None,
    region: flags.Regions = None,
    weight: flags.Weight = None,
    mask: flags.Mask = None,
    clocks: flags.Clocks = None,
    motion: flags.Motion = None,
    satellites: flags.Satellites = None,
    include_unhealthy: flags.IncludeUnhealthy = None,
    hours: flags.Hours = None,
    step: flags.Step = None,
    pdop_limit: flags.PdopLimit = None,
    require: flags.Require = None,
    outage_probability: flags.OutageProbability = None,
    show: flags.Show = None,
    extremes: Annotated[
        str | None,
        Option(
            metavar="sampled|refined",
            help="How each year's extremes are found.  [default: sampled]",
        ),
    ] = None,
    plot: flags.Plot = None,
    metric: Annotated[
        str | None,
        Option(metavar="FIGURE,...", help="What --plot shows.  [default: pdop.mean,availability]"),
    ] = None,
    plugin: flags.Plugin = None,
    threads: flags.Threads = None,
    form: flags.Format = flags.Form.TABLE,
) -> None:
    """Follow a design's orbits and figures over the years, with the Δv that they need.

    Example: designer lifetime qzss --years 10 --keep shape --region japan
    """
    drawn = check_plot(plot, metric)
    with progress_bar(delay_s=QUIET_S) as progress:
        result = designer.lifetime(
            design, years=years, start=start, keep=keep, area_m2_kg=area, solar_flux=solar_flux,
            slot_error_deg=slot_error, trials=trials, seed=seed or 0, threads=threads,
            progress=progress, region=region, weight=weight, mask_deg=mask, clocks=clocks,
            motion=motion, satellites=satellites, include_unhealthy=include_unhealthy, hours=hours,
            step_s=step, pdop_limit=pdop_limit, require=require, extremes=extremes,
            outage_probability=outage_probability, show=[*(show or ()), *drawn],
        )  # fmt: skip
    with files_first(plot, lambda: result.plot(metric) if metric else result.plot()):
        emit(form, result.to_dict(), result.to_rows(), lambda: _show(result))
