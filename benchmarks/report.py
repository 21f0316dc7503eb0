"""What report.html adds to the main job, and its time and size for a very large front.

Run it as: python benchmarks/report.py
"""

import statistics
import subprocess
import sys
import tempfile
import time
from dataclasses import replace

import designer
from designer.views.report.page import run_page

# In a new process, so that the page pays for its own imports, as it does after a search. The
# search would have loaded the simulation's kernel, and `evaluate` does so here.
TIMED = """
import sys, time
import designer
from designer.searching.run_folder import load_run
run = load_run(sys.argv[1])
designer.evaluate("bds3", region="70,20")
began = time.perf_counter()
from designer.reporting.page import run_page
size = len(run_page(run).encode())
print(time.perf_counter() - began, size)
"""


def main_job() -> designer.Run:
    """The page of `designer optimise --region arctic`, five times."""
    with tempfile.TemporaryDirectory() as folder:
        run = designer.optimise(region="arctic", out=folder)
        command = [sys.executable, "-c", TIMED, folder]
        outputs = [subprocess.check_output(command, text=True).split() for _ in range(5)]
    times = [float(seconds) for seconds, _ in outputs]
    print(
        f"main job's page: median {statistics.median(times):.2f} s, at most {max(times):.2f} s "
        f"(target 3), {int(outputs[0][1]) / 1e6:.2f} MB (target 8)"
    )
    return run


def large_front(run: designer.Run) -> None:
    """Sixty shells of 300 satellites on the main job's base, with that job's figures and month."""
    stem, first = next(iter(run.designs.items()))
    shells = [
        {"type": "leo", "count": 300, "planes": 20, "phasing": 1, "inclination_deg": 30 + k}
        for k in range(60)
    ]
    designs = {
        f"n300-{k}": replace(first, groups=designer.load_design({"group": [shell]}).groups)
        for k, shell in enumerate(shells, 1)
    }
    front = replace(run, designs=designs, figures=dict.fromkeys(designs, run.figures[stem]))
    began = time.perf_counter()
    size = len(run_page(front).encode())
    seconds = time.perf_counter() - began
    print(f"60 designs of 300 satellites: {seconds:.1f} s, {size / 1e6:.2f} MB (target 8)")


if __name__ == "__main__":
    large_front(main_job())
