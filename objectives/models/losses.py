"""What is left after one satellite fails."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace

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
_BYTES_AT_ONCE, _BYTES_A_PART = 2**27, 2**25
_FEWEST_PARTS, _PARTS_AT_ONCE = 16, 32


@dataclass(frozen=True)
class Loss:
    """The satellite whose loss is worst for a figure, by its place, and the figure then."""

    satellite: int
    value: float

    @classmethod
    def worst(cls, figure: MetricKey, values: Floats) -> "Loss":
        """The worst of a figure's values, given one for the loss of each satellite."""
        worst = int(np.argmax(figure.sign * values))  # NaN, for no fix at all, is worst
        return cls(worst, float(values[worst]))


def check_can_lose(satellites: int) -> None:
    """Refuse a constellation with nothing to lose, or with too many cases to try."""
    if not 1 <= satellites <= MOST_SATELLITES_TO_LOSE:
        raise DesignerError(
            f"a loss is tried on 1 to {MOST_SATELLITES_TO_LOSE:,} satellites, "
            f"and there are {satellites:,}."
        )


def loss_figures(metrics: Iterable[str]) -> list[MetricKey]:
    """The `fail1.` figures of some metrics, apart from the p95, which takes a run for each loss."""
    return [
        MetricKey(metric, statistic, after_loss=True)
        for metric in metrics
        if (key := MetricKey(metric)).has_worst_loss
        for statistic in (("mean", "min", "max") if key.spec.per_site else ("",))
    ]


def _new_accumulator(simulation: Simulation, wanted: Integers, blocks: int) -> Accumulator:
    """An accumulator with a case for the whole constellation, and one for each loss."""
    shape = (1, simulation.satellites.satellites + 1, blocks)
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
    """The statistics of each single loss. Memory does not grow with the number of sites."""
    blocks, one = simulation.site_blocks.blocks, _new_accumulator(simulation, wanted, 1)
    if blocks * (one.moments.nbytes + one.outages.nbytes) <= _BYTES_AT_ONCE:
        return simulation.accumulate(lambda blocks: _new_accumulator(simulation, wanted, blocks))
    # Each part finds the positions again, so parts are as large as memory and the cores allow.
    size = min(max(_BYTES_A_PART // one.outages.nbytes, 1), math.ceil(blocks / _FEWEST_PARTS))
    tasks, whole = [(wanted, part) for part in slices(blocks, size)], _pooled(one)
    for turn in slices(len(tasks), _PARTS_AT_ONCE):
        parts = in_order(simulation.threads.spread(_part, simulation, tasks[turn]))
        whole = _pooled(statistics.merged([whole, *parts]))
    return whole


def worst_losses(
    constellation: Constellation, simulation: Simulation, figures: Sequence[MetricKey]
) -> dict[MetricKey, Loss]:
    """For each figure, the worst of all single losses, the base's satellites included."""
    count = constellation.satellites
    check_can_lose(count)
    accumulator = _every_loss(simulation, statistics.numbers_of(statistics.channels_of(figures)))
    losses = {}
    for figure in figures:
        if figure.statistic == "p95":  # its histogram is placed for one case at a time
            intact = replace(figure, after_loss=False)
            cases = (
                replace(simulation, satellites=ReducedConstellation(constellation, k))
                for k in range(count)
            )
            values = np.array([case.result([intact]).figures[intact.name] for case in cases])
        else:
            values = statistics.read(accumulator, figure)[0, 1:]
        losses[figure] = Loss.worst(figure, values)
    return losses
