"""`designer export`."""

from pathlib import Path
from typing import Annotated

from typer import Option

from designer.cli import flags
from designer.cli.terminal import say, write_data


def export(
    design: flags.Design,
    to: Annotated[
        str | None,
        Option(
            metavar="sp3|yuma|omm|tle|czml|csv",
            help="The format.  [default: what the ending of --out says]",
        ),
    ] = None,
    out: Annotated[
        Path | None, Option(metavar="FILE", help="The file to write.  [default: standard output]")
    ] = None,
    start: Annotated[
        str | None,
        Option(
            metavar="TIME",
            help="The time of t = 0, in ISO 8601 and UTC.  [default: the design's, or 2025-01-01]",
        ),
    ] = None,
    hours: Annotated[
        float | None,
        Option(
            metavar="H", help="How long positions last, or elements are checked.  [default: 24]"
        ),
    ] = None,
    step: Annotated[
        float | None,
        Option(
            metavar="S",
            help="Seconds between SP3's or CZML's epochs.  [default: what interpolates to 1 m]",
        ),
    ] = None,
    motion: flags.Motion = None,
    satellites: flags.Satellites = None,
    include_unhealthy: flags.IncludeUnhealthy = None,
    no_base: Annotated[bool, Option("--no-base", help="Leave out the design's base.")] = False,
    overwrite: flags.Overwrite = False,
    plugin: flags.Plugin = None,
) -> None:
    """Write a design for other tools: SP3, YUMA, OMM, TLE, CZML or a CSV table of elements.

    Example: designer export bds3 --start 2030-01-01 --out bds3.sp3
    """
    import designer
    from designer.formats.files.target import is_stream

    out = None if out == Path("-") else out
    result = designer.export(
        design, out, to=to, start=start, hours=hours, step_s=step, satellites=satellites,
        include_unhealthy=include_unhealthy, base=not no_base, overwrite=overwrite, motion=motion,
    )  # fmt: skip
    if isinstance(result, str):
        write_data(result)
    elif not is_stream(result):  # a pipe gets the export and nothing else
        say(f"Wrote {result}.")
