"""What the kernels know of each satellite, apart from where it is."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from designer_core.errors import plain_name
from designer_core.numerics.arrays import Floats
from objectives.receiver import Receiver
from objectives.transmitter import Transmitter

# The columns of a satellite's row. CONE is 1/sin² of its cone's half-angle, or 0 if it has no cone.
# SYSTEM numbers the systems from 0. SIGNAL, URA and URE are variances, and BIAS is in metres.
COLUMNS = 9
CONE, SYSTEM, SIGNAL, OUTAGE, URA, URE, BIAS, SATELLITE_FAULT, SYSTEM_FAULT = range(COLUMNS)


class TransmitterTable(NamedTuple):
    """Some satellites as one receiver sees them."""

    rows: Floats
    """[satellite, column]. A DOP of satellites without cones reads none of it."""
    systems: int
    has_cones: bool


NO_TABLE = TransmitterTable(np.empty((0, COLUMNS)), 0, False)


def cone_of(transmitter: Transmitter) -> float:
    """The value of the CONE column."""
    angle_deg = transmitter.max_off_nadir_deg
    return 0.0 if angle_deg is None or angle_deg >= 90 else math.sin(math.radians(angle_deg)) ** -2


def transmitter_table(transmitters: Sequence[Transmitter], receiver: Receiver) -> TransmitterTable:
    """A row for each satellite."""
    places = {kind: k for k, kind in enumerate(dict.fromkeys(transmitters))}
    systems = list(dict.fromkeys(plain_name(kind.system) for kind in places))
    integrity, rows = receiver.integrity, np.empty((len(places), COLUMNS))
    for row, kind in zip(rows, places, strict=True):
        system = kind.system
        row[CONE], row[SYSTEM] = cone_of(kind), systems.index(plain_name(system))
        row[SIGNAL] = receiver.ranging.signal_sigma_m(system) ** 2
        row[OUTAGE] = receiver.service.outage_probability.of(system)
        row[URA], row[URE] = integrity.ura_m.of(system) ** 2, integrity.ure_m.of(system) ** 2
        row[BIAS] = integrity.bias_m.of(system)
        row[SATELLITE_FAULT] = integrity.satellite_fault.of(system)
        row[SYSTEM_FAULT] = integrity.system_fault.of(system)
    chosen = np.array([places[transmitter] for transmitter in transmitters], np.int64)
    return TransmitterTable(rows[chosen], len(systems), bool(rows[:, CONE].any()))
