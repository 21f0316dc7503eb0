"""The normal equations (Li et al. 2018, equations 1 to 14), a block of epochs at a time."""

from dataclasses import dataclass

import numpy as np
from scipy.sparse import csr_array

from designer.analyses.tracking.observations.schedule import DELAY_INTERVAL_S, ObservationSchedule
from designer.analyses.tracking.observations.signals import CODE_SIGMA_M, PHASE_SIGMA_M
from designer.dynamics.orbits import IntegratedOrbits
from designer_core.errors import DesignerError
from designer_core.numerics.arrays import Array, Floats, Integers
from designer_core.numerics.threads import slices

MOST_UNKNOWNS = 6000
_BLOCK_EPOCHS = (24, 12)  # long blocks are quicker, and short ones hold fewer passes at once


@dataclass(frozen=True)
class EpochBlock:
    """Consecutive epochs, and the unknowns that are active in them: a frontal solver's front."""

    epochs: slice
    front: Integers
    """The unknowns' numbers, in order. The last stands for the right-hand side."""
    opens: Array
    closes: Array
    """Which of them no earlier block has, and which no later one."""

    @classmethod
    def of(cls, epochs: slice, first: Integers, last: Integers) -> "EpochBlock":
        """From the first and last epoch of every unknown."""
        front = np.flatnonzero((first < epochs.stop) & (last >= epochs.start))
        return cls(epochs, front, first[front] >= epochs.start, last[front] < epochs.stop)


