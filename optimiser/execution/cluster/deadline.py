"""Dask waits for ever on a peer that takes a connection and then says nothing."""

import threading
from collections.abc import Callable
from concurrent.futures import Future

from designer_core.numerics.threads import Result


def within(seconds: float, call: Callable[[], Result]) -> Result:
    """What a call returns, or else TimeoutError."""
    outcome: Future[Result] = Future()

    def run() -> None:
        try:
            outcome.set_result(call())
        except BaseException as error:
            outcome.set_exception(error)

    threading.Thread(target=run, daemon=True).start()
    return outcome.result(seconds)
