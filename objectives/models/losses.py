"""What is left after one satellite fails."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from designer_core.errors import DesignerError
from designer_core.numerics.arrays import Floats
from objectives.constellation import Constellation, ReducedConstellation
from objectives.metrics.keys import MetricKey
from objectives.models import statistics
from objectives.models.simulation import Simulation

MOST_SATELLITES_TO_LOSE = 2000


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


def worst_losses(
    constellation: Constellation, simulation: Simulation, figures: Sequence[MetricKey]
) -> dict[MetricKey, Loss]:
    """For each figure, the worst of all single losses, the base's satellites included."""
    count = constellation.satellites
    check_can_lose(count)
    wanted, limit = (
        statistics.numbers_of(statistics.channels_of(figures)),
        simulation.site_blocks.receiver.pdop_limit,
    )
    accumulator = simulation.accumulate(
        lambda blocks: statistics.new_accumulator(wanted, limit, (1, count + 1, blocks))
    )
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
