"""A network tracks some satellites: their coverage, and their formal or simulated errors."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np
from numpy.random import Generator

from designer.analyses.tracking.coverage import TrackingNetwork
from designer.analyses.tracking.estimation.estimator import ArcSolution, Estimator
from designer.analyses.tracking.estimation.solver import SIGNS, WORST_ERROR_M
from designer.analyses.tracking.estimation.truth import (
    nearest_parameters,
    nominal_parameters,
    true_orbits,
)
from designer.analyses.tracking.observations.disturbances import interrupted
from designer.analyses.tracking.observations.measurements import Measurements, simulate_measurements
from designer.analyses.tracking.observations.schedule import ObservationSchedule
from designer.analyses.tracking.observations.signals import SignalPairs
from designer.dynamics.orbits import ForceModel
from designer.dynamics.radiation_pressure import STATES
from designer_core.astro.span import Span
from designer_core.duration import give_estimate
from designer_core.errors import DesignerError
from designer_core.numerics.arrays import Array, Floats, Integers

MOST_SATELLITES = 400
MOST_HOURS = 240
LONGEST_STEP_S = 3600  # past this, a satellite could set and rise again unnoticed
MOST_POSITIONS = 600_000
_FORMAL_S, _SIMULATED_S = 5e-5, 1.5e-4  # roughly, for each observation
_TO_SHORTEN = "Fewer stations, fewer hours or a longer step would shorten it."
LEAST_EPOCHS = 4
OVERLAP_S = 86_400.0
GUESS_SIGMAS = np.repeat([10.0, 0.001], 3)  # m and m/s
_SAME_AMBIGUITY_M = 1e-6


def check_size(satellites: int, span: Span) -> None:
    """Refuse what would not fit in memory, and an arc that is no arc."""
    if satellites > MOST_SATELLITES:
        raise DesignerError(
            f"{satellites:,} satellites is past the limit of {MOST_SATELLITES} for tracking. "
            "Try a part of the design, or choose from an orbit file with --satellites."
        )
    if span.hours > MOST_HOURS:
        raise DesignerError(
            f"an arc of {span.hours:g} hours is past the limit of {MOST_HOURS}. Use fewer hours."
        )
    if span.step_s > LONGEST_STEP_S:
        raise DesignerError(
            f"a step of {span.step_s:g} s cannot follow a pass. Use {LONGEST_STEP_S:,} s or less."
        )
    if len(span) < LEAST_EPOCHS:
        raise DesignerError(
            f"an orbit needs {LEAST_EPOCHS} epochs or more, and this arc has {len(span)}. "
            "Use more hours or a shorter step."
        )
    if satellites * len(span) > MOST_POSITIONS:
        raise DesignerError(
            f"{satellites:,} satellites at {len(span):,} epochs is past the limit of "
            f"{MOST_POSITIONS:,} positions. Use fewer hours or a longer step."
        )


@dataclass(frozen=True)
class SimulationErrors:
    """The true errors and the overlaps from a run of the estimator on simulated observations."""

    true_m: Floats
    overlap_m: Floats
    """Both are [satellite, component], and NaN where an arc does not determine the orbit."""
    overlap_hours: float
    iterations: int
    has_converged: bool
    wrong_fixes: int


@dataclass(frozen=True)
class CampaignResult:
    """The coverage, the formal errors and the fixing of the first arc."""

    depths: Integers
    """[epoch, satellite]."""
    formal_m: Floats
    """[satellite, component], and NaN where the orbit is not determined."""
    radii_km: Floats
    reasons: list[str | None]
    """Why each satellite is not determined, if it is not."""
    double_differences: int
    fixed: int
    fixed_pass_shares: Floats
    """Of each satellite's passes, those that are in a fixed double difference."""
    simulation: SimulationErrors | None = None


def _where_known(values: Floats, known: Array) -> Floats:
    return np.where(known[:, None], values, np.nan)


def _reason(most_stations: int, is_shared: bool) -> str:
    if most_stations == 0:
        return "no station sees it"
    if most_stations == 1:
        return "one station at a time sees it, so its clock absorbs every observation"
    if not is_shared:
        return "its stations see too few other satellites with it, so clocks absorb everything"
    return f"the geometry is too weak, and leaves an error of over {WORST_ERROR_M:g} m"


def _wrong_fixes(arc: ObservationSchedule, found: ArcSolution, measurements: Measurements) -> int:
    fixed = found.fixing.fixed
    true_m = measurements.true_ambiguities_m[arc.pass_starts[fixed.passes]] @ SIGNS
    return int(np.count_nonzero(np.abs(fixed.values_m - true_m) > _SAME_AMBIGUITY_M))


