"""The flags that the `zones` commands share."""

from pathlib import Path
from typing import Annotated

from typer import Option

Zones = Annotated[
    Path,
    Option(
        "--zones",
        metavar="FILE",
        help="A CSV file with the header zone,latitude_deg,longitude_deg, and a row for each "
        "zone's centre, such as Wuhan,30.5,114.4.",
    ),
]
Hours = Annotated[
    float | None, Option("--hours", metavar="H", help="Span of the simulation.  [default: 24]")
]
Step = Annotated[
    float | None, Option("--step", metavar="S", help="Seconds between epochs.  [default: 600]")
]
Fluctuation = Annotated[
    float | None,
    Option(
        "--fluctuation",
        metavar="M",
        help="Greatest change of each along-track and cross-track error, in metres.  [default: 20]",
    ),
]
Precise = Annotated[
    list[Path] | None,
    Option(
        metavar="FILE",
        help="An SP3 file, to take the real errors of a navigation file's GEOs; may be repeated.",
    ),
]
Noise = Annotated[
    float | None,
    Option("--noise", metavar="M", help="Each correction's noise, in metres.  [default: 0.002]"),
]
Drift = Annotated[
    float | None,
    Option(
        "--drift",
        metavar="M",
        help="Random walk of each zone's zenith delay, in metres in an hour; try 0.005.  "
        "[default: 0, a constant troposphere]",
    ),
]
Zenith = Annotated[
    float | None,
    Option(
        "--zenith",
        metavar="M",
        help="Size of each zone's constant zenith delay, in metres. It cancels unless the GEOs "
        "move.  [default: 0.05]",
    ),
]
Gaps = Annotated[
    float | None,
    Option("--gaps", metavar="SHARE", help="Share of the corrections to leave out.  [default: 0]"),
]
Slips = Annotated[
    float | None,
    Option(
        "--slips",
        metavar="SHARE",
        help="Share of the corrections that slip; about half are flagged.  [default: 0]",
    ),
]
