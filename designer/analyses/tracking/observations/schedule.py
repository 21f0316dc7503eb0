"""Which station observes which satellite when, and what each observation is worth."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from designer.analyses.tracking.coverage import TrackingNetwork
from designer.analyses.tracking.observations.signals import SignalPairs
from designer.dynamics.orbits import IntegratedOrbits
from designer_core.errors import DesignerError
from designer_core.gnss.troposphere import slant_factor
from designer_core.numerics.arrays import Array, Floats, Integers

MOST_OBSERVATIONS = 5_000_000
DELAY_INTERVAL_S = 7200.0
LOGGING_STEP_S = 30.0  # the wide lane needs no orbit, so it is averaged over all that is logged


def _numbered(labels: Integers) -> Integers:
    """Labels as 0, 1, … in the order in which they first appear."""
    _, firsts, numbers = np.unique(labels, return_index=True, return_inverse=True)
    return np.asarray(np.argsort(np.argsort(firsts))[numbers])


@dataclass(frozen=True)
class ObservationSchedule:
    """Observations in order of time, each of code and phase. The arrays have an item for each."""

    network: TrackingNetwork
    signals: SignalPairs
    times_s: Floats
    """Of the epochs."""
    epoch: Integers
    satellite: Integers
    station: Integers
    pass_: Integers
    """Passes are numbered as they begin. Each has one ambiguity."""
    sine: Floats
    """Of the elevation."""
    origin: Integers
    """Its place in the schedule from which this one was cut."""

    @classmethod
    def of(
        cls, network: TrackingNetwork, signals: SignalPairs, orbits: IntegratedOrbits
    ) -> "ObservationSchedule":
        """Every observation that the network can make above its mask."""
        positions_km = orbits.earth_fixed_km()
        seen = network.sees(positions_km)
        if (count := np.count_nonzero(seen)) > MOST_OBSERVATIONS:
            raise DesignerError(
                f"{count:,} observations is past the limit of {MOST_OBSERVATIONS:,}. "
                "Use fewer hours, a longer step or fewer stations."
            )
        epoch, satellite, station = np.nonzero(seen)
        sine = network.visible_sines(positions_km)
        columns = epoch, satellite, station, np.zeros(count, np.int64), sine, np.arange(count)
        whole = cls(network, signals, orbits.times_s, *columns)
        return whole.broken(np.full(count, True), np.full(count, False))

    def __len__(self) -> int:
        return len(self.epoch)

    @property
    def step_s(self) -> float:
        """The time between epochs."""
        return float(self.times_s[1] - self.times_s[0])

    def subset(self, kept: Array) -> "ObservationSchedule":
        """Some of the observations, with their passes numbered afresh."""
        keys = ("epoch", "satellite", "station", "sine", "origin")
        columns = {key: getattr(self, key)[kept] for key in keys}
        return replace(self, pass_=_numbered(self.pass_[kept]), **columns)

    @property
    def by_link(self) -> Integers:
        """The order that brings each satellite's observations at each station together."""
        return np.lexsort((self.epoch, self.station, self.satellite))

    def broken(self, kept: Array, slips: Array) -> "ObservationSchedule":
        """Some of the observations, with a new pass after each missed epoch and at each slip."""
        cut = self.subset(kept)
        order, passes = cut.by_link, np.empty(len(cut), np.int64)
        link = cut.satellite * len(cut.network) + cut.station
        place = link * (len(cut.times_s) + 1) + cut.epoch
        passes[order] = np.cumsum((np.diff(place[order], prepend=-2) > 1) | slips[kept][order])
        return replace(cut, pass_=_numbered(passes), origin=np.arange(len(cut)))

    def arc(self, epochs: slice) -> "ObservationSchedule":
        """Some epochs, without the passes that tell nothing because clocks absorb them whole."""
        cut = self.subset((epochs.start <= self.epoch) & (self.epoch < epochs.stop))
        cut = replace(cut, times_s=self.times_s[epochs], epoch=cut.epoch - epochs.start)
        clocks, shared = (cut.station_clock, cut.satellite_clock), np.ones(len(cut), bool)
        while True:
            alone = np.logical_or(*(np.bincount(clock, shared)[clock] < 2 for clock in clocks))
            if not (alone & shared).any():
                return cut.subset(np.bincount(cut.pass_, shared)[cut.pass_] > 0)
            shared &= ~alone

    def rows(self, first_epoch: int, end_epoch: int) -> slice:
        """The observations of some epochs."""
        return slice(*np.searchsorted(self.epoch, [first_epoch, end_epoch]).tolist())

    @cached_property
    def station_clock(self) -> Integers:
        """A number for each station's clock at each epoch."""
        return self.epoch * len(self.network) + self.station

    @cached_property
    def satellite_clock(self) -> Integers:
        """The same for the satellites."""
        return self.epoch * len(self.signals.system) + self.satellite

    @cached_property
    def is_reference(self) -> Array:
        """[epoch, station]: the clocks that are held at zero.

        There is one in each part of the network that no satellite links to the rest at that epoch.
        """
        stations = len(self.times_s) * len(self.network)
        nodes = stations + len(self.times_s) * len(self.signals.system)
        ends = self.station_clock, stations + self.satellite_clock
        _, part = connected_components(coo_array((np.ones(len(self)), ends), (nodes, nodes)), False)
        held = np.zeros(stations, bool)
        held[np.unique(part[:stations], return_index=True)[1]] = True
        return held.reshape(len(self.times_s), -1)

    @cached_property
    def delay(self) -> Integers:
        """A number for each station's zenith delay in each two hours."""
        interval = (self.times_s // DELAY_INTERVAL_S).astype(np.int64)
        return _numbered(interval[self.epoch] * len(self.network) + self.station)

    @cached_property
    def pass_starts(self) -> Integers:
        """Each pass's first observation."""
        return np.unique(self.pass_, return_index=True)[1]

    @cached_property
    def weight(self) -> Floats:
        """Table 4: 1 above 30°, and 2 sin E below."""
        return np.minimum(2 * self.sine, 1)

    @cached_property
    def mapping(self) -> Floats:
        """The slant delay of 1 m at the zenith, through a thin curved layer."""
        return slant_factor(self.sine)

    def wide_lane_weight(self) -> Floats:
        """The inverse variance, in cycles, of the mean wide lane over an observation's step."""
        samples = self.step_s / LOGGING_STEP_S
        return np.asarray(samples * self.weight / self.signals.wide_lane_sigma[self.satellite] ** 2)

    def range_vectors_m(self, orbits: IntegratedOrbits, rows: slice = slice(None)) -> Floats:
        """The inertial vectors from station to satellite."""
        epoch = self.epoch[rows]
        used, places = np.unique(epoch, return_inverse=True)
        stations_m = (1e3 * self.network.places_km @ orbits.rotations[used])[
            places, self.station[rows]
        ]
        return np.asarray(orbits.states[epoch, self.satellite[rows], :3] - stations_m)

    def local_lines(self, orbits: IntegratedOrbits) -> Floats:
        """The unit vectors from station to satellite, as east, north and up."""
        lines = (
            orbits.earth_fixed_km()[self.epoch, self.satellite]
            - self.network.places_km[self.station]
        )
        lines = np.einsum("oca,oa->oc", self.network.local_axes[self.station], lines)
        return np.asarray(lines / np.linalg.norm(lines, axis=1, keepdims=True))
