"""The signals, their noise, and the defaults of the RTK model (Yuan 2020)."""

import difflib
import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import TypeAlias

from plugins.errors import DesignerError, located, plain_name

MASK_DEG = 15.0
RATIO_THRESHOLD = 2.0
LIGHT_M_S = 299_792_458.0

_PHASE_RANGE_M, _CODE_RANGE_M = (1e-5, 0.1), (1e-3, 100.0)


@dataclass(frozen=True)
class Signal:
    """One carrier of one system."""

    name: str
    system: str
    """The system's letter in RINEX."""
    frequency_hz: float
    band: str
    """The band's digit in RINEX."""
    codes: str
    """RINEX 3's letters for the ways to track it, the most preferred first."""

    @property
    def wavelength_m(self) -> float:
        """The length of one cycle."""
        return LIGHT_M_S / self.frequency_hz

    def rinex_codes(self, version: float) -> tuple[str, ...]:
        """Band and tracking code, such as `1C`, in order of preference in a RINEX 3 or 4 file.

        Version 3.02 put B1I in band 1, which later went to B1C. Only `1X` could be either.
        """
        codes = [self.band + code for code in self.codes]
        before_b1c = round(version, 2) <= 3.02
        if self.name == "B1I":
            codes += ["1I", "1X", "1Q"] if before_b1c else ["1I", "1Q"]
        elif self.name == "B1C" and before_b1c:
            codes.remove("1X")
        return tuple(codes)


SIGNALS = (
    Signal("B1I", "C", 1561.098e6, "2", "IXQ"),
    Signal("B2I", "C", 1207.140e6, "7", "IXQ"),
    Signal("B3I", "C", 1268.520e6, "6", "IXQ"),
    Signal("B1C", "C", 1575.420e6, "1", "PXD"),
    Signal("B2a", "C", 1176.450e6, "5", "PXD"),
    Signal("B2b", "C", 1207.140e6, "7", "DZP"),
    Signal("L1", "G", 1575.420e6, "1", "CWPYLXS"),
    Signal("L2", "G", 1227.600e6, "2", "WPYDLXSC"),
    Signal("L5", "G", 1176.450e6, "5", "QXI"),
    Signal("E1", "E", 1575.420e6, "1", "CXB"),
    Signal("E5a", "E", 1176.450e6, "5", "QXI"),
    Signal("E5b", "E", 1207.140e6, "7", "QXI"),
    Signal("E5", "E", 1191.795e6, "8", "QXI"),
    Signal("E6", "E", 1278.750e6, "6", "CXB"),
    Signal("QZSS-L1", "J", 1575.420e6, "1", "CELXS"),
    Signal("QZSS-L2", "J", 1227.600e6, "2", "LXS"),
    Signal("QZSS-L5", "J", 1176.450e6, "5", "QXI"),
    Signal("QZSS-L6", "J", 1278.750e6, "6", "LXSZE"),
)
_BY_NAME = {plain_name(signal.name): signal for signal in SIGNALS}
_BY_NAME["l6"] = _BY_NAME["qzssl6"]  # GPS has no signal of that name


def signal_named(name: object) -> Signal:
    """The signal of a name in any case."""
    typed = plain_name(str(name))
    if typed in _BY_NAME:
        return _BY_NAME[typed]
    nearest = [key for key in _BY_NAME if typed and key.startswith(typed)]
    nearest += difflib.get_close_matches(typed, _BY_NAME, n=1)
    hint = f" Did you mean {_BY_NAME[nearest[0]].name!r}?" if nearest else ""
    known = ", ".join(signal.name for signal in SIGNALS)
    raise DesignerError(f"unknown signal {name!r}.{hint} Choose from: {known}.")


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
