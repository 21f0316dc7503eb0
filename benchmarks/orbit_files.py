"""Time and memory of reading orbit files, and broadcast orbits against precise ones.

With DESIGNER_TEST_DATA naming the folder of public files, it also reads two of those and measures
the accuracy. The made-up files show that cost grows in proportion to size.
"""

import gzip
import os
import time
import tracemalloc
from datetime import datetime, timedelta
from pathlib import Path

import numpy as np

from designer.formats.orbits.detection import read_orbits

SP3_TARGET_S, CATALOGUE_TARGET_S = 0.5, 3.0
SP3 = "sp3/WUM0MGXFIN_20250010000_01D_05M_ORB.SP3"
BROADCAST = "nav/BRDC00IGS_R_20250010000_01D_MN.rnx.gz"
GROUPS = {
    "GPS": "G",
    "Galileo": "E",
    "BDS MEO and IGSO": "C06-C58",
    "BDS GEO": "C01-C05",
    "GLONASS": "R",
    "QZSS": "J",
}


def made_up_sp3(days: int) -> str:
    """120 satellites of four systems, every five minutes."""
    names = [f"{letter}{prn:02}" for letter in "GREC" for prn in range(1, 31)]
    lines = [f"#dP2025  1  1  0  0  0.00000000 {288 * days:7} ORBIT IGS20 FIT  OWN"]
    for epoch in range(288 * days):
        lines.append(f"*  {datetime(2025, 1, 1) + timedelta(minutes=5 * epoch):%Y %m %d %H %M} 0.0")
        angles = np.arange(len(names)) + epoch / 23
        circle = 26_560 * np.array([np.cos(angles), 0.6 * np.sin(angles), 0.8 * np.sin(angles)])
        lines += [
            f"P{name}{x:14.6f}{y:14.6f}{z:14.6f}{0:14.6f}"
            for name, (x, y, z) in zip(names, circle.T, strict=True)
        ]
    return "\n".join([*lines, "EOF"])


def made_up_catalogue(count: int) -> str:
    """Low orbits, and every fifth one high."""
    lines = []
    for k in range(1, count + 1):
        lines += [
            f"1 {k:05}U 25001A   25001.50000000  .00000000  00000-0  10000-3 0  999",
            f"2 {k:05} {k % 99:8.4f} {k % 360:8.4f} 0010000  30.0000 {k % 353:8.4f} "
            f"{14.5 if k % 5 else 2.0:11.8f}   10",
        ]
    return "\n".join(
        line + str(sum(int(c) if c.isdigit() else c == "-" for c in line) % 10) for line in lines
    )


def measure(label: str, text: str, target_s: float | None = None) -> tuple[float, float]:
    """Print and return the best of three times, and the peak of Python's and NumPy's memory."""
    times_s = []
    for _ in range(3):
        begun = time.perf_counter()
        ephemeris_set = read_orbits(text)
        times_s.append(time.perf_counter() - begun)
    tracemalloc.start()
    read_orbits(text)
    peak_mb = tracemalloc.get_traced_memory()[1] / 1e6
    tracemalloc.stop()
    best_s, verdict = min(times_s), ""
    if target_s:
        verdict = f"  target {target_s:g} s: {'met' if best_s <= target_s else 'MISSED'}"
    print(
        f"{label:28}{len(ephemeris_set):7,} satellites {best_s:7.3f} s {peak_mb:7.1f} MB{verdict}"
    )
    return best_s, peak_mb


def compare(small: tuple[float, float], large: tuple[float, float]) -> None:
    """Print what ten times the size costs."""
    time_ratio, memory_ratio = np.divide(large, small)
    print(f"  ten times the size: {time_ratio:.1f} times the time, {memory_ratio:.1f} the memory")


def accuracy(broadcast_text: str, precise_text: str) -> None:
    """Print the distance of healthy broadcast orbits from precise ones, at the SP3's epochs."""
    ephemeris_sets = read_orbits(broadcast_text), read_orbits(precise_text)
    start, times_s = ephemeris_sets[1].epoch or 0.0, np.linspace(0, 86_100, 288)
    print(f"\n{'broadcast less SP3, m':20} satellites  median     95%   worst")
    for label, pattern in GROUPS.items():
        names = sorted(
            set.intersection(
                *(set(ephemeris_set.chosen(pattern).names) for ephemeris_set in ephemeris_sets)
            )
        )
        one, other = (
            ephemeris_set.select(map(ephemeris_set.names.index, names)).positions_km(start, times_s)
            for ephemeris_set in ephemeris_sets
        )
        figures = np.nanpercentile(1000 * np.linalg.norm(one - other, axis=2), [50, 95, 100])
        print(f"{label:20} {len(names):11}" + "".join(f"{figure:8.1f}" for figure in figures))


def main() -> None:
    """Run every measurement."""
    compare(
        measure("made-up SP3, a day", made_up_sp3(1), SP3_TARGET_S),
        measure("made-up SP3, ten days", made_up_sp3(10)),
    )
    compare(
        measure("made-up TLE, a tenth", made_up_catalogue(2600)),
        measure("made-up TLE catalogue", made_up_catalogue(26_000), CATALOGUE_TARGET_S),
    )
    if not (folder := os.environ.get("DESIGNER_TEST_DATA")):
        print("Set DESIGNER_TEST_DATA for the public files and the accuracy.")
        return
    precise = Path(folder, SP3).read_text()
    broadcast = gzip.decompress(Path(folder, BROADCAST).read_bytes()).decode()
    measure("public SP3, a day", precise, SP3_TARGET_S)
    catalogue = Path(folder, "tle/tle.txt").read_text("utf-8-sig")
    measure("public TLE catalogue", catalogue, CATALOGUE_TARGET_S)
    measure("public RINEX, a merged day", broadcast)
    accuracy(broadcast, precise)


if __name__ == "__main__":
    main()
