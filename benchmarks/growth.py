"""Time and memory at ten times the sites, epochs, satellites or candidates, on one thread.

Run it as: python benchmarks/growth.py
"""

import tempfile
import time
import tracemalloc
import warnings
from collections.abc import Callable
from functools import partial
from pathlib import Path

import numpy as np
from peer_runs.timing import seconds

import designer
from designer.cli.terminal import show_table

Work = Callable[[], object]


def grid(folder: Path, rows: int) -> Path:
    """A list of sites over the globe, with so many latitudes and twice as many longitudes."""
    step = 180 / rows
    places = np.meshgrid(np.arange(step / 2 - 90, 90, step), np.arange(step / 2 - 180, 180, step))
    path = folder / f"grid-{rows}.csv"
    table = np.column_stack([column.ravel() for column in places])
    np.savetxt(path, table, "%.4f", ",", header="lat,lon", comments="")
    return path


def leo(count: int) -> dict[str, object]:
    """A Walker constellation at 1,000 km."""
    return {"group": [{"type": "leo", "count": count, "planes": 50, "inclination_deg": 70}]}


def heo(count: int) -> dict[str, object]:
    """Satellites on one ground track, whose ellipses are the costliest to check for separation."""
    return {"group": [{"type": "heo", "count": count}]}


def evaluating(count: int) -> None:
    """Random designs of the main job, as a pymoo algorithm has them evaluated."""
    problem = designer.problem(region="arctic", threads=1)
    problem.evaluate(np.random.default_rng(0).random((count, problem.n_var)))


def megabytes(work: Work) -> float:
    """The most that Python and NumPy hold at once. Kernels allocate nothing."""
    tracemalloc.start()
    work()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak / 1e6


def row(name: str, small: Work, large: Work) -> list[str]:
    """Both sizes, and their ratios."""
    small()
    times, sizes = seconds(small, large, least_s=0), [megabytes(small), megabytes(large)]
    return [
        name,
        *(f"{value:.3f}" for value in times),
        f"{times[1] / times[0]:.1f}",
        *(f"{value:.1f}" for value in sizes),
        f"{sizes[1] / sizes[0]:.1f}",
    ]


def main() -> None:
    """Each evaluation is a whole call of `evaluate`, with all ten metrics and the limits."""
    warnings.filterwarnings("ignore", ".* is not flyable", designer.DesignerWarning)
    run = partial(partial, designer.evaluate, threads=1)
    with tempfile.TemporaryDirectory() as name:
        coarse, fine = grid(Path(name), 57), grid(Path(name), 180)
        rows = [
            row("6,498 to 64,800 sites", *(run("bds3", region=r) for r in (coarse, fine))),
            row(
                "the same, density",
                *(run("bds3", region=r, model="density") for r in (coarse, fine)),
            ),
            row("2,880 to 28,800 epochs", *(run("bds3", hours=h) for h in (240, 2400))),
            row("1,000 to 10,000 satellites", *(run(leo(count)) for count in (1000, 10_000))),
            row("900 to 9,000 on ellipses", *(run(heo(count)) for count in (900, 9000))),
            row("1,000 to 10,000 candidates", *(partial(evaluating, n) for n in (1000, 10_000))),
        ]
        show_table(["from, to", "s", "s", "ratio", "MB", "MB", "ratio"], rows)
        largest = partial(designer.evaluate, leo(10_000), region=fine)
        began = time.perf_counter()
        largest()
        taken = time.perf_counter() - began
        print(
            f"\n10,000 LEO satellites on a 1° global grid for a day, on every core: "
            f"{taken:.1f} s, {megabytes(largest):.0f} MB"
        )


if __name__ == "__main__":
    main()
