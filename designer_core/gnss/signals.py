"""The carriers of BDS, GPS, Galileo and QZSS."""

import difflib
from dataclasses import dataclass

from designer_core.errors import DesignerError, plain_name

LIGHT_M_S = 299_792_458.0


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