class Unknowns:
    """The numbers of all but the clocks: orbits' modes, biases, zenith delays, ambiguities."""

    def __init__(self, schedule: ObservationSchedule, parameters: int) -> None:
        signals = schedule.signals
        self.first_bias = parameters * len(signals.system)
        self.first_delay = self.first_bias + (signals.systems - 1) * len(schedule.network)
        self.first_ambiguity = self.first_delay + int(schedule.delay.max(initial=-1)) + 1
        self.count = self.first_ambiguity + len(schedule.pass_starts)
        epochs = len(schedule.times_s)
        first, last = np.full(self.count + 1, -1), np.full(self.count + 1, epochs)
        first[self.first_delay : -1], last[self.first_delay : -1] = epochs, -1
        for own in (self.first_delay + schedule.delay, self.first_ambiguity + schedule.pass_):
            np.minimum.at(first, own, schedule.epoch)
            np.maximum.at(last, own, schedule.epoch)
        for most in _BLOCK_EPOCHS:
            size = min(int(DELAY_INTERVAL_S // schedule.step_s), most)
            self.blocks = [EpochBlock.of(part, first, last) for part in slices(epochs, size)]
            if (widest := max(len(block.front) for block in self.blocks) - 1) <= MOST_UNKNOWNS:
                return
        raise DesignerError(
            f"{widest:,} unknowns at once is past the limit of {MOST_UNKNOWNS:,}. "
            "Use fewer satellites or stations, or a higher mask."
        )


@dataclass(frozen=True)
class ObservationEquations:
    """An arc's observation equations, linearised about some orbits."""

    schedule: ObservationSchedule
    unknowns: Unknowns
    orbits: IntegratedOrbits
    residuals_m: Floats
    """Observed less computed, as [code or phase, observation]."""

    def _orbit_partials(self, block: EpochBlock, rows: slice) -> Floats:
        sights = self.schedule.range_vectors_m(self.orbits, rows)
        sights /= np.linalg.norm(sights, axis=1, keepdims=True)
        moves = self.orbits.partials[block.epochs] @ self.orbits.modes
        own = moves[self.schedule.epoch[rows] - block.epochs.start, self.schedule.satellite[rows]]
        return np.asarray(np.einsum("oa,oam->om", sights, own))

    def _design(self, block: EpochBlock, rows: slice) -> tuple[Integers, Floats]:
        """Columns and values, as [code or phase, observation, entry].

        The columns are the block's front and then its station clocks. A bias is in the code alone,
        since the ambiguities absorb it in the phase (equation 11).
        """
        schedule, unknowns, front = self.schedule, self.unknowns, block.front
        satellite, stations = schedule.satellite[rows], len(schedule.network)
        system, count = schedule.signals.system[satellite], self.orbits.parameters
        columns = np.empty((2, len(satellite), count + 4), np.int64)
        values = np.ones(columns.shape)
        orbit, (delay, own, residual, clock) = slice(count), range(count, count + 4)
        columns[..., orbit] = count * satellite[:, None] + np.arange(count)
        values[..., orbit] = self._orbit_partials(block, rows)
        columns[..., delay] = np.searchsorted(front, unknowns.first_delay + schedule.delay[rows])
        values[..., delay] = schedule.mapping[rows]
        bias = unknowns.first_bias + (system - 1) * stations + schedule.station[rows]
        columns[0, :, own], values[0, :, own] = np.where(system > 0, bias, 0), system > 0
        columns[1, :, own] = np.searchsorted(front, unknowns.first_ambiguity + schedule.pass_[rows])
        columns[..., residual], values[..., residual] = len(front) - 1, self.residuals_m[:, rows]
        station_clock = schedule.station_clock[rows]
        columns[..., clock] = len(front) + station_clock - block.epochs.start * stations
        values[..., clock] = ~schedule.is_reference.ravel()[station_clock]
        return columns, values

    def _without_satellite_clocks(self, block: EpochBlock, clocks: int) -> csr_array:
        """The normal matrix of the front and the station clocks. No row has two satellites."""
        schedule = self.schedule
        rows = schedule.rows(block.epochs.start, block.epochs.stop)
        columns, values = self._design(block, rows)
        gain = schedule.signals.noise_gain[schedule.satellite[rows]]
        roots = np.sqrt(schedule.weight[rows]) / gain / [[CODE_SIGMA_M], [PHASE_SIGMA_M]]
        starts = np.arange(0, values.size + 1, values.shape[2])
        design = csr_array(
            ((values * roots[..., None]).ravel(), columns.ravel(), starts),
            (roots.size, len(block.front) + clocks),
        )
        seen, clock = np.unique(schedule.satellite_clock[rows], return_inverse=True)
        shares = roots / np.sqrt(np.bincount(clock, (roots**2).sum(axis=0)))[clock]
        places = np.tile(clock, 2), np.arange(roots.size)
        absorbed = csr_array(csr_array((shares.ravel(), places), (len(seen), roots.size)) @ design)
        return csr_array(design.T.tocsr() @ design - absorbed.T.tocsr() @ absorbed)

    def normal_matrix(self, block: EpochBlock) -> Floats:
        """What a block's observations tell of its front, with each epoch's clocks eliminated."""
        held, size = self.schedule.is_reference[block.epochs], len(block.front)
        epochs, stations = held.shape
        whole = self._without_satellite_clocks(block, held.size)
        among = whole[size:, size:].tocoo()
        clocks = held[:, :, None] * np.eye(stations)
        clocks[among.row // stations, among.row % stations, among.col % stations] += among.data
        links = whole[size:, :size].toarray().reshape(epochs, stations, size)
        absorbed = (np.linalg.inv(np.linalg.cholesky(clocks)) @ links).reshape(-1, size)
        normal: Floats = whole[:size, :size].toarray()
        normal -= absorbed.T @ absorbed
        return normal

    def zero_mean_conditions(self) -> Floats:
        """Equation 13: a row a system, which sums the biases of the stations that track it."""
        schedule, unknowns = self.schedule, self.unknowns
        tracked = np.zeros((schedule.signals.systems, len(schedule.network)), bool)
        tracked[schedule.signals.system[schedule.satellite], schedule.station] = True
        system, station = np.nonzero(tracked[1:])
        conditions = np.zeros((len(tracked) - 1, unknowns.first_delay))
        conditions[system, unknowns.first_bias + system * tracked.shape[1] + station] = 1
        return conditions
