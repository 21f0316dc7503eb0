"""Choose which of a subproblem's best designs are polished and verified."""

from optimiser.algorithm.halving import polished
from optimiser.algorithm.local_search import LocalSearch
from optimiser.algorithm.members import TIE, Member, choice_of, ranked, shell_count
from optimiser.algorithm.repair import verified
from optimiser.algorithm.subproblems import INFEASIBLE

# A design's first polish may lower its cost by the first number. Under the second, it is done.
_FIRST_GAIN, _LEAST_GAIN = 0.005, 0.0002
# Most repairs take a few verifications. One design may use the first number, and all the second.
_VERIFICATIONS_A_DESIGN, _MOST_VERIFICATIONS = 8, 24
_MOST_RESCUES = 4  # A design that so many polishes leave infeasible is seldom feasible at all.
_MOST_SAMPLING_BIAS = 0.1  # An estimate of an extreme is seldom further off than this.
_FAR_FROM_FEASIBLE = 0.3  # A violation of this size on the reference sample is no sampling error.


def _without_one_group(search: LocalSearch, member: Member) -> list[Member]:
    space, design = search.problem.space, member.candidate
    smaller = [
        (*design[:slot], None, *design[slot + 1 :])
        for slot, group in enumerate(design)
        if group and space.optional(slot)
    ]
    return search.members([c for c in smaller if space.accepts(c, search.problem.most_satellites)])


def _polished_in_turn(search: LocalSearch, elite: list[Member], turns: int) -> list[Member]:
    """In each turn, polish the design that would be best if it gained as much as it last did."""
    asked = search.subproblem, search.problem
    known = {member: (merit, _FIRST_GAIN) for merit, member in ranked(elite, *asked)}
    for _ in range(turns):
        before = min(known, key=lambda member: known[member][0] - known[member][1])
        if known[before][1] < _LEAST_GAIN:
            break
        merit, after = ranked([before, *polished(search, before)], *asked)[0]
        known[after] = merit, known.pop(before)[0] - merit
    return list(known)


def _polished_until_feasible(search: LocalSearch, member: Member) -> tuple[float, Member]:
    """Polish a nearly feasible design for as long as that brings it closer, and give its merit."""
    for _ in range(_MOST_RESCUES):
        merit, better = ranked(
            [member, *polished(search, member)], search.subproblem, search.problem
        )[0]
        if better is member or merit < INFEASIBLE / 2:
            break
        member = better
    return merit, better


def _least_flattered(search: LocalSearch, ranking: list[tuple[float, Member]]) -> list[Member]:
    """Verify every hopeful design once, since each estimate of an extreme has its own bias."""
    hopeful = [member for merit, member in ranking if merit < ranking[0][0] + _MOST_SAMPLING_BIAS]
    found = [version for member in hopeful for version in verified(search, member, 1)]
    if not (ranking := ranked(found, search.subproblem, search.problem, verified=True)):
        return found
    return found + verified(search, choice_of(ranking), _VERIFICATIONS_A_DESIGN // 2)[1:]


def verified_designs(search: LocalSearch, elite: list[Member], polishes: int) -> list[Member]:
    """Verify the preferred design, and then others for as long as they may be better.

    A group that adds nothing is dropped. If the design has several shells, the best design with one
    shell is verified too, so that the final scoring can compare them.
    """
    if not elite:
        return []
    problem, subproblem = search.problem, search.subproblem
    if search.growth > 1 and search.is_compiled and not subproblem.extremes:
        # Outages make the figure noisy, so the last choice needs a larger reference sample.
        search.samples = search.samples.enlarged
        elite = search.members([member.candidate for member in elite])
    ranking = ranked(_polished_in_turn(search, elite, polishes), subproblem, problem)
    smaller = _without_one_group(search, ranking[0][1])
    ranking = ranked([*(member for _, member in ranking), *smaller], subproblem, problem)
    if subproblem.extremes:
        return _least_flattered(search, ranking)
    first = choice_of(ranking)
    chosen = [first, *[m for _, m in ranking if shell_count(m) == 1 < shell_count(first)][:1]]
    found = [v for member in chosen for v in verified(search, member, _VERIFICATIONS_A_DESIGN)]
    for merit, member in (pair for pair in ranking if pair[1] not in chosen):
        merits = [merit for merit, _ in ranked(found, subproblem, problem, verified=True)]
        best = min([INFEASIBLE / 2, *merits])
        if search.verifications >= _MOST_VERIFICATIONS or best < INFEASIBLE / 2 < merit:
            break
        if merit > INFEASIBLE / 2:
            if subproblem.score(problem, member.estimated[None])[1] > _FAR_FROM_FEASIBLE:
                break
            merit, member = _polished_until_feasible(search, member)
        if merit < best - 2 * TIE:
            found += verified(search, member, _VERIFICATIONS_A_DESIGN)
    return found
