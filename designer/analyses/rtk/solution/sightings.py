"""Join what two receivers share to the satellites' orbits, as the estimator's arrays."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from designer.analyses.rtk.estimation.reduction import Measured, Sightings
from designer.analyses.rtk.estimation.sky import SAMPLES_S, States
from designer.analyses.rtk.solution.ephemeris import Ephemeris
from designer.analyses.rtk.solution.pairing import Pair
from designer.ephemerides.selection import matching, terms_of
from designer.formats.observations.signals import PRNS
from designer_core.astro.time_scales import format_time
from designer_core.errors import DesignerError, warn
from designer_core.gnss.signals import SIGNALS, Signal
from designer_core.gnss.systems import BY_LETTER
from designer_core.numerics.arrays import Array, Integers
from designer_core.wording import counted, listed

_LETTERS = sorted({signal.system for signal in SIGNALS})


def _name(satellite: int) -> str:
    return f"{_LETTERS[satellite // PRNS]}{satellite % PRNS:02}"


def _picked(satellites: Integers, pattern: str | None) -> Array:
    """Which of some rows' satellites a pattern asks for."""
    present = np.unique(satellites)
    names = [_name(satellite) for satellite in present]
    labels, systems = [(name,) for name in names], [BY_LETTER[name[0]] for name in names]
    picks = {term: matching(term, labels, systems) for term in terms_of(pattern or "")}
    if not picks:
        return np.ones(len(satellites), bool)
    if not any(picks.values()):
        raise DesignerError(
            f"no satellite matches {pattern!r}. The files share {listed(names, 40)}."
        )
    for term in (term for term, found in picks.items() if not found):
        warn(f"no satellite that the files share matches {term!r}.")
    return np.isin(satellites, present[sorted(set().union(*picks.values()))])


def _measured(pair: Pair) -> tuple[Integers, Measured]:
    """Each row's satellite, and the rows, which have their epoch in place of a sighting."""
    satellites, parts = [], []
    for signal, (_, rover, base) in pair.signals.items():
        satellites.append(_LETTERS.index(signal.system) * PRNS + rover.prn)
        places = np.full(len(rover.prn), SIGNALS.index(signal))
        differences = rover.code_m - base.code_m, rover.phase_cycles - base.phase_cycles
        parts.append((rover.epoch, places, base.code_m, *differences))
    return np.concatenate(satellites), Measured._make(map(np.concatenate, zip(*parts, strict=True)))


@dataclass(frozen=True, eq=False)
class Joined:
    """The observations that have an orbit, and the signals to solve on."""

    sightings: Sightings
    measured: Measured
    signals: tuple[Signal, ...]


def _signals_in(places: Integers) -> list[Signal]:
    return [SIGNALS[place] for place in np.unique(places)]


def _check_orbits(
    pair: Pair, ephemeris: Ephemeris, wanted: Sequence[Signal], covered: Sequence[Signal]
) -> None:
    missing = [signal.name for signal in wanted if signal not in covered]
    if missing or not covered:
        span = " to ".join(format_time(round(pair.start + t)) for t in pair.base_tags_s[[0, -1]])
        of = f" of {', '.join(missing)}" if covered else ""
        raise DesignerError(
            f"the orbits do not cover the observations{of}, which run from {span}: "
            f"{ephemeris.coverage}. Give --orbits of the same day and systems."
        )


def _warn_of_gaps(epoch: Integers, satellite: Integers, placed: Array) -> None:
    if bare := len(np.setdiff1d(epoch, epoch[placed])):
        warn(f"the orbits leave out {counted(bare, 'epoch')}. Add --orbits for those times.")
    if len(lost := np.setdiff1d(satellite, satellite[placed])):
        warn(f"left out, for want of a healthy orbit: {listed([_name(each) for each in lost])}.")


def joined(
    pair: Pair, ephemeris: Ephemeris, wanted: Sequence[Signal], pattern: str | None
) -> Joined:
    """The observations of the satellites that a pattern picks, or of all."""
    satellites, measured = _measured(pair)
    picked = _picked(satellites, pattern)
    satellites, measured = satellites[picked], measured.only(picked)
    if unsent := [signal.name for signal in wanted if signal not in _signals_in(measured.signal)]:
        raise DesignerError(
            f"--satellites {pattern} leaves none with {', '.join(unsent)}. Change it or --signals."
        )
    epochs = len(pair.base_tags_s)
    keys, sighting = np.unique(satellites * epochs + measured.sighting, return_inverse=True)
    satellite, epoch = np.divmod(keys, epochs)
    seconds = np.rint(pair.base_tags_s)[epoch]
    samples_m = np.empty((len(keys), len(SAMPLES_S), 3))
    for each in np.unique(satellite):
        samples_m[satellite == each] = ephemeris.samples_m(_name(each), seconds[satellite == each])
    placed = np.isfinite(samples_m[:, 0, 0])
    covered = _signals_in(measured.signal[placed[sighting]])
    _check_orbits(pair, ephemeris, wanted, covered)
    asked = np.isin(satellite // PRNS, [_LETTERS.index(s.system) for s in wanted or SIGNALS])
    _warn_of_gaps(epoch[asked], satellite[asked], placed[asked])
    measured = measured._replace(sighting=(np.cumsum(placed) - 1)[sighting]).only(placed[sighting])
    satellite, epoch, seconds = satellite[placed], epoch[placed], seconds[placed]
    states = States.through(samples_m[placed])
    # Makers have differed by half a cycle in the phase of BDS's GEOs against its other satellites.
    apart = states.geostationary & (satellite // PRNS == _LETTERS.index("C")) & (not pair.alike)
    tags_s = pair.rover_tags_s[epoch] - seconds, pair.base_tags_s[epoch] - seconds
    sightings = Sightings(epochs, epoch, satellite, states, *tags_s, apart)
    return Joined(sightings, measured, tuple(wanted or covered))
