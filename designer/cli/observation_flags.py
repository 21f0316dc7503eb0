"""The flags of the commands that read a receiver's observations."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

Observations = Annotated[
    Path, Argument(metavar="OBS", help="A RINEX observation file with two frequencies.")
]
Orbits = Annotated[
    list[Path],
    Option("--orbits", metavar="FILE", help="A RINEX navigation or SP3 file; may be repeated."),
]
Antex = Annotated[
    list[Path] | None,
    Option("--antex", metavar="FILE", help="An ANTEX file of antennas; may be repeated."),
]
