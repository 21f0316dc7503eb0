"""Choose the designs from which the chains of a run start."""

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

# A run picks its starts from this many of the exploration's best designs.
EXPLORED_POOL_SIZE = 4 * CHAINS
_DRAWS = 25
_OFFSPRING = 400
_PARENT_SUBPROBLEMS = 5


class StartStrategy(Flag):
    """The sources of a run's starting designs. Random designs fill any remaining chains."""

    EXPLORED = auto()
    """The best designs of the exploration stage."""
    WARM_STARTS = auto()
    """The subproblem's best designs so far, and resized designs of the nearest subproblems."""
    OFFSPRING = auto()
    """New designs recombined from good designs, whose groups often suit other bounds too."""


class StartingPoints:
    """Generates the starting designs of one run."""

    def __init__(self, subproblem: Subproblem, archive: Archive, random: Random) -> None:
        self.subproblem, self.archive, self.random = subproblem, archive, random
        self.problem = archive.problem
        self.most = subproblem.most_satellites(self.problem)
        self.moves = Moves(self.problem.space, self.most, random)

    def _usable(self, candidates: Sequence[Candidate | None]) -> list[Candidate]:
        """Return the distinct candidates that are flyable and within the epsilon bound."""
        distinct = list({identity(c): c for c in candidates if c is not None}.values())
        if not distinct:
            return []
        batch = Batch.of(self.problem, distinct)
        good = (batch.orbit_limit_violation() == 0) & ~batch.too_close()
        for cap in self.subproblem.epsilon_bound:
            good &= OF_DESIGN[cap.figure.metric].compute(batch) <= cap.limit
        return [candidate for candidate, fits in zip(distinct, good, strict=True) if fits]

    def _explored(self, encoding: Encoding, rows: Sequence[Sequence[float]]) -> list[Candidate]:
        picks = [*rows[:2], *self.random.sample(rows, min(len(rows), CHAINS))]
        return self._usable(list(map(encoding.decode, picks)))[: CHAINS // 2]

    def _warm_starts(self) -> list[Candidate]:
        best = self.archive.best
        own_best = [
            entry.candidate
            for entry in best(self.subproblem)[:3] + best(self.subproblem, estimated=True)[:1]
        ]
        incumbents = [
            found[0].candidate for other in self.archive.subproblems if (found := best(other))
        ]
        incumbents.sort(key=lambda incumbent: abs(size(incumbent) - self.most))
        near = [
            self.moves.resized(incumbent, self.most)
            for incumbent in incumbents[:4]
            for _ in range(3)
        ]
        return self._usable([*own_best, *near])

    def _offspring(self) -> list[Candidate]:
        random, moves, most = self.random, self.moves, self.most
        near = sorted(
            self.archive.subproblems,
            key=lambda other: abs(other.most_satellites(self.problem) - most),
        )
        pools = [
            p
            for subproblem in near[:_PARENT_SUBPROBLEMS]
            if (p := self.archive.best(subproblem, estimated=True))
        ]

        def parent() -> Candidate:
            pool = pools[int(len(pools) * random.random() ** 1.5)]
            return pool[min(int(random.expovariate(0.2)), len(pool) - 1)].candidate

        children = []
        for _ in range(_OFFSPRING if pools else 0):
            if random.random() < 0.6:
                children.append(moves.crossover(parent(), parent(), most))
            elif child := moves.resized(parent(), most):
                children.append(moves.mutate_structure(child))
        # Good Walker patterns have poor neighbours, so the best is found only by trying many.
        for incumbent in self.archive.best(self.subproblem, estimated=True)[:1]:
            children += [moves.redraw_dependent(incumbent.candidate) for _ in range(_OFFSPRING)]
        return self._usable(children)

    def of(
        self, strategy: StartStrategy, encoding: Encoding, explored_rows: Sequence[Sequence[float]]
    ) -> list[Candidate]:
        """Return at least one design for each chain, unless flyable designs are too rare."""
        starts = (
            self._explored(encoding, explored_rows) if StartStrategy.EXPLORED in strategy else []
        )
        starts += self._warm_starts() if StartStrategy.WARM_STARTS in strategy else []
        starts += self._offspring() if StartStrategy.OFFSPRING in strategy else []
        total = size(starts[0]) if starts else self.most
        for _ in range(_DRAWS):
            if len(starts) >= CHAINS:
                break
            totals = [self.random.choice((self.most, total)) for _ in range(CHAINS)]
            starts = self._usable([*starts, *map(self.moves.draw, totals)])[:CHAINS]
        return starts
