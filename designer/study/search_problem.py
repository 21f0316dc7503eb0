"""Turn a study and some flags into a search problem."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from pymoo.core.algorithm import Algorithm

from designer.study.design import Base, Design, first_system, input_files
from designer.study.design_file import read_bases
from designer.study.document import Document, read_document
from designer.study.objective_settings import measures_for
from designer.study.search_request import DEFAULTS, Request, as_json
from designer.study.service_checks import (
    check_service,
    named_systems,
    systems_of,
    warn_if_unprotected,
)
from designer.study.service_settings import TABLE_KEYS
from designer.study.settings import Settings
from designer.study.study_file import read_constraints, read_objectives, read_search, read_slots
from designer.study.timeline import Timeline, check_files_are_there
from designer.study.validation import check_keys
from designer.study.worst_case import most_cells
from designer_core.astro.secular import Motion
from designer_core.errors import DesignerError, located, plain_name, unknown, warn
from objectives.constellation import Group
from objectives.metrics.constraints import Constraint
from objectives.metrics.keys import MetricKey, parse_key
from objectives.metrics.regional import in_known_region
from objectives.worst_case.extremes import required_extremes
from optimiser.algorithm.effort import EFFORTS, Effort
from optimiser.algorithm.encoded import NAMED
from optimiser.evaluation.holdout import final_span
from optimiser.search import check, check_size
from optimiser.space.design_space import DesignSpace
from optimiser.space.problem import SATELLITES, Problem, ServiceArea
from plugins.parameters import COUNT, parameters_of
from plugins.registry import installed

DEFAULT_BASE = "bds3"
DEFAULT_MOTION: Motion = "j2"
DEFAULT_MOST_SATELLITES = 8
DEFAULT_OBJECTIVES = ("satellites", "pdop.mean", "visible.mean")
_KEYWORDS = [
    *("study", "base", "types", "max_satellites", "objectives", "constraints"),
    *DEFAULTS,
    *Settings.model_fields,
    *TABLE_KEYS,
]
_NEARLY_A_DAY_H = 23.0


def _caps_satellites(constraint: Constraint) -> bool:
    return constraint.figure == SATELLITES and constraint.sign > 0


def _space(
    study: Document,
    types: str | Sequence[str] | None,
    bases: Sequence[Base],
    constraints: list[Constraint],
) -> DesignSpace:
    """The study's groups, or else free ones. Those get the default cap if there is none."""
    system = first_system(bases)
    if study.groups:
        if types is not None:
            raise DesignerError(
                f"{study.place} names its own groups, so --types has no use. "
                f"Leave one of the two out."
            )
        return DesignSpace(read_slots(study, system), fewest=0 if bases else 1)
    if not any(map(_caps_satellites, constraints)):
        constraints.append(Constraint(SATELLITES, 1, DEFAULT_MOST_SATELLITES))
    most = math.floor(min(c.limit for c in constraints if _caps_satellites(c)))
    check_size(most)
    names = types.split(",") if isinstance(types, str) else types
    chosen = {installed().find(name.strip()).name for name in names} if names else installed().types
    kinds = [entry.kind for name, entry in installed().types.items() if name in chosen]
    for kind in kinds.copy():
        parameters = parameters_of(kind).values()
        if stuck := [
            p.key for p in parameters if p.field.is_required() and not p.search and p.key != COUNT
        ]:
            message = (
                f"the orbit type {kind.name!r} has no default and no Search range for {stuck[0]}"
            )
            if names:
                raise DesignerError(f"{message}. Give it a value in a study.")
            warn(f"{message}, so it is left out.")
            kinds.remove(kind)
    return DesignSpace.free(kinds, most, system)


