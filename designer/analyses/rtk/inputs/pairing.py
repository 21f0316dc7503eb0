"""What a rover and a base have in common: epochs, satellites and signals."""

import itertools
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from designer.formats.observations.observations import ObservationFile
from designer.formats.observations.signals import PRNS, CodeAndPhase
from designer_core.errors import DesignerError, warn
from designer_core.gnss.signals import SIGNALS, Signal
from designer_core.numerics.arrays import Array, Floats, Integers

# A satellite's clock drifts by under a millimetre in this time.
SAME_EPOCH_S = 0.1
_NEARLY_ALL = 0.9


class CommonSignal(NamedTuple):
    """One signal's observations by both receivers, row for row."""

    codes: tuple[str, str]
    """How the rover and the base tracked it."""
    rover: CodeAndPhase
    base: CodeAndPhase

    @property
    def phases(self) -> int:
        """How many rows have a phase from both."""
        return int(np.isfinite(self.rover.phase_cycles - self.base.phase_cycles).sum())


@dataclass(frozen=True, eq=False)
class ReceiverPair:
    """The common epochs, as each receiver tagged them after `start`, and the signals in them."""

    rover: ObservationFile
    base: ObservationFile
    rover_tags_s: Floats
    base_tags_s: Floats
    signals: dict[Signal, CommonSignal]

    @property
    def start(self) -> float:
        """The instant from which the tags count."""
        return self.rover.start

    @property
    def same_make(self) -> bool:
        """Whether the receivers are known to be of one make."""
        make, other = (file.header.receiver.split()[:1] for file in (self.rover, self.base))
        return make == other != []


def _nearest(times_s: Floats, others_s: Floats) -> Integers:
    return np.searchsorted((others_s[1:] + others_s[:-1]) / 2, times_s)


def _common_epochs(rover_s: Floats, base_s: Floats) -> tuple[Integers, Integers]:
    """The places of epochs that are each other's nearest, and near enough."""
    partners, own = _nearest(rover_s, base_s), np.arange(len(rover_s))
    mutual = _nearest(base_s, rover_s)[partners] == own
    common = mutual & (np.abs(base_s[partners] - rover_s) <= SAME_EPOCH_S)
    return own[common], partners[common]


def _tracks(file: ObservationFile, epochs: Integers, signal: Signal) -> dict[str, CodeAndPhase]:
    """A signal's tracks by preference, with only the common epochs and numbered by them."""
    places = np.full(len(file.times_s), -1)
    places[epochs] = np.arange(len(epochs))
    found = {}
    for code in signal.rinex_codes(file.header.version):
        if track := file.signals.get((signal.system, code)):
            found[code] = _rows(track._replace(epoch=places[track.epoch]), places[track.epoch] >= 0)
    return found


def _rows(track: CodeAndPhase, rows: Array) -> CodeAndPhase:
    return CodeAndPhase._make(column[rows] for column in track)


def _best(rover: dict[str, CodeAndPhase], base: dict[str, CodeAndPhase]) -> CommonSignal | None:
    """One tracking code for each receiver, and the same for both unless that loses much.

    Codes differ in phase by quarter cycles, which files do not always correct. With one code for
    all of a receiver's satellites, any such shift cancels between them.
    """
    options = []
    for (own, mine), (other, theirs) in itertools.product(rover.items(), base.items()):
        keys = (track.epoch * PRNS + track.prn for track in (mine, theirs))
        _, left, right = np.intersect1d(next(keys), next(keys), return_indices=True)
        options.append(CommonSignal((own, other), _rows(mine, left), _rows(theirs, right)))
    if not (most := max((option.phases for option in options), default=0)):
        return None
    full = [option for option in options if option.phases >= _NEARLY_ALL * most]
    return min(full, key=lambda option: option.codes[0][1] != option.codes[1][1])


def _contents(file: ObservationFile) -> str:
    epochs = np.arange(len(file.times_s))
    names = [signal.name for signal in SIGNALS if _tracks(file, epochs, signal)]
    return f"{file.place} has {', '.join(names) or 'none of GPS, Galileo, BDS or QZSS'}"


def _check_signals(
    shared: dict[Signal, CommonSignal], wanted: Sequence[Signal], files: Sequence[ObservationFile]
) -> None:
    contents = ", and ".join(map(_contents, files)) if not shared or wanted else ""
    if not shared:
        raise DesignerError(
            f"the files have no signal in common, with code and phase from the same satellite: "
            f"{contents}. Give two files that share one."
        )
    if missing := [signal.name for signal in wanted if signal not in shared]:
        raise DesignerError(
            f"the files do not have {', '.join(missing)} in common: {contents}. Choose --signals "
            f"from {', '.join(signal.name for signal in shared)}, or leave it out."
        )


def _above_cn0_mask(
    shared: dict[Signal, CommonSignal], wanted: Sequence[Signal], least_dbhz: float
) -> dict[Signal, CommonSignal]:
    kept, unknown = {}, []
    for signal, (codes, rover, base) in shared.items():
        weaker_dbhz = np.fmin(rover.strength_dbhz, base.strength_dbhz)
        unknown += [signal.name] * bool(np.isnan(weaker_dbhz).all())
        if (rows := ~(weaker_dbhz < least_dbhz)).any():
            kept[signal] = CommonSignal(codes, _rows(rover, rows), _rows(base, rows))
    if unknown:
        warn(f"--cn0-mask does not apply to {', '.join(unknown)}: neither file gives a C/N₀.")
    if lost := [signal.name for signal in wanted or (() if kept else shared) if signal not in kept]:
        raise DesignerError(
            f"no observation of {', '.join(lost)} reaches {least_dbhz:g} dB-Hz at both receivers. "
            "Use a lower --cn0-mask."
        )
    return kept


def pair_receivers(
    rover: ObservationFile, base: ObservationFile, wanted: Sequence[Signal], least_dbhz: float
) -> ReceiverPair:
    """All that two files share, which must include the signals wanted.

    What either receiver tracked at a C/N₀ under `least_dbhz` is left out.
    """
    base_s = base.times_s + (base.start - rover.start)
    own, other = _common_epochs(rover.times_s, base_s)
    if not len(own):
        raise DesignerError(
            f"the files have no epoch in common, to within {SAME_EPOCH_S:g} s: {rover.place} "
            f"covers {rover.span}, and {base.place} covers {base.span}. Give two files that "
            "were recorded at the same instants."
        )
    found = {s: _best(_tracks(rover, own, s), _tracks(base, other, s)) for s in SIGNALS}
    shared = {signal: both for signal, both in found.items() if both}
    _check_signals(shared, wanted, (rover, base))
    if all(np.array_equal(both.rover.code_m, both.base.code_m) for both in shared.values()):
        raise DesignerError(
            f"{rover.place} and {base.place} hold the same observations. Give the rover's file, "
            "and then that of another receiver as the base."
        )
    if least_dbhz:
        shared = _above_cn0_mask(shared, wanted, least_dbhz)
    return ReceiverPair(rover, base, rover.times_s[own], base_s[other], shared)
