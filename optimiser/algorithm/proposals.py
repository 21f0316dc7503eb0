"""One step's trials for some chains."""

from collections.abc import Sequence

import numpy as np

from designer_core.numerics.arrays import Floats
from optimiser.algorithm.chain import Chain
from optimiser.algorithm.perturbation import PLACED, UNPLACED
from optimiser.evaluation.batch import Batch
from optimiser.space.design_space import Candidate
from optimiser.space.moves import Moves
from optimiser.space.problem import Problem


class Proposals:
    """Those that the kernel has placed come first, as arrays alone."""

    def __init__(
        self, chains: Sequence[Chain], moves: Moves, reach: float, reshapes: list[int], luck: Floats
    ) -> None:
        self._placed: list[tuple[Floats, Floats, int]] = []
        self._made: list[Candidate] = []
        self._chains, self._orbits = chains, []
        placers: list[int] = []
        makers: list[int] = []
        for number, (chain, count) in enumerate(zip(chains, reshapes, strict=True)):
            values, orbits, kinds = chain.trials(reach, luck[number, count:])
            made = [moves.reshape(chain.candidate) for _ in range(count)]
            for row, kind in enumerate(kinds.tolist()):
                if kind == PLACED:
                    self._placed.append((values, orbits, row))
                    placers.append(number)
                elif kind == UNPLACED:
                    made.append(chain.made(chain.changes(values[row])))
                elif kind >= 0:
                    changes = chain.changes(values[row])
                    moves.choose(chain.candidate, changes, *chain.place_of(kind), reach)
                    made.append(chain.made(changes))
            self._orbits.append(orbits[kinds == PLACED])
            self._made += [trial for trial in made if trial is not None]
            makers += [number] * (len(self._made) - len(makers))
        self.owners = placers + makers
        """Each trial's chain."""

    def batch(self, problem: Problem) -> Batch:
        """A placed trial has its chain's groups, with the orbits that the kernel gave it."""
        chains, placers = len(self._chains), self.owners[: len(self._placed)]
        real = Batch.of(problem, [chain.candidate for chain in self._chains] + self._made)
        orbits = np.concatenate([*self._orbits, real.orbits[real.bounds[chains - 1, -1] :]], None)
        chosen = np.array([*placers, *range(chains, len(real.parts))])
        return real.picked(chosen, orbits.reshape(-1, 6))

    def candidate(self, index: int) -> Candidate | None:
        """A trial's real design."""
        if index >= len(self._placed):
            return self._made[index - len(self._placed)]
        values, orbits, row = self._placed[index]
        return self._chains[self.owners[index]].confirmed(values[row], orbits[row])
