"""Everything that the page's scripts are given."""

import math
from dataclasses import replace
from typing import Any

import numpy as np

from designer.results.run import RunData
from designer.study.design import Design, group_table
from designer.views.convergence import convergence_sentences
from designer.views.labels import FigureLabel
from designer.views.recommendation import Recommendation
from designer.views.report import words
from designer.views.report.budget import Budget
from designer.views.report.panels import Panels
from designer.views.report.reproduction import STUDY, Reproduction
from designer.views.worst_case import design_sentences, outage_sentences
from designer_core.astro.constants import GM_KM3_S2
from designer_core.numerics.threads import Threads
from objectives.constellation import Group
from objectives.metrics.orbit_limits import apogees_km, breaches, perigees_km
from objectives.metrics.regional import GAIN, of_region
from objectives.mission.station_keeping import upkeeps_m_s
from plugins.calls import orbits_of

_ATTACHED_BYTES = 600_000
_MOST_GROUPS, _MOST_ITEMS, _MOST_WORDS = 24, 24, 600


def _shortened(text: str) -> str:
    return text if len(text) <= _MOST_WORDS else f"{text[:_MOST_WORDS]}…"


def _value(value: Any) -> str:
    if isinstance(value, list):
        more = f", … ({len(value):,} in all)" * (len(value) > _MOST_ITEMS)
        return ", ".join(map(_value, value[:_MOST_ITEMS])) + more
    return f"{value:.10g}" if isinstance(value, float) else str(value)


def _group(group: Group, from_file: bool) -> dict[str, Any]:
    """Its parameters as its file has them, and what follows from them."""
    orbit = group.orbit
    stated = {"type": orbit.describe()} if from_file else group_table(orbit)
    derived = {}
    if not group.flown and (rows := orbits_of(orbit)) is not None and len(rows):
        periods_h = 2 * np.pi * np.sqrt(rows[:, 0] ** 3 / GM_KM3_S2) / 3600
        derived = {
            "Longest period (h)": f"{periods_h.max():.2f}",
            "Lowest perigee (km)": f"{perigees_km(rows).min():,.0f}",
            "Highest apogee (km)": f"{apogees_km(rows).max():,.0f}",
            "Δv to hold the perigee (m/s a year)": f"{upkeeps_m_s(rows).max():.1f}",
        }
    return {"stated": {key: _value(value) for key, value in stated.items()}, "derived": derived}


def _figures(figures: dict[str, float], columns: list[FigureLabel]) -> dict[str, Any]:
    """The values exactly, and as they are written."""
    values = {c.name: float(figures.get(c.name, math.nan)) for c in columns}
    return {
        "figures": {name: v if math.isfinite(v) else None for name, v in values.items()},
        "texts": {c.name: c.text(values[c.name]) for c in columns},
    }


def _convergence(run: RunData) -> dict[str, Any] | None:
    """For each subproblem, how far its best was from its final value after each round of runs."""
    aims = [
        key for row in run.convergence for key in row if key not in ("runs", "rung", "satellites")
    ]
    subproblems: dict[float, list[dict[str, float]]] = {}
    for row in run.convergence:
        if row.get(aims[0]) is not None and math.isfinite(row[aims[0]]):
            subproblems.setdefault(row["rung"], []).append(row)
    lines = []
    for rows in subproblems.values():
        last = rows[-1][aims[0]]
        gaps = [round(100 * abs(row[aims[0]] - last) / (abs(last) or 1), 4) for row in rows]
        runs = [row["runs"] for row in rows]
        lines.append({"satellites": rows[-1]["satellites"], "runs": runs, "gaps_percent": gaps})
    return {"aim": FigureLabel.of(aims[0]).title, "lines": lines} if lines else None


