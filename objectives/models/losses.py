"""What is left after one, two or three satellites fail."""

import functools
import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from itertools import combinations

import numpy as np

from designer_core.errors import DesignerError
from designer_core.numerics.arrays import Floats, Integers
from designer_core.numerics.threads import in_order, slices
from objectives.constellation import Constellation, ReducedConstellation
from objectives.kernels.accumulator import HIGHEST, LOWEST, Accumulator
from objectives.metrics.keys import MetricKey
from objectives.models import statistics
from objectives.models.simulation import Simulation

MOST_SATELLITES_TO_LOSE = 2000
MOST_CASES = 200_000
_BYTES_AT_ONCE, _BYTES_A_PART = 2**27, 2**25
_FEWEST_PARTS, _PARTS_AT_ONCE = 16, 32


@dataclass(frozen=True)
class Loss:
    """The satellites whose loss is worst for a figure, by their places, and the figure then."""

    satellites: tuple[int, ...]
    value: float

    @classmethod
    def worst(cls, figure: MetricKey, cases: Integers, values: Floats) -> "Loss":
        """The worst of a figure's values, given one for each case."""
        worst = int(np.argmax(figure.sign * values))  # NaN, for no fix at all, is worst
        return cls(tuple(cases[worst].tolist()), float(values[worst]))


def check_can_lose(satellites: int, lost: int) -> None:
    """Refuse a constellation with too little to lose, or with too many cases to try."""
    if not lost <= satellites <= MOST_SATELLITES_TO_LOSE:
        raise DesignerError(
            f"a loss is tried on {lost:d} to {MOST_SATELLITES_TO_LOSE:,} satellites, "
            f"and there are {satellites:,}."
        )
    if (cases := math.comb(satellites, lost)) > MOST_CASES:
        raise DesignerError(
            f"there are {cases:,} ways to lose {lost} of {satellites:,} satellites, which is past "
            f"the limit of {MOST_CASES:,}. Lose fewer, or use --outage-probability."
        )


@functools.lru_cache(8)
def loss_cases(satellites: int, lost: int) -> Integers:
    """Every way to lose so many satellites, as [case, place], in the order that a kernel needs."""
    cases = np.array(list(combinations(range(satellites), lost)), np.int64).reshape(-1, lost)
    return np.ascontiguousarray(cases[np.lexsort(cases.T)])


def loss_figures(metrics: Iterable[str], lost: int) -> list[MetricKey]:
    """Some metrics' figures after a loss, apart from the p95, which takes a run for each case."""
    return [
        MetricKey(metric, statistic, lost)
        for metric in metrics
        if (key := MetricKey(metric)).has_worst_loss
        for statistic in (("mean", "min", "max") if key.spec.per_site else ("",))
    ]


def by_size_of_loss(figures: Iterable[MetricKey]) -> dict[int, list[MetricKey]]:
    """Some figures under the number of satellites that they lose, which may be 0."""
    groups: dict[int, list[MetricKey]] = {}
    for figure in figures:
        groups.setdefault(figure.after_loss, []).append(figure)
    return groups


def _new_accumulator(simulation: Simulation, wanted: Integers, blocks: int) -> Accumulator:
    """An accumulator with a case for the whole constellation, and one for each loss."""
    shape = (1, len(simulation.losses) + 1, blocks)
    return statistics.new_accumulator(wanted, simulation.site_blocks.receiver.pdop_limit, shape)


def _pooled(accumulator: Accumulator) -> Accumulator:
    """The same figures with all the sites in one lane, which takes little memory."""
    each = accumulator.moments
    moments = each.sum(axis=(2, 5), keepdims=True)
    moments[..., LOWEST, :] = each[..., LOWEST, :].min(axis=(2, 4), keepdims=True)
    moments[..., HIGHEST, :] = each[..., HIGHEST, :].max(axis=(2, 4), keepdims=True)
    outages = accumulator.outages.max(axis=(2, 4), keepdims=True)
    return accumulator._replace(moments=moments, outages=outages)


def _part(simulation: Simulation, task: tuple[Integers, slice]) -> Accumulator:
    """Every loss as some of the blocks see it, over the whole span."""
    (wanted, blocks), span = task, simulation.span
    accumulator = _new_accumulator(simulation, wanted, blocks.stop - blocks.start)
    for epochs in slices(len(span), simulation.epochs_at_once):
        simulation.adder(span.times_s(epochs))(blocks, accumulator)
    accumulator.outages[:] *= span.step_s if span.hours else 0
    return _pooled(accumulator)


def _every_loss(simulation: Simulation, wanted: Integers) -> Accumulator:
    """The statistics of each loss. Memory does not grow with the number of sites."""
    blocks, one = simulation.site_blocks.blocks, _new_accumulator(simulation, wanted, 1)
    if blocks * (one.moments.nbytes + one.outages.nbytes) <= _BYTES_AT_ONCE:
        return simulation.accumulate(
            wanted, lambda blocks: _new_accumulator(simulation, wanted, blocks)
        )
    # Each part finds the positions again, so parts are as large as memory and the cores allow.
    size = min(max(_BYTES_A_PART // one.outages.nbytes, 1), math.ceil(blocks / _FEWEST_PARTS))
    tasks, whole = [(wanted, part) for part in slices(blocks, size)], _pooled(one)
    for turn in slices(len(tasks), _PARTS_AT_ONCE):
        parts = in_order(simulation.threads.spread(_part, simulation, tasks[turn]))
        whole = _pooled(statistics.merged([whole, *parts]))
    return whole


def _p95_of_each(
    whole: Constellation, simulation: Simulation, figure: MetricKey, cases: Integers
) -> Floats:
    """A p95 after each loss. Its histogram has to be placed for one case at a time."""
    left = (ReducedConstellation(whole, tuple(lost)) for lost in cases.tolist())
    results = (replace(simulation, satellites=each).result([figure]) for each in left)
    return np.array([result.figures[figure.name] for result in results])


def worst_losses(
    constellation: Constellation, simulation: Simulation, figures: Sequence[MetricKey]
) -> dict[MetricKey, Loss]:
    """For each figure, the worst of all losses of its size, the base's satellites included."""
    losses: dict[MetricKey, Loss] = {}
    for lost, own in by_size_of_loss(figures).items():
        check_can_lose(constellation.satellites, lost)
        cases = loss_cases(constellation.satellites, lost)
        wanted = statistics.numbers_of(statistics.channels_of(own))
        values: dict[MetricKey, list[Floats]] = {figure: [] for figure in own}
        for some in slices(len(cases), MOST_SATELLITES_TO_LOSE):
            accumulator = _every_loss(replace(simulation, losses=cases[some]), wanted)
            for figure in own:
                values[figure].append(
                    _p95_of_each(constellation, simulation, figure.intact, cases[some])
                    if figure.statistic == "p95"
                    else statistics.read(accumulator, figure)[0, 1:]
                )
        losses |= {f: Loss.worst(f, cases, np.concatenate(parts)) for f, parts in values.items()}
    return losses
