"""Time and memory of `designer optimise --region arctic`, and of `designer --help`.

Run it as: python benchmarks/main_job.py (on Linux or macOS)
"""

import os
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

MAIN_JOB = ("optimise", "--region", "arctic")


def measure(
    folder: str, *arguments: str | Path, environment: dict[str, str] | None = None
) -> tuple[float, float]:
    """One command's seconds, and the most megabytes that it held."""
    own_cache, began = {"NUMBA_CACHE_DIR": str(Path(folder, "kernels"))}, time.perf_counter()
    process = subprocess.Popen(
        [sys.executable, "-P", "-m", "designer", *arguments],
        cwd=folder,
        env=os.environ | (own_cache if environment is None else environment),
        stdout=subprocess.DEVNULL,
        stderr=subprocess.DEVNULL,
    )
    _, status, usage = os.wait4(process.pid, 0)
    process.returncode = os.waitstatus_to_exitcode(status)
    if process.returncode:
        raise subprocess.CalledProcessError(process.returncode, process.args)
    return time.perf_counter() - began, usage.ru_maxrss / (1e6 if sys.platform == "darwin" else 977)


def main() -> None:
    """The first run compiles into an empty cache, and the later ones use it."""
    with tempfile.TemporaryDirectory() as folder:
        seconds, megabytes = measure(folder, *MAIN_JOB)
        print(f"main job, first run: {seconds:.1f} s, {megabytes:.0f} MB")
        times, sizes = zip(
            *(measure(folder, *MAIN_JOB, "--seed", str(seed)) for seed in range(5)), strict=True
        )
        print(
            f"main job, compiled, seeds 0-4: {' '.join(f'{t:.1f}' for t in times)} s (target 20), "
            f"at most {max(sizes):.0f} MB (target 500)"
        )
        median = statistics.median(measure(folder, "--help")[0] for _ in range(9))
        print(f"--help: {median:.2f} s (target 0.3)")


if __name__ == "__main__":
    main()
