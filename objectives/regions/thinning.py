"""A few sites that stand for many: in means, and in extremes."""

import heapq
import math
from dataclasses import replace

import numpy as np

from designer_core.astro.sites import Sites
from designer_core.numerics.arrays import Floats, Integers

_DIRECTIONS = 64
_OUTERMOST_FAVOUR = 12.0
_SAME_PLACE = 1e-14  # a squared angle: under a metre


class Clusters:
    """Weighted sites, halved again and again where they spread most, up to `most` clusters."""

    def __init__(self, sites: Sites, most: int) -> None:
        self._sites = sites = sites[sites.weight > 0]
        ups = sites.ups()
        nodes: list[list[float]] = []
        waiting: list[tuple[float, int, Integers, Floats]] = []

        def add(members: Integers, born: int) -> None:
            weight = sites.weight[members]
            offsets = ups[members] - weight @ ups[members] / weight.sum()
            spreads, axes = np.linalg.eigh((offsets.T * weight) @ offsets)
            along = offsets @ axes[:, -1]
            if along.min() < 0 <= along.max():
                heapq.heappush(waiting, (-spreads.sum(), len(nodes), members, along))
            # A member stands for the cluster, since its centre may lie outside the region.
            nodes.append([born, most, members[(offsets**2).sum(axis=1).argmin()], weight.sum()])

        add(np.arange(len(sites)), 0)
        for step in range(1, most):
            if not waiting:
                break
            _, node, members, along = heapq.heappop(waiting)
            nodes[node][1] = step
            add(members[along < 0], step)
            add(members[along >= 0], step)
        self._born, self._halved, self._member, self._weight = np.array(nodes).T

    def centres(self, count: int) -> Sites:
        """At most `count` of the sites, each with the weight of its cluster."""
        alive = (self._born < count) & (count <= self._halved)
        return replace(self._sites[self._member[alive].astype(int)], weight=self._weight[alive])


def rounded_up(count: int) -> int:
    """A size to prepare for `count`, so that neighbouring counts share the work."""
    return max(128, 1 << (count - 1).bit_length())


def landmarks(sites: Sites, centre: Floats) -> tuple[Integers, Integers]:
    """The sites farthest south, north, west and east, and those outermost in any direction."""
    longitude = math.atan2(centre[1], centre[0])
    east = np.array([-math.sin(longitude), math.cos(longitude), 0.0])
    north = np.cross(centre / max(float(np.linalg.norm(centre)), 1e-12), east)
    flat = sites.ups() @ np.column_stack([east, north])
    turns = np.arange(_DIRECTIONS) * math.tau / _DIRECTIONS
    outermost = [(flat @ [math.cos(turn), math.sin(turn)]).argmax() for turn in turns]
    eastward = (sites.longitude_deg - math.degrees(longitude) + 180) % 360
    ends = [end(v) for v in (sites.latitude_deg, eastward) for end in (np.argmin, np.argmax)]
    return np.array(ends), np.unique(outermost)


def spread_out(sites: Sites, centre: Floats, favour: Floats, most: int) -> Sites:
    """Up to `most` sites, of no weight, in an order of which any start covers the extremes well.

    The four ends come first. Each next site is the farthest from those before it, with its
    distance multiplied by its `favour`, or by more if it is among the outermost.
    """
    ends, outermost = landmarks(sites, centre)
    ups, gain = sites.ups().T.copy(), favour**2
    gain[outermost] = _OUTERMOST_FAVOUR**2
    distances, chosen = np.full(len(sites), 4.0), []
    for step in range(most + len(ends)):
        site = ends[step] if step < len(ends) else (distances * gain).argmax()
        if distances[site] > _SAME_PLACE:
            chosen.append(site)
            np.minimum(distances, ((ups - ups[:, site, None]) ** 2).sum(axis=0), out=distances)
        elif step >= len(ends):
            break
    found = sites[np.array(chosen[:most])]
    return replace(found, weight=np.zeros(len(found)))
