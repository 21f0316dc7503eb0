"""Where the chains of a run begin."""

from collections.abc import Sequence
from enum import Flag, auto
from random import Random

from objectives.metrics.design import OF_DESIGN
from optimiser.algorithm.archive import Archive
from optimiser.algorithm.local_search import CHAINS
from optimiser.algorithm.subproblems import Subproblem
from optimiser.evaluation.batch import Batch
from optimiser.space.design_space import Candidate, identity, size
from optimiser.space.encoding import Encoding
from optimiser.space.moves import Moves

PROMISING = 4 * CHAINS  # of the exploration's best, from which a run picks
_DRAWS = 25
_OFFSPRING = 400
_PARENT_RUNGS = 5


class StartStrategy(Flag):
    """What a run starts from. Random designs make up the number."""

    EXPLORED = auto()
    """The best on densities."""
    HEIRS = auto()
    """The goal's best so far, and those of the nearest rungs made to fit."""
    OFFSPRING = auto()
    """New designs from the groups of good ones, which often serve on other rungs too."""


class StartingPoints:
    """The first designs of one run."""

    def __init__(self, goal: Subproblem, archive: Archive, random: Random) -> None:
        self.goal, self.archive, self.random = goal, archive, random
        self.problem = archive.problem
        self.most = goal.most_satellites(self.problem)
        self.moves = Moves(self.problem.space, self.most, random)

    def _usable(self, candidates: Sequence[Candidate | None]) -> list[Candidate]:
        """Those that are flyable and on the rung, once each."""
        distinct = list({identity(c): c for c in candidates if c is not None}.values())
        if not distinct:
            return []
        batch = Batch.of(self.problem, distinct)
        good = (batch.unflyable() == 0) & ~batch.too_close()
        for cap in self.goal.rung:
            good &= OF_DESIGN[cap.figure.metric].compute(batch) <= cap.limit
        return [candidate for candidate, fits in zip(distinct, good, strict=True) if fits]

    def _explored(self, genome: Encoding, rows: Sequence[Sequence[float]]) -> list[Candidate]:
        picks = [*rows[:2], *self.random.sample(rows, min(len(rows), CHAINS))]
        return self._usable(list(map(genome.decode, picks)))[: CHAINS // 2]

    def _heirs(self) -> list[Candidate]:
        best = self.archive.best
        own = [entry.candidate for entry in best(self.goal)[:3] + best(self.goal, hoped=True)[:1]]
        leaders = [found[0].candidate for other in self.archive.goals if (found := best(other))]
        leaders.sort(key=lambda leader: abs(size(leader) - self.most))
        near = [self.moves.resized(leader, self.most) for leader in leaders[:4] for _ in range(3)]
        return self._usable([*own, *near])

    def _offspring(self) -> list[Candidate]:
        random, moves, most = self.random, self.moves, self.most
        near = sorted(self.archive.goals, key=lambda g: abs(g.most_satellites(self.problem) - most))
        pools = [p for goal in near[:_PARENT_RUNGS] if (p := self.archive.best(goal, hoped=True))]

        def parent() -> Candidate:
            pool = pools[int(len(pools) * random.random() ** 1.5)]
            return pool[min(int(random.expovariate(0.2)), len(pool) - 1)].candidate

        children = []
        for _ in range(_OFFSPRING if pools else 0):
            if random.random() < 0.6:
                children.append(moves.crossed(parent(), parent(), most))
            elif child := moves.resized(parent(), most):
                children.append(moves.reshape(child))
        # Good Walker patterns have poor neighbours, so only trying many finds the best.
        for leader in self.archive.best(self.goal, hoped=True)[:1]:
            children += [moves.repatterned(leader.candidate) for _ in range(_OFFSPRING)]
        return self._usable(children)

    def of(
        self, origin: StartStrategy, genome: Encoding, promising: Sequence[Sequence[float]]
    ) -> list[Candidate]:
        """At least a design for each chain, unless flyable ones are too rare."""
        starts = self._explored(genome, promising) if StartStrategy.EXPLORED in origin else []
        starts += self._heirs() if StartStrategy.HEIRS in origin else []
        starts += self._offspring() if StartStrategy.OFFSPRING in origin else []
        total = size(starts[0]) if starts else self.most
        for _ in range(_DRAWS):
            if len(starts) >= CHAINS:
                break
            totals = [self.random.choice((self.most, total)) for _ in range(CHAINS)]
            starts = self._usable([*starts, *map(self.moves.draw, totals)])[:CHAINS]
        return starts
