"""The time and memory of a lifetime, and the rate of J2 motion beside that of two-body motion."""

import resource
import time
import warnings

import numpy as np
from peer_runs.timing import seconds

import designer
from designer.study import models

SHELL = {"type": "leo", "count": 300, "phasing": 1, "inclination_deg": 80, "altitude_km": 1100}


def show_lifetime(planes: int) -> None:
    """15 years of 300 satellites, with each year's figures over the globe."""
    began_s = time.perf_counter()
    designer.lifetime({"group": [SHELL | {"planes": planes}]}, years=15, motion="j2")
    took_s, peak_mb = (
        time.perf_counter() - began_s,
        resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024,
    )
    print(f"300 in {planes} planes (target 20 s, 500 MB): {took_s:.1f} s, {peak_mb:.0f} MB")


def show_rates(name: str, source: dict[str, object]) -> None:
    """The whole simulation over the globe, and then the positions alone."""
    designs = [designer.load_design(source | {"motion": motion}) for motion in ("kepler", "j2")]
    kepler_s, j2_s = seconds(
        *(lambda d=d: designer.evaluate(d, extremes="sampled", threads=1) for d in designs)
    )
    times_s, wholes = (
        np.arange(288) * 300.0,
        [models.constellation_of(d, d.settings) for d in designs],
    )
    alone_s = seconds(*(lambda whole=whole: whole.kernel_positions(times_s) for whole in wholes))
    print(
        f"J2 over two-body, {name} (target 0.9): {kepler_s / j2_s:.2f} for a simulation, "
        f"{alone_s[0] / alone_s[1]:.2f} for the positions alone"
    )


if __name__ == "__main__":
    warnings.filterwarnings("ignore", ".*not flyable")
    designer.lifetime("qzss", years=1)  # this compiles the kernels
    for count in (15, 300):
        show_lifetime(count)
    show_rates("300 LEO", {"group": [SHELL | {"planes": 15}]})
    show_rates("bds3", {"base": "bds3"})
