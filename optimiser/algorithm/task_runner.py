"""Hand out a search's tasks in rounds, and keep each answer as it comes."""

import hashlib
import json
from collections.abc import Sequence
from typing import Any

from designer_core.numerics.threads import Threads
from optimiser.algorithm.worker_context import WorkerContext
from optimiser.execution.checkpoint import Answers
from optimiser.execution.progress import Meter
from optimiser.space.problem import Problem


class TaskRunner:
    """Threads or a cluster at work on one problem.

    A round's tasks follow from the seed and from the earlier rounds' answers alone. So a search
    resumes by starting again, and recalling the answers that it has. Every answer passes through
    JSON, wherever it came from, so that all ways give one front.
    """

    def __init__(self, problem: Problem, threads: Threads, answers: Answers) -> None:
        self.problem, self.workshop = problem, WorkerContext(problem, threads)
        self._threads, self._answers = threads, answers
        self._history = hashlib.sha256(bytes([problem.by_density]))

    def round(self, method: str, tasks: Sequence[Any], meter: Meter) -> list[Any]:
        """The answers of one of the workshop's methods, in the order of the tasks."""
        names = [f"{method}-{self._history.hexdigest()[:16]}-{k}" for k in range(len(tasks))]
        texts = [self._answers.recall(name) or "" for name in names]
        left = [k for k, text in enumerate(texts) if not text]
        if len(left) < len(tasks):
            meter.tick(len(tasks) - len(left))
        jobs = [(method, tasks[k]) for k in left]
        try:
            for place, text in self._threads.spread(
                WorkerContext.perform, self.workshop, jobs, threaded=method == "score"
            ):
                self._answers.keep(names[left[place]], text)
                texts[left[place]] = text
                meter.tick()
        except BaseException:  # above all Ctrl-C, which must not wait for the other runs
            self.workshop.stop.set()
            raise
        answers = []
        for text in texts:
            answer, faults = json.loads(text)
            self._history.update(text.partition("\n")[0].encode())  # faults come in any order
            self.problem.space.faults.merge(faults)
            answers.append(answer)
        return answers
