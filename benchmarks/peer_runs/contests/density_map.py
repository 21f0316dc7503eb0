"""A 1° global map of BDS-3."""

import numpy as np

import designer
from designer_core.numerics.arrays import Floats
from designer_core.numerics.threads import SERIAL
from objectives.constellation import Constellation
from objectives.kernels.site_blocks import SiteBlocks
from objectives.models.density import density_result
from objectives.regions import NAMED
from peer_runs.contests.rows import MASK_SINE, RECEIVER, Contest, Row, agreement
from peer_runs.literal_method import cells, literal_map
from peer_runs.timing import seconds
from peer_runs.vectorised_numpy import local_axes

_TARGET = 5000
_STRIDE = 163  # a prime, so that the part is spread over latitudes and longitudes alike
# Our IGSO points lie half a step on from the papers'. At each of up to four crossings of the mask,
# that moves half a point of up to 0.0033 satellites: under 0.1% of the 7 or more in view.
# One satellite moves a DOP by less than half of itself, so 0.0066 move it by 0.3% at most.
_TOLERANCES = {"visible": 1e-3, "PDOP": 3e-3}


def density_map() -> Contest:
    """Our two models, with all ten metrics, beside the literal method on a part of the sites."""
    bds3, sites = Constellation(designer.load_design("bds3").groups), NAMED[0].grid()
    site_blocks, part = SiteBlocks(sites, RECEIVER), np.arange(0, len(sites), _STRIDE)
    inputs = *local_axes(sites[part]), *cells(), MASK_SINE

    def ours(site_blocks: SiteBlocks, paper: bool = False) -> Floats:
        by_site = density_result(bds3, site_blocks, SERIAL, paper).by_site
        return np.array([by_site["visible.mean"], by_site["pdop.mean"]])

    literal, paper, density = literal_map(*inputs), ours(site_blocks, paper=True), ours(site_blocks)
    notes = [
        agreement(f"Literal method and `paper`: {name} at {len(part)} sites", *pair, tolerance)
        for (name, tolerance), *pair in zip(
            _TOLERANCES.items(), literal, paper[:, part], strict=True
        )
    ]
    visible, pdop = 100 * np.abs(density / paper - 1)
    notes.append(
        f"`density` is another model, and not the same sum. It differs from `paper` in PDOP by "
        f"{pdop.mean():.2f}% on average and {pdop.max():.2f}% at most, and in visible by "
        f"{visible.mean():.2f}% and {visible.max():.2f}%."
    )
    works = {
        "`density`": lambda: ours(SiteBlocks(sites, RECEIVER)),
        "  sites laid out beforehand": lambda: ours(site_blocks),
        "`paper`": lambda: ours(SiteBlocks(sites, RECEIVER), paper=True),
    }
    part_s, *ours_s = seconds(lambda: literal_map(*inputs), *works.values())
    theirs = len(part) / part_s
    notes.append(
        f"A whole map takes {ours_s[0]:.3f} s with `density`, {ours_s[2]:.2f} s with `paper`, "
        f"and {len(sites) / theirs:.0f} s with the literal method, scaled from its part."
    )
    rows = [
        Row(work, "the literal method in NumPy", len(sites) / time_s, theirs, target)
        for work, time_s, target in zip(works, ours_s, (_TARGET, None, None), strict=True)
    ]
    return Contest(f"A 1° global map of BDS-3, in sites a second of {len(sites):,}", rows, notes)