def _on_final_span(
    study: Document, bases: tuple[Base, ...], flags: Settings, constraints: Sequence[Constraint]
) -> tuple[tuple[Base, ...], Settings]:
    """The bases and the settings for a month, or for as long as an orbit file lasts."""
    stated = Settings(motion=DEFAULT_MOTION).under(study.settings).under(flags)
    alone = Design(study.name, (), bases, stated)
    check_files_are_there([alone], flags)
    timeline = Timeline(alone, stated)
    span = final_span(constraints, stated.hours, stated.step_s, timeline.covered_s)
    timeline.check(span)
    keys = ("hours", "step_s")
    if unused := [k for k in keys if stated.stated.get(k) not in (None, getattr(span, k))]:
        warn(
            f"a front is scored on {span}, since less can hide an outage, "
            f"so the stated {' and '.join(unused)} is not used."
        )
    if span.hours < _NEARLY_A_DAY_H:
        warn(
            f"the base covers only {span.hours:.3g} h, and the designs may be poor at other times "
            "of day. An almanac or TLE file lasts longer."
        )
    return timeline.placed(span).bases, timeline.settings_for(span).completed()


@dataclass(frozen=True)
class SearchSetup:
    """A problem, with what its run must say of where it came from."""

    problem: Problem
    effort: Effort
    seed: int
    bases: tuple[Base, ...]
    settings: Settings
    inputs: dict[str, Any]
    name: str
    """The study's file, or else the region."""
    title: str
    files: tuple[Path, ...]
    """The study, base and region files that it was read from."""
    algorithm: str | Algorithm | None
    """It is None for the default."""


def _algorithm(given: object) -> str | Algorithm | None:
    if isinstance(given, Algorithm):
        if given.is_initialized:
            raise DesignerError("the algorithm has already run. Make a new one.")
        return given
    if not isinstance(given, str):
        raise DesignerError(
            f"algorithm = {given!r} is neither a name nor a pymoo algorithm. "
            'Give such as "nsga2", or NSGA2() with its brackets.'
        )
    names = {plain_name(name): name for name in (DEFAULTS["algorithm"], *NAMED)}
    if plain_name(given) not in names:
        raise unknown("algorithm", given, names.values())
    return name if (name := names[plain_name(given)]) in NAMED else None


def _aims_and_bounds(
    document: Document, objectives: object, constraints: object, max_satellites: int | None
) -> tuple[list[MetricKey], list[Constraint]]:
    aims, bounds = read_search(document)
    aims = read_objectives(objectives) or aims or read_objectives(DEFAULT_OBJECTIVES)
    if max_satellites is not None:
        if not hasattr(max_satellites, "__index__"):
            raise DesignerError(f"max_satellites = {max_satellites!r} must be a whole number.")
        if max_satellites < 1:
            raise DesignerError(
                f"max_satellites = {max_satellites} leaves nothing to design. Use 1 or more."
            )
        bounds = [c for c in bounds if not _caps_satellites(c)]
        bounds.append(Constraint(SATELLITES, 1, max_satellites))
    return aims, bounds + read_constraints(constraints)


def _warn_of_new_clocks(space: DesignSpace, bases: Sequence[Base]) -> None:
    known = dict.fromkeys(group.system for each in bases for group in each.groups)
    for system in dict.fromkeys(group_space.system for group_space in space.group_spaces):
        if known and plain_name(system) not in map(plain_name, known):
            warn(f"the system {system!r} gets a clock of its own, beside {', '.join(known)}.")


def _for_saved_designs(
    settings: Settings, figures: Sequence[MetricKey], base: Sequence[Group], space: DesignSpace
) -> Settings:
    """The checked settings, with what `evaluate` needs to give a saved design's figures again."""
    in_base = systems_of(base)
    added = [group_space.system for group_space in space.group_spaces]
    systems = list({plain_name(name): name for name in (*in_base, *added)}.values())
    check_service(settings, systems)
    warn_if_unprotected("every design", settings, systems, [figure.metric for figure in figures])
    shown = [parse_key(name) for own in settings.by_region.values() for name in own.show or ()]
    measures = measures_for([*figures, *shown], settings.objective or ())
    # A design of the front may leave out an optional group, and with it that group's system.
    optional = [s for s in named_systems(settings) if plain_name(s) not in map(plain_name, in_base)]
    asked = [
        MetricKey(f.metric, "mean", 0, f.region).name
        for f in figures
        if f.of_sky and f.spec.on_request
    ]
    update = {"objective": measures or None, "optional_systems": tuple(optional) or None}
    return settings.model_copy(update=update).under(Settings(show=tuple(asked)))


