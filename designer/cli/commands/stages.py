"""`designer stages`."""

from typing import Annotated

from typer import Option

import designer
from designer.cli import completion, flags
from designer.cli.progress_bar import QUIET_S, progress_bar
from designer.cli.terminal import conditions, emit, say, show_figures
from objectives.models.names import SIMULATION

_MOST_NAMES = 24


def _show(result: "designer.Stages") -> None:
    from designer.analyses.stages.deployment import headline_figures
    from designer_core.wording import listed

    say(result.design.name, "bold")
    say(conditions(result.settings, SIMULATION))
    say()
    rows = {f"{figures['satellites']:,}": figures for figures in result.figures}
    show_figures("satellites", rows, headline_figures(result))
    say()
    for stage in result.stages:
        say(f"The stage of {stage['satellites']:,} adds {listed(stage['added'], _MOST_NAMES)}.")
    if result.constraints:
        say(f"From the stage of {result.from_size:,} on, {' and '.join(result.constraints)}.")
    say(result.description)


def stages(
    design: flags.Design,
    sizes: Annotated[
        str,
        Option(metavar="N,N,...", help="How many of the design's satellites fly at each stage."),
    ],
    objective: Annotated[
        str,
        Option(
            metavar="FIGURE",
            help="Its sum over the stages is made best.",
            autocompletion=completion.figures,
        ),
    ] = "pdop.mean",
    constraint: Annotated[
        list[str] | None,
        Option(metavar='"FIGURE <= X"', help="What the stages must meet; may be repeated."),
    ] = None,
    from_size: Annotated[
        int | None,
        Option(metavar="N", help="The size from which the constraints hold.  [default: the first]"),
    ] = None,
    start: flags.Start = None,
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
    extremes: flags.Extremes = None,
    plugin: flags.Plugin = None,
    threads: flags.Threads = None,
    form: flags.Format = flags.Form.TABLE,
) -> None:
    """Choose the order in which a design's satellites are launched.

    Example: designer stages navic --sizes 4,5,7 --region india
    """
    with progress_bar(delay_s=QUIET_S) as progress:
        result = designer.stages(
            design, sizes, objective=objective, constraints=constraint or (), from_size=from_size,
            start=start, satellites=satellites, include_unhealthy=include_unhealthy, region=region,
            weight=weight, mask_deg=mask, clocks=clocks, pdop_limit=pdop_limit, require=require,
            outage_probability=outage_probability, show=show, motion=motion, hours=hours,
            step_s=step, extremes=extremes, threads=threads, progress=progress,
        )  # fmt: skip
    emit(form, result.to_dict(), result.to_rows(), lambda: _show(result))
