"""Send tasks to a scheduler, having made sure that its workers can do them."""

import logging
import math
import queue
import threading
import time
import warnings
from collections import defaultdict, deque
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import CancelledError, Future
from contextlib import ExitStack, contextmanager, suppress
from importlib.util import find_spec
from typing import Any

import cloudpickle
import dask.config
from distributed import Client, KilledWorker

from objectives.threads import Result, Shared, Task, Threads
from optimiser.checkpoint import Stopped
from optimiser.cluster import worker
from optimiser.cluster.local import local_cluster
from optimiser.cluster.shipment import Needs, packed
from plugins.errors import DesignerError, warn
from plugins.registry import OWN_PACKAGE

LOCAL = "local"
CONNECT_S, ANSWER_S, WORKERS_S = 5, 60, 60
_LOOK_S = 1.0
_NAMED = 3
# Dask's profiler takes the GIL from a task a hundred times a second.
_CONFIG = {"distributed.worker.profile.enabled": False, "distributed.admin.tick.limit": "1h"}
_LOST = (OSError, CancelledError)


def _named(addresses: Sequence[str]) -> str:
    more = f" and {len(addresses) - _NAMED} more" * (len(addresses) > _NAMED)
    return ", ".join(sorted(addresses)[:_NAMED]) + more


def _within(seconds: float, call: Callable[[], Result]) -> Result:
    """Dask waits for ever on a peer that takes a connection and then says nothing."""
    outcome: Future[Result] = Future()

    def run() -> None:
        try:
            outcome.set_result(call())
        except BaseException as error:
            outcome.set_exception(error)

    threading.Thread(target=run, daemon=True).start()
    return outcome.result(seconds)


class Cluster(Threads):
    """Threads whose `spread` goes to a scheduler's workers."""

    def __init__(self, client: Any, address: str, threads: int | None) -> None:
        super().__init__(threads)
        self._client, self._address = client, address
        self._sent: tuple[object, Any] | None = None
        self._warned, self._counted = False, (-math.inf, 1)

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
            return dict(_within(ANSWER_S, self._client.nthreads))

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

    def _check(self, needs: Needs) -> None:
        """Name the workers that would fail, or that would give another front."""
        client, faults, unlike = self._client, defaultdict(list), defaultdict(list)
        if client.run_on_scheduler(find_spec, "orbit_types") is None:
            faults[f"lacks {OWN_PACKAGE}"].append(f"{self._address} (the scheduler)")
        present = client.run(find_spec, "orbit_types", on_error="ignore")
        for address in (address for address, spec in present.items() if spec is None):
            faults[f"lacks {OWN_PACKAGE}"].append(address)
        able = [address for address, spec in present.items() if spec is not None]
        surveys = client.run(worker.survey, needs, workers=able, on_error="return") if able else {}
        for address, answer in surveys.items():
            if isinstance(answer, OSError):  # it has gone, and so needs nothing
                continue
            if isinstance(answer, BaseException):
                answer = [f"has another version of {OWN_PACKAGE} than {needs.own} ({answer})"], ""
            for fault in answer[0]:
                faults[fault].append(address)
            if answer[1] != worker.arithmetic():
                unlike[answer[1]].append(address)
        if faults:
            said = "; ".join(f"{_named(addresses)} {fault}" for fault, addresses in faults.items())
            raise Stopped(
                f"some workers cannot do this work: {said}. "
                "Install the same packages there as here, and start them again."
            )
        for kind, addresses in unlike.items() if not self._warned else ():
            warn(
                f"{_named(addresses)} computes with {kind}, and this machine with "
                f"{worker.arithmetic()}. Last digits may differ, and so a search may not repeat."
            )
        self._warned = True

    def _shipped(self, shared: object) -> Any:
        if self._sent is None or self._sent[0] is not shared:
            shipment = packed(shared)
            try:
                _within(ANSWER_S, lambda: self._check(shipment.needs))
            except TimeoutError:
                raise Stopped(f"the workers did not all answer within {ANSWER_S} s.") from None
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
        waiting, running = deque(enumerate(tasks)), {}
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


@contextmanager
def _quiet() -> Iterator[None]:
    """Dask logs a traceback for each fault that is reported here in a sentence."""
    logger = logging.getLogger("distributed")
    level = logger.level
    logger.setLevel(logging.CRITICAL + 1)
    try:
        with dask.config.set(_CONFIG):
            yield
    finally:
        logger.setLevel(level)


def _client(address: str) -> Any:
    try:
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Mismatched versions")  # `_check` names what matters
            return _within(
                CONNECT_S + 1, lambda: Client(address, timeout=CONNECT_S, set_as_default=False)
            )
    except OSError:
        raise Stopped(
            f"no scheduler answered at {address} within {CONNECT_S} s. Check the address, which "
            "`dask scheduler` prints as it starts, or use --scheduler local."
        ) from None
    except Exception as error:
        raise DesignerError(
            f"cannot use the scheduler {address!r}: {str(error).rstrip('.') or repr(error)}. "
            "Give local, or an address such as tcp://127.0.0.1:8786."
        ) from None


def _close(client: Any) -> None:
    with suppress(OSError):
        _within(CONNECT_S, client.close)


@contextmanager
def connected(scheduler: str, threads: int | None) -> Iterator[Cluster]:
    """A cluster that has a worker. A local one has a process for each thread."""
    count, address = Threads(threads).count, scheduler.strip()
    is_local = address.lower() == LOCAL
    with ExitStack() as stack:
        stack.enter_context(_quiet())
        client = _client(stack.enter_context(local_cluster(count)) if is_local else address)
        stack.callback(_close, client)
        cluster = stack.enter_context(Cluster(client, LOCAL if is_local else address, threads))
        cluster.wait_for_workers(count if is_local else 1)
        yield cluster
