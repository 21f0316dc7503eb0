"""`lifetime`: a design's orbits and figures over the years."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from numbers import Integral, Real
from typing import TYPE_CHECKING, Any, Unpack

import numpy as np

from designer.analyses.lifetime import words
from designer.analyses.lifetime.fleet import Fleet
from designer.analyses.lifetime.result import LifetimeData
from designer.api.evaluate import check_and_warn, evaluation_of
from designer.formats.html_tables import html_table, paragraph, titled
from designer.formats.orbits.writing.export_set import DEFAULT_START
from designer.results.evaluation import metrics_table
from designer.results.frames import dotted, nested
from designer.study import models
from designer.study.design import Design
from designer.study.design_file import read_design
from designer.study.document import Source
from designer.study.settings import Options, Settings
from designer.study.timeline import CHOICE_KEYS, Timeline, check_files_are_there
from designer_core.astro.time_scales import format_time, parse_time
from designer_core.errors import DesignerError, unknown
from designer_core.numerics.arrays import Floats
from designer_core.numerics.threads import Threads
from objectives.mission.atmosphere import Drag
from objectives.mission.drift import KEEPS, START_HOURS, History, Plan, history_of
from objectives.models.names import SIMULATION
from optimiser.execution.progress import Progress, silent

if TYPE_CHECKING:
    from matplotlib.figure import Figure as Picture

MOST_YEARS, MOST_TRIALS = 100, 1000


class Lifetime(LifetimeData):
    """Each satellite's elements and the region's figures, year by year."""

    def plot(self, metric: str | Sequence[str] = ("pdop.mean", "availability")) -> "Picture":
        """The matplotlib figure that `--plot` saves."""
        from designer.analyses.lifetime.plot import lifetime_figure

        return lifetime_figure(self, metric)

    def _repr_html_(self) -> str:
        names = ["year", "satellites", *words.headline_figures(self)]
        table = html_table(names, [[row[name] for name in names] for row in self.to_rows()])
        notes = map(paragraph, words.sentences(self))
        return titled(self.design.name, paragraph(words.title(self)), table, *notes)


@dataclass
class _Simulations:
    """Simulates the fleet with other elements, and counts how many of these are done."""

    fleet: Fleet
    settings: Settings
    threads: Threads
    progress: Progress
    expected: int
    done: int = 0

    def of(self, rows: Floats) -> dict[str, Any]:
        self.progress("Simulating the years", self.done, self.expected)
        self.done += 1
        design = self.fleet.design_with(rows)
        evaluation = evaluation_of(design, SIMULATION, self.settings, self.threads, silent)
        return {"satellites": design.all_satellites} | metrics_table(evaluation)


def _check(name: str, value: object, most: float, kind: type = Real) -> None:
    if isinstance(value, bool) or not isinstance(value, kind) or not 0 <= value <= most:  # type: ignore[operator]
        whole = "whole " * (kind is Integral)
        raise DesignerError(f"{name} = {value!r} must be a {whole}number from 0 to {most:,}.")


def _start_time(fleet: Fleet, history: History, hours: int) -> dict[str, Any]:
    ends = history.reentry_years[~np.isnan(history.reentry_years)]
    return {
        "later_by_hours": hours,
        "delta_v_m_s": float(history.delta_v_m_s[fleet.is_own].max()),
        "first_reentry_year": float(ends.min()) if len(ends) else None,
    }


def _spread(simulations: _Simulations, rows: Floats, errors_deg: Floats) -> dict[str, Any]:
    """The least, the median and the greatest of each figure, over errors in the mean anomalies."""
    trials = [
        dotted(simulations.of(rows + np.outer(own, np.eye(6)[5]))["metrics"]) for own in errors_deg
    ]
    values = np.quantile([list(trial.values()) for trial in trials], [0, 0.5, 1], axis=0).tolist()
    return {
        name: nested(dict(zip(trials[0], own, strict=True)))
        for name, own in zip(("least", "median", "greatest"), values, strict=True)
    }


def _at_start(source: Source | Design, flags: Settings) -> tuple[Fleet, Settings]:
    """The satellites, and settings that state the start."""
    design = read_design(source)
    check_files_are_there([design], flags.only(*CHOICE_KEYS))
    stated = Settings(extremes="sampled").under(design.settings).under(flags)
    timeline = Timeline(design, stated)
    timeline.check(span := stated.span.within(timeline.covered_s))
    design, settings = timeline.placed(span), timeline.settings_for(stated.span)
    models.check_has_positions(design.name, [*design.base_groups, *design.groups], "a lifetime")
    check_and_warn([(design, settings)])
    start = parse_time(DEFAULT_START) if settings.start is None else settings.start
    return Fleet.of(design, timeline.covered_s), settings.model_copy(update={"start": start})


def lifetime(
    design: Source | Design,
    *,
    years: float = 15,
    keep: str = "track",
    area_m2_kg: float = Drag.area_m2_kg,
    solar_flux: float = Drag.solar_flux,
    slot_error_deg: float = 0,
    trials: int = 20,
    seed: int = 0,
    threads: int | None = None,
    progress: Progress = silent,
    **options: Unpack[Options],
) -> Lifetime:
    """A design's mean elements under J2, the Sun, the Moon and drag, and its figures in each year.

    `keep` is `track`, `shape` or `all`, and says what station-keeping holds. `slot_error_deg` is
    the σ of seeded errors in each satellite's place, of which there are `trials`. The other
    keywords override the design's settings. Extremes are sampled unless `extremes` is `refined`.
    """
    for name, value, most in (
        ("years", years, MOST_YEARS),
        ("slot_error_deg", slot_error_deg, 180),
        ("area_m2_kg", area_m2_kg, 1),
        ("solar_flux", solar_flux, 1000),
    ):
        _check(name, value, most)
    _check("trials", trials, MOST_TRIALS, Integral)
    _check("seed", seed, 2**63, Integral)
    if (keep := str(keep).strip().lower()) not in KEEPS:
        raise unknown("choice of what to keep", keep, KEEPS)
    if slot_error_deg and trials < 2:
        raise DesignerError(f"trials = {trials} gives no spread. Use 2 or more.")
    drag, (fleet, settings) = (
        Drag(area_m2_kg, solar_flux),
        _at_start(design, Settings.read(options)),
    )
    plan = Plan(settings.start or 0.0, float(years), keep, drag)
    marks = [int(year) if year.is_integer() else year for year in plan.marks.tolist()]
    ends = sorted({0, len(marks) - 1}) if slot_error_deg else []
    with Threads(threads) as pool:
        cases = [(keep, hours) for hours in START_HOURS] + [(k, 0) for k in KEEPS if k != keep]
        runs = pool.map(
            lambda case: history_of(fleet.orbits, replace(plan, keep=case[0]), case[1]), cases
        )
        histories = dict(zip(cases, runs, strict=True))
        history, expected = (
            histories[keep, 0],
            len(marks) + len(START_HOURS[1:]) + trials * len(ends),
        )
        simulations = _Simulations(fleet, settings, pool, progress, expected)
        rows = [
            {"year": y} | simulations.of(own)
            for y, own in zip(marks, history.earth_fixed, strict=True)
        ]
        last = {key: value for key, value in rows[-1].items() if key != "year"}
        starts = [
            _start_time(fleet, histories[keep, hours], hours)
            | (simulations.of(histories[keep, hours].earth_fixed[-1]) if hours else last)
            for hours in START_HOURS
        ]
        errors_deg = np.random.default_rng(seed).normal(
            0, slot_error_deg, (trials, len(fleet.names))
        )
        spreads = [
            {"year": marks[k], "without_errors": rows[k]["metrics"]}
            | _spread(simulations, history.earth_fixed[k], errors_deg)
            for k in ends
        ]
    conditions = {"start": format_time(plan.start), "years": years, "keep": keep, **vars(drag)}
    conditions = (
        models.conditions(SIMULATION, settings, fleet.design)
        | conditions
        | {"extremes": settings.extremes}
    )
    by_keep = {k: float(histories[k, 0].delta_v_m_s[fleet.is_own].max()) for k in KEEPS}
    slot_error = {"sigma_deg": slot_error_deg, "trials": trials, "seed": seed, "years": spreads}
    return Lifetime(
        fleet.design,
        settings,
        conditions,
        fleet.table(history, marks),
        rows,
        by_keep,
        starts,
        slot_error if ends else None,
    )
