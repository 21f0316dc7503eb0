"""`fit_orbits`: how well the force model follows precise orbits."""

import math
from typing import TYPE_CHECKING

import numpy as np

from designer.analyses.orbits.results import COMPONENTS, Row, SatelliteFigures, group_of
from designer.dynamics.fitting import LEAST_POSITIONS, POOR_FIT_M, first_guess, fit_orbit
from designer.dynamics.orbits import STATE_TIMES_S, ForceModel, checked_terms
from designer.dynamics.radiation_pressure import ECOM_TERMS, STATES
from designer.ephemerides.ephemeris_set import EphemerisSet
from designer.positioning.arguments import Files, paths_of
from designer.positioning.orbit_sources import chosen_satellites, precise_orbits
from designer_core.astro.earth_orientation import warn_if_unknown
from designer_core.astro.time_scales import DAY_S, format_time
from designer_core.errors import DesignerError, warn
from designer_core.numerics.arrays import Floats
from designer_core.wording import listed

if TYPE_CHECKING:
    from matplotlib.figure import Figure as Picture

MOST_DAYS = 10
_NEARLY_A_DAY_S = 23 * 3600  # A day's file may end one step before midnight.


class OrbitFit(SatelliteFigures):
    """The residuals of the force model's fit to each satellite's precise orbit."""

    @property
    def manoeuvres(self) -> dict[str, str]:
        """The satellites that have manoeuvred, and the first epoch after each manoeuvre."""
        return {row["satellite"]: row["manoeuvre"] for row in self._satellites if row["manoeuvre"]}

    def plot(self) -> "Picture":
        """The matplotlib figure that `--plot` saves."""
        from designer.analyses.orbits.plot import errors_figure
        from designer.views.plots.by_satellite import components

        panels = {
            title: components(kind)
            for kind, title in (("rms", "Fit"), ("prediction", "A day's prediction"))
            if f"{kind}_3d_m" in self._satellites[0]
        }
        return errors_figure(self, "The force model against precise orbits", panels)


def _errors(kind: str, rms_m: Floats) -> Row:
    parts = zip((*COMPONENTS, "3d"), (*rms_m.tolist(), math.hypot(*rms_m)), strict=True)
    return {f"{kind}_{name}_m": value for name, value in parts}


class _Arc:
    """The epochs of the files, and the model for them."""

    def __init__(self, epochs: Floats, step_s: float, terms: int) -> None:
        self.start, self._times_s, self._terms = float(epochs[0]), epochs - epochs[0], terms
        self._forces = ForceModel(self.start, self._times_s[-1])
        self._rotations = self._forces.rotations(self._times_s)
        # The last day is predicted, and its first epoch belongs to the day before as well.
        self._last_day_s = step_s * math.floor((self._times_s[-1] + step_s - DAY_S) / step_s + 1e-6)
        self.predicts = bool(self._last_day_s >= _NEARLY_A_DAY_S)

    def row(self, satellite: EphemerisSet) -> Row | None:
        """One satellite's figures, or None if it has too few positions."""
        positions_km = satellite.positions_km(self.start, self._times_s)[:, 0]
        known = np.flatnonzero(np.isfinite(positions_km[:, 0]))
        # The first guess is interpolated, which needs a few epochs in a row.
        known = known[np.argmax(np.append(known[3:] - known[:-3] == 3, True)) :]
        times_s = self._times_s[known]
        if len(known) < LEAST_POSITIONS:
            return None
        early_km = satellite.positions_km(self.start, times_s[0] + STATE_TIMES_S)[:, 0]
        if np.isnan(early_km).any():
            return None
        positions_m = 1000 * np.einsum("ta,tac->tc", positions_km[known], self._rotations[known])
        asked = self._forces, times_s, positions_m
        guess = first_guess(self._forces, times_s[0], early_km, self._terms)
        fit, (name,), (system,) = fit_orbit(*asked, guess), satellite.names, satellite.systems
        manoeuvre_s = fit.manoeuvre_s()
        row = {
            "satellite": name,
            "group": group_of(name, system, early_km, STATE_TIMES_S[1] - STATE_TIMES_S[0]),
            "epochs": len(known),
            "eclipsed": bool(self._forces.eclipsed(fit.orbit)[0]),
            "manoeuvre": None if manoeuvre_s is None else format_time(self.start + manoeuvre_s),
            **_errors("rms", fit.rms_m()),
        }
        if self.predicts:
            used, rms_m = int(np.searchsorted(times_s, self._last_day_s)), np.full(3, np.nan)
            if LEAST_POSITIONS <= used < len(known) and np.ptp(times_s[:used]) >= _NEARLY_A_DAY_S:
                rms_m = fit_orbit(*asked, guess, used).rms_m(slice(used, None))
            row |= _errors("prediction", rms_m)
        terms = zip(ECOM_TERMS, fit.parameters[STATES:].tolist(), strict=False)
        return row | {f"ecom_{term}_m_s2": value for term, value in terms}


def fit_orbits(
    files: Files, *, satellites: str | None = None, ecom_terms: int | None = None
) -> OrbitFit:
    """Fit each satellite's state and ECOM terms to its positions in one or more SP3 files.

    `ecom_terms` is 5, the default, or 9. If the files cover two days or more, the last day is also
    predicted from a fit to those before it.
    """
    terms, (every, table) = checked_terms(ecom_terms), precise_orbits(paths_of(files, "files"))
    chosen, epochs = chosen_satellites(every, satellites), table.breaks
    first, last = format_time(epochs[0]), format_time(epochs[-1])
    if epochs[-1] - epochs[0] > MOST_DAYS * DAY_S:
        raise DesignerError(
            f"the orbits run from {first} to {last}, which is past the limit of {MOST_DAYS} days "
            "for one fit. Give files of consecutive days."
        )
    warn_if_unknown(epochs[0], epochs[-1], needs_measured=True)
    arc = _Arc(epochs, table.step_s or DAY_S, terms)
    found = {name: arc.row(chosen.select([k])) for k, name in enumerate(chosen.names)}
    rows, sparse = [*filter(None, found.values())], [name for name in found if not found[name]]
    too_few = f"a fit needs {LEAST_POSITIONS} positions, with four of them in a row"
    if not rows:
        raise DesignerError(f"{too_few}, and no satellite has those. Give a longer file.")
    if sparse:
        warn(f"left out, since {too_few}: {listed(sparse, 40)}.")
    if poor := [r["satellite"] for r in rows if r["rms_3d_m"] > POOR_FIT_M and not r["manoeuvre"]]:
        warn(
            f"the model misses {listed(poor, 40)} by over {POOR_FIT_M:g} m, and no single "
            "manoeuvre "
            "explains that. It has no drag, and its ECOM assumes yaw steering."
        )
    hours = float(epochs[-1] - epochs[0]) / 3600
    summary = {"start": first, "hours": hours, "ecom_terms": terms, "left_out": sparse}
    description = f"A fit of six states and {terms} ECOM terms to {hours:.4g} h from {first}."
    return OrbitFit(description, summary, rows)
