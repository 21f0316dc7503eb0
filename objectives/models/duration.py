"""Say how long a simulation will take, before it starts, if that is long."""

import time
from collections.abc import Callable, Iterable
from dataclasses import replace
from functools import partial

import numpy as np

from designer_core.duration import give_estimate
from designer_core.numerics.arrays import Integers
from designer_core.wording import counted
from objectives.metrics.geometry import PROTECTION
from objectives.models import statistics
from objectives.models.simulation import Simulation
from objectives.models.simulation_kernel import NO_LOSSES
from objectives.receiver import Receiver

# Under so many blocks × epochs × satellites even a slow machine ends soon, and nothing is timed.
_LEAST_WORK = 5e8
_BLOCKS_A_POSITION = 20  # finding a position, by SGP4 say, can cost as much as so many blocks
_TRIAL_EPOCHS, _TRIAL_PLACES, _TRIAL_BLOCKS = 64, 4, 4
_COST_OF_REQUIREMENT, _COST_OF_OUTAGES, _COST_OF_PROTECTION, _STATES_WITH_PROTECTION = (
    4,
    4,
    100,
    2000,
)
_TRIAL_CASES = 256
_WITH_P95 = 1.5  # the histograms, and any pass that narrows them


def cost_beside_dop(receiver: Receiver, metrics: Iterable[str]) -> float:
    """Roughly how many times the work of the DOPs an availability and some metrics take."""
    service = receiver.service
    required = {requirement.metric for requirement in service.require}
    cost = 1.0 if service.is_pdop_alone else _COST_OF_REQUIREMENT
    if required & set(PROTECTION):
        return _COST_OF_PROTECTION * (_STATES_WITH_PROTECTION if service.has_outages else 1)
    cost *= _COST_OF_OUTAGES if service.has_outages else 1
    return cost + _COST_OF_PROTECTION * bool(set(metrics) & set(PROTECTION))


def _seconds(work: Callable[[], object]) -> float:
    """The best of three, since the first may compile and any may be interrupted."""
    times = []
    for _ in range(3):
        began = time.perf_counter()
        work()
        times.append(time.perf_counter() - began)
    return min(times)


def expected_s(simulation: Simulation, wanted: Integers, repeats: float = 1.0) -> float:
    """The time of one pass over some channels, scaled up from a few sites and epochs.

    It is 0 for a simulation that is too small to be worth a trial, even with its `repeats`.
    """
    blocks, epochs = simulation.site_blocks.blocks, len(simulation.span)
    cases, receiver = 1 + len(simulation.losses), simulation.site_blocks.receiver
    is_slow = simulation.is_slow(wanted)
    work = (blocks + _BLOCKS_A_POSITION) * epochs * (simulation.satellites.satellites + cases - 1)
    if repeats * work * (cost_beside_dop(receiver, PROTECTION) if is_slow else 1) < _LEAST_WORK:
        return 0.0
    trial = 1 if is_slow else _TRIAL_EPOCHS
    times_s = simulation.span.times_s(slice(min(trial, simulation.epochs_at_once)))
    positions_s, add = _seconds(partial(simulation.adder, times_s)), simulation.adder(times_s)
    size, limit = min(1 if is_slow else _TRIAL_BLOCKS, blocks), receiver.pdop_limit
    accumulator = statistics.new_accumulator(wanted, limit, (1, cases, size))
    firsts = ((np.arange(_TRIAL_PLACES) + 0.5) / _TRIAL_PLACES * (blocks - size)).astype(int)
    block_s = np.mean([_seconds(partial(add, slice(k, k + size), accumulator)) for k in firsts])
    cores = max(simulation.threads.count, simulation.threads.shares // 2)
    sums_s = float(block_s) / size * blocks
    epoch_s = max(positions_s, (positions_s + sums_s) / min(cores, blocks)) / len(times_s)
    return epoch_s * epochs


def warn_if_long(simulation: Simulation, wanted: Integers, losses: Integers = NO_LOSSES) -> None:
    """Give an estimate for every figure of some channels, and if need be for some losses."""
    satellites = simulation.satellites.satellites
    seconds = _WITH_P95 * expected_s(simulation, wanted)
    if len(some := losses[:_TRIAL_CASES]):
        many = len(losses) / len(some)
        seconds += many * expected_s(replace(simulation, losses=some), wanted, many)
    sites, epochs = len(simulation.site_blocks.sites), len(simulation.span)
    size = counted(satellites, "satellite"), counted(sites, "site"), counted(epochs, "epoch")
    advice = "Fewer sites, fewer hours or a longer step would shorten it."
    give_estimate(f"this simulation ({', '.join(size)})", seconds, advice)
