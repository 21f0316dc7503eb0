"""Which satellites send which signal."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass

from designer.analyses.rtk.signals import Noise, noise_of, parse_signals
from designer_core.errors import DesignerError, plain_name
from designer_core.gnss.signals import SIGNALS, Signal
from plugins.orbit_type import OrbitType

LETTERS = {
    "bds3": "C", "gps": "G", "galileo": "E", "qzss": "J", "glonass": "R", "navic": "I", "sbas": "S",
}  # fmt: skip
_USUAL = {"C": "B1I,B3I", "G": "L1,L2", "E": "E1,E5a", "J": "QZSS-L1,QZSS-L2"}


@dataclass(frozen=True)
class Senders:
    """What each system of a design sends, and with what noise."""

    by_system: dict[str, tuple[Signal, ...]]
    """By the system's `plain_name`. One that sends nothing is left out."""
    noise: dict[Signal, Noise]
    """Of every signal that was asked for or chosen."""

    @property
    def signals(self) -> tuple[Signal, ...]:
        """Those that some system sends."""
        sent = {signal for signals in self.by_system.values() for signal in signals}
        return tuple(signal for signal in self.noise if signal in sent)


def are_real(orbits: Iterable[OrbitType]) -> bool:
    """Whether some come from an orbit file, which alone has satellites that may be absent."""
    return any(orbit.may_be_absent for orbit in orbits)


def signals_of(system: str) -> tuple[Signal, ...]:
    """The table's signals of a system, by its label."""
    return tuple(signal for signal in SIGNALS if signal.system == LETTERS.get(plain_name(system)))


def _sent(
    system: str, asked: Sequence[Signal], spare: Sequence[Signal], present: set[str], real: bool
) -> tuple[Signal, ...]:
    """A real system sends its own signals alone. A design is free to send any."""
    letter = LETTERS.get(system)
    own = tuple(signal for signal in asked if signal.system == letter)
    if real and letter:
        return own
    if not own:
        return tuple(spare)
    return tuple(signal for signal in asked if signal in own or signal.system not in present)


def senders_of(
    labels: Iterable[str],
    real: bool,
    signals: Sequence[Signal] | None,
    noise: Mapping[Signal, Noise],
) -> Senders:
    """Share signals among the systems of some labels. With none, each gets its usual two."""
    systems = list(dict.fromkeys(map(plain_name, labels)))
    letters = [LETTERS[system] for system in systems if system in LETTERS]
    usual = [_USUAL[letter] for letter in letters if letter in _USUAL] or [_USUAL["C"]]
    asked, spare = signals or parse_signals(usual), signals or parse_signals(usual[0])
    sent = {system: _sent(system, asked, spare, set(letters), real) for system in systems}
    if systems and not any(sent.values()):
        theirs = [signal.name for system in systems for signal in signals_of(system)]
        raise DesignerError(
            f"no satellite of {', '.join(systems)} sends {' or '.join(s.name for s in asked)}. "
            f"Choose from: {', '.join(theirs)}."
            if theirs
            else f"RTK has no signal of {' or '.join(systems)}. Use BDS, GPS, Galileo or QZSS."
        )
    return Senders({name: own for name, own in sent.items() if own}, noise_of(asked, noise))
