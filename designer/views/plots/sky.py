"""The sky plot of a single site: each satellite's path in azimuth and elevation."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.figure import Figure, SubFigure

from designer.results.evaluation import EvaluationData
from designer.results.sky_view import SkyView
from designer.views.plots.sheet import AS_TYPED, COLOURS, DASHES, GREY, WIDTH_IN, Section, legend
from designer.views.words import short

SKY_NOTE = "The centre is the zenith, and grey is under the mask. Dots mark the first epoch."
_MOST_NAMED, _MOST_KINDS = 14, 7
_LONGEST_CHORD_DEG = 30.0  # a longer step across the sky is no guide to the path


def _kinds(evaluation: EvaluationData, view: SkyView) -> list[str]:
    """Each satellite's entry in the legend: its system, and its orbit type where that differs."""
    own = {id(group) for group in evaluation.design.groups}
    groups = [group for group in view.whole.groups if group.orbit.satellites]
    by_group = [
        " ".join(filter(None, (
            "added" if id(g) in own and evaluation.design.bases else g.system,
            "" if g.flown or g.names else g.orbit.name.upper(),
        ))) or g.label
        for g in groups
    ]  # fmt: skip
    if len(set(by_group)) > _MOST_KINDS:
        by_group = [group.system or "unnamed" for group in groups]
    return [
        kind for kind, g in zip(by_group, groups, strict=True) for _ in range(g.orbit.satellites)
    ]


def _draw_frame(axes: Any, view: SkyView) -> None:
    axes.set_theta_zero_location("N")
    axes.set_theta_direction(-1)
    axes.set_ylim(0, 90)
    axes.set_yticks([30, 60], ["60°", "30°"], fontsize=7, color=GREY)
    axes.set_xticks(
        np.radians([0, 90, 180, 270]), ["N 0°", "E 90°", "S 180°", "W 270°"], fontsize=8
    )
    axes.tick_params(axis="x", pad=8)
    axes.grid(color="#dddddd", linewidth=0.6)
    azimuths = np.linspace(0, 360, 721)
    zenith_angles = 90 - view.mask.elevations_deg(azimuths)
    axes.fill_between(np.radians(azimuths), zenith_angles, 90, color="#dde2e8", linewidth=0)


def _draw_sky(axes: Any, evaluation: EvaluationData) -> None:
    view = evaluation.sky_view()
    _draw_frame(axes, view)
    angles, radii = np.radians(view.azimuths_deg), 90 - view.elevations_deg
    chords = np.abs(np.diff(radii * np.exp(1j * angles), prepend=0))
    is_start = chords > _LONGEST_CHORD_DEG
    is_start[view.starts] = True
    kinds, entries = np.array(_kinds(evaluation, view)), list[tuple[Artist, str]]()
    width = 1.1 if len(view.starts) < 100 else 0.4
    for k, kind in enumerate(dict.fromkeys(kinds.tolist())):
        own, colour = np.flatnonzero(kinds[view.satellites] == kind), COLOURS[k % len(COLOURS)]
        breaks = np.flatnonzero(is_start[own])
        path = (np.insert(values[own], breaks, np.nan) for values in (angles, radii))
        (line,) = axes.plot(
            *path, color=colour, linewidth=width, linestyle=DASHES[k // len(COLOURS) % 4]
        )
        alone = own[is_start[own] & np.append(is_start[own][1:], True)[: len(own)]]
        axes.plot(angles[alone], radii[alone], ".", color=colour, markersize=2)
        first = own[view.epochs[own] == 0]
        axes.plot(
            angles[first],
            radii[first],
            "o",
            color=colour,
            markersize=5,
            markeredgecolor="white",
            zorder=3,
        )
        entries.append((line, f"{short(kind, 24)} ({len(set(view.satellites[own]))} seen)"))
    names, first = view.names, np.flatnonzero(view.epochs == 0)
    for k in first.tolist() if len(first) <= _MOST_NAMED else ():
        if len(name := names[view.satellites[k]]) <= 12:
            place = angles[k], radii[k]
            axes.annotate(name, place, (4, 3), textcoords="offset points", fontsize=7, **AS_TYPED)
    if entries:
        legend(axes, entries, 2, below=True)


def sky_section(evaluations: Sequence[EvaluationData]) -> Section:
    """The sky plots of some designs at one site, side by side."""
    columns = min(len(evaluations), 2)
    rows, side_in = math.ceil(len(evaluations) / columns), 5.2 if columns == 1 else WIDTH_IN / 2

    def draw(page: Figure | SubFigure) -> None:
        for k, evaluation in enumerate(evaluations):
            axes = page.add_subplot(rows, columns, k + 1, projection="polar")
            _draw_sky(axes, evaluation)
            if len(evaluations) > 1:
                axes.set_title(short(evaluation.design.name, 42), fontsize=9, **AS_TYPED)

    return Section(rows * (side_in + 0.5), draw, side_in * columns)
