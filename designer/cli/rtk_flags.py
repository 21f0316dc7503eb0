"""The flags that the two `rtk` commands share."""

from typing import Annotated

from typer import Option

Signals = Annotated[
    str | None,
    Option(
        "--signals",
        metavar="SIGNAL,...",
        help="Of BDS: B1I, B2I, B3I, B1C, B2a, B2b. GPS: L1, L2, L5. Galileo: E1, E5a, E5b, E5, "
        "E6. QZSS: QZSS-L1, QZSS-L2, QZSS-L5, QZSS-L6.",
    ),
]
Noise = Annotated[
    list[str] | None,
    Option(
        "--noise",
        metavar="SIGNAL=PHASE_M,CODE_M",
        help="One receiver's noise at the zenith; may be repeated.  [default: 0.003,0.3]",
    ),
]
Mask = Annotated[
    str | None,
    Option(
        "--mask",
        metavar="DEG|FILE",
        help="Lowest usable elevation, or a CSV file of azimuth and elevation.  [default: 15]",
    ),
]
