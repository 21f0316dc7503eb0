"""The problem as a vector of numbers from 0 to 1, for any of pymoo's algorithms."""

import copy
import hashlib
import math
from collections.abc import Callable
from random import Random
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from pymoo.core.algorithm import Algorithm
from pymoo.core.problem import Problem as PymooProblem
from pymoo.core.sampling import Sampling
from pymoo.termination.default import DefaultTermination
from pymoo.termination.max_eval import MaximumFunctionCallTermination

from designer_core.errors import DesignerError
from designer_core.numerics.arrays import Floats
from designer_core.numerics.threads import slices
from optimiser.algorithm.effort import Effort
from optimiser.algorithm.members import Member
from optimiser.algorithm.task_runner import TaskRunner
from optimiser.algorithm.worker_context import EVALUATE
from optimiser.evaluation.batch import Batch
from optimiser.execution.progress import Progress, ProgressCounter, silent
from optimiser.space.moves import Moves

STAGE = "Exploring with pymoo"
NO_VALUE = 1e9  # This is the objective of a design that cannot be flown.
_ROWS_A_TASK = 25
_POPULATION = 100  # This is pymoo's own default.
_DRAWS_A_ROW = 5  # About one random design in so many is flyable, if any type may be used.


class FlyableSampling(Sampling):  # type: ignore[misc]
    """Draws designs of every size, and prefers flyable ones. Most random rows are not."""

    def _do(self, problem: "EncodedProblem", n_samples: int, **kwargs: Any) -> Floats:
        own, random = problem.runner.problem, Random(int(kwargs["random_state"].integers(2**63)))
        moves = Moves(own.space, own.most_satellites, random)
        drawn = moves.of_every_size(_DRAWS_A_ROW * n_samples)
        random.shuffle(drawn)
        unflyable = (Batch.of(own, drawn).orbit_limit_violation() > 0).tolist() if drawn else []
        chosen = [drawn[k] for k in np.argsort(unflyable, kind="stable")]
        chosen += [(None,) * len(own.space.slots)] * n_samples
        return np.array(
            [problem.runner.context.encoding.encode(c, random) for c in chosen[:n_samples]]
        )