class _Attachments:
    """Files that the page offers, as far as there is room. Shared pieces are held once."""

    def __init__(self, room_bytes: float) -> None:
        self.pieces: dict[str, int] = {}
        self._room = room_bytes

    def add(self, name: str, *pieces: str) -> dict[str, Any]:
        size = sum(len(piece) for piece in pieces if piece not in self.pieces)
        if size > self._room:
            return {"name": name, "pieces": None}
        self._room -= size
        return {
            "name": name,
            "pieces": [self.pieces.setdefault(p, len(self.pieces)) for p in pieces],
        }

    def add_design(self, name: str, text: str) -> dict[str, Any]:
        title, _, rest = text.partition("\n")
        settings, mark, groups = rest.partition("[[group]]")
        return self.add(name, f"{title}\n", settings, mark + groups)


def _design(stem: str, design: Design, searched: bool) -> dict[str, Any]:
    groups = [group for group in design.groups if group.orbit.satellites]
    # A search returns flyable designs only.
    broken = [] if searched else breaches([*design.base_groups, *groups], design.settings.limits)
    return {
        "stem": stem,
        "label": stem if searched else design.name,
        "model": design.model,
        "satellites": sum(group.orbit.satellites for group in groups),
        "description": _shortened(design.describe()),
        "groups": [_group(group, design.file is not None) for group in groups[:_MOST_GROUPS]],
        "more_groups": max(len(groups) - _MOST_GROUPS, 0),
        "breaches": broken[:_MOST_ITEMS],
    }


def _region(
    run: RunData, name: str, first: Design, threads: Threads, share: float
) -> dict[str, Any]:
    """The maps and charts of one region."""

    def there(design: Design) -> Design:
        return replace(design, settings=design.settings.by_region[name])

    designs = {stem: there(design) for stem, design in run.designs.items()}
    panels = Panels(
        there(first), Budget.of(list(designs.values()), first.settings.span, share), threads
    )

    def panel(stem: str) -> dict[str, Any]:
        worst = of_region(run.worst_cases.get(stem, {}), name).get("pdop")
        outages = outage_sentences(of_region(run.outages.get(stem, {}), name))
        return panels.of(designs[stem], worst) | {"outages": outages}

    return {
        "name": name,
        "shared": panels.shared(),
        "base": panels.of_base({design.model for design in designs.values()}),
        "designs": threads.map(panel, list(designs)),
    }


def contents(
    run: RunData, choice: Recommendation, threads: Threads, share: float
) -> dict[str, Any]:
    """With `share` of the usual room for what is sampled, drawn and attached."""
    first, searched = run.designs[choice.stem], words.is_search(run)
    names = dict.fromkeys(name for figures in run.figures.values() for name in figures)
    columns = [FigureLabel.of(name) for name in names]
    by_region, again = first.settings.by_region, Reproduction(run, first)
    regions = [_region(run, name, first, threads, share / len(by_region)) for name in by_region]
    files = _Attachments(_ATTACHED_BYTES * share)
    command, study = again.search() if searched else (None, None)
    study_file = files.add(STUDY, study) if study else None
    designs = [
        _design(stem, design, searched)
        | _figures(run.figures[stem], columns)
        | {"worst_case": design_sentences(run, stem)}
        | {"file": files.add_design(f"{stem}.toml", again.design_text(design))}
        | {"command": again.evaluate_command(stem)}
        for stem, design in run.designs.items()
    ]
    base: dict[str, Any] | None = None
    if regions[0]["base"]:
        nothing_added = dict.fromkeys(("satellites", "cost", GAIN), 0.0)
        base = _figures(nothing_added | run.base_figures if run.base_figures else {}, columns)
        base |= {"label": f"{words.base_words(first)} alone", "model": words.base_model(run)}
    needed = [files.add(name, text) for name, text in again.needed.items()]
    shared: dict[str, Any] = {"regions": regions}
    if not first.settings.regions:
        (only,) = regions
        designs = [design | own for design, own in zip(designs, only["designs"], strict=True)]
        shared, base = only["shared"], base and base | only["base"]
    return shared | {
        "columns": [column.data() for column in columns],
        "designs": designs,
        "base": base,
        "recommended": choice.stem,
        "axes": choice.axes,
        "search": {"command": command, "study": study_file, "outcome": convergence_sentences(run)}
        if searched
        else None,
        "convergence": _convergence(run),
        "needed": needed,
        "pieces": list(files.pieces),
        "limits": vars(first.settings.limits),
    }
