"""Two cores against one, in the kernels and the search, and what a cluster costs.

Run it as: python benchmarks/cores.py
"""

import heapq
import operator
import tempfile
import time
from collections.abc import Callable
from functools import partial

from main_job import measure
from peer_runs.timing import seconds

import designer
from designer.cli.terminal import show_table
from designer.study.search_problem import setup_of
from designer.study.search_request import Request
from designer_core.numerics.threads import Threads
from optimiser.algorithm.task_runner import TaskRunner
from optimiser.algorithm.worker_context import WorkerContext
from optimiser.execution.checkpoint import TaskResultStore
from optimiser.execution.cluster.shipment import packed
from optimiser.execution.progress import silent
from optimiser.execution.workers import workers
from optimiser.search import search

MAIN_JOB = {"region": "arctic"}
LEO = {"type": "leo", "count": 120, "inclination_deg": {"min": 50, "max": 90}}
LARGE_JOB = {"study": {"base": "gps", "group": [LEO]}, "region": "arctic"}
WIDE_JOB = {"region": "arctic", "max_satellites": 32}
WORKERS = (1, 2, 8, 32, 100)
KERNELS = {
    "simulation, BDS-3 for 100 days": partial(designer.evaluate, "bds3", hours=2400),
    "density, BDS-3 in the papers' cells": partial(designer.evaluate, "bds3", model="paper"),
    "ADOP, BDS-3 for 30 days": partial(designer.predict_rtk, "bds3", hours=720),
}


def searching(asked: dict[str, object], pool: Threads) -> Callable[[], object]:
    """The search and its final scoring, without the report."""
    question = setup_of(Request(asked))
    return partial(search, question.problem, question.effort, 0, pool, TaskResultStore(), silent)


def row(name: str, one: Callable[[], object], two: Callable[[], object]) -> list[str]:
    """The best of three turns each."""
    times = seconds(one, two, least_s=0)
    return [name, *(f"{value:.2f}" for value in times), f"{times[0] / times[1]:.2f}"]


def cluster_costs(pool: Threads) -> tuple[float, float]:
    """The seconds that a round takes beyond its work, and that each further task adds."""
    rounds = (partial(lambda n: list(pool.spread(operator.add, 1, range(n))), n) for n in (1, 201))
    lone, many = seconds(*rounds)
    problem = setup_of(Request(MAIN_JOB)).problem
    size = len(packed(TaskRunner(problem, pool, TaskResultStore()).context).content)
    print(
        f"A round takes {1e3 * lone:.0f} ms, and {1e3 * (many - lone) / 200:.1f} ms more for each "
        f"task. The main job sends each worker {size / 1e3:.0f} kB, once."
    )
    return lone, (many - lone) / 200


class Timed(Threads):
    """One thread that notes how long each task of each round takes."""

    def __init__(self) -> None:
        super().__init__(1)
        self.rounds: list[list[float]] = []

    def spread(self, function, shared, tasks, threaded=False):
        if not isinstance(shared, WorkerContext):
            yield from super().spread(function, shared, tasks, threaded)
            return
        self.rounds.append(times := [])
        for place, task in enumerate(tasks):
            began = time.perf_counter()
            result = function(shared, task)
            times.append(time.perf_counter() - began)
            yield place, result


def estimate(name: str, asked: dict[str, object], round_s: float, task_s: float) -> list[str]:
    """Play one thread's tasks through on more workers. What is in no task stays on the client."""
    timed, began = Timed(), time.perf_counter()
    searching(asked, timed)()
    alone = time.perf_counter() - began - sum(map(sum, timed.rounds))
    totals = []
    for count in WORKERS:
        total = alone
        for times in filter(None, timed.rounds):
            free = [0.0] * count
            for k, task in enumerate(times):
                heapq.heappush(free, max(heapq.heappop(free), k * task_s) + round_s + task)
            total += max(free)
        totals.append(f"{total:.1f}")
    return [name, str(max(map(len, timed.rounds))), *totals]


def main() -> None:
    """The target is 1.7 in every row."""
    rows = [row(n, *(partial(work, threads=k) for k in (1, 2))) for n, work in KERNELS.items()]
    with tempfile.TemporaryDirectory() as folder:
        words = "optimise", "--region", "arctic", "--overwrite", "--out", "run", "--threads"
        jobs = (partial(measure, folder, *words, k, environment={}) for k in "12")
        rows.append(row("the main job, with its start and its report", *jobs))
    with Threads(1) as one, Threads(2) as two:
        for name, asked in (("the main search", MAIN_JOB), ("a search for 120 LEO", LARGE_JOB)):
            rows.append(row(f"{name}, threads", searching(asked, one), searching(asked, two)))
    began = time.perf_counter()
    with workers(2, "local") as two:
        print(f"A local cluster starts in {time.perf_counter() - began:.1f} s.")
        costs = cluster_costs(two)
        with workers(1, "local") as one:
            name = "the main search, worker processes"
            rows.append(row(name, searching(MAIN_JOB, one), searching(MAIN_JOB, two)))
    print()
    show_table(["work", "one core, s", "two, s", "ratio"], rows)
    print("\nEstimated seconds on so many workers\n")
    jobs = {"the main search": MAIN_JOB, "up to 32 satellites": WIDE_JOB}
    rows = [estimate(name, asked, *costs) for name, asked in jobs.items()]
    show_table(["work", "widest round", *map(str, WORKERS)], rows)


if __name__ == "__main__":
    main()
