"""The figures of a design that has only some of its own satellites. A set of them is a bit mask."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise

import numpy as np

from designer.api.evaluate import Evaluation, evaluation_of
from designer.study import models
from designer.study.design import Design
from designer.study.settings import Settings
from designer.study.subgroups import subgroup
from designer_core.numerics.arrays import GOLDEN, Floats
from designer_core.numerics.threads import SERIAL, Threads, slices
from objectives.metrics.constraints import Constraint
from objectives.metrics.design_batch import OneDesign
from objectives.metrics.keys import MetricKey
from objectives.metrics.regional import joined_figures
from objectives.models.names import SIMULATION
from objectives.models.simulation import Simulation
from optimiser.execution.progress import Progress, silent

_UNDEFINED = 1e30  # the cost of a figure that has no value
_SETS_AT_ONCE = 64


def places_of(members: int) -> list[int]:
    """The satellites of a set."""
    return [place for place in range(members.bit_length()) if members >> place & 1]


def launch_batches(design: Design) -> list[list[int]]:
    """The satellites that go up together: a shell's plane by plane, and all others one by one.

    Within a plane they are in an order that spreads any first few of them around it.
    """
    own, count = OneDesign(design.groups, None), sum(orbit.satellites for orbit in design.orbits)
    if any(group.flown for group in design.groups) or len(own.orbits) != count:
        return [[place] for place in range(count)]
    is_alone = own.by_row(lambda orbit: type(orbit).keeps_track).astype(bool)
    batches = [[place] for place in np.flatnonzero(is_alone).tolist()]
    for plane in np.unique(own.planes[~is_alone]):
        places = np.flatnonzero((own.planes == plane) & ~is_alone)
        places = places[np.argsort(own.orbits[places, 4:].sum(axis=1) % 360)]
        batches.append(places[np.argsort(np.argsort(np.arange(len(places)) * GOLDEN % 1))].tolist())
    return batches


class Subsets:
    """Scores sets on the sample, and keeps them. `confirm` replaces one by its full figures."""

    def __init__(
        self,
        design: Design,
        settings: Settings,
        objective: MetricKey,
        constraints: Sequence[Constraint],
        from_size: int,
        threads: Threads,
        progress: Progress,
    ) -> None:
        self.design, self.objective, self.constraints = design, objective, constraints
        self._from_size, self._threads, self._progress = from_size, threads, progress
        self._figures = [objective, *(constraint.figure for constraint in constraints)]
        self.settings = settings.under(Settings(show=tuple(f.name for f in self._figures)))
        self._regions = {
            name: (own, models.site_blocks_for(SIMULATION, own))
            for name, own in self.settings.by_region.items()
        }
        self._known: dict[int, tuple[float, float]] = {}
        self.confirmed: dict[int, Evaluation] = {}

    def _design_of(self, members: int) -> Design:
        groups, places = self.design.groups, np.array(places_of(members), int)
        ends = pairwise(np.cumsum([0, *(group.orbit.satellites for group in groups)]))
        each = [(places[(a <= places) & (places < b)] - a).tolist() for a, b in ends]
        kept = tuple(subgroup(group, own) for group, own in zip(groups, each, strict=True) if own)
        return replace(self.design, groups=kept)

    def _sampled_figures(self, members: int) -> dict[str, float]:
        design = self._design_of(members)
        if not all(figure.in_kernel and not figure.after_loss for figure in self._figures):
            settings = self.settings.under(Settings(extremes="sampled"))
            return evaluation_of(design, SIMULATION, settings, SERIAL, silent).figures
        found = {}
        for name, (own, site_blocks) in self._regions.items():
            if wanted := [figure.local for figure in self._figures if figure.applies_to(name)]:
                simulation = Simulation(
                    models.constellation_of(design, own), site_blocks, own.span, SERIAL
                )
                found[name] = simulation.result(wanted).figures
        return joined_figures(found)

    def broken(self, members: int, figures: dict[str, float]) -> dict[Constraint, float]:
        """The constraints that hold for a set's size and that it breaks, each with its excess."""
        excess = {
            c: c.sign * (figures[c.figure.name] - c.limit) / (abs(c.limit) or 1)
            for c in (self.constraints if members.bit_count() >= self._from_size else ())
        }
        return {
            c: float(np.fmin(value, _UNDEFINED)) for c, value in excess.items() if not value <= 0
        }

    def _record(self, members: int, figures: dict[str, float]) -> None:
        cost = float(np.fmin(self.objective.sign * figures[self.objective.name], _UNDEFINED))
        self._known[members] = sum(self.broken(members, figures).values()), cost

    def costs(self, sets: Sequence[int]) -> Floats:
        """[set, 2]: by how much each breaks the constraints, and its objective as a cost."""
        new = [members for members in dict.fromkeys(sets) if members not in self._known]
        due = len(self._known) + len(new)
        for part in slices(len(new), _SETS_AT_ONCE):
            self._progress("Trying sets of satellites", len(self._known), due)
            for pair in zip(
                new[part], self._threads.map(self._sampled_figures, new[part]), strict=True
            ):
                self._record(*pair)
        return np.array([self._known[members] for members in sets])

    def confirm(self, members: int) -> bool:
        """Evaluate a set in full, and say whether that agrees with what the sample gave."""
        if members in self.confirmed:
            return True
        before, design = self.costs([members]), self._design_of(members)
        self.confirmed[members] = evaluation_of(
            design, SIMULATION, self.settings, self._threads, silent
        )
        self._record(members, self.confirmed[members].figures)
        return bool(np.allclose(self.costs([members]), before, rtol=1e-6, atol=0))