def _service_area(name: str, settings: Settings) -> ServiceArea:
    """A region, with the mean and the worst of each added metric among its front's figures."""
    shown = [MetricKey(m, end) for m in settings.shown_metrics for end in ("mean", "max")]
    shown += required_extremes(settings.receiver)
    shown += [key for key in map(parse_key, settings.show or ()) if not key.of_design]
    return ServiceArea(name, settings.area, settings.receiver, tuple(dict.fromkeys(shown)))


def _check_is_study(document: Document) -> None:
    if document.file:
        raise DesignerError(
            f"{document.place} is an orbit file, not a study. To add satellites to it, "
            "give it after --base."
        )
    stated = {key for key, value in document.table.items() if value not in ({}, [])}
    if document.path and stated <= {"format_version", "name"}:
        raise DesignerError(
            f"{document.place} is empty: it has no region, base, [[group]] or [search]. "
            "Check that it was saved. `designer init` writes a study to start from."
        )


def setup_of(request: Request) -> SearchSetup:
    """Read and check all that a request names."""
    given: dict[str, Any] = DEFAULTS | request.arguments
    check_keys(given, _KEYWORDS)
    study, base, types, most = (
        given.pop(key, None) for key in ("study", "base", "types", "max_satellites")
    )
    objectives, constraints = given.pop("objectives", ()), given.pop("constraints", ())
    effort, seed = str(given.pop("effort")).lower(), given.pop("seed")
    algorithm = _algorithm(given.pop("algorithm"))
    document = read_document({"base": DEFAULT_BASE} if study is None else study, request.folder)
    _check_is_study(document)
    flags = Settings.read(given, request.folder)
    if effort not in EFFORTS:
        raise unknown("effort", effort, EFFORTS)
    if not hasattr(seed, "__index__") or seed < 0:
        raise DesignerError(f"seed = {seed!r} is negative or not whole. Use a whole number from 0.")
    with located(f"{document.place}, base" if base is None else "base"):
        folder = document.folder if base is None and document.path else request.folder
        bases = read_bases(document.table.get("base", []) if base is None else base, folder)
    aims, bounds = _aims_and_bounds(document, objectives, constraints, most)
    bases, settings = _on_final_span(document, bases, flags, bounds)
    space = _space(document, types, bases, bounds)
    regions = settings.by_region
    aims = list(dict.fromkeys(in_known_region(figure, list(regions)) for figure in aims))
    bounds = [replace(c, figure=in_known_region(c.figure, list(regions))) for c in bounds]
    figures = [*aims, *(bound.figure for bound in bounds)]
    if any(own.clocks == "per-system" for own in regions.values()):
        _warn_of_new_clocks(space, bases)
    groups = tuple(group for each in bases for group in each.groups)
    settings = _for_saved_designs(settings, figures, groups, space)
    areas = tuple(_service_area(name, own) for name, own in settings.by_region.items())
    problem = Problem(
        space, groups, areas, settings.limits, tuple(aims), tuple(bounds), settings.span,
        settings.objective or (), motion=settings.motion or DEFAULT_MOTION,
        cost_model=settings.cost,
    )  # fmt: skip
    if settings.extremes != "sampled":
        problem = replace(problem, most_cells=most_cells(settings))
    check(problem)
    inputs = {
        "study": None if study is None else document.contents(),
        "base": [Path(each.source).name for each in bases],
        "types": sorted({group_space.kind.name for group_space in space.group_spaces}),
        "objectives": [figure.name for figure in aims],
        "constraints": [str(bound) for bound in bounds],
        "effort": effort,
        **({"algorithm": as_json(algorithm)} if algorithm else {}),
        **settings.table(),
    }
    place = "+".join(name or own.area.name for name, own in regions.items())
    title = document.name if document.path or "name" in document.table else place
    name = document.path.stem if document.path else place
    files = (*filter(None, [document.path]), *input_files(bases, settings, document.settings))
    return SearchSetup(
        problem, EFFORTS[effort], int(seed), bases, settings, inputs, name, title, files, algorithm
    )
