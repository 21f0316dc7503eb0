"""The satellites' nominal attitude, when they depart from it, and the phase wind-up it causes."""

import numpy as np

from designer.positioning.satellite_states import SatelliteStates
from designer_core.astro.constants import ROTATION_RAD_S
from designer_core.numerics.arrays import Array, Floats

# With the Sun nearer than this to its orbital plane, a satellite cannot yaw as fast as it should
# at noon and midnight. The slowest turn, that of GPS IIF, takes 14° of its orbit.
_TURN_BETA_DEG, _TURN_DEG = 4.5, 15.0
_SHADOW_DEG = 14.0  # This is the Earth's angular radius, seen from a GPS orbit.
_ORBIT_NORMAL_BETA_DEG = 4.0
_LAST_OF_BDS2 = 18


def is_bds2(name: str) -> bool:
    """Whether a satellite is of the second generation of BDS."""
    return name[0] == "C" and int(name[1:]) <= _LAST_OF_BDS2


def _unit(vectors: Floats) -> Floats:
    return np.asarray(vectors / np.linalg.norm(vectors, axis=-1, keepdims=True))


def _dot(one: Floats, other: Floats) -> Floats:
    return np.asarray(np.einsum("ra,ra->r", one, other))


def _orbit_normals(states: SatelliteStates) -> Floats:
    turning_m_s = np.cross([0.0, 0.0, ROTATION_RAD_S], states.positions_m)
    return _unit(np.cross(states.positions_m, states.velocities_m_s + turning_m_s))


def body_axes(states: SatelliteStates, sun_m: Floats) -> Floats:
    """[row, x y z, axis] in the IGS's convention: z to the Earth, and x on the side of the Sun.

    A GEO does not yaw. It keeps x along its track.
    """
    down = -_unit(states.positions_m)
    panels = _unit(np.cross(down, sun_m - states.positions_m))
    panels = np.where(states.geostationary[:, None], -_orbit_normals(states), panels)
    return np.stack([np.cross(panels, down), panels, down], axis=1)


def yaw_is_unknown(name: str, block: str, states: SatelliteStates, sun_m: Floats) -> Array:
    """When one satellite may not have its nominal attitude. `block` is empty if it is not known.

    The cases are those of Kouba (2009), "A simplified yaw-attitude model for eclipsing GPS
    satellites", with the turns of Galileo and BDS-3, and BDS-2's change to an orbit-normal mode.
    """
    sun, normals, up = _unit(sun_m), _orbit_normals(states), _unit(states.positions_m)
    beta_deg = np.abs(np.degrees(np.arcsin(_dot(sun, normals))))
    past_midnight_deg = np.degrees(np.arctan2(_dot(np.cross(normals, up), sun), -_dot(up, sun)))
    from_turn_deg = 90 - np.abs(np.abs(past_midnight_deg) - 90)
    unknown = (beta_deg < _TURN_BETA_DEG) & (from_turn_deg < _TURN_DEG)
    if name[0] == "G" and not any(newer in block for newer in ("IIR", "III")):
        # These lose the Sun in the shadow, and the oldest need half an hour to find it again.
        late_deg = past_midnight_deg.clip(0, _TURN_DEG) * (block in ("BLOCK II", "BLOCK IIA"))
        unknown |= np.hypot(beta_deg, past_midnight_deg - late_deg) < _SHADOW_DEG
    if is_bds2(name):
        unknown |= beta_deg < _ORBIT_NORMAL_BETA_DEG
    return np.asarray(unknown & ~states.geostationary)


def wind_up_cycles(body: Floats, lines: Floats, local_axes: Floats) -> Floats:
    """What the antennas' orientations add to one satellite's phase (Wu et al. 1993), unwrapped.

    `lines` point from the receiver to the satellite, and `local_axes` are east, north and up.
    """
    ray, (east, north) = -lines, local_axes[:, :2].swapaxes(0, 1)
    sent = body[:, 0] - ray * _dot(ray, body[:, 0])[:, None] - np.cross(ray, body[:, 1])
    received = north - ray * _dot(ray, north)[:, None] - np.cross(ray, east)
    angles = np.arctan2(_dot(ray, np.cross(sent, received)), _dot(sent, received))
    return np.asarray(np.unwrap(angles) / (2 * np.pi))
