"""What it takes to fly a design, and what happens if its orbits are not kept, in words."""

from collections.abc import Mapping

import numpy as np

from designer.formats.orbits.writing.export_set import DEFAULT_START
from designer.study.design import Design
from designer_core.astro.time_scales import parse_time
from designer_core.errors import DesignerError
from objectives.constellation import Group
from objectives.metrics.design import design_figures
from objectives.metrics.orbit_limits import perigees_km
from objectives.models.names import SIMULATION

_YEARS = 10
_MOST_ORBITS = 200  # with more, the sentence on drift would cost seconds
_PROTON_BELT, _OUTSIDE_BELT = 1000.0, 100.0  # per cm² and second
_LEAST_ECCENTRICITY, _LEAST_FALL_KM = 0.01, 20.0


def delta_v_sentence(figures: Mapping[str, float]) -> str:
    """The yearly Δv, or nothing if it is not known."""
    total, perigee = figures.get("station_keeping_m_s", np.nan), figures["upkeep_m_s"]
    if not np.isfinite(total):
        return ""
    part = f", and holding a perigee alone {perigee:.1f}" * (perigee >= 0.05)
    amount = f"about {total:,.1f}" if total >= 0.1 else "under 0.1"
    return f"Station-keeping takes {amount} m/s a year for the costliest satellite{part}."


def _belt_sentence(figures: Mapping[str, float]) -> str:
    if not (flux := figures.get("proton_flux", 0.0)) >= _PROTON_BELT:
        return ""
    return (
        f"It crosses the proton belt, with a mean flux of {float(f'{flux:.2g}'):,.0f} protons over "
        "10 MeV per cm² and second. "
        f'A search with --constraint "proton_flux <= {_OUTSIDE_BELT:g}" avoids that.'
    )


def _drift_sentence(groups: tuple[Group, ...], start: float) -> str:
    from objectives.mission.drift import START_HOURS, Plan, history_of
    from objectives.mission.mean_orbits import mean_orbits

    orbits = mean_orbits(groups)
    if len(np.unique(orbits.elements[:, :5], axis=0)) > _MOST_ORBITS:
        return "designer lifetime shows what happens if the orbits are not kept."
    try:
        each = [history_of(orbits, Plan(start, _YEARS), hours) for hours in START_HOURS]
    except DesignerError as error:
        return f"Its drift is not known: {error}"
    lead = "If only each longitude or slot is kept,"
    if ends := [np.nanmin(h.reentry_years) for h in each if not np.isnan(h.reentry_years).all()]:
        when = " to ".join(dict.fromkeys(f"{end(ends):.1f}" for end in (min, max)))
        some = "each" if len(ends) == len(each) else len(ends)
        return (
            f"{lead} the first satellite re-enters after {when} years, for {some} of "
            f"{len(each)} times of day at which the design could start."
        )
    rows, first = np.concatenate([history.of_date for history in each]), orbits.elements
    turns = np.abs((rows[..., 4] - first[:, 4] + 180) % 360 - 180)[
        :, first[:, 1] >= _LEAST_ECCENTRICITY
    ]
    fall = max((perigees_km(first) - perigees_km(later)).max() for later in rows)
    tilt = np.abs(rows[..., 2] - first[:, 2]).max()
    changes = [f"an inclination changes by up to {tilt:.1f}°"] * bool(tilt >= 0.05)
    changes += [f"a perigee turns by up to {turns.max(initial=0):.0f}°"] * bool(turns.size)
    changes += [f"a perigee sinks by up to {fall:,.0f} km"] * bool(fall >= _LEAST_FALL_KM)
    if not changes:
        return f"{lead} the orbits hardly change within {_YEARS} years."
    listed = " and ".join(filter(None, (", ".join(changes[:-1]), changes[-1])))
    return f"{lead} no satellite re-enters within {_YEARS} years, but {listed}."


def mission_sentences(design: Design) -> list[str]:
    """The Δv, the drift and the radiation of a design's own satellites, if they are planned."""
    groups = tuple(group for group in design.groups if group.orbit.satellites)
    if not groups or design.model != SIMULATION or design.file:
        return []
    figures, start = design_figures(groups), design.settings.start
    drift = _drift_sentence(groups, parse_time(DEFAULT_START) if start is None else start)
    return list(filter(None, [delta_v_sentence(figures), drift, _belt_sentence(figures)]))
