"""Turn the fronts that a search found into a run."""

from collections.abc import Sequence

from designer.api.search.run import Run
from designer.study.design import Design
from designer.study.search_problem import SearchSetup
from designer.study.worst_case import dated
from optimiser.search import Front
from optimiser.space.design_space import Candidate, groups_of


def _stems(front: Front) -> list[str]:
    """Such as `n05-1`, the first of the designs of five satellites, or `density-n05-1`."""
    counts = [int(design.figures["satellites"]) for design in front.designs]
    mark, digits = "density-" * front.by_density, max(2, len(str(max(counts))))
    return [
        f"{mark}n{count:0{digits}}-{counts[: k + 1].count(count)}" for k, count in enumerate(counts)
    ]


def design_of(setup: SearchSetup, candidate: Candidate, name: str, by_density: bool) -> Design:
    """A candidate as a design, with the settings that give its figures again."""
    own, bases = setup.settings, setup.bases
    if by_density and not any(each.has_orbit_file for each in bases):
        own = own.model_copy(update={"hours": None, "step_s": None})
    if by_density:
        own = own.model_copy(update={"pdop_limit": None})
    return Design(name, tuple(groups_of(candidate, setup.problem.motion)), bases, own)


def run_of(setup: SearchSetup, fronts: Sequence[Front]) -> Run:
    """The search's answer, as designs that can be saved."""
    designs, scored, start = {}, {}, setup.settings.start
    for front in fronts:
        for stem, found in zip(_stems(front), front.designs, strict=True):
            name, scored[stem] = f"{setup.title} {stem}", found
            designs[stem] = design_of(setup, found.candidate, name, front.by_density)
    return Run(
        designs,
        {stem: found.figures for stem, found in scored.items()},
        fronts[0].base,
        setup.inputs,
        setup.seed,
        fronts[0].history,
        checks={stem: found.checks for stem, found in scored.items()},
        worst_cases={stem: dated(found.worst_case, start) for stem, found in scored.items()},
        outages={stem: dated(found.outages, start) for stem, found in scored.items()},
        converged=None if setup.algorithm else all(front.converged for front in fronts),
    )
