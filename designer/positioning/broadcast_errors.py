"""The errors of broadcast orbits and clocks, with precise ones as the truth."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np

from designer.ephemerides.ephemeris_set import EphemerisSet
from designer.ephemerides.records import BroadcastEphemerides
from designer.positioning.orbit_sources import broadcast_orbits, precise_orbits
from designer_core.astro.constants import ROTATION_RAD_S
from designer_core.astro.frames import orbit_axes
from designer_core.astro.time_scales import format_time
from designer_core.errors import DesignerError
from designer_core.gnss.signals import LIGHT_M_S
from designer_core.numerics.arrays import Floats

_AROUND_S = np.array([0.0, -0.5, 0.5])


def _errors_m(
    motion: BroadcastEphemerides, name: str, epochs: Floats, precise_m: Floats, clocks_s: Floats
) -> Floats:
    records, found = motion.records_at(name, epochs), np.full((len(epochs), 4), np.nan)
    known, times_s = records >= 0, epochs[records >= 0] - epochs[0]
    samples_km = motion.positions_by(records[known], epochs[0], times_s[:, None] + _AROUND_S)
    now, before, after = 1000 * samples_km.swapaxes(0, 1)
    axes = orbit_axes(np.hstack([now, after - before + np.cross([0, 0, ROTATION_RAD_S], now)]))
    found[known, :3] = np.einsum("tca,ta->tc", axes, now - precise_m[known])
    offsets_s, _ = motion.clocks_by(records[known], epochs[0], times_s)
    found[known, 3] = LIGHT_M_S * (offsets_s - clocks_s[known])
    return found


@dataclass(frozen=True, eq=False)
class BroadcastErrors:
    """Broadcast less precise, at the precise files' epochs, for each of their satellites."""

    precise: EphemerisSet
    epochs: Floats
    radii_km: Floats
    errors_m: Floats
    """[epoch, satellite, radial, along-track, cross-track or clock], with NaN if unknown."""

    @classmethod
    def read(cls, broadcast: Path, precise: list[Path]) -> "BroadcastErrors":
        """A record counts only while it is healthy and within its fit interval."""
        satellites, table = precise_orbits(precise)
        epochs = table.breaks
        records, motion = broadcast_orbits(broadcast, epochs[0])
        positions_km = satellites.positions_km(epochs[0], epochs - epochs[0])
        errors_m = np.full((len(epochs), len(satellites), 4), np.nan)
        for k, name in enumerate(satellites.names):
            if name in motion.names:
                own = 1000 * positions_km[:, k], table.clocks_s[:, k]
                errors_m[:, k] = _errors_m(motion, name, epochs, *own)
        if np.isnan(errors_m[..., 0]).all():
            one, other = (
                f"{' to '.join(map(format_time, own.span or ()))} and {own.contents()}"
                for own in (records, satellites)
            )
            raise DesignerError(
                f"the files have no healthy satellite in common at any time. {broadcast} covers "
                f"{one}. The precise orbits cover {other}. Give files of the same day and systems."
            )
        radii_km = np.ma.masked_invalid(np.linalg.norm(positions_km, axis=2)).mean(axis=0)
        return cls(satellites, epochs, radii_km.filled(np.nan), errors_m)
