"""Stage 2: refine on simulation. This plans the goals, and hands out their runs."""

from collections.abc import Sequence
from dataclasses import replace
from random import Random

import numpy as np

from designer_core.numerics.arrays import Floats
from objectives.metrics.constraints import Constraint
from optimiser.algorithm.archive import Archive
from optimiser.algorithm.effort import Effort
from optimiser.algorithm.exploration import Explored
from optimiser.algorithm.local_search import ArchiveEntry
from optimiser.algorithm.starting_points import PROMISING, StartStrategy
from optimiser.algorithm.subproblems import Subproblem, counted_objectives, rung_at, soft_objectives
from optimiser.algorithm.task_runner import TaskRunner
from optimiser.algorithm.worker_context import LocalSearchTask, Record
from optimiser.execution.progress import Meter, Progress
from optimiser.space.problem import MEAN_PDOP, SATELLITES

_ORIGINS = (StartStrategy.EXPLORED, StartStrategy.OFFSPRING) * 2 + (
    StartStrategy.HEIRS,
    StartStrategy.OFFSPRING,
)
_AGREEMENT = 0.002  # two runs agree if their levels are this close
_RUGGED = 0.015  # a problem has many basins if a later run gains this much on some rung
_NEAR_MISS = 0.3
_RUNGS_IN_FULL = 8  # with more rungs than this, they share the runs of so many
_TRADE_OFFS = 8  # goals between the ends of two objectives, shared among the rungs
_BISECTIONS = 6
_FEW_GOALS = 3  # with no more, runs learn little from other rungs, and there is time to spare
_LEAST_STEPS = 24


def _origin(turn: int) -> StartStrategy:
    return _ORIGINS[turn % len(_ORIGINS)]


