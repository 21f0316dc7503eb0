"""Hypervolume against the number of evaluations: the default beside plain NSGA-II and NSGA-III.

Run it as: python benchmarks/hypervolume.py [--evaluations N] [--seeds 0 1 …]

The question is the main job's. Every front is measured on the search's reference sample. Most of
the default's evaluations are on far smaller samples, so the seconds are given too.
"""

import argparse
import time
from dataclasses import replace

import numpy as np
from pymoo.indicators.hv import HV

from designer.cli.terminal import show_table
from designer.study.search_problem import setup_of
from designer.study.search_request import Request
from designer_core.numerics.threads import Threads
from optimiser.algorithm.encoded import EncodedProblem, set_up
from optimiser.algorithm.memetic import MemeticAlgorithm
from optimiser.algorithm.task_runner import TaskRunner
from optimiser.execution.checkpoint import TaskResultStore
from optimiser.execution.progress import silent

# The satellites, the mean PDOP and the negated mean number visible. The reference point is BDS-3
# alone with nine satellites paid for, and the ideal is a little past the best known.
IDEAL, REFERENCE = np.array([0, 1.25, -17.5]), np.array([9, 1.735, -10.57])
MARKS = (1_000, 3_000, 10_000, 30_000, 100_000, 300_000, 1_000_000)


def history(name: str, seed: int, evaluations: int, pool: Threads) -> np.ndarray:
    """The evaluations, the seconds and the hypervolume after each generation."""
    setup, began, rows = setup_of(Request({"region": "arctic"})), time.perf_counter(), []
    problem, effort = setup.problem, replace(setup.effort, evaluations=evaluations)
    runner = TaskRunner(problem, pool, TaskResultStore())
    if name == "default":
        algorithm = MemeticAlgorithm(runner, effort, seed, silent)
    else:
        algorithm = set_up(name, EncodedProblem(runner), effort, seed)
    while algorithm.has_next():
        algorithm.next()
        if name == "default":
            points = np.array([m.estimated[:3] for m in algorithm.members]) * [1, 1, -1]
        else:
            points = algorithm.pop[algorithm.pop.get("FEAS")[:, 0]].get("F")
        volume = HV(ref_point=np.ones(3))((points - IDEAL) / (REFERENCE - IDEAL))
        rows.append([algorithm.evaluator.n_eval, time.perf_counter() - began, volume])
    return np.array(rows)


def cell(histories: list[np.ndarray], mark: int) -> str:
    """The median hypervolume after so many evaluations, if the algorithm was running then."""
    if not all(own[0, 0] <= mark < 3 * own[-1, 0] for own in histories):
        return ""
    return f"{np.median([own[own[:, 0] <= mark][-1, 2] for own in histories]):.4f}"


def main() -> None:
    """The medians over the seeds."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--evaluations", type=int, default=30_000)
    parser.add_argument("--seeds", type=int, nargs="+", default=list(range(5)))
    asked, rows = parser.parse_args(), []
    with Threads() as pool:
        history("nsga2", 0, 100, pool)  # This loads the kernels.
        for name in ("default", "nsga2", "nsga3"):
            found = [history(name, seed, asked.evaluations, pool) for seed in asked.seeds]
            count, seconds, volume = np.median([own[-1] for own in found], axis=0)
            last = f"{volume:.4f}", f"{count:,.0f}", f"{seconds:.1f}"
            rows.append([name, *(cell(found, mark) for mark in MARKS), *last])
    show_table(["", *(f"{mark:,}" for mark in MARKS), "last", "evaluations", "s"], rows)


if __name__ == "__main__":
    main()
