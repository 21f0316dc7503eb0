"""The search's quality, its spread over seeds, and its time beside the first release's.

Run it as: python benchmarks/search.py [--cases arctic …] [--seeds 0 1 …] [--effort quick]
Each search is a whole `designer optimise`, with its proofs and its report (on Linux or macOS).
"""

import argparse
import csv
import math
import statistics
import subprocess
import sys
import tempfile
from collections.abc import Iterable
from pathlib import Path
from typing import NamedTuple

from main_job import measure
from peer_runs.environments import HOME

ROOT = Path(__file__).resolve().parents[1]
FIRST_RELEASE = "a56e45d"
ALLOWED_PERCENT = 0.5
HEADINGS = """\
                          last figure      worst gap, %         seconds         first release
case                  least      most    least     most  median    most    MB   gap, %      s ratio
""".rstrip()


class Case(NamedTuple):
    """A question, and the best value known of one figure, for each number of satellites."""

    arguments: tuple[str | Path, ...]
    figure: str = "pdop.mean"
    best_known: dict[int, float] | None = None
    """The key 0 stands for any number. Without a record, the seeds are set against their best."""
    in_first_release: bool = True
    flags: tuple[str, ...] = ()
    """What today's release needs in order to ask the same question as the first."""
    effort: str | None = None

    def better(self, values: Iterable[float]) -> float:
        """The best of some values of the figure."""
        return (max if self.figure == "availability" else min)(values)

    def best_by_size(self, rows: list[tuple[int, float]]) -> dict[int, float]:
        """The best value for each number of satellites in a front, and under 0 for any number."""
        sizes = {0, *(size for size, _ in rows)}
        return {n: self.better(value for size, value in rows if n in (0, size)) for n in sizes}


def study(name: str) -> tuple[Path]:
    """The arguments that run one of the benchmark's own studies."""
    return (ROOT / "benchmarks" / "studies" / f"{name}.toml",)


def example(name: str, figure: str = "pdop.mean") -> Case:
    """One of the examples, which use what the first release lacks."""
    return Case((ROOT / "examples" / f"{name}.toml",), figure, in_first_release=False)


INDIA = "--region", "5:37,68:98", "--base", "none", "--max-satellites", "7"
# The records were found by differential evolution, by the first release or by trying every pattern.
CASES = {
    "arctic": Case(
        ("--region", "arctic"),
        best_known=dict(enumerate([1.637, 1.548, 1.471, 1.413, 1.364, 1.318, 1.283, 1.253], 1)),
    ),
    "india": Case((*INDIA, "--constraint", "pdop.max <= 6"), best_known={7: 1.890}),
    "walker-24": Case(study("walker-24"), best_known={24: 1.734}),
    "korea-standalone": Case(
        study("korea-standalone"),
        best_known=dict(enumerate([3.736, 3.042, 2.760, 2.566, 2.373], 5)),
    ),
    "japan-streets": Case(
        study("japan-streets"),
        best_known=dict(enumerate([25.39, 9.078, 5.602, 4.619, 4.106, 3.732, 3.497], 1)),
        flags=("--motion", "kepler"),  # J2 moves the base, which changes these figures by 0.6%.
    ),
    "four-in-view": Case(study("four-in-view"), "satellites", {0: 18}),
    "low-orbit-258": Case(study("low-orbit-258"), "availability", {0: 0.9999}),
    "low-orbit-worst": Case(study("low-orbit-worst"), "pdop.max", {0: 2.21}),
    "korea-service": example("service/korea", "availability")._replace(effort="quick"),
    "low-orbit-cost": example("mission/low-orbit-cost"),
    "outside-the-belt": example("mission/arctic-outside-the-belt"),
    "thirty": Case(
        ("--region", "global", "--base", "none", "--max-satellites", "30"), "pdop.mean", None, False
    ),
    "low-orbit-1000": Case(study("low-orbit-1000"), in_first_release=False),
}


class Outcome(NamedTuple):
    """One search."""

    seconds: float
    megabytes: float
    best: dict[int, float]


def first_release() -> Path:
    """Install the first release from this repository's history, and return its folder."""
    folder = HOME / "first-release"
    if not folder.exists():
        with tempfile.TemporaryDirectory() as source:
            archive = subprocess.check_output(["git", "archive", FIRST_RELEASE], cwd=ROOT)
            subprocess.run(["tar", "-x", "-C", source], input=archive, check=True)
            pip = sys.executable, "-m", "pip", "install", "--quiet", "--no-deps"
            subprocess.run([*pip, "--target", folder, source], check=True)
    return folder


def searched(case: Case, *flags: str, release: Path | None = None) -> Outcome:
    """Run one search in a process of its own."""
    with tempfile.TemporaryDirectory() as folder:
        words = "optimise", *case.arguments, *flags, "--out", "run"
        cost = measure(folder, *words, environment={"PYTHONPATH": str(release or ROOT)})
        with Path(folder, "run", "front.csv").open(encoding="utf-8") as file:
            rows = [
                (int(row["satellites"]), float(row[case.figure])) for row in csv.DictReader(file)
            ]
    return Outcome(*cost, case.best_by_size(rows))


def gap_percent(case: Case, best: dict[int, float], records: dict[int, float]) -> float:
    """By how much a search falls short of the record that it is furthest from."""
    sign = -1 if case.figure == "availability" else 1
    gaps = (sign * (best.get(n, sign * math.inf) / v - 1) for n, v in records.items())
    return 100 * max(gaps)


def run_case(name: str, seeds: list[int], effort: str, old: Path | None) -> bool:
    """Print a row, and say whether every seed came close enough."""
    case = CASES[name]
    flags = "--effort", case.effort or effort, "--seed"
    new = [searched(case, *case.flags, *flags, str(seed)) for seed in seeds]
    records = case.best_known or {0: case.better(outcome.best[0] for outcome in new)}
    gaps = [gap_percent(case, outcome.best, records) for outcome in new]
    values = [outcome.best.get(max(records), math.nan) for outcome in new]
    median_s = statistics.median(outcome.seconds for outcome in new)
    row = f"{name:17}{min(values):10.6g}{max(values):10.6g}{min(gaps):+9.2f}{max(gaps):+9.2f}"
    row += f"{median_s:8.1f}{max(o.seconds for o in new):8.1f}{max(o.megabytes for o in new):6.0f}"
    if old and case.in_first_release:
        before = searched(case, *flags, str(seeds[0]), release=old)
        row += f"{gap_percent(case, before.best, records):+9.2f}{before.seconds:8.1f}"
        row += f"{before.seconds / median_s:7.1f}"
    passed = max(gaps) <= ALLOWED_PERCENT
    print(row + "  MISSED" * (not passed), flush=True)
    return passed


def main() -> None:
    """Exit with 1 if a seed misses a record by more than 0.5%."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--cases", nargs="+", choices=CASES, default=list(CASES))
    parser.add_argument("--seeds", type=int, nargs="+", default=list(range(5)))
    parser.add_argument("--effort", default="normal")
    parser.add_argument("--alone", action="store_true", help="leave the first release out")
    asked = parser.parse_args()
    old = None if asked.alone else first_release()
    for release in {None, old}:  # This compiles the kernels, so that no timing includes that.
        searched(CASES["korea-standalone"], "--effort", "quick", release=release)
    print(HEADINGS)
    passed = [run_case(name, asked.seeds, asked.effort, old) for name in asked.cases]
    sys.exit(0 if all(passed) else 1)


if __name__ == "__main__":
    main()
