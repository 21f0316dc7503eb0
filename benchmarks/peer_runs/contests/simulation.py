"""PDOP of Walker 24/3/1 over the globe for a day."""

from dataclasses import dataclass, replace

import numpy as np

import designer
from designer_core.astro.sites import Sites
from designer_core.astro.span import Span
from designer_core.numerics.arrays import Array, Floats, Integers
from designer_core.numerics.threads import SERIAL
from objectives.constellation import Constellation
from objectives.kernels.site_blocks import SiteBlocks
from objectives.metrics.geometry import METRICS
from objectives.metrics.keys import MetricKey
from objectives.models.simulation import Simulation
from objectives.regions import NAMED
from peer_runs.contests.rows import MASK_DEG, MASK_SINE, RECEIVER, Contest, Row, agreement
from peer_runs.environments import Environment
from peer_runs.exchange import Job, MissingPeerError
from peer_runs.timing import seconds
from peer_runs.vectorised_numpy import local_axes, numpy_pdop
from plugins.calls import orbits_of

_WALKER = {"type": "meo", "count": 24, "planes": 3, "phasing": 1}
_REFERENCE_SITE, _REFERENCE_PDOP = Sites.of(70, 20, 0), 1.900557
_PDOP = [MetricKey("pdop", "mean")]
_TOLERANCE = 1e-5  # float32 rounds at 6e-8, and a Walker's normal matrix loses two digits at most
_GRAZING = 2e-6  # in the sine of elevation: the mask's grace of 1e-6, and float32's rounding
_NUMPY_TARGET, _FINE_SITES = 130, 10_000
_PART = 8  # sites for a library
_LIBRARIES = {
    "orekit": ("Orekit", 400),
    "gnss_lib_py": ("gnss-lib-py", None),
    "tatc": ("TAT-C", None),
}


@dataclass(frozen=True)
class _Given:
    """Satellites at a peer's positions, for the whole span at once."""

    like: Constellation
    positions_km: Floats

    def __getattr__(self, name: str) -> object:
        return getattr(self.like, name)

    def kernel_positions(self, times_s: Floats) -> Floats:
        padded = self.like.kernel_positions(times_s)
        padded[:, :, : self.like.satellites] = self.positions_km
        return padded


class _Walker:
    """The work on about `count` sites, of which the first is the reference's."""

    def __init__(self, count: int | None = None) -> None:
        groups, span = designer.load_design({"group": [_WALKER]}).groups, Span()
        self.satellites, self.elements = Constellation(groups), orbits_of(groups[0].orbit)
        self.sites, self.times_s = _REFERENCE_SITE + NAMED[0].sample(count), span.times_s()
        self.run = Simulation(self.satellites, SiteBlocks(self.sites, RECEIVER), span, SERIAL)
        self.positions_km = self.satellites.kernel_positions(self.times_s)[
            :, :, : _WALKER["count"]
        ].copy()
        self.size = len(self.sites) * len(span)
        self.name = f"PDOP, {len(self.sites):,} sites"

    def pdop(self) -> Floats:
        """Our mean at each site. This is what is timed."""
        return self.run.result(_PDOP).by_site["pdop.mean"]

    def job(self, part: Integers) -> Job:
        sites, (radius_km, _, tilt, node, perigee, anomaly) = self.sites[part], self.elements.T
        orbits = np.column_stack([radius_km, tilt, node, perigee + anomaly])
        where = sites.latitude_deg, sites.longitude_deg, sites.xyz_km()
        return Job(*where, MASK_DEG, self.times_s, orbits, self.positions_km)

    def check(self, peer: str, part: Integers, pdop: Floats, own_km: Floats | None = None) -> str:
        """Compare a peer's PDOP at some sites with ours, on its own positions if it has any."""
        theirs, positions_km = pdop.mean(axis=1), self.positions_km if own_km is None else own_km
        if own_km is None:
            agreement(f"{peer}: the reference mean", theirs[0], _REFERENCE_PDOP, 1e-6)
        run = replace(self.run, satellites=_Given(self.satellites, positions_km))
        ours = run.result(_PDOP).by_site["pdop.mean"][part]
        clear = ~_grazed(self.sites[part], positions_km)
        what = f"{peer}: mean PDOP at each of {clear.sum():,} sites"
        words = agreement(what, theirs[clear], ours[clear], _TOLERANCE)
        if not clear.all():
            words += f" At {(~clear).sum()} more, a satellite is on the mask itself."
        if own_km is not None:
            apart_km = np.linalg.norm(own_km - self.positions_km, axis=1).max()
            words += f" That is on its own positions, which are up to {apart_km:.0f} km from ours."
        return f"{words} It gives {theirs[0]:.6f} at 70°N 20°E."


