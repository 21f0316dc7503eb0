"""The choice of signals, their noise, and the defaults of the RTK model (Yuan 2020)."""

import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import TypeAlias

from designer_core.errors import DesignerError, located
from designer_core.gnss.signals import Signal, signal_named

MASK_DEG = 15.0
RATIO_THRESHOLD = 2.0

_PHASE_RANGE_M, _CODE_RANGE_M = (1e-5, 0.1), (1e-3, 100.0)


def parse_signals(given: str | Iterable[str]) -> tuple[Signal, ...]:
    """The signals in `B1I,B3I`, `B1I+B3I` or a list of names, in that order."""
    parts = given if isinstance(given, Iterable) and not isinstance(given, str) else [given]
    names = [name.strip() for part in parts for name in re.split("[,+;]", str(part))]
    signals = tuple(signal_named(name) for name in names if name)
    if not signals:
        raise DesignerError("no signal is named. Give one or more, such as B1I,B3I.")
    for signal in signals:
        if signals.count(signal) > 1:
            raise DesignerError(f"the signal {signal.name} is listed twice. List it once.")
    return signals


@dataclass(frozen=True)
class Noise:
    """σ of one receiver's phase and code at the zenith. Elsewhere it is over sin(elevation)."""

    phase_m: float = 0.003
    code_m: float = 0.3


NoiseGiven: TypeAlias = Mapping[str, Noise | Sequence[float]] | Iterable[str] | None
"""`{"B2a": (0.006, 0.9)}`, or what the flag takes: `["B2a=0.006,0.9"]`."""


def _noise(value: object) -> Noise:
    if isinstance(value, Noise):
        value = value.phase_m, value.code_m
    items = value.split(",") if isinstance(value, str) else value
    try:
        if not isinstance(items, Iterable) or isinstance(items, Mapping):
            raise TypeError
        phase_m, code_m = (float(str(item)) for item in items)
    except (TypeError, ValueError):
        raise DesignerError(
            "give two numbers, σ of phase and of code in metres, such as 0.006,0.9."
        ) from None
    for what, sigma_m, (low, high) in (
        ("phase", phase_m, _PHASE_RANGE_M),
        ("code", code_m, _CODE_RANGE_M),
    ):
        if not low <= sigma_m <= high:
            raise DesignerError(
                f"a {what} σ of {sigma_m:g} m is out of range. Use {low:g} to {high:g} metres, "
                "with phase first, such as 0.006,0.9."
            )
    return Noise(phase_m, code_m)


def _pair(text: object) -> tuple[str, str]:
    name, equals, value = str(text).partition("=")
    if not equals:
        raise DesignerError(
            f"cannot read the noise {text!r}. Give SIGNAL=PHASE_M,CODE_M, such as B2a=0.006,0.9."
        )
    return name.strip(), value


def parse_noise(given: NoiseGiven) -> dict[Signal, Noise]:
    """The noise that was stated, by signal."""
    if given is None:
        return {}
    texts = given if isinstance(given, Iterable) and not isinstance(given, str) else [given]
    stated: dict[Signal, Noise] = {}
    for name, value in given.items() if isinstance(given, Mapping) else map(_pair, texts):
        with located("noise"):
            signal = signal_named(name)
        if signal in stated:
            raise DesignerError(f"the noise of {signal.name} is given twice. Give it once.")
        with located(f"noise of {signal.name}"):
            stated[signal] = _noise(value)
    return stated


def noise_of(signals: Sequence[Signal], stated: Mapping[Signal, Noise]) -> dict[Signal, Noise]:
    """Each signal's noise: as stated, or else the default. Noise for another is a mistake."""
    for signal in stated:
        if signal not in signals:
            raise DesignerError(
                f"noise is given for {signal.name}, which is not among the signals "
                f"({', '.join(used.name for used in signals)}). Add it to them, or drop its noise."
            )
    return {signal: stated.get(signal, Noise()) for signal in signals}
