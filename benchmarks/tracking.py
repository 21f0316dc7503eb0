"""Time and memory of `designer tracking`, from 30 satellites and 20 stations up.

Run it as: python benchmarks/tracking.py (on Linux or macOS)
"""

import tempfile
from pathlib import Path

from main_job import measure

FILES = {
    "three.toml": 'base = ["bds3", "gps", "galileo"]\n',
    "leo.toml": 'base = "bds3"\n[[group]]\ntype = "leo"\ncount = 120\nplanes = 12\n',
}
TARGET = " (target 60 s and 2,000 MB)"
CASES = {
    "30 satellites, first run" + TARGET: ["bds3"],
    "30 satellites, compiled": ["bds3"],
    "30 satellites, fixed": ["bds3", "--ambiguities", "fixed"],
    "30 satellites, simulated": ["bds3", "--simulate"],
    "30 satellites, fixed and simulated": ["bds3", "--ambiguities", "fixed", "--simulate"],
    "BDS-3, GPS and Galileo": ["three.toml"],
    "BDS-3 and 120 LEO": ["leo.toml"],
}


def main() -> None:
    """Every case has the paper's 20 stations and its arc of 72 h at 300 s."""
    with tempfile.TemporaryDirectory() as folder:
        for name, text in FILES.items():
            Path(folder, name).write_text(text, "utf-8")
        for title, arguments in CASES.items():
            seconds, megabytes = measure(folder, "tracking", *arguments, "--stations", "igmas+mgex")
            print(f"{title}: {seconds:.1f} s, {megabytes:.0f} MB", flush=True)


if __name__ == "__main__":
    main()
