"""Match the observations that two receivers share with the satellites' orbits."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from designer.analyses.rtk.estimation.reduction import CommonViews, SignalObservations
from designer.analyses.rtk.inputs.pairing import ReceiverPair
from designer.formats.observations.signals import PRNS
from designer.positioning.arguments import picked
from designer.positioning.orbit_sources import OrbitSources
from designer.positioning.satellite_states import SAMPLES_S, SatelliteStates
from designer_core.astro.time_scales import format_time
from designer_core.errors import DesignerError, warn
from designer_core.gnss.signals import SIGNALS, Signal
from designer_core.numerics.arrays import Array, Integers
from designer_core.wording import counted, listed

_LETTERS = sorted({signal.system for signal in SIGNALS})


def _name(satellite: int) -> str:
    return f"{_LETTERS[satellite // PRNS]}{satellite % PRNS:02}"


def _picked(satellites: Integers, pattern: str | None) -> Array:
    """Which of some rows' satellites a pattern asks for."""
    present = np.unique(satellites)
    names = [_name(satellite) for satellite in present]
    return np.isin(satellites, present[picked(names, pattern, "files share")])


def _measured(pair: ReceiverPair) -> tuple[Integers, SignalObservations]:
    """Each row's satellite, and the rows. Their `view` column holds the epoch for now."""
    satellites, parts = [], []
    for signal, (_, rover, base) in pair.signals.items():
        satellites.append(_LETTERS.index(signal.system) * PRNS + rover.prn)
        places = np.full(len(rover.prn), SIGNALS.index(signal))
        differences = rover.code_m - base.code_m, rover.phase_cycles - base.phase_cycles
        strengths_dbhz = np.column_stack([rover.strength_dbhz, base.strength_dbhz])
        parts.append((rover.epoch, places, base.code_m, *differences, strengths_dbhz))
    return np.concatenate(satellites), SignalObservations._make(
        map(np.concatenate, zip(*parts, strict=True))
    )


@dataclass(frozen=True, eq=False)
class MatchedObservations:
    """The observations that have an orbit, and the signals to solve on."""

    views: CommonViews
    measured: SignalObservations
    signals: tuple[Signal, ...]


def _signals_in(places: Integers) -> list[Signal]:
    return [SIGNALS[place] for place in np.unique(places)]


def _check_orbits(
    pair: ReceiverPair, sources: OrbitSources, wanted: Sequence[Signal], covered: Sequence[Signal]
) -> None:
    missing = [signal.name for signal in wanted if signal not in covered]
    if missing or not covered:
        span = " to ".join(format_time(round(pair.start + t)) for t in pair.base_tags_s[[0, -1]])
        of = f" of {', '.join(missing)}" if covered else ""
        raise DesignerError(
            f"the orbits do not cover the observations{of}, which run from {span}: "
            f"{sources.coverage}. Give --orbits of the same day and systems."
        )


def _warn_of_gaps(epoch: Integers, satellite: Integers, placed: Array) -> None:
    if bare := len(np.setdiff1d(epoch, epoch[placed])):
        warn(f"the orbits leave out {counted(bare, 'epoch')}. Add --orbits for those times.")
    if len(lost := np.setdiff1d(satellite, satellite[placed])):
        warn(f"left out, for want of a healthy orbit: {listed([_name(each) for each in lost])}.")


def match_orbits(
    pair: ReceiverPair, sources: OrbitSources, wanted: Sequence[Signal], pattern: str | None
) -> MatchedObservations:
    """The observations of the satellites that a pattern picks, or of all."""
    satellites, measured = _measured(pair)
    rows = _picked(satellites, pattern)
    satellites, measured = satellites[rows], measured.only(rows)
    if unsent := [signal.name for signal in wanted if signal not in _signals_in(measured.signal)]:
        raise DesignerError(
            f"--satellites {pattern} leaves none with {', '.join(unsent)}. Change it or --signals."
        )
    epochs = len(pair.base_tags_s)
    keys, view = np.unique(satellites * epochs + measured.view, return_inverse=True)
    satellite, epoch = np.divmod(keys, epochs)
    seconds = np.rint(pair.base_tags_s)[epoch]
    samples_m = np.empty((len(keys), len(SAMPLES_S), 3))
    for each in np.unique(satellite):
        samples_m[satellite == each] = sources.samples_m(_name(each), seconds[satellite == each])
    placed = np.isfinite(samples_m[:, 0, 0])
    covered = _signals_in(measured.signal[placed[view]])
    _check_orbits(pair, sources, wanted, covered)
    asked = np.isin(satellite // PRNS, [_LETTERS.index(s.system) for s in wanted or SIGNALS])
    _warn_of_gaps(epoch[asked], satellite[asked], placed[asked])
    measured = measured._replace(view=(np.cumsum(placed) - 1)[view]).only(placed[view])
    satellite, epoch, seconds = satellite[placed], epoch[placed], seconds[placed]
    states = SatelliteStates.through(samples_m[placed])
    # Makers have differed by half a cycle in the phase of BDS's GEOs against its other satellites.
    separate_pivot = (
        states.geostationary & (satellite // PRNS == _LETTERS.index("C")) & (not pair.same_make)
    )
    tags_s = pair.rover_tags_s[epoch] - seconds, pair.base_tags_s[epoch] - seconds
    views = CommonViews(epochs, epoch, seconds, satellite, states, *tags_s, separate_pivot)
    return MatchedObservations(views, measured, tuple(wanted or covered))
