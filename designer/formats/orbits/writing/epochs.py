"""The epochs of a table of positions, close enough together for its readers to interpolate."""

import math

import numpy as np

from designer.ephemerides.interpolation import NODES
from designer.formats.orbits.writing.export_set import ExportSet
from designer_core.astro.constants import GM_KM3_S2
from designer_core.astro.propagator import TwoBody
from designer_core.errors import DesignerError, warn
from designer_core.numerics.arrays import Floats
from plugins.calls import orbits_of

MOST_POSITIONS = 4_000_000  # an SP3 file of these is just under the 256 MB that can be read
# Each divides a simulation's usual step, whose epochs are then the file's own.
_STEPS_S = (300.0, 150.0, 100.0, 60.0, 30.0, 20.0, 10.0, 5.0, 2.0, 1.0)
_GOOD_KM, _WORST_KM = 0.001, 1.0
_MOST_ORBITS = 32
# A polynomial through ten even nodes misses by the tenth difference times s(s − 1)…(s − 9)/10!,
# which is greatest in the first and the last step.
_END_SHARE = 0.01183


def _perigee_rates_rad_s(rows: Floats) -> Floats:
    axis, e = rows[:, :2].T
    return np.asarray(np.sqrt(GM_KM3_S2 * (1 + e) / (axis * (1 - e)) ** 3))


def _fastest_orbits(export_set: ExportSet) -> Floats:
    """The orbits with the highest angular rate at perigee, each placed at perigee at t = 0."""
    rows = np.concatenate([np.asarray(orbits_of(group.orbit)) for group in export_set.groups])
    shapes = np.unique(rows[:, :3].round(4), axis=0)
    shapes = shapes[shapes[:, 1] < 0.999]
    shapes = shapes[np.argsort(-_perigee_rates_rad_s(shapes))[:_MOST_ORBITS]]
    return np.column_stack([shapes, np.zeros((len(shapes), 3))])


def _interpolation_error_km(orbits: Floats, step_s: float) -> float:
    """The largest error of ten-point interpolation on these orbits, including at a file's ends."""
    if not len(orbits):
        return 0.0
    if step_s * _perigee_rates_rad_s(orbits).max() > math.pi:
        return math.inf  # at a step near its period, an orbit would seem to stand still
    times_s = np.linspace(-NODES * step_s, NODES * step_s, 4 * NODES + 1, dtype=float)
    places = TwoBody(orbits).positions_km(times_s)
    differences = [np.diff(places[half::2], NODES, axis=0) for half in (0, 1)]
    return _END_SHARE * float(np.linalg.norm(np.concatenate(differences), axis=2).max())


def _chosen_step_s(export_set: ExportSet, asked_s: float | None) -> float:
    orbits, duration_s = _fastest_orbits(export_set), export_set.duration_s
    if duration_s == 0:
        return asked_s or _STEPS_S[0]
    good = (
        s
        for s in _STEPS_S
        if s * NODES <= duration_s and _interpolation_error_km(orbits, s) <= _GOOD_KM
    )
    good_s = next(good, _STEPS_S[-1])
    if asked_s is None or asked_s <= good_s:
        return asked_s or good_s
    error_km = _interpolation_error_km(orbits, asked_s)
    advice = f"Use --step {good_s:g}, or leave it out."
    if error_km > _WORST_KM:
        raise DesignerError(
            f"interpolation cannot follow these orbits at a step of {asked_s:g} s: it would miss "
            f"by over {_WORST_KM:g} km. {advice}"
        )
    if error_km > _GOOD_KM:
        warn(f"interpolation may miss by {1000 * error_km:.0f} m at this step. {advice}")
    if asked_s * NODES > duration_s:
        warn(f"there are too few epochs for {NODES}-point interpolation. {advice}")
    return asked_s


def table_epochs_s(export_set: ExportSet, asked_s: float | None) -> tuple[Floats, float]:
    """The times, from the start to the end or just past it, and their step."""
    step_s = _chosen_step_s(export_set, asked_s)
    steps = export_set.duration_s / step_s
    if (steps + 1) * max(len(export_set), 5) > MOST_POSITIONS:
        raise DesignerError(
            f"{export_set.duration_s / 3600:g} hours of {len(export_set):,} satellites at steps of "
            f"{step_s:g} s is past the limit of {MOST_POSITIONS:,} positions or "
            f"{MOST_POSITIONS // 5:,} epochs. Use fewer --hours, or a format of elements."
        )
    count = math.ceil(steps - 1e-9)
    count -= count * step_s > export_set.covered_s + 1e-6
    return np.arange(count + 1, dtype=float) * step_s, step_s
