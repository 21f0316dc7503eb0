"""Name the workers that would fail, or that would give another front."""

from collections import defaultdict
from collections.abc import Sequence
from importlib.util import find_spec
from typing import Any

from optimiser.execution.checkpoint import Stopped
from optimiser.execution.cluster import worker
from optimiser.execution.cluster.shipment import Needs
from plugins.registry import OWN_PACKAGE

_NAMED = 3


def _named(addresses: Sequence[str]) -> str:
    more = f" and {len(addresses) - _NAMED} more" * (len(addresses) > _NAMED)
    return ", ".join(sorted(addresses)[:_NAMED]) + more


def survey(client: Any, needs: Needs) -> list[str]:
    """Refuse a cluster that lacks something, and give a warning for each unlike arithmetic."""
    faults, unlike = defaultdict(list), defaultdict(list)
    # Only the standard library can be asked of a machine that may not have this package.
    if client.run_on_scheduler(find_spec, "orbit_types") is None:
        faults[f"lacks {OWN_PACKAGE}"].append("the scheduler")
    present = client.run(find_spec, "orbit_types", on_error="ignore")
    for address in (address for address, spec in present.items() if spec is None):
        faults[f"lacks {OWN_PACKAGE}"].append(address)
    able = [address for address, spec in present.items() if spec is not None]
    answers = client.run(worker.account, needs, workers=able, on_error="return") if able else {}
    for address, answer in answers.items():
        if isinstance(answer, OSError):  # it has gone, and so needs nothing
            continue
        if isinstance(answer, BaseException):
            answer = [f"has another version of {OWN_PACKAGE} than {needs.own} ({answer})"], ""
        for fault in answer[0]:
            faults[fault].append(address)
        unlike[answer[1]].append(address)
    if faults:
        said = "; ".join(f"{_named(addresses)} {fault}" for fault, addresses in faults.items())
        raise Stopped(
            f"the cluster cannot do this work: {said}. "
            "Install the same packages there as here, and start them again."
        )
    unlike.pop(here := worker.arithmetic(), None)
    return [
        f"{_named(addresses)} computes with {kind}, and this machine with {here}. "
        "Last digits may differ, and so a search may not repeat."
        for kind, addresses in unlike.items()
    ]
