"""A receiver's ionosphere-free code and phase, cut into arcs that have one ambiguity each."""

from dataclasses import dataclass, replace
from typing import NamedTuple, Self

import numpy as np

from designer.formats.observations.observations import ObservationFile
from designer.formats.observations.signals import CodeAndPhase
from designer.positioning.arguments import picked
from designer.positioning.cycle_slips import find_slips
from designer.positioning.rows import SatelliteRows, group_medians, runs_of, starts_of
from designer_core.errors import DesignerError, warn
from designer_core.gnss.signals import LIGHT_M_S, SIGNALS, Signal, signal_named
from designer_core.numerics.arrays import Array, Floats, Integers
from designer_core.wording import listed

# The first pair of each system is the one to which the IGS's clocks refer.
_PAIRS = {
    "G": (("L1", "L2"), ("L1", "L5")),
    "E": (("E1", "E5a"), ("E1", "E5b")),
    "C": (("B1I", "B3I"), ("B1I", "B2I"), ("B1C", "B2a")),
}
_NEARLY_ALL = 0.7  # A preferred signal is used if it has this share of the fullest one's epochs.
_LONGEST_GAP_S, _LONGEST_GAP_STEPS = 300.0, 2.5
_MILLISECOND_M = LIGHT_M_S / 1000


class SignalPair(NamedTuple):
    """The two signals of a satellite that are combined, and how each was tracked."""

    first: Signal
    second: Signal
    codes: tuple[str, str]

    @property
    def weights(self) -> tuple[float, float]:
        """The coefficients of the ionosphere-free combination."""
        ratio = (self.second.frequency_hz / self.first.frequency_hz) ** 2
        return 1 / (1 - ratio), -ratio / (1 - ratio)

    @property
    def noise_gain(self) -> float:
        """By how much the combination multiplies the noise of one signal."""
        return float(np.hypot(*self.weights))

    @property
    def narrow_lane_m(self) -> float:
        """What a cycle on both signals adds to the combination."""
        return LIGHT_M_S / (self.first.frequency_hz + self.second.frequency_hz)

    @property
    def is_usual(self) -> bool:
        """Whether precise clocks refer to these signals."""
        return (self.first.name, self.second.name) == _PAIRS[self.first.system][0]

    def __str__(self) -> str:
        return f"{self.first.name}+{self.second.name}"


@dataclass(frozen=True, eq=False)
class CombinedRows(SatelliteRows):
    """Ionosphere-free observations."""

    code_m: Floats
    phase_m: Floats
    arc: Integers
    """A number that changes wherever the ambiguity starts anew."""


def _preferred(sizes: list[int]) -> int:
    return next(k for k, size in enumerate(sizes) if size >= _NEARLY_ALL * max(sizes))


def _track(file: ObservationFile, signal: Signal, prn: int) -> tuple[str, CodeAndPhase] | None:
    """A satellite's observations of a signal, by one tracking code, with a row for each epoch."""
    options = []
    for code in signal.rinex_codes(file.header.version):
        if (own := file.signals.get((signal.system, code))) and (mine := own.prn == prn).any():
            rows = np.flatnonzero(mine & np.isfinite(own.phase_cycles))
            rows = rows[np.unique(own.epoch[rows], return_index=True)[1]]
            options.append((code, CodeAndPhase._make(column[rows] for column in own)))
    return options[_preferred([len(own.epoch) for _, own in options])] if options else None


def _both(file: ObservationFile, name: str) -> tuple[SignalPair, CodeAndPhase, CodeAndPhase] | None:
    """A satellite's best pair of signals, at the epochs that have both."""
    options = []
    for names in _PAIRS[name[0]]:
        signals = [signal_named(own) for own in names]
        first, second = (_track(file, signal, int(name[1:])) for signal in signals)
        if first and second:
            _, *rows = np.intersect1d(first[1].epoch, second[1].epoch, return_indices=True)
            one, two = (
                # A loss of lock at an epoch that lacks the other signal counts at the next one.
                CodeAndPhase._make(column[kept] for column in own)._replace(
                    lost_lock=np.diff(own.lost_lock.cumsum()[kept], prepend=0) > 0
                )
                for (_, own), kept in zip((first, second), rows, strict=True)
            )
            options.append((SignalPair(signals[0], signals[1], (first[0], second[0])), one, two))
    sizes = [len(one.epoch) for _, one, _ in options]
    return options[_preferred(sizes)] if any(sizes) else None


