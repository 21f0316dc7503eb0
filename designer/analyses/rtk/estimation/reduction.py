"""From two receivers' code and phase to single differences that are linear in the baseline."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from designer.analyses.rtk.estimation.adjustment import (
    WeightedObservations,
    adjust,
    without_code_outliers,
)
from designer.analyses.rtk.estimation.attenuation import Attenuation
from designer.analyses.rtk.estimation.differences import WAVELENGTHS_M, SingleDifferences
from designer.analyses.rtk.signals import Noise
from designer.positioning.rows import group_medians
from designer.positioning.satellite_states import SatelliteStates
from designer.positioning.station import Station
from designer_core.gnss.signals import LIGHT_M_S, SIGNALS, Signal
from designer_core.gnss.troposphere import slant_factor, zenith_delay_m
from designer_core.numerics.arrays import Array, Floats, Integers
from objectives.receiver import Mask, above_mask

_MOST_PASSES = 8
_SETTLED_M = 5.0  # a range bends by less than a micrometre over this
_FARTHEST_M = 3e6
_LOWEST_SINE = 0.01


@dataclass(frozen=True, eq=False)
class CommonViews:
    """A row for each common view: an epoch and a satellite that both receivers observed."""

    epochs: int
    epoch: Integers
    time_s: Floats
    """The epoch's time, to the nearest second."""
    satellite: Integers
    states: SatelliteStates
    rover_tag_s: Floats
    base_tag_s: Floats
    """What each receiver's clock showed, after the state's time 0."""
    separate_pivot: Array
    """Which satellites do not share a pivot with the rest of their system."""


class SignalObservations(NamedTuple):
    """Code and phase, with a row for each common view and signal."""

    view: Integers
    signal: Integers
    base_code_m: Floats
    code_m: Floats
    phase_cycles: Floats
    """This and the code are the rover's less the base's."""
    strengths_dbhz: Floats
    """[row, rover or base]: the carrier-to-noise density, or NaN."""

    def only(self, rows: Array) -> "SignalObservations":
        """Some of the rows."""
        return SignalObservations._make(column[rows] for column in self)


class Reduction:
    """The ranges from the base, and the linearised single differences of a rover near it."""

    def __init__(self, views: CommonViews, measured: SignalObservations, base: Station) -> None:
        self._views, self._measured, self._base = views, measured, base
        ranges_m, _ = views.states.seen_from(base.xyz_m, views.base_tag_s)
        # The satellites' clocks stay in this, at under a millisecond. That shifts both receivers'
        # times alike, and so a difference by under 0.2 mm for each kilometre of baseline.
        ahead_m = measured.base_code_m - ranges_m[measured.view]
        ahead_m = group_medians(views.epoch[measured.view], ahead_m, views.epochs)
        self._clock_s = ahead_m[views.epoch] / LIGHT_M_S
        ranges_m, lines = views.states.seen_from(base.xyz_m, views.base_tag_s - self._clock_s)
        self.directions = lines @ base.axes.T
        """The line of sight of each common view from the base, as east, north and up."""
        zenith_m = zenith_delay_m(np.array(base.height_m))
        self._paths_m = ranges_m + zenith_m * slant_factor(self.directions[:, 2])

    def _modelled(self, baselines_m: Floats, later_s: Floats) -> tuple[Floats, Floats]:
        """Each common view's design row, and the nonlinear part of its single difference.

        The arguments are by epoch: a guess at the baseline, and the rover's clock less the base's.
        """
        seen, base, at = self._views, self._base, self._views.epoch
        ranges_m, lines = seen.states.seen_from(
            (base.xyz_m + baselines_m @ base.axes)[at],
            seen.rover_tag_s - self._clock_s - later_s[at],
        )
        lines = lines @ base.axes.T
        slants = slant_factor(np.einsum("ra,ra->r", lines, base.ups(baselines_m)[at]))
        heights_m = base.heights_m(baselines_m)
        zenith_m = zenith_delay_m(heights_m)
        design = -lines
        design[:, 2] += slants * (zenith_delay_m(heights_m + 1) - zenith_m)[at]
        paths_m = ranges_m + slants * zenith_m[at] - self._paths_m
        return design, paths_m - np.einsum("ra,ra->r", design, baselines_m[at])

    def differences(
        self, mask: Mask, noise: Mapping[Signal, Noise]
    ) -> tuple[SingleDifferences, Attenuation] | None:
        """The rows above the mask, if any, and how much their signals are weakened.

        They are linearised about the position that each epoch's codes give.
        """
        seen, measured = self._views, self._measured
        groups = seen.epoch[measured.view] * len(SIGNALS) + measured.signal
        groups = 2 * groups + seen.separate_pivot[measured.view]
        kept = np.flatnonzero(above_mask(self.directions, mask)[measured.view])
        if not len(kept):
            return None
        kept = kept[np.argsort(groups[kept], kind="stable")]
        at, signal, _, code_m, phase_cycles, strengths_dbhz = measured.only(kept)
        attenuation = Attenuation.between(signal, strengths_dbhz)
        phase_cycles = np.where(attenuation.masked, np.nan, phase_cycles)
        sines = np.maximum(self.directions[at, 2], _LOWEST_SINE)
        factors = attenuation.variance_factors
        cofactor = (1 + factors) / sines**2
        baselines_m = np.zeros((seen.epochs, 3))
        later_s = group_medians(seen.epoch[at], code_m, seen.epochs) / LIGHT_M_S
        for done in range(_MOST_PASSES):
            design, known_m = (column[at] for column in self._modelled(baselines_m, later_s))
            rows = SingleDifferences(
                seen.epochs, seen.epoch[at], seen.time_s[at], groups[kept], seen.satellite[at],
                signal, design, cofactor, factors > 1, code_m - known_m,
                phase_cycles * WAVELENGTHS_M[signal] - known_m,
            )  # fmt: skip
            weights = rows.weights(noise)[0]
            if done:  # at first the guess is too far off for a residual to mean anything
                weights = without_code_outliers(rows, weights)
            found_m = adjust(rows, WeightedObservations(rows.code_m, weights)).baseline_m
            near = np.linalg.norm(found_m, axis=1, keepdims=True) < _FARTHEST_M
            found_m = np.where(near, found_m, baselines_m)
            if done and np.abs(found_m - baselines_m).max() < _SETTLED_M:
                break
            baselines_m = found_m
            clocks_m = rows.code_m - np.einsum("ra,ra->r", design, baselines_m[rows.epoch])
            later_s = group_medians(rows.epoch, clocks_m, seen.epochs) / LIGHT_M_S
        return rows, attenuation
