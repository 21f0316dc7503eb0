"""Mark the designs that lean on satellites at the very mask, since no real mask is so sharp."""

from dataclasses import replace

from designer.api.search.run import Run
from designer_core.astro.span import Span
from designer_core.errors import warn
from designer_core.numerics.threads import Threads
from designer_core.wording import listed
from objectives.constellation import Constellation
from objectives.kernels.site_blocks import SiteBlocks
from objectives.metrics.geometry import DOP_CAP
from objectives.metrics.regional import of_region
from objectives.models.simulation import Simulation
from objectives.worst_case.branch_and_bound import ProofGoal, branch_and_bound
from objectives.worst_case.coverage import Coverage
from objectives.worst_case.extremes import WORST_PDOP
from optimiser.space.problem import MEAN_PDOP, Problem

MARGIN_DEG = 0.5
# Half a degree costs a sound design a percent or two in the mean.
_MEAN_FACTOR, _WORST_FACTOR = 1.1, 3.0
_SITES, _EDGE_SITES, _MOST_EPOCHS, _MOST_CELLS = 250, 100, 400, 2_000_000


class _RaisedMask:
    """Compares designs under their own mask and under a slightly higher one."""

    def __init__(self, problem: Problem, threads: Threads) -> None:
        self._problem, self._threads = problem, threads
        self._raised = problem.receiver.with_margin(MARGIN_DEG)
        sites, span = problem.region.sample(_SITES, _EDGE_SITES), problem.span
        self._site_blocks = [SiteBlocks(sites, each) for each in (problem.receiver, self._raised)]
        stride = -(-len(span) // _MOST_EPOCHS)
        self._span = Span(span.hours, span.step_s * stride).within(span.last_s)

    def worst_pdop(self, satellites: Constellation, limit: float) -> tuple[float, bool]:
        """The worst PDOP found under the higher mask, and whether it is proved within a limit."""
        problem = self._problem
        if problem.most_cells is None or limit >= DOP_CAP:
            return 0.0, False
        coverage = Coverage(satellites, problem.region, self._raised, problem.span, self._threads)
        bounds = branch_and_bound(coverage, ProofGoal(pdop_limits=(limit,)), most_cells=_MOST_CELLS)
        return bounds.pdop.value, bounds.pdop_bound <= limit and not coverage.motion.unknown

    def harm(self, satellites: Constellation, worst: float, base_is_safe: bool) -> str | None:
        """What the higher mask does to a design, if that is much."""
        before, after = (
            Simulation(satellites, site_blocks, self._span, self._threads)
            .result([MEAN_PDOP])
            .figures
            for site_blocks in self._site_blocks
        )
        raised, changes = after[WORST_PDOP.name], []
        if raised <= _WORST_FACTOR * worst and not base_is_safe:
            raised = self.worst_pdop(satellites, _WORST_FACTOR * worst)[0]
        if (mean := after[MEAN_PDOP.name]) > _MEAN_FACTOR * before[MEAN_PDOP.name]:
            changes.append(f"{MEAN_PDOP.name} from {before[MEAN_PDOP.name]:.3g} to {mean:.3g}")
        if raised > _WORST_FACTOR * worst:
            changes.append(f"{WORST_PDOP.name} from {worst:.3g} to {raised:.3g} or more")
        return " and ".join(changes) or None


def _harms(run: Run, region: str, problem: Problem, threads: Threads) -> dict[str, str]:
    """What a higher mask does in one region, for each design that it harms much."""
    figures = {stem: of_region(own, region) for stem, own in run.figures.items()}
    # A density has no sharp edge, and no availability.
    worst = {s: f[WORST_PDOP.name] for s, f in figures.items() if "availability" in f}
    if not worst:
        return {}
    raised, base = _RaisedMask(problem, threads), problem.base_constellation
    # Satellites that are added never raise the PDOP, so what is proved of the base holds for all.
    safe = bool(base.satellites) and raised.worst_pdop(base, _WORST_FACTOR * min(worst.values()))[1]
    harms = {}
    for stem, value in worst.items():
        satellites = Constellation(
            [*problem.base, *run.designs[stem].groups], problem.receiver.clocks
        )
        if harm := raised.harm(satellites, value, safe):
            harms[stem] = harm + f" in {region}" * bool(region)
    return harms


def with_mask_margins(run: Run, problem: Problem, threads: Threads) -> Run:
    """The run with a mark on every design that has little margin, and a warning that names them."""
    harms: dict[str, str] = {}
    for region, own in problem.by_region.items():
        harms = _harms(run, region, own, threads) | harms
    if harms:
        first, *others = harms
        same = f" The same holds for {listed(others, len(others))}." if others else ""
        warn(
            f"{first} has little margin: a mask {MARGIN_DEG:g}° higher takes {harms[first]}.{same} "
            "To keep a margin, search with a higher mask."
        )
    marks = {stem: {"mask_margin": "little"} for stem in harms}
    return replace(run, checks={s: own | marks.get(s, {}) for s, own in run.checks.items()})
