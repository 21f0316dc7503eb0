"""Choose the broadcast record that applies to a satellite at each time, and evaluate it."""

import copy
from typing import NamedTuple, Self

import numpy as np

from designer.ephemerides.broadcast import BroadcastOrbit, BroadcastOrbits
from designer.ephemerides.clocks import BroadcastClock
from designer.ephemerides.states import VALIDITY_S, StateVector, StateVectorOrbits
from designer_core.numerics.arrays import Array, Floats, Integers

# This is twice the fit interval, so that one lost record leaves no gap. The error then reaches a
# few hundred metres, which is too small to affect a DOP.
_KEPLERIAN_VALIDITY_S = 4 * 3600.0
# Galileo fits a record to the hours after its reference time, not to those around it.
_GALILEO_FIT_S = 3 * 3600.0
_AGREE_KM, _DISAGREE_KM = 10.0, 100.0
# This exceeds any instant, so `column * _KEY_STRIDE_S + instant` sorts by satellite, then time.
_KEY_STRIDE_S = 2.0**34


class BroadcastRecord(NamedTuple):
    """One broadcast message."""

    name: str
    epoch: float
    unhealthy: bool
    line: int
    orbit: BroadcastOrbit | StateVector
    clock: BroadcastClock | None = None

    @property
    def validity_s(self) -> float:
        """How long before and after its epoch the record may be used, if no other is nearer."""
        return _KEPLERIAN_VALIDITY_S if isinstance(self.orbit, BroadcastOrbit) else VALIDITY_S


class BroadcastEphemerides:
    """The motion that broadcast records describe. They must be sorted by satellite, then epoch."""

    def __init__(self, records: list[BroadcastRecord]) -> None:
        self.names = list(dict.fromkeys(record.name for record in records))
        column = {name: k for k, name in enumerate(self.names)}
        self._column = np.array([column[record.name] for record in records])
        self._epochs = np.array([record.epoch for record in records])
        unknown = [np.nan] * len(BroadcastClock._fields)
        self._clocks = np.array([record.clock or unknown for record in records])
        self.validity_s = np.array([record.validity_s for record in records])
        self.usable = np.array([not record.unhealthy for record in records])
        self._keplerian = np.array([isinstance(record.orbit, BroadcastOrbit) for record in records])
        counts = np.cumsum(self._keplerian), np.cumsum(~self._keplerian)
        self._place = np.where(self._keplerian, *counts) - 1
        self._orbits = BroadcastOrbits(
            [one.orbit for one in records if isinstance(one.orbit, BroadcastOrbit)]
        )
        self._state_vectors = StateVectorOrbits(
            [one.orbit for one in records if isinstance(one.orbit, StateVector)]
        )
        waits_s = np.diff(self._epochs)
        galileo = np.array([record.name[0] == "E" for record in records[1:]], bool)
        kept_s = np.maximum(waits_s / 2, np.minimum(waits_s, _GALILEO_FIT_S) * galileo)
        handovers = np.where(
            np.diff(self._column) == 0, self._epochs[:-1] + kept_s, -_KEY_STRIDE_S / 2
        )
        self._handovers = self._column[1:] * _KEY_STRIDE_S + handovers

    @property
    def breaks(self) -> Floats:
        """The instants at which a record takes over, becomes valid or expires."""
        handovers = (self._handovers - self._column[1:] * _KEY_STRIDE_S)[np.diff(self._column) == 0]
        return np.concatenate(
            [handovers, self._epochs - self.validity_s, self._epochs + self.validity_s]
        )

    def with_unhealthy(self) -> Self:
        """A copy that also gives positions while a satellite is flagged unhealthy."""
        motion = copy.copy(self)
        motion.usable = np.ones_like(self.usable)
        return motion

    def within_fit(self) -> Self:
        """A copy that uses each record only within its fit interval, where it is good to metres."""
        motion = copy.copy(self)
        motion.validity_s = self.validity_s / 2
        return motion

    def _evaluated(self, records: Integers, ages_s: Floats, wanted: Array) -> Floats:
        out = np.full((*records.shape, 3), np.nan)
        keplerian = self._keplerian[records]
        for model, which in (
            (self._orbits, wanted & keplerian),
            (self._state_vectors, wanted & ~keplerian),
        ):
            out[which] = model.positions_km(self._place[records[which]], ages_s[which])
        return out

    def _applies(self, records: Integers, ages_s: Floats, columns: Integers | int) -> Array:
        valid = (np.abs(ages_s) <= self.validity_s[records]) & (self._column[records] == columns)
        return np.asarray(valid & self.usable[records])

    def positions_km(self, start: float, times_s: Floats, columns: Integers) -> Floats:
        keys = columns * _KEY_STRIDE_S + (start + times_s)[:, None]
        records = np.searchsorted(self._handovers, keys, side="right")
        ages_s = (start - self._epochs[records]) + times_s[:, None]
        return self._evaluated(records, ages_s, self._applies(records, ages_s, columns))

    def records_at(self, name: str, instants: Floats, epochs: Floats | None = None) -> Integers:
        """A satellite's record at each instant, or −1. `epochs` asks for the records of those."""
        column = self.names.index(name)
        if epochs is None:
            records = np.searchsorted(self._handovers, column * _KEY_STRIDE_S + instants, "right")
            return np.where(
                self._applies(records, instants - self._epochs[records], column), records, -1
            )
        own = np.flatnonzero(self._column == column)
        records = own[np.searchsorted(self._epochs[own], epochs - 0.5).clip(max=len(own) - 1)]
        return np.where(
            (np.abs(self._epochs[records] - epochs) < 0.5) & self.usable[records], records, -1
        )

    def epochs_of(self, records: Integers) -> Floats:
        """The reference time of each record's orbit, which RINEX calls Toe."""
        return self._epochs[records]

    def positions_by(self, records: Integers, start: float, times_s: Floats) -> Floats:
        """Earth-fixed km as [row, time, axis], from each row's own record at [row, time]."""
        ages_s = (start - self._epochs[records])[:, None] + times_s
        records = np.broadcast_to(records[:, None], ages_s.shape)
        return self._evaluated(records, ages_s, np.full(ages_s.shape, True))

    def clocks_by(self, records: Integers, start: float, times_s: Floats) -> tuple[Floats, Floats]:
        """Each row's clock offset, without relativity, and its two group delays, in seconds."""
        epochs, offsets_s, drifts, rates = self._clocks[records, :4].T
        ages_s = (start - epochs) + times_s
        return offsets_s + ages_s * (drifts + ages_s * rates), self._clocks[records, 4:]

    def outliers(self) -> Array:
        """Which records put their satellite far from where two neighbours agree that it is.

        Merged files have such records, which a receiver filed under the wrong satellite.
        """
        own = np.arange(len(self._column))
        low = np.searchsorted(self._column, self._column)
        high = np.searchsorted(self._column, self._column, side="right")
        first = np.maximum(low, np.minimum(own - 1, high - 3))
        trios = np.minimum(first + np.arange(3)[:, None], high - 1)
        ages_s = self._epochs - self._epochs[trios]
        at = self._evaluated(trios, ages_s, np.abs(ages_s) <= 2 * self.validity_s)
        mine, one, other = (at[(own - first + k) % 3, own] for k in range(3))
        agree = np.linalg.norm(one - other, axis=1) < _AGREE_KM
        wrong: Array = agree & (np.linalg.norm(mine - one, axis=1) > _DISAGREE_KM)
        return wrong & (high - low >= 3)
