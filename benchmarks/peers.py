"""Us beside each peer, on the same work and one core, after checking that the answers agree.

Run it as: python benchmarks/peers.py [--no-install]
"""

import os

# BLAS reads these when NumPy loads. A forced core type would deny it this processor's best code.
os.environ.update(OPENBLAS_NUM_THREADS="1", OMP_NUM_THREADS="1", MKL_NUM_THREADS="1")
os.environ.update(VECLIB_MAXIMUM_THREADS="1")
os.environ.pop("OPENBLAS_CORETYPE", None)
os.environ.pop("OPENBLAS_L2_SIZE", None)

import argparse
import platform
import re
import sys
import textwrap
from functools import partial
from pathlib import Path

import numba
import numpy as np
from llvmlite import binding
from peer_runs.contests.density_kernel import density_kernel
from peer_runs.contests.density_map import density_map
from peer_runs.contests.rows import Contest, DisagreementError, Row
from peer_runs.contests.simulation import simulation

from designer.cli.terminal import show_table

_HEADERS = ("work", "ours", "beside", "theirs", "ratio", "target", "")


def keep_to_one_core() -> str:
    """Bind this process and the peers' to one core, where the system can. Say what holds."""
    if not hasattr(os, "sched_setaffinity"):
        return "one thread"
    os.sched_setaffinity(0, {max(os.sched_getaffinity(0))})
    return "bound to one core"


def hardware() -> str:
    """The processor and the software."""
    listing = Path("/proc/cpuinfo")
    text = listing.read_text(encoding="utf-8") if listing.exists() else ""
    name = re.search(r"model name\s*: (.+)", text)
    features = binding.get_host_cpu_features()
    vectors = next((each for each in ("avx512f", "avx2", "neon") if features.get(each)), "other")
    blas = np.show_config("dicts")["Build Dependencies"]["blas"]
    return (
        f"{name[1] if name else platform.processor()} ({binding.get_host_cpu_name()}, {vectors}), "
        f"{platform.system()}, Python {platform.python_version()}, numba {numba.__version__}, "
        f"NumPy {np.__version__} on {blas['name']} {blas['version']}"
    )


def rate(value: float) -> str:
    """Such as `152 M`."""
    thousands = int(np.clip(np.log10(value) // 3, 0, 3))
    return f"{value / 1000**thousands:.4g} {' kMG'[thousands]}".strip()


def cells(row: Row) -> list[str]:
    """A ratio whose target is under 1 is a percentage."""
    ratio, target = row.ours / row.theirs, row.target
    if target and target < 1:
        measured, aim = f"{ratio:.1%}", f"{target:.0%}"
    else:
        measured, aim = f"{ratio:,.1f}", f"{target:,}" if target else ""
    verdict = "" if not target else "met" if ratio >= target else "missed"
    return [row.work, rate(row.ours), row.peer, rate(row.theirs), measured, aim, verdict]


def show(contest: Contest) -> None:
    """Print its table, and its notes under it."""
    print(f"\n{contest.title}\n")
    show_table(_HEADERS, map(cells, contest.rows), left=(0, 2, 6))
    print()
    for note in contest.notes:
        print(textwrap.fill(note, 100, initial_indent="- ", subsequent_indent="  "), flush=True)


def main() -> int:
    """A missing peer or a missed target is reported. Answers that differ give status 1."""
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--no-install", action="store_true", help="skip peers not yet in .peers/")
    install, status = not parser.parse_args().no_install, 0
    print(f"{hardware()}, {keep_to_one_core()}.", flush=True)
    for contest in (partial(simulation, install), density_map, density_kernel):
        try:
            show(contest())
        except DisagreementError as error:
            print(f"\nA table is left out. {error}", file=sys.stderr)
            status = 1
    return status


if __name__ == "__main__":
    sys.exit(main())
