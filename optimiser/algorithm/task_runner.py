"""Distribute the tasks of a search in rounds, and save each result as it arrives."""

import hashlib
import json
from collections.abc import Sequence
from typing import Any

from designer_core.numerics.threads import Threads
from optimiser.algorithm.worker_context import SCORE, WorkerContext
from optimiser.evaluation.verification import verified_figures
from optimiser.execution.checkpoint import TaskResultStore
from optimiser.execution.progress import ProgressCounter
from optimiser.space.problem import Problem


class TaskRunner:
    """Runs the tasks of one problem on threads or on a cluster.

    The tasks of a round depend only on the seed and on the results of earlier rounds. A search
    therefore resumes by starting again and loading the results that it has saved. Every result
    passes through JSON, so that threads, clusters and resumed runs all give the same front.
    """

    def __init__(self, problem: Problem, threads: Threads, store: TaskResultStore) -> None:
        self.problem, self.context = problem, WorkerContext(problem, threads)
        self._threads, self._store = threads, store
        self._history = hashlib.sha256(bytes([problem.by_density]))

    def run_round(
        self, kind: str, tasks: Sequence[Any], counter: ProgressCounter, digest: bytes = b""
    ) -> list[Any]:
        """Run tasks of one kind with `WorkerContext.perform`, and return the results in order.

        `digest` stands for anything else on which the tasks depend.
        """
        self._history.update(digest)
        names = [f"{kind}-{self._history.hexdigest()[:16]}-{k}" for k in range(len(tasks))]
        texts = [self._store.load(name) or "" for name in names]
        pending = [k for k, text in enumerate(texts) if not text]
        if len(pending) < len(tasks):
            counter.advance(len(tasks) - len(pending))
        jobs = [(kind, tasks[k]) for k in pending]
        # A proof uses all the threads itself, and two at once would need twice the memory.
        has_proofs = bool(verified_figures(self.problem))
        threaded = kind == SCORE and (has_proofs or len(jobs) < self._threads.count)
        try:
            for place, text in self._threads.spread(
                WorkerContext.perform,
                self.context,
                jobs,
                threaded=threaded,
            ):
                self._store.save(names[pending[place]], text)
                texts[pending[place]] = text
                counter.advance()
        # This is usually Ctrl-C, which must not wait for the other runs to finish.
        except BaseException:
            self.context.stop.set()
            raise
        results = []
        for text in texts:
            result, plugin_failures = json.loads(text)
            # Only the result is hashed, because plugin failures arrive in any order.
            self._history.update(text.partition("\n")[0].encode())
            self.problem.space.plugin_failures.merge(plugin_failures)
            results.append(result)
        return results
