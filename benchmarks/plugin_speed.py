"""A search over a plugin's type beside the same search over the built-in type that it copies.

Run it as: python benchmarks/plugin_speed.py
"""

import time
from typing import Annotated

import numpy as np

import designer
from designer import Elements, OrbitType, Search

RADIUS_KM, EARTH_RATE = 42164.169624, 7.2921151467e-5


class Eight(OrbitType):
    """The parameters of `igso`."""

    keeps_track = True
    count: Annotated[int, Search(0, 12)] = 1
    inclination_deg: Annotated[float, Search(0, 90)] = 55
    longitude_deg: Annotated[float, Search(-180, 180, periodic=True)] = 118
    phase_deg: Annotated[float, Search(0, 360, periodic=True, timing=True)] = 0
    spacing_deg: Annotated[float, Search(0, 360, periodic=True, timing=True)] = 120


@designer.register
class ByElements(Eight):
    name = "by_elements"

    def elements(self):
        leads = [self.phase_deg + k * self.spacing_deg for k in range(self.count)]
        node, tilt = self.longitude_deg - 90, self.inclination_deg
        return [Elements(RADIUS_KM, 0, tilt, node - lead, 270, 180 + lead) for lead in leads]


@designer.register
class ByPositions(Eight):
    name = "by_positions"

    def positions_km(self, times_s):
        leads = np.radians(self.phase_deg + self.spacing_deg * np.arange(self.count) + 90)
        turn = np.exp(1j * (EARTH_RATE * times_s[:, None] + leads))
        tilt, longitude = np.radians([self.inclination_deg, self.longitude_deg])
        flat = (turn.real + 1j * np.cos(tilt) * turn.imag) * turn.conj() * np.exp(1j * longitude)
        return RADIUS_KM * np.stack([flat.real, flat.imag, np.sin(tilt) * turn.imag], axis=-1)


@designer.register
class Drifting(ByPositions):
    """Not quite Kepler's motion, so that the search must ask it for every position."""

    name = "drifting"

    def positions_km(self, times_s):
        return super().positions_km(times_s * 1.0001)


def main() -> None:
    """Three seeds each, in rotation, after one search that loads the kernels."""
    designer.optimise(region="arctic", max_satellites=1, effort="quick")
    seconds = dict.fromkeys(["igso", "by_elements", "by_positions", "drifting"], 0.0)
    best = dict.fromkeys(seconds, 100.0)
    for seed in range(3):
        for name in seconds:
            began = time.perf_counter()
            run = designer.optimise(region="arctic", types=name, seed=seed)
            seconds[name] += (time.perf_counter() - began) / 3
            best[name] = min(best[name], run.front["pdop.mean"].min())
    for name, own in seconds.items():
        ratio = own / seconds["igso"]
        print(f"{name:13} {own:5.1f} s, {ratio:.2f} times igso (target 2), PDOP {best[name]:.4f}")


if __name__ == "__main__":
    main()