def overlap_epochs(span: Span) -> int:
    """How many epochs two arcs share: a day's, or half of a shorter arc's."""
    return max(min(math.floor(OVERLAP_S / span.step_s), len(span) // 2), 1)


def campaign_times_s(span: Span, arcs: int) -> Floats:
    """The epochs of one arc, or of two that overlap."""
    count = len(span) + (arcs - 1) * (len(span) - overlap_epochs(span))
    return span.step_s * np.arange(count, dtype=float)


@dataclass(frozen=True)
class SatelliteArrays:
    """The tracked satellites. Each array has a row for each satellite."""

    states: Floats
    """Position and inertial velocity at t = 0, in the Earth-fixed axes of that moment."""
    signals: SignalPairs
    fixable: Array
    """Which satellites' ambiguities are to be fixed."""
    start: float
    ecom_terms: int


@dataclass(frozen=True)
class Realism:
    """What makes a simulation differ from the estimator's model."""

    random: Generator
    real_m: Mapping[int, Floats]
    """The celestial positions of the satellites that have real orbits, by their rows."""


class Campaign:
    """The true orbits and what a network sees of them, over one arc or two that overlap."""

    def __init__(
        self,
        satellites: SatelliteArrays,
        network: TrackingNetwork,
        span: Span,
        arcs: int = 1,
        realism: Realism | None = None,
    ) -> None:
        self._span, self._is_ideal = span, realism is None
        times_s = campaign_times_s(span, arcs)
        self._arcs = [slice(0, len(span)), slice(len(times_s) - len(span), len(times_s))][:arcs]
        forces = ForceModel(satellites.start, times_s[-1])
        parameters = nominal_parameters(forces.celestial(satellites.states), satellites.ecom_terms)
        if realism:
            self.truth = true_orbits(forces, parameters, times_s, realism.random, realism.real_m)
        else:
            self.truth = forces.orbits(parameters, times_s)
        self.schedule = ObservationSchedule.of(network, satellites.signals, self.truth)
        if realism:
            self.schedule = interrupted(self.schedule, realism.random)
        self.estimators = []
        for arc in self._arcs:
            if realism or arc.start:
                parameters = nearest_parameters(forces, self.truth.part(arc))
            schedule = self.schedule.arc(arc)
            self.estimators.append(Estimator(schedule, forces, parameters, satellites.fixable))

    def _result(self, found: ArcSolution) -> CampaignResult:
        epochs, count = len(self._span), len(found.is_determined)
        clocks = self.schedule.satellite_clock[self.schedule.rows(0, epochs)]
        depths = np.bincount(clocks, minlength=epochs * count).reshape(epochs, count)
        arc, fixed = self.estimators[0].schedule, found.fixing.fixed
        owners = arc.satellite[arc.pass_starts]
        passes = np.bincount(owners, minlength=count)
        shares = np.bincount(owners[np.unique(fixed.passes)], minlength=count) / passes.clip(1)
        reasons = [
            None if known else _reason(most, is_shared)
            for known, most, is_shared in zip(
                found.is_determined, depths.max(0), passes > 0, strict=True
            )
        ]
        formal_m = _where_known(found.formal_m, found.is_determined)
        radii_km = np.linalg.norm(self.truth.states[..., :3], axis=2).mean(axis=0) / 1000
        return CampaignResult(
            depths, formal_m, radii_km, reasons, found.fixing.formed, len(fixed), shares
        )

    def formal(self) -> CampaignResult:
        """The errors that the first arc's normal equations promise."""
        give_estimate("this campaign", _FORMAL_S * len(self.schedule), _TO_SHORTEN)
        return self._result(self.estimators[0].formal())

    def simulate(self, random: Generator) -> CampaignResult:
        """Run the estimator on each arc. Two arcs share the observations of their overlap."""
        give_estimate("this campaign", _SIMULATED_S * len(self.schedule), _TO_SHORTEN)
        whole = simulate_measurements(self.schedule, self.truth, random, self._is_ideal)
        found = []
        for estimator in self.estimators:
            states = estimator.nominal.states[0]
            states = states + GUESS_SIGMAS * random.standard_normal(states.shape)
            guess = np.hstack([states, np.zeros((len(states), self.truth.parameters - STATES))])
            found.append(estimator.estimate(whole.of_arc(estimator.schedule), guess))
        first, second, arc = found[0], found[-1], self.estimators[0]
        shared, both = overlap_epochs(self._span), first.is_determined & second.is_determined
        end, start = first.orbits.part(slice(-shared, None)), second.orbits.part(slice(shared))
        simulation = SimulationErrors(
            _where_known(
                self.truth.part(self._arcs[0]).rms_difference_m(first.orbits), first.is_determined
            ),
            _where_known(end.rms_difference_m(start), both & (len(found) > 1)),
            shared * self._span.step_s / 3600 * (len(found) > 1),
            first.iterations,
            first.has_converged and second.has_converged,
            _wrong_fixes(arc.schedule, first, whole.of_arc(arc.schedule)),
        )
        return replace(self._result(first), simulation=simulation)
