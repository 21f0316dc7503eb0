"""Read an export of elements back, and report how far it departs from the design."""

from collections.abc import Sequence

import numpy as np

from designer.ephemerides.ephemeris_set import EphemerisSet
from designer.formats.orbits.detection import read_orbits
from designer.formats.orbits.writing.export_set import ExportSet, irregular_times_s
from designer.formats.orbits.writing.fitting import FittedElements
from designer_core.astro.constants import RADIUS_KM, SIDEREAL_DAY_S
from designer_core.astro.propagator import TwoBody
from designer_core.astro.repeat_cycle import MOST_DAYS
from designer_core.errors import DesignerError, plain_name, warn
from designer_core.numerics.arrays import Floats
from designer_core.numerics.threads import slices

_NOTABLE_KM, _MOST_ERROR_KM = 1.0, 100.0
_SAMPLES, _LEAST_SAMPLES, _MOST_POSITIONS, _TIMES_AT_ONCE = 1000, 50, 2_000_000, 25
_TRACK_POINTS = 200_003
_WAY_OUT = "Use --to sp3 or czml"
_SGP4_CAUSE = "SGP4 adds the Earth's bulge, the Sun and the Moon"


def check_clocks(export_set: ExportSet, form: str, systems: Sequence[str]) -> None:
    """Warn if a reader that finds these systems would group the satellites under other clocks."""
    own, found = [member.system for member in export_set.members], [plain_name(s) for s in systems]
    if not len(set(own)) == len(set(found)) == len(set(zip(own, found, strict=True))):
        warn(
            f"{form} cannot name these satellites' systems as the design does, so with --clocks "
            "per-system its figures will differ. --to csv keeps any system."
        )


def _read_back(orbits: FittedElements, form: str, text: str) -> EphemerisSet:
    export_set = orbits.export_set
    try:
        parsed = read_orbits(text, export_set.start)
    except DesignerError:
        parsed = None
    if parsed is None or len(parsed) != len(export_set):
        axis_km, e = orbits.rows[:, :2].T
        raise DesignerError(
            f"{form} cannot hold an orbit this low, high or eccentric: the altitudes run from "
            f"{(axis_km * (1 - e)).min() - RADIUS_KM:,.0f} to "
            f"{(axis_km * (1 + e)).max() - RADIUS_KM:,.0f} km. {_WAY_OUT}."
        )
    return parsed


def _max_errors_km(export_set: ExportSet, parsed: EphemerisSet) -> Floats:
    """Each satellite's largest error. It is infinite if only the design has a position."""
    count = max(min(_SAMPLES, _MOST_POSITIONS // len(export_set)), _LEAST_SAMPLES)
    times_s, errors_km = irregular_times_s(export_set.duration_s, count), np.zeros(len(export_set))
    for part in slices(count, _TIMES_AT_ONCE):
        ours = export_set.positions_km(times_s[part])
        apart_km = np.linalg.norm(
            parsed.positions_km(export_set.start, times_s[part]) - ours, axis=2
        )
        apart_km[np.isnan(apart_km)] = np.inf
        apart_km[np.isnan(ours[..., 0])] = 0
        errors_km = np.maximum(errors_km, apart_km.max(axis=0))
    return errors_km


def _off_track_km(orbits: FittedElements, parsed: EphemerisSet, satellite: int) -> float:
    """The greatest distance of one satellite from any point of its Earth-fixed track."""
    from scipy.spatial import KDTree

    export_set, times_s = (
        orbits.export_set,
        np.linspace(0, MOST_DAYS * SIDEREAL_DAY_S, _TRACK_POINTS),
    )
    track = TwoBody(orbits.rows[[satellite]]).positions_km(times_s)[:, 0]
    times_s = irregular_times_s(export_set.duration_s, _SAMPLES)
    places = parsed.select([satellite]).positions_km(export_set.start, times_s)[:, 0]
    return float(np.max(KDTree(track).query(places[np.isfinite(places[:, 0])])[0], initial=0))


def check_elements(orbits: FittedElements, form: str, text: str) -> None:
    """Refuse elements that lose a satellite or depart too far, and warn of smaller errors.

    SGP4 departs from a two-body orbit because it models more forces, so that is never refused. Nor
    is a table of mean elements, which is exact for a reader that applies J2.
    """
    export_set, parsed = orbits.export_set, _read_back(orbits, form, text)
    errors_km = _max_errors_km(export_set, parsed)
    hours = f"{export_set.duration_s / 3600:.4g} h"
    if np.isinf(errors_km).any():
        name = export_set.members[errors_km.argmax()].name
        raise DesignerError(f"{form}'s model loses {name} within {hours}. {_WAY_OUT}.")
    is_sgp4, is_table = form in ("OMM", "TLE"), form == "CSV"
    is_excused = (orbits.keplerian & is_sgp4) | (orbits.drifts & (is_sgp4 or is_table))
    limited_km = np.where(is_excused, 0, errors_km)
    if limited_km.max() > _MOST_ERROR_KM:
        raise DesignerError(
            f"{form} cannot hold {export_set.members[limited_km.argmax()].name}, "
            "which is on no two-body "
            f"orbit: the best elements are {limited_km.max():,.0f} km off within {hours}, and the "
            f"limit is {_MOST_ERROR_KM:g} km. {_WAY_OUT}, or fewer --hours."
        )
    if errors_km.max() > _NOTABLE_KM:
        worst = errors_km.argmax()
        cause = _SGP4_CAUSE if is_excused[worst] else "its elements are a fit"
        if is_excused[worst] and is_table:
            cause = "it holds the mean elements, and a reader must add J2's secular rates to them"
        elif is_sgp4 and orbits.keeps_track[worst] and orbits.keplerian[worst]:
            cause += (
                f". It stays within {_off_track_km(orbits, parsed, int(worst)):,.0f} km of its "
                "track, and the rest is in the time at which it passes along it"
            )
        warn(
            f"this {form} strays up to {errors_km.max():,.0f} km from the design within {hours}, "
            f"for {export_set.members[worst].name}: {cause}."
        )
    check_clocks(export_set, form, parsed.systems)
