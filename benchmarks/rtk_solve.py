"""`designer rtk solve` beside RTKLIB's `rnx2rtkp` on two real pairs: right and wrong fixes, time.

The folder of public files is the argument, or DESIGNER_TEST_DATA. Both programs run as commands,
single epoch, with a 15° mask and a ratio of 2, and are judged by one rule: a fix is right if it
is within a wavelength of the reference baseline.
"""

import csv
import gzip
import math
import os
import shutil
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from typing import NamedTuple

import designer

RIGHT_M = 0.19
RUNS = 3
# RTKLIB's `-sys E` turns on BDS as well, so the systems are set by their bits.
GPS, GALILEO, BDS = 1, 8, 32
SETTINGS = """pos1-posmode=kinematic
pos1-frequency={frequencies}
pos1-elmask=15
pos1-navsys={systems}
pos2-armode=instantaneous
pos2-arthres=2
out-solformat=enu
out-timeform=tow
ant2-postype=rinexhead
"""


class Pair(NamedTuple):
    """Two receivers' files, and the reference baseline between their antennas."""

    name: str
    rover: str
    base: str
    navigation: str
    baseline_m: tuple[float, float, float]


class Case(NamedTuple):
    """Signals, and RTKLIB's systems and frequencies for them, if it can be made to take those."""

    pair: Pair
    signals: str
    rtklib: tuple[int, str] | None = None


GSI = Pair(
    "0759-3040", "obs/07590920.05o", "obs/30400920.05o", "nav/07590920.05n",
    (-953.336, 3196.236, -6.402),
)  # fmt: skip
WETTZELL = Pair(
    "WTZZ-WTZR",
    "obs/WTZZ00DEU_R_20201770000_01D_30S_MO_120epoch.rnx",
    "obs/WTZR00DEU_R_20201770000_01D_30S_MO_120epoch.rnx",
    "nav/ESBC00DNK_R_20201770000_01D_MN.rnx.gz",
    (-0.417, 1.535, 0.081),
)
SP3 = "sp3/GBM0MGXRAP_20201770000_01D_05M_ORB_120epoch.sp3"
GALILEO_PAIRS = ("E1,E5a", "E1,E5b", "E1,E5", "E5a,E5b", "E5a,E5", "E5b,E5")
CASES = (
    Case(GSI, "L1,L2", (GPS, "2")),
    Case(GSI, "L1", (GPS, "1")),
    Case(WETTZELL, "E1,E5b", (GALILEO, "2")),
    Case(WETTZELL, "E1,E5b,B1I,B2I", (GALILEO + BDS, "2")),
    Case(WETTZELL, "B1I,B2I", (BDS, "2")),
    Case(WETTZELL, "B1I,B3I"),
    Case(WETTZELL, "L1,L2", (GPS, "2")),
)

Fixes = list[list[float]]


def timed(command: list[str | Path]) -> float:
    """The best of a few runs, in seconds."""
    times_s = []
    for _ in range(RUNS):
        begun = time.perf_counter()
        subprocess.run(command, check=True, capture_output=True)
        times_s.append(time.perf_counter() - begun)
    return min(times_s)


def ours(case: Case, data: Path, work: Path) -> tuple[Fixes, float]:
    """The fixed epochs' baselines, and the command's time."""
    pair, out = case.pair, work / "epochs.csv"
    seconds = timed(
        [sys.executable, "-m", "designer", "rtk", "solve", data / pair.rover, data / pair.base,
         "--orbits", data / pair.navigation, "--signals", case.signals,
         "--out", out, "--overwrite"]
    )  # fmt: skip
    rows = csv.DictReader(out.read_text("utf-8").splitlines())
    fixes = [row for row in rows if row["status"] == "fixed"]
    return [[float(row[f"{axis}_m"]) for axis in ("east", "north", "up")] for row in fixes], seconds


def rtklib(case: Case, data: Path, work: Path) -> tuple[Fixes, float]:
    """The same from `rnx2rtkp`, which needs the navigation file unpacked."""
    pair, (systems, frequencies) = case.pair, case.rtklib
    out, settings, navigation = work / "epochs.pos", work / "rtklib.conf", work / "orbits.nav"
    packed = (data / pair.navigation).read_bytes()
    navigation.write_bytes(gzip.decompress(packed) if pair.navigation.endswith(".gz") else packed)
    settings.write_text(SETTINGS.format(systems=systems, frequencies=frequencies), "ascii")
    seconds = timed(
        ["rnx2rtkp", "-k", settings, "-o", out, data / pair.rover, data / pair.base, navigation]
    )
    rows = [line.split() for line in out.read_text("latin-1").splitlines() if line[0] != "%"]
    return [[float(cell) for cell in row[2:5]] for row in rows if row[5] == "1"], seconds


def judged(fixes: Fixes, seconds: float, pair: Pair) -> str:
    """Right fixes, wrong fixes and seconds, as columns."""
    right = sum(math.dist(fix, pair.baseline_m) < RIGHT_M for fix in fixes)
    return f"{right:7}{len(fixes) - right:7}{seconds:7.2f}"


def galileo_pairs(data: Path) -> None:
    """Print every pair of Galileo's signals, with broadcast orbits and with precise ones."""
    print(f"\n{'':10}{'broadcast':>21}{'SP3':>21}\n{'signals':10}" + "  right  wrong     mm" * 2)
    for signals in GALILEO_PAIRS:
        line = f"{signals:10}"
        for orbits in (WETTZELL.navigation, SP3):
            solution = designer.solve_rtk(
                data / WETTZELL.rover, data / WETTZELL.base, orbits=data / orbits, signals=signals
            )
            miss_mm = 1000 * math.dist(solution.baseline_enu_m, WETTZELL.baseline_m)
            line += f"{solution.right:7}{solution.wrong:7}{miss_mm:7.1f}"
        print(line)


def main() -> None:
    """Run every case."""
    folder = sys.argv[1] if len(sys.argv) > 1 else os.environ.get("DESIGNER_TEST_DATA")
    if not folder or not Path(folder, GSI.rover).is_file():
        print("Skipped: give the folder of public files, or set DESIGNER_TEST_DATA.")
        return
    if not (installed := shutil.which("rnx2rtkp")):
        print("RTKLIB is skipped: rnx2rtkp is not on the PATH. Debian's rtklib package has it.")
    print(f"{'':32}{'designer':>21}{'RTKLIB':>21}\n{'':32}" + "  right  wrong      s" * 2)
    with tempfile.TemporaryDirectory() as work:
        for case in CASES:
            programs = (ours, rtklib) if installed and case.rtklib else (ours,)
            results = (judged(*run(case, Path(folder), Path(work)), case.pair) for run in programs)
            label = f"{case.pair.name} {case.signals}"
            print(f"{label:32}{''.join(results)}")
    galileo_pairs(Path(folder))


if __name__ == "__main__":
    main()
