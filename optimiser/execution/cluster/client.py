"""Send tasks to a scheduler, having made sure that its workers can do them."""

import math
import queue
import time
import warnings
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import CancelledError
from contextlib import contextmanager
from typing import Any

import cloudpickle
from distributed import KilledWorker

from designer_core.errors import warn
from designer_core.numerics.threads import Result, Shared, Task, Threads
from optimiser.execution.checkpoint import Stopped
from optimiser.execution.cluster import worker
from optimiser.execution.cluster.deadline import within
from optimiser.execution.cluster.shipment import packed
from optimiser.execution.cluster.survey import survey

LOCAL = "local"
ANSWER_S, WORKERS_S = 60, 60
_LOOK_S = 1.0
_LOST = (OSError, CancelledError)


class Cluster(Threads):
    """Threads whose `spread` goes to a scheduler's workers."""

    def __init__(self, client: Any, address: str, threads: int | None) -> None:
        super().__init__(threads)
        self._client, self._address = client, address
        self._sent: tuple[object, Any] | None = None
        self._counted = -math.inf, 1

    @property
    def shares(self) -> int:
        """Two for each of the workers' threads, so that a slow one holds up little."""
        return 2 * self._threads()

    def _threads(self) -> int:
        if time.monotonic() > self._counted[0] + _LOOK_S:
            self._counted = time.monotonic(), max(sum(self._workers().values()), 1)
        return self._counted[1]

    def _workers(self) -> dict[str, int]:
        with self._contact():
            return dict(within(ANSWER_S, self._client.nthreads))

    @contextmanager
    def _contact(self) -> Iterator[None]:
        try:
            yield
        except KilledWorker as error:
            raise Stopped(
                f"a task ended one worker after another, last {error.last_worker.address}. "
                "Their logs should say why; it is often a lack of memory."
            ) from None
        except Exception as error:
            if isinstance(error, _LOST) or self._client.status != "running":
                raise Stopped(f"the scheduler at {self._address} no longer answers.") from None
            raise

    def wait_for_workers(self, count: int = 1) -> None:
        """Wait a while for so many workers, and be content with fewer at the end."""
        began, told = time.monotonic(), self._address == LOCAL
        while (found := len(self._workers())) < count:
            if (waited := time.monotonic() - began) > WORKERS_S:
                if found:
                    return
                raise Stopped(
                    f"the scheduler at {self._address} has had no worker for {WORKERS_S} s. "
                    f"Start some with: dask worker {self._address} --nworkers auto --nthreads 1"
                )
            if waited > 2 and not told:
                warn(f"the scheduler has no worker. Waiting up to {WORKERS_S} s for one.")
                told = True
            time.sleep(0.05)

    def _shipped(self, shared: object) -> Any:
        if self._sent is None or self._sent[0] is not shared:
            shipment = packed(shared)
            try:
                doubts = within(ANSWER_S, lambda: survey(self._client, shipment.needs))
            except TimeoutError:
                raise Stopped(f"the workers did not all answer within {ANSWER_S} s.") from None
            for doubt in doubts if self._sent is None else ():
                warn(doubt)
            with warnings.catch_warnings():
                warnings.filterwarnings("ignore", "Sending large graph")
                future = self._client.submit(worker.received, shipment, key=shipment.key)
            self._sent = shared, future
        return self._sent[1]

    def spread(
        self,
        function: Callable[[Shared, Task], Result],
        shared: Shared,
        tasks: Sequence[Task],
        threaded: bool = False,
    ) -> Iterator[tuple[int, Result]]:
        """Each task's place and result, as they finish. Dask redoes those of a worker that dies."""
        finished: queue.SimpleQueue[Any] = queue.SimpleQueue()
        waiting = deque(enumerate(tasks))
        running: dict[Any, int] = {}
        while waiting or running:
            # Dask cannot know which tasks are long, so each goes out only when a thread is free.
            for _ in range(min(self._threads() - len(running), len(waiting))):
                place, task = waiting.popleft()
                with self._contact():
                    job = self._shipped(shared), cloudpickle.dumps((function, task))
                    future = self._client.submit(worker.perform, *job, pure=False)
                running[future] = place
                future.add_done_callback(finished.put)
            try:
                future = finished.get(timeout=_LOOK_S)
            except queue.Empty:
                self.wait_for_workers()
                continue
            with self._contact():
                result, mistake = self._result(future)
            if mistake:
                raise mistake
            yield running.pop(future), result

    def _result(self, future: Any) -> Any:
        """A result can be lost with its worker after it is announced, and is then made again."""
        while True:
            try:
                return future.result(timeout=_LOOK_S)
            except TimeoutError:
                self.wait_for_workers()
