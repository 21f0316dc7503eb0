"""Evaluate candidates on a quasi-Monte Carlo sample of one region's sites and times."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from designer_core.astro.constants import SIDEREAL_DAY_S
from designer_core.astro.sites import Sites
from designer_core.numerics.arrays import GOLDEN, WIDTH, Array, Floats, Integers, aligned
from designer_core.numerics.threads import slices
from objectives.kernels.normal_matrix import SHARED_ROWS, row_count
from objectives.kernels.site_blocks import neighbour_order, site_axes
from objectives.kernels.transmitters import cone_of
from objectives.kernels.visibility import SiteFrames
from objectives.metrics.constraints import Constraint
from objectives.metrics.geometry import Availability, GeometryMetric
from objectives.metrics.keys import MetricKey
from objectives.models.monte_carlo_kernel import (
    GROUP_ROWS,
    SITES_AN_EPOCH,
    STRIPE,
    Skies,
    sum_places,
)
from objectives.models.statistics import channel_of
from objectives.receiver import Receiver
from objectives.worst_case.extremes import WORST_PDOP
from optimiser.evaluation.batch import Batch
from optimiser.evaluation.samples import EDGE_WEIGHT, WorstCases, whole_days
from optimiser.evaluation.scoring_kernel import GroupArrays, ScoringWorkspace, Statistics, score
from optimiser.space.design_space import Candidate
from optimiser.space.problem import SHORTFALL, WORST, Problem

SKIES_A_ROW = SITES_AN_EPOCH * WIDTH
# These differ from the holdout's sites. Corners are worst most often, so they are drawn as often as
# all the rest of the edge.
_SITES, _EDGE_SITES, _CORNERS = 1500, 120, 4
_SKIES_A_SITE = 24  # A large sample has more sites, or a GEO would be fitted to those of the edge.
_EDGE_MARGIN_DEG = 0.1  # A mask so much higher covers the edge between its sites.
_BASE_POSITIONS_AT_ONCE = 2**18
_ENDS = {"": 0.0, "mean": 0.0, "min": -1.0, "max": 1.0}


def is_compiled(figure: MetricKey, receiver: Receiver) -> bool:
    """Return whether the scoring kernel computes a figure."""
    if figure.after_loss or figure.statistic not in _ENDS:
        return False
    if issubclass(figure.spec, GeometryMetric):
        return not figure.spec.weighted
    return figure.spec is Availability and receiver.service.is_pdop_alone


def statistics_of(
    figures: Sequence[MetricKey], constraints: Iterable[Constraint], receiver: Receiver
) -> Statistics:
    """Return the statistics behind some figures, with the limits that bind every sky."""
    wanted, channels = np.unique([channel_of(f).number for f in figures], return_inverse=True)
    ends, limits = np.array([_ENDS[f.statistic] for f in figures]), np.full(len(figures), np.nan)
    for c in constraints:
        if c.figure in figures and c.sign == ends[k := figures.index(c.figure)]:
            limits[k] = c.sign * np.fmin(c.sign * c.limit, c.sign * limits[k])
    return Statistics(wanted, float(receiver.pdop_limit), channels, ends, limits)


def _drawn(sites: Sites, shares: Floats) -> Sites:
    """Draw sites by their weights. Neighbours are kept together, so even shares cover the area."""
    sites = sites[neighbour_order(sites.ups())]
    totals = np.cumsum(sites.weight)
    return sites[np.searchsorted(totals, shares * totals[-1]).clip(max=len(sites) - 1)]


def _weights_edge(problem: Problem) -> bool:
    """Return whether the edge counts a little in means, since nothing else keeps it served."""
    is_watched = any(figure.is_extreme for figure in problem.figures)
    return not (problem.base_constellation.satellites or is_watched)


def _edge(problem: Problem) -> Sites | None:
    """Return the sites of no weight, if a figure depends on them."""
    region = problem.region
    if (region.south_deg, region.north_deg) == (-90, 90) and region.cities is None:
        return None
    parts = [region.sample(_SITES, count) for count in (_EDGE_SITES, _CORNERS)]
    parts = [sites[sites.weight == 0] for sites in parts]
    is_wanted = _weights_edge(problem) or any(figure.is_extreme for figure in problem.figures)
    if not (all(parts) and is_wanted):
        return None
    edge, corners = (replace(p, weight=np.full(len(p), 1 / len(p))) for p in parts)
    return edge + corners


def _base_sums(problem: Problem, frames: SiteFrames, times_s: Floats) -> Array:
    base = problem.base_constellation
    sums = aligned((len(frames.axes), row_count(problem.clocks, None), WIDTH), np.float32)
    own = aligned((len(sums), GROUP_ROWS, WIDTH), np.float32)
    clocks = np.repeat(np.arange(base.clocks), np.diff(base.bounds))
    kinds = np.column_stack([clocks, [cone_of(each) for each in base.transmitters]])
    at_once = _BASE_POSITIONS_AT_ONCE // (WIDTH * max(base.satellites, 1)) + 1
    for rows in slices(len(times_s) if base.satellites else 0, at_once):
        positions = base.kernel_positions(times_s[rows].ravel())
        positions = positions.reshape(-1, WIDTH, *positions.shape[1:]).transpose(0, 3, 2, 1)
        blocks = slice(rows.start * SITES_AN_EPOCH, rows.stop * SITES_AN_EPOCH)
        for clock, cone in np.unique(kinds, axis=0):
            chosen = np.flatnonzero((kinds == (clock, cone)).all(axis=1))
            places = np.ascontiguousarray(positions[:, chosen], np.float32)
            sum_places(frames, rows.start, places, len(chosen), cone, own)
            first = row_count(int(clock), None)
            sums[blocks, :SHARED_ROWS] += own[blocks, :SHARED_ROWS]
            sums[blocks, first : first + GROUP_ROWS - SHARED_ROWS] += own[blocks, SHARED_ROWS:]
    return sums


def _in_blocks(values: Array) -> Array:
    """Turn [..., epoch × site] into [block, ..., lane] in float32."""
    split = values.reshape(*values.shape[:-1], -1, WIDTH, SITES_AN_EPOCH)
    moved = np.moveaxis(split, (-3, -1), (0, 1))
    out = aligned((len(moved) * SITES_AN_EPOCH, *moved.shape[2:]), np.float32)
    out[:] = moved.reshape(out.shape)
    return out


def _skies(problem: Problem, receiver: Receiver, sites: Sites, times_s: Floats) -> Skies:
    """Lay out some epochs, each of which has the next `SITES_AN_EPOCH` sites."""
    axes, rows_s = _in_blocks(site_axes(sites)), times_s.reshape(-1, WIDTH)
    frames = SiteFrames(axes, axes[:0, 0].copy(), receiver.mask.sines().astype(np.float32), None)
    base, lowest_rad = _base_sums(problem, frames, rows_s), math.radians(receiver.mask.lowest_deg)
    return Skies(rows_s, frames, _in_blocks(sites.weight), base, lowest_rad)


@dataclass(frozen=True)
class MonteCarloEvaluator:
    """Evaluates the candidates of a problem with one region. A figure that it lacks is NaN."""

    problem: Problem
    receiver: Receiver
    skies: Skies
    sites: Sites | None = None
    """The sites of the skies, if the sample is whole."""

    @classmethod
    def of(cls, problem: Problem, skies: int, margin_deg: float) -> "MonteCarloEvaluator":
        """Draw a Kronecker sequence of times and sites, any run of which is evenly spread."""
        steps, days = np.arange(skies // SITES_AN_EPOCH) + 0.5, whole_days(problem)
        times_s = (np.floor(steps * math.sqrt(3) % 1 * days) + steps * GOLDEN % 1) * SIDEREAL_DAY_S
        if not days:
            times_s = steps * GOLDEN % 1 * problem.span.last_s
        shares, edge = (steps * math.sqrt(2) % 1)[:, None], _edge(problem)
        inside, count = (
            problem.region.sample(max(skies // _SKIES_A_SITE, _SITES), 1),
            SITES_AN_EPOCH - bool(edge),
        )
        sites = _drawn(inside[inside.weight > 0], ((shares + np.arange(count)) / count).ravel())
        sites = replace(sites, weight=np.ones(len(sites)))
        if edge:
            weights = np.full(len(steps), count * EDGE_WEIGHT * _weights_edge(problem))
            outline = replace(_drawn(edge, steps * math.sqrt(5 / 7) % 1), weight=weights)
            order = np.c_[np.arange(len(sites)).reshape(-1, count), len(sites) + steps.astype(int)]
            sites = (sites + outline)[order.ravel()]
            margin_deg = max(margin_deg, _EDGE_MARGIN_DEG * _weights_edge(problem))
        receiver = problem.receiver.with_margin(margin_deg)
        return cls(problem, receiver, _skies(problem, receiver, sites, times_s), sites)

    def window(self, skies: int, shift: float) -> "MonteCarloEvaluator":
        """Return an evaluator on a run of about so many skies. `shift`, from 0 to 1, chooses it."""
        times_s, frames, weights, base, lowest_rad = self.skies
        rows = min(-(-skies // SKIES_A_ROW), len(times_s))
        first = int(shift * (len(times_s) - rows + 1))
        blocks = slice(first * SITES_AN_EPOCH, (first + rows) * SITES_AN_EPOCH)
        frames = frames._replace(axes=frames.axes[blocks])
        own = Skies(
            times_s[first : first + rows], frames, weights[blocks], base[blocks], lowest_rad
        )
        return MonteCarloEvaluator(self.problem, self.receiver, own)

    def with_skies(self, sites: Sites, times_s: Floats) -> "MonteCarloEvaluator":
        """Add epochs of no weight, each of which has the next `SITES_AN_EPOCH` sites."""
        epochs = np.arange(-(-len(times_s) // WIDTH) * WIDTH) % len(times_s)
        sites = sites[(epochs[:, None] * SITES_AN_EPOCH + np.arange(SITES_AN_EPOCH)).ravel()]
        sites = replace(sites, weight=0 * sites.weight)
        old, new = self.skies, _skies(self.problem, self.receiver, sites, times_s[epochs])
        frames = old.frames._replace(axes=np.concatenate([old.frames.axes, new.frames.axes]))
        times_s, weights, base = (np.concatenate([old[k], new[k]]) for k in (0, 2, 3))
        skies = Skies(times_s, frames, weights, base, old.lowest_rad)
        return MonteCarloEvaluator(self.problem, self.receiver, skies)

    def extended(self, region: str, worst: WorstCases) -> "MonteCarloEvaluator":
        """Add the worst cases that a verification found."""
        chosen = np.arange(SITES_AN_EPOCH * len(worst.times_s)) % len(worst.sites)
        return self.with_skies(worst.sites[chosen], worst.times_s)

    def arrays_of(self, candidate: Candidate) -> tuple[Floats, GroupArrays]:
        """Return a design's orbits and groups as the kernels take them."""
        problem, groups = self.problem, [group for group in candidate if group]
        orbits = np.frombuffer(bytearray().join([group.elements for group in groups]))
        return orbits.reshape(-1, 6), GroupArrays(
            np.cumsum([0, *(group.count for group in groups)]),
            np.array([problem.clock_of[g.group_space.system] for g in groups], np.int64),
            np.array([g.group_space.kind in problem.drifting for g in groups], float),
            np.array([cone_of(group.transmitter) for group in groups], float),
        )

    def workspace(
        self, candidates: Sequence[Candidate], statistics: Statistics
    ) -> ScoringWorkspace:
        """Return working space that suits each of some designs, once `chosen` is set."""
        blocks, rows, _ = self.skies.base.shape
        largest = max([1, *(group.count for own in candidates for group in own if group)])
        return ScoringWorkspace(
            aligned((STRIPE, largest, 3, WIDTH), np.float32, zeroed=False),
            aligned((2 * len(candidates[0]), blocks, GROUP_ROWS, WIDTH), np.float32, zeroed=False),
            np.arange(0, 2 * len(candidates[0]), 2),
            aligned((rows, WIDTH), np.float32),
            aligned((blocks, len(statistics.wanted), WIDTH), np.float32, zeroed=False),
            np.empty(len(statistics.ends) + 1),
        )

    @cached_property
    def _columns(self) -> Integers:
        figures = self.problem.figures
        return np.flatnonzero([is_compiled(figure, self.receiver) for figure in figures])

    def values(self, candidates: Sequence[Candidate]) -> Floats:
        """Return the problem's figures as [candidate, column]."""
        return self.filled(candidates, Batch.of(self.problem, candidates).values())

    def filled(self, candidates: Sequence[Candidate], values: Floats | None = None) -> Floats:
        """Write only the figures that the kernel computes, into `values` or a new array."""
        problem = self.problem
        values = np.full((len(candidates), problem.columns), np.nan) if values is None else values
        figures = [*(problem.figures[k] for k in self._columns), WORST_PDOP]
        statistics = statistics_of(figures, problem.constraints, self.receiver)
        work, columns = self.workspace(candidates, statistics), [*self._columns, WORST, SHORTFALL]
        for row, candidate in zip(values, candidates, strict=True):
            score(self.skies, *self.arrays_of(candidate), -1, statistics, work)
            row[columns] = work.figures
        return values

    def worst_skies(self, candidate: Candidate, figure: MetricKey) -> tuple[Sites, Floats]:
        """Return the sites and times of the 16 epochs at which an extreme is worst."""
        assert self.sites is not None
        statistics = statistics_of([figure], (), self.receiver)
        sign = statistics.ends[0] or figure.sign
        work = self.workspace([candidate], statistics)
        score(self.skies, *self.arrays_of(candidate), -1, statistics, work)
        badness = np.nan_to_num(sign * work.values[:, 0], nan=-np.inf)
        by_epoch = badness.reshape(-1, SITES_AN_EPOCH, WIDTH).max(axis=1).ravel()
        epochs = np.argsort(-by_epoch, kind="stable")[:WIDTH]
        chosen = (epochs[:, None] * SITES_AN_EPOCH + np.arange(SITES_AN_EPOCH)).ravel()
        return self.sites[chosen], self.skies.times_s.ravel()[epochs]
