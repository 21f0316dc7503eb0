"""What runs on a worker."""

import pickle
import threading
from collections.abc import Callable
from typing import Any

import numpy as np
from distributed import get_worker

from designer_core.errors import DesignerError
from optimiser.execution.checkpoint import Stopped
from optimiser.execution.cluster.shipment import Needs, Shipment

_KEPT = 4
_opened: dict[str, Any] = {}
_opening = threading.Lock()


def arithmetic() -> str:
    """What decides a kernel's last digits: the compiler, and the processor's vector units."""
    import llvmlite.binding
    import numba

    features = llvmlite.binding.get_host_cpu_features()
    units = next((name for name in ("avx512f", "avx2", "neon") if features.get(name)), "scalar")
    return f"numpy {np.__version__}, numba {numba.__version__} and {units}"


def account(needs: Needs) -> tuple[list[str], str]:
    """What this worker lacks, and its arithmetic."""
    return needs.unmet(), arithmetic()


def received(shipment: Shipment) -> Shipment:
    """As a task's result, a shipment reaches each worker once, and outlives any of them."""
    return shipment


def _shared(shipment: Shipment) -> Any:
    with _opening:
        if shipment.key not in _opened:
            if unmet := shipment.needs.unmet():  # it joined after the others were checked
                raise Stopped(f"the worker {get_worker().address} {' and '.join(unmet)}.")
            try:
                _opened[shipment.key] = shipment.opened()
            except ImportError as error:
                raise Stopped(
                    f"the worker {get_worker().address} lacks what a plugin imports: {error}."
                ) from None
            while len(_opened) > _KEPT:
                del _opened[next(iter(_opened))]
        return _opened[shipment.key]


def perform(shipment: Shipment, job: bytes) -> tuple[Any, DesignerError | None]:
    """A task's result, or else the user's mistake, in a class that is sure to unpickle."""
    try:
        shared = _shared(shipment)
        function: Callable[[Any, Any], Any]
        function, task = pickle.loads(job)
        return function(shared, task), None
    except DesignerError as error:
        return None, (Stopped if isinstance(error, Stopped) else DesignerError)(str(error))