class EncodedProblem(PymooProblem):  # type: ignore[misc]
    """`F` holds the objectives, negated where more is better.

    `G` holds the violation of the orbit limits, and then that of each constraint.
    """

    def __init__(self, runner: TaskRunner, progress: Progress = silent, expected: int = 0) -> None:
        problem, self.runner = runner.problem, runner
        self._counter = ProgressCounter(progress, STAGE, expected // _ROWS_A_TASK)
        self.sampling = FlyableSampling()
        """A first population that suits the problem better than pymoo's random one."""
        super().__init__(
            n_var=runner.context.encoding.width,
            n_obj=len(problem.objectives),
            n_ieq_constr=1 + len(problem.constraints),
            xl=0.0,
            xu=1.0,
            vtype=float,
        )

    def __deepcopy__(self, memo: dict[int, Any]) -> "EncodedProblem":
        """pymoo copies an algorithm with its problem to keep a history, and one problem serves."""
        return self

    def checked(self, x: ArrayLike) -> Floats:
        """Return one or more rows of variables, within their bounds."""
        try:
            rows = np.atleast_2d(np.asarray(x, float))
        except (TypeError, ValueError):
            rows = np.empty((0, 0))
        if rows.shape[1:] != (self.n_var,) or np.isnan(rows).any():
            raise DesignerError(f"x must have {self.n_var} numbers from 0 to 1 in each row.")
        return rows.clip(0, 1)

    def values(self, x: ArrayLike) -> tuple[Floats, Floats]:
        """Return the figures of some rows, and their violations of the orbit limits."""
        rows = self.checked(x)
        tasks = [rows[some].tolist() for some in slices(len(rows), _ROWS_A_TASK)]
        digest = hashlib.sha256(rows.tobytes()).digest()
        results = self.runner.run_round(EVALUATE, tasks, self._counter, digest)
        values, violations = (np.concatenate(column) for column in zip(*results, strict=True))
        return values, violations

    def _evaluate(self, x: Floats, out: dict[str, Floats], *args: Any, **kwargs: Any) -> None:
        problem, (values, unflyable) = self.runner.problem, self.values(x)
        signed = [figure.sign * values[:, problem.column(figure)] for figure in problem.objectives]
        out["F"] = np.nan_to_num(np.column_stack(signed), nan=NO_VALUE)
        violations = np.column_stack([unflyable, problem.constraint_violations(values)])
        if self.n_ieq_constr:
            out["G"] = violations
        else:  # An algorithm that takes no constraints gets a penalty.
            out["F"] += np.sqrt(NO_VALUE) * violations.sum(axis=1, keepdims=True)


def _nsga2(objectives: int, sampling: Sampling) -> Algorithm:
    from pymoo.algorithms.moo.nsga2 import NSGA2

    return NSGA2(_POPULATION, sampling=sampling)


def _nsga3(objectives: int, sampling: Sampling) -> Algorithm:
    from pymoo.algorithms.moo.nsga3 import NSGA3
    from pymoo.util.reference_direction import das_dennis

    fitting = (n for n in range(1, _POPULATION) if math.comb(n + objectives - 1, n) <= _POPULATION)
    directions = das_dennis(max(fitting, default=1), objectives)
    return NSGA3(directions, max(_POPULATION, len(directions)), sampling=sampling)


def _sms_emoa(objectives: int, sampling: Sampling) -> Algorithm:
    from pymoo.algorithms.moo.sms import SMSEMOA

    return SMSEMOA(_POPULATION, sampling=sampling)


NAMED: dict[str, Callable[[int, Sampling], Algorithm]] = {
    "nsga2": _nsga2,
    "nsga3": _nsga3,
    "sms-emoa": _sms_emoa,
}


def set_up(
    algorithm: str | Algorithm, problem: EncodedProblem, effort: Effort, seed: int
) -> Algorithm:
    """Return a named algorithm or a copy of a user's, ready to run.

    The effort takes the place of pymoo's default termination, which may need 100,000 evaluations.
    """
    if isinstance(algorithm, str):
        algorithm = NAMED[algorithm](problem.n_obj, problem.sampling)
    own = copy.deepcopy(algorithm)
    if own.termination is None or isinstance(own.termination, DefaultTermination):
        own.termination = MaximumFunctionCallTermination(effort.evaluations)
    own.seed = seed if own.seed is None else own.seed
    try:
        return copy.deepcopy(own).setup(problem)
    except AssertionError:  # This is how pymoo refuses constraints.
        problem.n_ieq_constr = 0
        return own.setup(problem)


def last_population(
    algorithm: str | Algorithm, runner: TaskRunner, effort: Effort, seed: int, progress: Progress
) -> list[Member]:
    """Run an algorithm, and return the flyable designs that it ends with."""
    problem = EncodedProblem(runner, progress, effort.evaluations)
    try:
        result = set_up(algorithm, problem, effort, seed).run()
    except DesignerError:
        raise
    except Exception as error:
        name = algorithm if isinstance(algorithm, str) else type(algorithm).__name__
        raise DesignerError(
            f"the algorithm {name} failed on a problem with {problem.n_obj} objectives: {error!r}. "
            "Check that it is meant for so many, and for real variables."
        ) from error
    rows = np.concatenate([own.get("X") for own in (result.pop, result.opt) if own is not None])
    values, unflyable = problem.values(rows)
    decoded = (runner.context.encoding.decode(row.clip(0, 1)) for row in rows)
    return [
        Member(c, v) for c, v, bad in zip(decoded, values, unflyable, strict=True) if c and not bad
    ]
