"""`problem`: a study as a pymoo problem, for a search of the user's own."""

from collections.abc import Sequence
from os import PathLike
from typing import Unpack

from numpy.typing import ArrayLike

from designer.api.search.fronts import design_of
from designer.study.design import Design
from designer.study.document import Source
from designer.study.search_problem import SearchSetup, setup_of
from designer.study.search_request import Request
from designer.study.settings import Options
from designer_core.errors import DesignerError
from designer_core.numerics.threads import Threads
from optimiser.algorithm.encoded import EncodedProblem
from optimiser.algorithm.task_runner import TaskRunner
from optimiser.execution.checkpoint import TaskResultStore
from optimiser.search import problems_by_model


class StudyProblem(EncodedProblem):
    """A pymoo problem whose variables, each from 0 to 1, stand for a design."""

    def __init__(self, setup: SearchSetup, threads: int | None) -> None:
        own, self._setup = problems_by_model(setup.problem)[0], setup
        super().__init__(TaskRunner(own, Threads(threads), TaskResultStore()))
        self.objectives = [figure.name for figure in own.objectives]
        """The figure in each column of `F`. One that should be high is negated there."""
        self.constraints = ["flyable", *map(str, own.constraints)]
        """The constraint in each column of `G`, which is 0 where that is met."""

    def decode(self, x: ArrayLike) -> Design:
        """The design that one row of variables stands for."""
        rows = self.checked(x)
        if len(rows) != 1:
            raise DesignerError(f"x has {len(rows)} rows. Decode one row at a time.")
        if (candidate := self.runner.context.encoding.decode(rows[0].tolist())) is None:
            raise DesignerError(
                "x stands for no design: it has no satellite, or its orbit type refuses its "
                "values. Decode a row whose G is 0."
            )
        return design_of(self._setup, candidate, self._setup.title, self.runner.problem.by_density)


def problem(
    study: Source | None = None,
    *,
    base: str | PathLike[str] | Sequence[str | PathLike[str]] | None = None,
    types: str | Sequence[str] | None = None,
    max_satellites: int | None = None,
    objectives: Sequence[str] = (),
    constraints: Sequence[str] = (),
    threads: int | None = None,
    **options: Unpack[Options],
) -> StudyProblem:
    """The question that `optimise` would answer, as a pymoo `Problem`.

    Its figures come from the search's own sample, so `evaluate` a design before you rely on it.
    """
    request = Request({
        "study": study, "base": base, "types": types, "max_satellites": max_satellites,
        "objectives": objectives or None, "constraints": constraints or None, **options,
    })  # fmt: skip
    return StudyProblem(setup_of(request), threads)
