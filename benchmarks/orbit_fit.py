"""Time and memory of `designer orbits fit` on a day of about 120 satellites.

Run it as: python benchmarks/orbit_fit.py (on Linux or macOS, with DESIGNER_TEST_DATA)
"""

import os
import sys
import tempfile
from pathlib import Path

from main_job import measure
from orbit_files import SP3


def main() -> None:
    """The first run may have to compile the integrator."""
    if not (data := os.environ.get("DESIGNER_TEST_DATA")):
        print("orbits fit is skipped: DESIGNER_TEST_DATA names no folder of public files.")
        sys.exit()
    with tempfile.TemporaryDirectory() as folder:
        for title in ("first run", "compiled"):
            seconds, megabytes = measure(folder, "orbits", "fit", Path(data, SP3).resolve())
            print(f"{title}: {seconds:.1f} s, {megabytes:.0f} MB (target 30 s)", flush=True)


if __name__ == "__main__":
    main()
