"""Summarise estimated fluctuations: their uncertainty, and whether they help a user."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from designer.analyses.zones.combinations import conditioning_of
from designer.analyses.zones.estimation.differential_error import (
    coefficients_around,
    deviations_m,
    known_mean,
)
from designer.analyses.zones.estimation.estimate import UNKNOWN, FluctuationEstimate, scatter
from designer.analyses.zones.estimation.screening import Screening
from designer.analyses.zones.inputs.network import ZoneNetwork
from designer.results.time_series import time_cells
from designer_core.numerics.arrays import Floats

NEAR_KM = 1000.0
_STILL = 1e-6  # in the sine of an elevation
_HARM_SIGMAS, _HARMLESS_M = 2, 0.001


def _components(pattern: str, values: Floats) -> dict[str, Floats]:
    return {pattern.format(axis): values[..., k] for k, axis in enumerate(("along", "cross"))}


def _rms(series: Floats) -> Floats:
    return np.sqrt(known_mean(series**2, 0))


@dataclass(frozen=True)
class CorrectionSummary:
    """Turns the estimator's arrays into the rows and sentences of a result."""

    is_simulated: bool
    network: ZoneNetwork
    screening: Screening
    flagged_slips: int
    estimate: FluctuationEstimate
    truth_m: Floats | None

    @cached_property
    def _near(self) -> Floats:
        geos, distances = self.network.geos, np.array([NEAR_KM])
        return coefficients_around(self.network.zones.sites, geos.start_km, geos.mask, distances)

    def _near_m(self, scatter_m2: Floats) -> Floats:
        """Equation 4 for each satellite, as an RMS over the users at NEAR_KM from every zone."""
        return np.sqrt(known_mean(deviations_m(self._near, scatter_m2) ** 2, (0, 1, 2)))

    @cached_property
    def satellite_rows(self) -> list[dict[str, Any]]:
        """Each GEO's RMS figures, and its differential error at NEAR_KM before and after."""
        found = self.estimate
        after = self._near_m(found.error_scatter_m2)
        # An estimate scatters by the fluctuation and by its own error together.
        whole = self._near_m(scatter(found.fluctuation_m, found.since))
        before = np.sqrt(np.maximum(whole**2 - after**2, 0))
        harm = after > np.maximum(before / _HARM_SIGMAS, _HARMLESS_M)
        columns = _components("rms_{}_m", _rms(found.fluctuation_m))
        columns |= _components("sigma_{}_m", _rms(found.sigma_m))
        columns |= {"before_m": before, "after_m": after}
        if self.truth_m is not None:
            truth = found.from_arc_starts(self.truth_m)
            errors = found.fluctuation_m - truth
            columns |= _components("true_error_{}_m", _rms(errors))
            columns["true_before_m"] = self._near_m(scatter(truth, found.since))
            columns["true_after_m"] = self._near_m(scatter(errors, found.since))
        return [
            row
            | {"determined": bool(known), "can_do_harm": bool(harm[k])}
            | {key: float(values[k]) if known else np.nan for key, values in columns.items()}
            for k, (row, known) in enumerate(
                zip(self.network.geos.rows(), found.determined, strict=True)
            )
        ]

    def fluctuation_rows(self) -> list[dict[str, Any]]:
        """A row for each epoch and satellite."""
        found, times_s, geos = self.estimate, self.screening.data.times_s, self.network.geos
        columns = {"since_s": np.where(found.since == UNKNOWN, np.nan, times_s[found.since])}
        columns |= _components("{}_m", found.fluctuation_m)
        columns |= _components("sigma_{}_m", found.sigma_m)
        if self.truth_m is not None:
            columns |= _components("true_{}_m", found.from_arc_starts(self.truth_m))
        return [
            time_cells(time_s, geos.settings.start)
            | {"satellite": name}
            | {key: float(values[epoch, k]) for key, values in columns.items()}
            | ({"simulated": True} if self.is_simulated else {})
            for epoch, time_s in enumerate(times_s.tolist())
            for k, name in enumerate(geos.names)
        ]

    @property
    def can_do_harm(self) -> bool:
        """Whether some satellite's correction may add more error than it removes."""
        return any(row["can_do_harm"] for row in self.satellite_rows)

    def motion_note(self) -> str:
        """A sentence to append if the GEOs move in the sky, or else nothing."""
        sines = self.screening.data.geometry.sine
        if not (np.fmax.reduce(sines) - np.fmin.reduce(sines) > _STILL).any():
            return ""
        zenith_mm = 1000 * self.screening.levels.zenith_m
        return f" The GEOs move, so a constant zenith delay of {zenith_mm:g} mm does not cancel."

    def description(self) -> str:
        """The levels of error on which the uncertainty rests, in words."""
        screening, levels = self.screening, self.screening.levels
        return (
            f"The uncertainty is for noise of {1000 * levels.noise_m:.1f} mm "
            f"({screening.noise_source}) and a zenith drift of {1000 * levels.drift_m:.1f} mm in "
            f"an hour ({screening.drift_source}).{self.motion_note()}"
        )

    def to_dict(self) -> dict[str, Any]:
        """What `--format json` prints, apart from the rows of fluctuations."""
        screening, data = self.screening, self.screening.data
        return self.network.geos.conditions() | {
            "simulated": self.is_simulated,
            "zones": list(self.network.zones.names),
            "epochs": len(data.times_s),
            "corrections": int(np.isfinite(data.values_m).sum()),
            "flagged_slips": self.flagged_slips,
            "found_slips": int(data.slips.sum()) - self.flagged_slips,
            "unchecked_corrections": screening.unchecked,
            "noise_m": screening.levels.noise_m,
            "noise_source": screening.noise_source,
            "drift_m": screening.levels.drift_m,
            "drift_source": screening.drift_source,
            "zenith_m": screening.levels.zenith_m,
            "can_do_harm": self.can_do_harm,
            "distance_km": NEAR_KM,
            "satellites": self.satellite_rows,
            "conditioning": conditioning_of(self.network, data, self.estimate),
        }
