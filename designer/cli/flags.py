"""The flags that commands share, so that one idea has one name."""

from enum import StrEnum
from pathlib import Path
from typing import Annotated

from typer import Argument, Option

import designer
from designer.cli import completion
from objectives.models.names import MODELS


def _load_plugins(paths: list[str] | None) -> list[str] | None:
    for path in paths or ():
        designer.register(path)
    return paths


class Form(StrEnum):
    """How a result is printed."""

    TABLE = "table"
    JSON = "json"
    CSV = "csv"


Design = Annotated[
    str,
    Argument(
        metavar="DESIGN",
        help="A design file, a preset or an orbit file.",
        autocompletion=completion.designs,
    ),
]
Region = Annotated[
    list[str] | None,
    Option(
        "--region",
        metavar="REGION",
        help="A name, a country, a site LAT,LON, a box S:N,W:E, or a file: GeoJSON, KML, "
        "KMZ, a shapefile or a CSV list of sites.  "
        "[default: the design's, or global]",
        autocompletion=completion.regions,
    ),
]
Regions = Annotated[
    list[str] | None,
    Option(
        "--region",
        metavar="REGION",
        help="A name, a country, a site LAT,LON, a box S:N,W:E, or a file of areas or sites; "
        "may be repeated.  [default: the design's, or global]",
        autocompletion=completion.regions,
    ),
]
Weight = Annotated[
    str | None,
    Option(
        "--weight",
        metavar="area|population",
        help="What the means over a region count.  [default: area]",
        autocompletion=completion.words("area", "population"),
    ),
]
Require = Annotated[
    list[str] | None,
    Option(
        "--require",
        metavar='"METRIC <= X"',
        help="What counts as available, or lpv-200; may be repeated.  [default: the PDOP limit]",
    ),
]
OutageProbability = Annotated[
    str | None,
    Option(
        "--outage-probability",
        metavar="P",
        help="That each satellite is out, or by system: gps=0.02,low=0.05.  [default: 0]",
    ),
]
Show = Annotated[
    list[str] | None,
    Option(
        "--show",
        metavar="FIGURE",
        help="Add a figure such as horizontal_m or vpl_m; may be repeated.",
        autocompletion=completion.figures,
    ),
]
Mask = Annotated[
    str | None,
    Option(
        "--mask",
        metavar="DEG|FILE",
        help="Lowest usable elevation, or a CSV file of azimuth and elevation.  [default: 5]",
    ),
]
Clocks = Annotated[
    str | None,
    Option(
        "--clocks",
        metavar="single|per-system",
        help="One receiver clock, or one for each system.  [default: single]",
        autocompletion=completion.words("single", "per-system"),
    ),
]
PdopLimit = Annotated[
    float | None,
    Option("--pdop-limit", metavar="PDOP", help="The most that counts as available.  [default: 6]"),
]
Extremes = Annotated[
    str | None,
    Option(
        "--extremes",
        metavar="refined|sampled",
        help="Prove and refine worst cases, or only sample them.  [default: refined]",
        autocompletion=completion.words("refined", "sampled"),
    ),
]
WorkLimit = Annotated[
    float | None,
    Option(
        "--work-limit",
        metavar="MILLIONS",
        help="The most cells that a proof may try.  [default: 60]",
    ),
]
Model = Annotated[
    str | None,
    Option(
        "--model",
        metavar="simulation|density|paper",
        help="What gives the figures.  [default: simulation where there are positions]",
        autocompletion=completion.words(*MODELS),
    ),
]
Motion = Annotated[
    str | None,
    Option(
        "--motion",
        metavar="kepler|j2",
        help="Whether shells drift under J2.  [default: the design's or kepler; j2 in a search]",
        autocompletion=completion.words("kepler", "j2"),
    ),
]
Hours = Annotated[
    float | None,
    Option("--hours", metavar="H", help="Span of a simulation; 0 is one instant.  [default: 24]"),
]
Step = Annotated[
    float | None, Option("--step", metavar="S", help="Seconds between epochs.  [default: 300]")
]
Start = Annotated[
    str | None,
    Option(
        "--start",
        metavar="TIME",
        help="The time of t = 0, in ISO 8601 and UTC.  [default: the orbit file's epoch]",
    ),
]
Satellites = Annotated[
    str | None,
    Option(
        "--satellites",
        metavar="CHOICE",
        help="Which of an orbit file's: C, G,E, C19-C46 or a name pattern.  [default: all]",
    ),
]
EcomTerms = Annotated[
    int | None,
    Option(metavar="5|9", help="How many terms of radiation pressure to estimate.  [default: 5]"),
]
IncludeUnhealthy = Annotated[
    bool | None,
    Option("--include-unhealthy", help="Keep satellites that an orbit file flags as unhealthy."),
]
MinPerigee = Annotated[
    float | None,
    Option("--min-perigee", metavar="KM", help="Lowest flyable perigee.  [default: 500]"),
]
MinSeparation = Annotated[
    float | None,
    Option(
        "--min-separation",
        metavar="KM",
        help="Least distance between satellites of one period.  [default: 10]",
    ),
]
MaxUpkeep = Annotated[
    float | None,
    Option(
        "--max-upkeep", metavar="M/S", help="Most yearly cost of holding a perigee.  [default: 60]"
    ),
]
Plugin = Annotated[
    list[str] | None,
    Option(
        "--plugin",
        metavar="FILE",
        callback=_load_plugins,
        help="A Python file of orbit types or objectives; may be repeated.",
    ),
]
Seed = Annotated[
    int | None,
    Option("--seed", metavar="S", help="The same seed gives the same result.  [default: 0]"),
]
Overwrite = Annotated[bool, Option("--overwrite", help="Replace the file in --out.")]
Plot = Annotated[
    Path | None, Option("--plot", metavar="FILE", help="Draw the result as PNG, SVG or PDF.")
]
Metric = Annotated[
    str | None,
    Option(
        "--metric", metavar="FIGURE,...", help="What --plot shows, or sky.  [default: pdop.mean]"
    ),
]
Threads = Annotated[
    int | None, Option("--threads", metavar="N", help="How many cores to use.  [default: all]")
]
Scheduler = Annotated[
    str | None,
    Option(
        "--scheduler",
        metavar="local|ADDRESS",
        help="Work on a Dask cluster: a new one here, or a trusted one.  [default: threads]",
        autocompletion=completion.words("local"),
    ),
]
Format = Annotated[
    Form,
    Option(
        "--format", metavar="table|json|csv", case_sensitive=False, help="How to print the result."
    ),
]
