"""The rates at which service figures are simulated, beside that of plain PDOP for the same design.

Each case is a day at 300 s over the globe, on one thread, with nothing but the one figure computed.
"""

from collections.abc import Callable

from peer_runs.timing import seconds

import designer
from designer.study import models
from designer_core.numerics.threads import SERIAL
from objectives.kernels.site_blocks import SiteBlocks
from objectives.metrics.keys import parse_key
from objectives.models.simulation import Simulation

GPS, GPS_AND_GALILEO = {"base": "gps"}, {"base": ["gps", "galileo"]}
OUTAGES = {"service": {"outage_probability": 0.02}}
CASES = {
    "metres, gps (target 0.5)": (GPS, {}, "horizontal_m"),
    "availability with each satellite out 2%, gps (target 0.05)": (GPS, OUTAGES, "availability"),
    "protection levels, gps and galileo (target 0.005)": (GPS_AND_GALILEO, {}, "vpl_m"),
}


def job(source: dict[str, object], figure: str) -> Callable[[], object]:
    """The simulation of one figure, ready to be timed."""
    design = designer.load_design(source)
    settings = design.settings
    blocks = SiteBlocks(settings.area.sample(), settings.receiver)
    whole = models.constellation_of(design, settings)
    return lambda: Simulation(whole, blocks, settings.span, SERIAL).result([parse_key(figure)])


if __name__ == "__main__":
    for name, (base, tables, figure) in CASES.items():
        plain_s, own_s = seconds(job(base, "pdop"), job(base | tables, figure))
        print(f"{name}: {own_s:.3f} s against {plain_s:.4f} s, a rate of {plain_s / own_s:.3g}")
