"""The real orbits of SP3 files, as the truth of a simulation."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from designer.dynamics.fitting import LEAST_POSITIONS, first_guess, fit_orbit
from designer.dynamics.orbits import REDUCED_TERMS, STATE_TIMES_S, ForceModel
from designer.ephemerides.ephemeris_set import EphemerisSet
from designer.ephemerides.interpolation import TabulatedOrbits
from designer.ephemerides.real_orbits import RealOrbits
from designer.formats.orbits.writing.export_set import ExportSet
from designer.positioning.orbit_sources import precise_orbits
from designer_core.astro.time_scales import SAME_S, format_time
from designer_core.errors import DesignerError
from designer_core.numerics.arrays import Floats


def first_file(paths: Sequence[Path], start: float | None) -> Path:
    """The file in which a run starts. It decides which satellites there are."""
    spans = sorted((precise_orbits([path])[1].breaks[0], path) for path in paths)
    return [spans[0][1], *(path for first, path in spans if start and first <= start + SAME_S)][-1]


@dataclass(frozen=True)
class RealPaths:
    """The satellites that have precise orbits, by their places among the tracked ones."""

    start: float
    satellites: dict[int, EphemerisSet]

    @classmethod
    def of(cls, export_set: ExportSet, days: Sequence[Path]) -> "RealPaths":
        """`days` are consecutive files, of which the design is one. Otherwise it is empty."""
        joined, found, first = precise_orbits(days)[0] if days else None, {}, 0
        for orbit in (group.orbit for group in export_set.groups):
            if isinstance(orbit, RealOrbits) and isinstance(
                orbit.ephemeris_set.motion, TabulatedOrbits
            ):
                table = joined or orbit.ephemeris_set
                for k, name in enumerate(orbit.ephemeris_set.names, first):
                    found[k] = table.select([table.names.index(name)])
            first += orbit.satellites
        if not found:
            raise DesignerError(
                f"--truth file needs precise orbits, and {export_set.title} has none. Give an SP3 "
                "file as the design or as its base, or leave out --truth."
            )
        return cls(export_set.start, found)

    @property
    def covered_s(self) -> float:
        """How long all the files last."""
        return (
            min(own.span[1] if own.span else math.inf for own in self.satellites.values())
            - self.start
        )

    def screened(self, times_s: Floats) -> tuple[dict[int, Floats], dict[int, str]]:
        """The celestial positions of those that can be tracked, and why the others cannot."""
        forces, positions, reasons = ForceModel(self.start, times_s[-1]), {}, {}
        rotations = forces.rotations(times_s)
        for k, own in self.satellites.items():
            fixed_km = own.positions_km(self.start, np.append(STATE_TIMES_S, times_s))[:, 0]
            if np.isnan(fixed_km).any():
                reasons[k] = "the orbit file has gaps in its positions"
                continue
            early_km, fixed_km = np.split(fixed_km, [len(STATE_TIMES_S)])
            positions[k] = 1000 * np.einsum("ta,tac->tc", fixed_km, rotations)
            guess = first_guess(forces, 0.0, early_km, REDUCED_TERMS)
            fit = fit_orbit(forces, times_s, positions[k], guess)
            if len(times_s) >= LEAST_POSITIONS and (time_s := fit.manoeuvre_s()) is not None:
                reasons[k] = f"it manoeuvres at about {format_time(self.start + time_s)}"
                del positions[k]
        return positions, reasons