def _grazed(sites: Sites, positions_km: Floats) -> Array:
    """The sites at which rounding decides whether some satellite is seen."""
    margins = []
    for place_km, up in zip(sites.xyz_km(), sites.ups(), strict=True):
        sights = positions_km - place_km[:, None]
        margins.append(np.abs(up @ sights / np.linalg.norm(sights, axis=1) - MASK_SINE).min())
    return np.array(margins) < _GRAZING


def _beside_numpy(walker: _Walker) -> tuple[list[Row], str]:
    inputs = *local_axes(walker.sites), walker.positions_km, MASK_SINE
    note = walker.check("NumPy", np.arange(len(walker.sites)), numpy_pdop(*inputs))
    means = [MetricKey(metric, "mean") for metric in METRICS]
    works = {
        walker.name: walker.pdop,
        "  all ten metrics": lambda: walker.run.result(means),
        "  all ten with p95": walker.run.result,
    }
    theirs_s, *ours_s = seconds(lambda: numpy_pdop(*inputs), *works.values())
    rows = [
        Row(work, "vectorised NumPy, PDOP", walker.size / time_s, walker.size / theirs_s, target)
        for work, time_s, target in zip(works, ours_s, (_NUMPY_TARGET, None, None), strict=True)
    ]
    return rows, note


def _beside_library(walker: _Walker, name: str, install: bool) -> tuple[list[Row], str]:
    """A library works site by site, so its rate on a part is its rate on the whole."""
    (title, target), environment = _LIBRARIES[name], Environment(name)
    part = np.arange(_PART) * len(walker.sites) // _PART
    try:
        answer = environment.run(walker.job(part), install)
    except MissingPeerError as missing:
        return [], f"{title} is skipped: {missing}"
    ways = sorted(answer.ways.items(), key=lambda way: way[1][1])
    peer = f"{title} ({environment.pins})"
    notes = [walker.check(peer, part, pdop, answer.positions_km) for _, (pdop, _) in ways]
    ours = walker.size / seconds(walker.pdop, least_s=2)[0]
    rows = [Row("", f"{title}, {way}", ours, pdop.size / time_s) for way, (pdop, time_s) in ways]
    # The target is set against a library's fastest way, and a remark says that it is missing.
    rows[0] = replace(rows[0], work=walker.name, target=None if answer.remark else target)
    return rows, f"{notes[0]} {answer.remark}".strip()


def simulation(install: bool) -> Contest:
    """Beside each library and NumPy on the default sample, and beside NumPy on a finer one."""
    walker = _Walker()
    own = agreement("Our mean at 70°N 20°E", walker.pdop()[0], _REFERENCE_PDOP, _TOLERANCE)
    parts = [_beside_library(walker, name, install) for name in _LIBRARIES]
    parts += [_beside_numpy(walker), _beside_numpy(_Walker(_FINE_SITES))]
    return Contest(
        "Simulation of Walker 24/3/1 for 24 h at 300 s, in site-epochs a second",
        [row for rows, _ in parts for row in rows],
        [f"The reference is {_REFERENCE_PDOP}. {own}", *(note for _, note in parts)],
    )
