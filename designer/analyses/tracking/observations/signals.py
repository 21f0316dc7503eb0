"""The two signals of each system, and the noise of their combinations (Li et al. 2018, 3.2)."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from designer_core.errors import plain_name
from designer_core.gnss.signals import LIGHT_M_S, signal_named
from designer_core.numerics.arrays import Floats, Integers

CODE_SIGMA_M, PHASE_SIGMA_M = 2.0, 0.002  # of one signal, at weight 1
_L1_L2_HZ = [signal_named(name).frequency_hz for name in ("L1", "L2")]
_B1I_B3I_HZ = [signal_named(name).frequency_hz for name in ("B1I", "B3I")]


@dataclass(frozen=True)
class SignalPairs:
    """Each satellite's two signals: L1 and L2 if its system is GPS, and otherwise B1I and B3I."""

    system: Integers
    """Counted from 0. Every system but the first has inter-system biases."""
    first_hz: Floats
    second_hz: Floats

    @classmethod
    def of(cls, systems: Sequence[str]) -> "SignalPairs":
        """From the name of each satellite's system."""
        names = [plain_name(system) for system in systems]
        order = list(dict.fromkeys(names))
        first, second = np.array([_L1_L2_HZ if n == "gps" else _B1I_B3I_HZ for n in names]).T
        return cls(np.array([order.index(name) for name in names]), first, second)

    @property
    def systems(self) -> int:
        """The number of systems."""
        return int(self.system.max()) + 1

    @property
    def noise_gain(self) -> Floats:
        """How many times noisier the ionosphere-free combination is than one signal."""
        first, second = self.first_hz**2, self.second_hz**2
        return np.asarray(np.hypot(first, second) / (first - second))

    @property
    def narrow_lane_m(self) -> Floats:
        """What a cycle on both signals adds to the ionosphere-free phase."""
        return LIGHT_M_S / (self.first_hz + self.second_hz)

    @property
    def wide_lane_share_m(self) -> Floats:
        """What a cycle of the wide lane adds to it, with the first signal's cycles held."""
        return self.narrow_lane_m * self.second_hz / (self.first_hz - self.second_hz)

    @property
    def wide_lane_sigma(self) -> Floats:
        """The noise of one Melbourne–Wübbena combination at weight 1, in wide-lane cycles."""
        total, beat = self.first_hz + self.second_hz, self.first_hz - self.second_hz
        sigma_m = np.hypot(CODE_SIGMA_M / total, PHASE_SIGMA_M / beat)
        return np.asarray(sigma_m * np.hypot(self.first_hz, self.second_hz) * beat / LIGHT_M_S)
