"""What each part of the search is worth: some cases with that part switched off.

Run it as: python benchmarks/search_parts.py [--parts crossover …] [--seeds 0 1 …]

A cell has the mean and the greatest gap to the best known over the seeds, in percent. The last
column is the processor time of all the cases, over that of the whole search.
"""

import argparse
import statistics
import time
import warnings
from concurrent.futures import ProcessPoolExecutor
from contextlib import ExitStack
from unittest.mock import patch

from search import CASES, gap_percent

import designer
from designer.cli.terminal import show_table

STUDIES = ("korea-standalone", "japan-streets", "four-in-view")
PARTS = {
    "nothing": {},
    "crossover": {"algorithm.operators._CROSSOVER_PROBABILITY": 0.0},
    "mutation": {"algorithm.operators._MUTATION_PROBABILITY": 0.0},
    "neighbours": {"algorithm.memetic._NEIGHBOURS": 0},
    "niches": {"algorithm.memetic._NICHES": 1},
    "fine stage": {"algorithm.halving._MOST_FINE_GAIN": -1e9},
    "polish": {"algorithm.verified_designs._LEAST_GAIN": 1.0},
    "larger samples": {"algorithm.local_search._USUAL_NOISE": 1e9},
    "scan of patterns": {"algorithm.walker_scan._FEWEST_SATELLITES": 10**6},
}


def searched(job: tuple[str, str, int]) -> tuple[float, float]:
    """The gap and the processor seconds of one search without a part."""
    (part, name, seed), began = job, time.process_time()
    case = CASES[name]
    warnings.simplefilter("ignore")
    with ExitStack() as stack:
        for target, value in PARTS[part].items():
            stack.enter_context(patch(f"optimiser.{target}", value))
        motion = "kepler" if case.flags else None
        front = designer.optimise(*case.arguments, motion=motion, seed=seed, threads=1).front
    best = case.best_by_size(list(zip(front["satellites"], front[case.figure], strict=True)))
    return gap_percent(case, best, case.best_known), time.process_time() - began


def main() -> None:
    """Print a row for each part."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--parts", nargs="+", choices=PARTS, default=list(PARTS))
    parser.add_argument("--seeds", type=int, nargs="+", default=list(range(5)))
    asked, rows, whole_s = parser.parse_args(), [], 0.0
    with ProcessPoolExecutor() as pool:
        for part in dict.fromkeys(["nothing", *asked.parts]):
            each = (pool.map(searched, [(part, name, s) for s in asked.seeds]) for name in STUDIES)
            found = [list(zip(*own, strict=True)) for own in list(each)]
            whole_s = whole_s or sum(sum(seconds) for _, seconds in found)
            cells = [f"{statistics.mean(gaps):+.2f}, {max(gaps):+.2f}" for gaps, _ in found]
            rows.append([part, *cells, f"{sum(sum(s) for _, s in found) / whole_s:.2f}"])
    show_table(["without", *STUDIES, "time"], rows)


if __name__ == "__main__":
    main()
