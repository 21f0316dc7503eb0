"""What the antennas' phase centres add to an ionosphere-free range."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np

from designer.formats.antex import Antenna, PhaseCentre, read_antennas
from designer.formats.observations.header import ObservationHeader
from designer.positioning.dual_frequency import SignalPair
from designer_core.astro.look_angles import azimuths_deg, elevations_deg
from designer_core.errors import DesignerError, warn
from designer_core.gnss.signals import SIGNALS
from designer_core.numerics.arrays import Floats

_HERTZ = {f"{signal.system}0{signal.band}": signal.frequency_hz for signal in SIGNALS}
_NO_RADOME = "NONE"


class Calibration:
    """One antenna's phase centres. A frequency that it lacks takes the values of the nearest."""

    def __init__(self, antenna: Antenna) -> None:
        self.kind = antenna.kind
        self._centres = {k: own for k, own in antenna.phase_centres().items() if k in _HERTZ}
        if not self._centres:
            raise DesignerError(
                f"{antenna.path}: line {antenna.line}: {antenna.kind} has no frequency of GPS, "
                "Galileo or BDS. Give a file that has one."
            )

    def _of(self, pair: SignalPair) -> list[tuple[float, PhaseCentre]]:
        names = (
            min(self._centres, key=lambda k: (abs(_HERTZ[k] - s.frequency_hz), k[0] != s.system))
            for s in (pair.first, pair.second)
        )
        return [
            (weight, self._centres[name]) for weight, name in zip(pair.weights, names, strict=True)
        ]

    def at_receiver_m(self, pair: SignalPair, local: Floats) -> Floats:
        """For unit vectors to a satellite, as east, north and up."""
        angles_deg = 90 - elevations_deg(local[:, 2]), azimuths_deg(local)
        return np.asarray(sum(
            weight * (own.variation_m(*angles_deg) - local @ own.offset_m[[1, 0, 2]])
            for weight, own in self._of(pair)
        ))  # fmt: skip

    def at_satellite_m(self, pair: SignalPair, body: Floats) -> Floats:
        """For unit vectors to the receiver, in the satellite's own axes."""
        nadir_deg = 90 - elevations_deg(body[:, 2])
        return np.asarray(sum(
            weight * (own.variation_m(nadir_deg) - body @ own.offset_m)
            for weight, own in self._of(pair)
        ))  # fmt: skip


class Antennas:
    """The calibrations in some ANTEX files. The first file that has an antenna counts."""

    def __init__(self, paths: Sequence[Path]) -> None:
        self._antennas = read_antennas(paths)
        self.advice = "Give an --antex file that has " + ("it too" if paths else "it")

    def of_satellite(self, name: str, instant: float) -> Calibration | None:
        """The antenna of the spacecraft that had a code at an instant."""
        own = (a for a in self._antennas if a.serial == name and a.first <= instant <= a.last)
        return next(map(Calibration, own), None)

    def of_receiver(self, header: ObservationHeader, place: str) -> Calibration | None:
        """The antenna that a header names, or else the same without its radome, with a warning."""
        radome = header.radome or _NO_RADOME
        name = f"{header.antenna} {radome}"
        for wanted in (radome, _NO_RADOME):
            own = [
                a
                for a in self._antennas
                if (a.kind, a.radome or _NO_RADOME) == (header.antenna, wanted)
            ]
            if own:
                if wanted != radome:
                    warn(f"no values for the antenna {name}, so those without a radome are used.")
                return Calibration(min(own, key=lambda antenna: bool(antenna.serial)))
        lacking = (
            f"no values for the antenna {name} of {place}"
            if header.antenna
            else f"{place} names no antenna"
        )
        advice = f" {self.advice}." * bool(header.antenna)
        warn(
            f"{lacking}, so its phase centre is not modelled. That can move the height by up to "
            f"0.1 m.{advice}"
        )
        return None