def _combinations(pair: SignalPair, one: CodeAndPhase, two: CodeAndPhase) -> Floats:
    """Columns of ionosphere-free code and phase, geometry-free phase and Melbourne-Wübbena."""
    first_hz, second_hz = pair.first.frequency_hz, pair.second.frequency_hz
    codes_m = np.array([one.code_m, two.code_m])
    phases_m = LIGHT_M_S * np.array([one.phase_cycles / first_hz, two.phase_cycles / second_hz])
    wide_lane_m = LIGHT_M_S * (one.phase_cycles - two.phase_cycles) / (first_hz - second_hz)
    wide_lane_m -= np.array([first_hz, second_hz]) @ codes_m / (first_hz + second_hz)
    weights = np.array(pair.weights)
    return np.column_stack(
        [weights @ codes_m, weights @ phases_m, phases_m[0] - phases_m[1], wide_lane_m]
    )


def _clock_jumps_m(epoch: Integers, follows: Array, gaps_m: Floats, epochs: int) -> Floats:
    """The whole milliseconds by which a receiver has moved its code and not its phase, so far."""
    if not follows.any():
        return np.zeros(epochs)
    steps = np.rint(np.diff(gaps_m, prepend=0) / _MILLISECOND_M)[follows]
    jumps = group_medians(epoch[follows], steps, epochs)
    return np.asarray(
        _MILLISECOND_M * np.cumsum(jumps * np.isin(np.arange(epochs), epoch[follows]))
    )


def _no_pair_error(file: ObservationFile, names: list[str]) -> DesignerError:
    letters = {name[0] for name in names}
    tracked = [
        signal.name
        for signal in SIGNALS
        for version in [file.header.version]
        if signal.system in letters
        and any((signal.system, code) in file.signals for code in signal.rinex_codes(version))
    ]
    pairs = ", ".join("+".join(pair) for own in _PAIRS.values() for pair in own)
    has = f"is single-frequency, with only {', '.join(tracked)}" if tracked else "has no phase"
    has = f"has {', '.join(tracked)}" if len(tracked) > len(letters) else has
    return DesignerError(
        f"{file.place}: the ionosphere-free combination needs code and phase on two frequencies "
        f"of GPS, Galileo or BDS, and for those this file {has}. Give a dual-frequency "
        f"receiver's file, with one of {pairs}."
    )


@dataclass(frozen=True, eq=False)
class DualFrequency:
    """The observations of one file that precise positioning can use."""

    file: ObservationFile
    names: list[str]
    pairs: list[SignalPair]
    """These two have an item for each satellite."""
    rows: CombinedRows
    slips: int
    """The number of slips that were flagged or found within passes."""

    @property
    def longest_gap_s(self) -> float:
        """The longest gap that an arc goes on through."""
        return _longest_gap_s(self.file)

    def only(self, rows: Array) -> Self:
        """The same with some of the rows."""
        return replace(self, rows=self.rows[rows])

    def names_in(self, rows: Array) -> list[str]:
        """The satellites of some rows."""
        return [self.names[k] for k in np.unique(self.rows.satellite[rows])]


def _longest_gap_s(file: ObservationFile) -> float:
    step_s = float(np.median(np.diff(file.times_s))) if len(file.times_s) > 1 else 0.0
    return max(_LONGEST_GAP_S, _LONGEST_GAP_STEPS * step_s)


def dual_frequency(file: ObservationFile, pattern: str | None) -> DualFrequency:
    """Combine the signals of the satellites that a pattern picks, or of all."""
    observed = sorted({
        f"{letter}{prn:02}"
        for (letter, _), own in file.signals.items()
        for prn in (np.unique(own.prn) if letter in _PAIRS else ())
    })  # fmt: skip
    chosen = [observed[k] for k in picked(observed, pattern if observed else None, "file has")]
    found = {name: both for name in chosen if (both := _both(file, name))}
    if not found:
        raise _no_pair_error(file, chosen)
    if single := [name for name in chosen if name not in found]:
        warn(f"left out, for want of code and phase on a usable pair of signals: {listed(single)}.")
    satellite = np.repeat(np.arange(len(found)), [len(one.epoch) for _, one, _ in found.values()])
    epoch = np.concatenate([one.epoch for _, one, _ in found.values()])
    lost = np.concatenate([one.lost_lock | two.lost_lock for _, one, two in found.values()])
    columns = np.concatenate([_combinations(*both) for both in found.values()])
    (code_m, phase_m, geometry_free_m, wide_lane_m), times_s = columns.T, file.times_s[epoch]
    rises = starts_of(satellite) | (np.diff(times_s, prepend=0) > _longest_gap_s(file))
    follows = ~rises & (np.diff(epoch, prepend=0) == 1)
    jumps_m = _clock_jumps_m(epoch, follows, code_m - phase_m, len(file.times_s))[epoch]
    for rows in runs_of(rises.cumsum()):
        lost[rows] |= find_slips(
            times_s[rows], geometry_free_m[rows], (wide_lane_m[rows] + jumps_m[rows])
        )
    combined = CombinedRows(satellite, epoch, code_m, phase_m + jumps_m, (rises | lost).cumsum())
    pairs = [pair for pair, _, _ in found.values()]
    return DualFrequency(file, list(found), pairs, combined, int((lost & ~rises).sum()))
