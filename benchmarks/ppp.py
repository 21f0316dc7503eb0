"""`designer ppp solve` beside RTKLIB's `rnx2rtkp` on a day of GPS, and `designer ppp predict`.

Run it as: python benchmarks/ppp.py [FOLDER] (on Linux or macOS)

The folder of public files is the argument, or DESIGNER_TEST_DATA. Both programs read the same
unpacked files, and give kinematic float solutions under a 10° mask.
"""

import gzip
import os
import shutil
import sys
import tempfile
from pathlib import Path

import hatanaka
import numpy as np
from main_job import measure
from rtk_solve import RUNS, timed

from designer.positioning.station import Station

FILES = {
    "site.rnx": "obs/ESBC00DNK_R_20201770000_01D_30S_MO.crx.gz",
    "before.sp3": "sp3/GRG0MGXFIN_20201760000_01D_15M_ORB.SP3.gz",
    "day.sp3": "sp3/GRG0MGXFIN_20201770000_01D_15M_ORB.SP3.gz",
    "day.clk": "clock/GRG0MGXFIN_20201770000_01D_30S_CLK.CLK.gz",
    "day.nav": "nav/ESBC00DNK_R_20201770000_01D_MN.rnx.gz",
    "antennas.atx": "antex/igs20_pasa_scoa_gps.atx",
}
MARKER = Station.at(np.array([3582104.766, 532590.179, 5232755.139]))
SETTLED = slice(240, 2851)  # from two hours on, until the last orbit of the day
SETTINGS = """pos1-posmode=ppp-kine
pos1-frequency=2
pos1-elmask=10
pos1-navsys=1
pos1-tidecorr=on
pos1-ionoopt=dual-freq
pos1-tropopt=est-ztdgrad
pos1-sateph=precise
pos1-posopt1=on
pos1-posopt2=on
pos1-posopt3=on
pos2-armode=off
out-solformat=xyz
ant1-anttype=*
file-satantfile={folder}/antennas.atx
file-rcvantfile={folder}/antennas.atx
"""
LOW_SHELL = """base = "bds3"
[[group]]
type = "leo"
count = 288
planes = 12
phasing = 1
pattern = "star"
inclination_deg = 90
altitude_km = 1000
"""


def best(folder: Path, *arguments: str) -> tuple[float, float]:
    """The seconds and megabytes of the fastest run, after one that compiles."""
    return min(measure(str(folder), *arguments, environment={}) for _ in range(RUNS + 1))


def rms_words(positions_m: np.ndarray) -> str:
    """The RMS errors east, north and up."""
    errors_m = (positions_m[SETTLED] - MARKER.xyz_m) @ MARKER.axes.T
    return ", ".join(f"{1000 * value:.0f}" for value in np.sqrt((errors_m**2).mean(axis=0))) + " mm"


def solve(data: Path, folder: Path) -> None:
    """Print both programs' times and errors."""
    for name, source in FILES.items():
        content = (data / source).read_bytes()
        content = gzip.decompress(content) if source.endswith(".gz") else content
        (folder / name).write_bytes(hatanaka.crx2rnx(content) if ".crx" in source else content)
    seconds, megabytes = best(
        folder, "ppp", "solve", "site.rnx", "--orbits", "before.sp3", "--orbits", "day.sp3",
        "--clock-file", "day.clk", "--antex", "antennas.atx", "--satellites", "G",
        "--out", "epochs.csv", "--overwrite",
    )  # fmt: skip
    ours = np.loadtxt(folder / "epochs.csv", delimiter=",", skiprows=1, usecols=(2, 3, 4))
    print(f"ppp solve: {seconds:.2f} s, {megabytes:.0f} MB, RMS {rms_words(ours)}")
    if not shutil.which("rnx2rtkp"):
        return print("rnx2rtkp is not installed. Debian's package is rtklib.")
    (folder / "rtklib.conf").write_text(SETTINGS.format(folder=folder))
    inputs = [folder / name for name in FILES if not name.endswith(".atx")]
    theirs_s = timed(["rnx2rtkp", "-k", folder / "rtklib.conf", "-o", folder / "day.pos", *inputs])
    theirs = np.loadtxt(folder / "day.pos", comments="%", usecols=(2, 3, 4))
    return print(
        f"rnx2rtkp: {theirs_s:.2f} s, RMS {rms_words(theirs)}. Ratio: {seconds / theirs_s:.2f}."
    )


def main() -> None:
    """Run both benchmarks, or only the second if there are no public files."""
    data = sys.argv[1] if len(sys.argv) > 1 else os.environ.get("DESIGNER_TEST_DATA")
    with tempfile.TemporaryDirectory() as name:
        if data:
            solve(Path(data), Path(name))
        else:
            print("ppp solve is skipped: DESIGNER_TEST_DATA names no folder of public files.")
        Path(name, "low.toml").write_text(LOW_SHELL)
        for design in ("low.toml", "bds3"):
            seconds, megabytes = best(Path(name), "ppp", "predict", design, "--mask", "7")
            print(f"ppp predict {design}, over the globe: {seconds:.1f} s, {megabytes:.0f} MB")


if __name__ == "__main__":
    main()
