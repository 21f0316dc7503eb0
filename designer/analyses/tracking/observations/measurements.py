"""Simulated observations, with white noise of the size that the weights assume, and more."""

from dataclasses import dataclass

import numpy as np
from numpy.random import Generator

from designer.analyses.tracking.observations.disturbances import multipath_m, station_errors_m
from designer.analyses.tracking.observations.schedule import ObservationSchedule
from designer.analyses.tracking.observations.signals import CODE_SIGMA_M, PHASE_SIGMA_M
from designer.dynamics.orbits import IntegratedOrbits
from designer_core.gnss.signals import LIGHT_M_S
from designer_core.numerics.arrays import Floats, Integers

# The estimator knows none of these, and its errors do not depend on them.
_CLOCK_SIGMA_M, _BIAS_SIGMA_M = 300.0, 10.0
_WET_DELAY_M = (0.05, 0.35)
_MOST_CYCLES = 100


@dataclass(frozen=True)
class Measurements:
    """An item for each observation of a schedule."""

    ranges_m: Floats
    """Ionosphere-free, as [code or phase, observation]."""
    wide_lanes: Floats
    """The Melbourne–Wübbena combination, in cycles."""
    true_ambiguities_m: Floats
    """For counting wrong fixes. The estimator does not see them."""

    def of_arc(self, arc: ObservationSchedule) -> "Measurements":
        """Those of a part of the schedule."""
        rows = arc.origin
        return Measurements(
            self.ranges_m[:, rows], self.wide_lanes[rows], self.true_ambiguities_m[rows]
        )


def _each(labels: Integers, random: Generator) -> Floats:
    """A standard normal number for each label, repeated wherever the label is."""
    return np.asarray(random.standard_normal(labels.max(initial=0) + 1)[labels])


def simulate_measurements(
    schedule: ObservationSchedule, truth: IntegratedOrbits, random: Generator, is_ideal: bool
) -> Measurements:
    """Equations 8 and 9, with every clock, bias, delay and integer drawn at random.

    Ideal observations have only the errors that the estimator models.
    """
    signals, satellite = schedule.signals, schedule.satellite
    channel = schedule.station * signals.systems + signals.system[satellite]

    def hardware() -> Floats:
        return _each(channel, random) - _each(satellite, random)

    clocks = _each(schedule.station_clock, random) - _each(schedule.satellite_clock, random)
    zenith_m = random.uniform(*_WET_DELAY_M, schedule.delay.max(initial=0) + 1)[schedule.delay]
    common_m = np.linalg.norm(schedule.range_vectors_m(truth), axis=1)
    common_m += _CLOCK_SIGMA_M * clocks + schedule.mapping * zenith_m
    cycles = random.integers(-_MOST_CYCLES, _MOST_CYCLES, (2, len(schedule.pass_starts)))
    first, second = cycles[:, schedule.pass_]
    first_hz, second_hz = signals.first_hz[satellite], signals.second_hz[satellite]
    ambiguity_m = LIGHT_M_S * (first_hz * first - second_hz * second) / (first_hz**2 - second_hz**2)
    noise = random.standard_normal((3, len(schedule)))
    scale = signals.noise_gain[satellite] / np.sqrt(schedule.weight)
    code_m = common_m + _BIAS_SIGMA_M * hardware() + CODE_SIGMA_M * scale * noise[0]
    phase_m = common_m + ambiguity_m + hardware() + PHASE_SIGMA_M * scale * noise[1]
    wide_lanes = first - second + hardware() + noise[2] / np.sqrt(schedule.wide_lane_weight())
    ranges_m = np.array([code_m, phase_m])
    if not is_ideal:
        reflected_m = multipath_m(schedule, random)
        ranges_m += signals.noise_gain[satellite] * reflected_m
        ranges_m += station_errors_m(schedule, schedule.local_lines(truth), random)
        wide_lanes += signals.wide_lane_sigma[satellite] / CODE_SIGMA_M * reflected_m[0]
    return Measurements(ranges_m, wide_lanes, ambiguity_m)