class EpsilonConstraintSearch:
    """The runs that fill an archive."""

    def __init__(
        self,
        crew: TaskRunner,
        explored: Explored,
        effort: Effort,
        random: Random,
        progress: Progress,
    ) -> None:
        self.problem, self.explored, self.effort = crew.problem, explored, effort
        self._crew, self._random = crew, random
        self.archive = Archive(crew.problem)
        self._records: list[Record] = []
        model = "densities" if crew.problem.by_density else "simulation"
        self._meter = Meter(progress, f"Refining on {model}")

    def _steps(self, goal: Subproblem, share: float) -> int:
        """More steps for more open values."""
        space, most = self.problem.space, goal.most_satellites(self.problem)
        genes = [
            max((t.active(min(most, t.counts[-1])) for t in space.usable(slot)), default=0)
            for slot in range(len(space.slots))
        ]
        return max(
            _LEAST_STEPS, round(share * self.effort.steps * sum(sorted(genes, reverse=True)[:most]))
        )

    def _run(
        self, goal: Subproblem, share: float, origin: StartStrategy, roam: bool = True
    ) -> LocalSearchTask:
        explored = self.explored
        order = (
            goal.ranking(self.problem, explored.values) if StartStrategy.EXPLORED in origin else []
        )
        promising = explored.rows[order[:PROMISING]].tolist()
        steps, seed = self._steps(goal, share), self._random.getrandbits(64)
        known = tuple(self.archive.goals), tuple(self._records)
        return LocalSearchTask(goal, origin, steps, roam, seed, promising, *known)

    def _wave(self, runs: Sequence[LocalSearchTask]) -> list[list[ArchiveEntry]]:
        """Make some runs side by side. What they find is known to the next wave only."""
        meter = self._meter
        meter.expected = max(meter.expected, meter.done + len(runs) + 1)
        answers = self._crew.round("climb", runs, meter)
        self._records += [record for records in answers for record in records]
        found = [list(map(self._crew.workshop.entry, records)) for records in answers]
        self.archive.entries += [entry for entries in found for entry in entries]
        self.archive.note_progress(meter.done)
        return found

    def _settle(self, goals: Sequence[Subproblem]) -> None:
        """Make runs until enough of them agree on each goal's best, or the effort is spent."""
        archive, effort = self.archive, self.effort
        archive.goals += goals
        levels: dict[Subproblem, list[float]] = {goal: [] for goal in goals}
        budget = max(effort.runs * _RUNGS_IN_FULL, (effort.agreeing + 1) * len(goals))
        spare, made = 2 if len(archive.goals) == 1 else 1, 0
        while goals and len(goals) <= budget and made < effort.runs:
            # A lone goal that is in for many runs gets two at a time, or only one core would work.
            width = 2 if len(goals) == 1 and made >= min(len(levels), effort.agreeing + 1) else 1
            turns = range(made, made := min(made + width, effort.runs))
            # A goal that runs have disagreed on has many basins, and longer runs serve it better.
            runs = [
                self._run(goal, spare * (1 if k < effort.agreeing else 1.5), _origin(k))
                for k in turns
                for goal in goals
            ]
            for run, entries in zip(runs, self._wave(runs), strict=True):
                levels[run.goal].append(archive.level(run.goal, entries))
            rugged = len(archive.goals) <= _FEW_GOALS or any(
                archive.meets(goal) and own[0] > archive.level(goal) + _RUGGED
                for goal, own in levels.items()
            )
            budget -= len(runs)
            goals = [goal for goal, own in levels.items() if not self._settled(goal, own, rugged)]

    def _settled(self, goal: Subproblem, levels: list[float], rugged: bool) -> bool:
        """Whether more runs are unlikely to better a goal. In a rugged problem that takes more."""
        archive, effort = self.archive, self.effort
        if (miss := archive.miss(goal)) > 0:
            most = goal.most_satellites(self.problem)
            sizes = [g.most_satellites(self.problem) for g in archive.goals if archive.meets(g)]
            next_up = most + 1 == min(sizes, default=0)
            hopeful = miss < _NEAR_MISS or (rugged and next_up)
            return len(levels) >= (effort.runs // 2 if hopeful else effort.agreeing)
        best = archive.level(goal)
        agree = [level <= best + _AGREEMENT for level in levels]
        if rugged and True in agree[: max(len(agree) - effort.runs // 2 + 1, 0)]:
            return True
        # A run from known designs may agree with the best of them cheaply, so it counts for half.
        fresh = [_origin(k) is StartStrategy.EXPLORED for k in range(len(agree))]
        votes = sum(1 if new else 0.5 for new, agrees in zip(fresh, agree, strict=True) if agrees)
        return not rugged and votes >= effort.agreeing - 0.5 * (len(levels) <= 2)

    def _rungs(self) -> Floats:
        """The values of the counted objectives that flyable designs have shown, in order."""
        problem, values = self.problem, self.explored.values
        static = tuple(c for c in problem.constraints if c.figure.of_design)
        allowed = ~problem.misses(values, static).any(axis=1)
        values = values[allowed] if allowed.any() else values
        fixes = values[:, problem.column(MEAN_PDOP)] < 100
        values = values[fixes] if fixes.any() else values
        columns = [problem.column(figure) for figure in counted_objectives(problem)]
        if not columns or len(values) == 0:
            return np.full((1, len(columns)), np.inf)
        if counted_objectives(problem) == [SATELLITES]:  # no count may be left out by chance
            low = values[:, columns[0]].min()
            seen = np.unique(values[:, columns[0]])
            every = np.arange(low, problem.most_satellites + 1)
            return (every if len(seen) > 0.6 * len(every) else seen)[:, None]
        return np.unique(values[:, columns], axis=0)

    def _find_lowest_rung(self, lead: Subproblem, rungs: Floats, tried: list[int]) -> None:
        """Where rungs were skipped, bisect for the lowest on which the constraints can be met."""
        for _ in range(_BISECTIONS):
            met = [
                k
                for k in tried
                if self.archive.meets(replace(lead, rung=rung_at(self.problem, rungs[k])))
            ]
            below = max((k for k in tried if met and k < min(met)), default=None)
            if below is None or min(met) - below < 2:
                return
            tried.append((below + min(met)) // 2)
            self._settle([replace(lead, rung=rung_at(self.problem, rungs[tried[-1]]))])

    def _rescue(self, lead: Subproblem) -> None:
        """If no rung meets the constraints, aim at them alone: the objective may have misled."""
        goals = self.archive.goals
        if any(map(self.archive.meets, goals)):
            return
        bounded = [c.figure for c in lead.constraints if c.sign == c.figure.sign]
        aims = dict.fromkeys([*(figure for figure in bounded if not figure.of_design), MEAN_PDOP])
        self._wave(
            [self._run(replace(goals[0], aim=aim), 2, StartStrategy.EXPLORED) for aim in aims]
        )

    def _between(self, lead: Subproblem, end: Subproblem, count: int) -> list[Subproblem]:
        """Goals for the lead's aim, with the other's held at steps between its two ends."""
        column = self.problem.column(end.aim)
        near, far = (self.archive.best(goal)[0].values[column] for goal in (lead, end))
        if not abs(far - near) > 0.005 * abs(near):
            return []
        bounds = np.linspace(near, far, count + 2)[1:-1]
        caps = [Constraint(end.aim, end.aim.sign, float(bound)) for bound in bounds]
        return [replace(lead, constraints=(*lead.constraints, cap)) for cap in caps]

    def refine(self) -> Archive:
        """Settle the first objective on each rung, then the others, then the trade-offs."""
        problem, rungs = self.problem, self._rungs()
        first, *others = soft_objectives(problem)
        lead = Subproblem(first, (), problem.constraints)
        tried = np.unique(
            np.linspace(0, len(rungs) - 1, self.effort.rungs).round().astype(int)
        ).tolist()
        self._meter.expected = len(tried) * (self.effort.agreeing + 1 + 2 * len(others))
        # The longest runs go first, so that the threads finish together.
        self._settle([replace(lead, rung=rung_at(problem, rungs[k])) for k in reversed(tried)])
        self._rescue(lead)
        self._find_lowest_rung(lead, rungs, tried)
        leads = [goal for goal in self.archive.goals if self.archive.meets(goal)]
        pairs = [(goal, replace(goal, aim=aim)) for goal in leads for aim in others]
        self._wave(
            [self._run(end, 0.5, StartStrategy.EXPLORED | StartStrategy.HEIRS) for _, end in pairs]
        )
        count = max(1, _TRADE_OFFS // max(len(pairs), 1))
        between = [goal for pair in pairs for goal in self._between(*pair, count)]
        self.archive.goals += [end for _, end in pairs]
        self._wave([self._run(goal, 0.3, StartStrategy.HEIRS) for goal in between])
        self.archive.goals += between
        self._wave([self._run(goal, 0.7, StartStrategy.HEIRS, roam=False) for goal in leads])
        self._meter.expected = 0
        self._meter.tick(0)
        return self.archive
