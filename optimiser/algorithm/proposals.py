"""Generate the trial designs of one annealing step, for all chains."""

from collections.abc import Sequence

import numpy as np

from designer_core.numerics.arrays import Floats
from optimiser.algorithm.chain import AnnealingChain
from optimiser.algorithm.perturbation import LINEARISED, NONLINEAR
from optimiser.evaluation.batch import Batch
from optimiser.space.design_space import Candidate
from optimiser.space.moves import Moves
from optimiser.space.problem import Problem


class Proposals:
    """The trials of one step. Linearised trials come first, and exist only as arrays."""

    def __init__(
        self,
        chains: Sequence[AnnealingChain],
        moves: Moves,
        step_size: float,
        structural_counts: list[int],
        uniform_draws: Floats,
    ) -> None:
        self._linearised: list[tuple[Floats, Floats, int]] = []
        self._built: list[Candidate] = []
        self._chains, self._orbits = chains, []
        linearised_owners: list[int] = []
        built_owners: list[int] = []
        for number, (chain, count) in enumerate(zip(chains, structural_counts, strict=True)):
            values, orbits, kinds = chain.trials(step_size, uniform_draws[number, count:])
            built = [moves.mutate_structure(chain.candidate) for _ in range(count)]
            for row, kind in enumerate(kinds.tolist()):
                if kind == LINEARISED:
                    self._linearised.append((values, orbits, row))
                    linearised_owners.append(number)
                elif kind == NONLINEAR:
                    built.append(chain.build_candidate(chain.changes(values[row])))
                elif kind >= 0:
                    changes = chain.changes(values[row])
                    moves.mutate_discrete(chain.candidate, changes, *chain.locate(kind), step_size)
                    built.append(chain.build_candidate(changes))
            self._orbits.append(orbits[kinds == LINEARISED])
            self._built += [trial for trial in built if trial is not None]
            built_owners += [number] * (len(self._built) - len(built_owners))
        self.owners = linearised_owners + built_owners
        """The index of the chain that each trial belongs to."""

    def batch(self, problem: Problem) -> Batch:
        """Return the trials as a batch.

        A linearised trial has the groups of its chain, with the orbits that the kernel predicted.
        """
        chains, linearised_owners = len(self._chains), self.owners[: len(self._linearised)]
        real = Batch.of(problem, [chain.candidate for chain in self._chains] + self._built)
        orbits = np.concatenate([*self._orbits, real.orbits[real.bounds[chains - 1, -1] :]], None)
        chosen = np.array([*linearised_owners, *range(chains, len(real.instances))])
        return real.with_orbits(chosen, orbits.reshape(-1, 6))

    def candidate(self, index: int) -> Candidate | None:
        """Return a trial as a real design, or None if its orbit types do not confirm it."""
        if index >= len(self._linearised):
            return self._built[index - len(self._linearised)]
        values, orbits, row = self._linearised[index]
        return self._chains[self.owners[index]].confirm(values[row], orbits[row])
