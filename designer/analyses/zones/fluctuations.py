"""The result of `correct_zones`."""

from dataclasses import dataclass, field
from functools import cached_property
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from designer.analyses.zones.combinations import conditioning_of
from designer.analyses.zones.estimation.estimate import UNKNOWN, Estimate, scatter
from designer.analyses.zones.estimation.reach import coefficients_round, deviations_m, known_mean
from designer.analyses.zones.estimation.screening import Screening
from designer.analyses.zones.network import Network
from designer.formats.tables.csv_target import save_csv
from designer.results.frames import frame
from designer.results.time_series import dated_frame, time_cells
from designer_core.numerics.arrays import Floats

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.figure import Figure as Picture

NEAR_KM = 1000.0
_STILL = 1e-6  # in the sine of an elevation
_HARM_SIGMAS, _HARMLESS_M = 2, 0.001


def _components(pattern: str, values: Floats) -> dict[str, Floats]:
    return {pattern.format(axis): values[..., k] for k, axis in enumerate(("along", "cross"))}


def _rms(series: Floats) -> Floats:
    return np.sqrt(known_mean(series**2, 0))


@dataclass(frozen=True)
class ZoneCorrection:
    """The GEOs' estimated fluctuations, how uncertain they are, and whether they help a user."""

    _is_simulated: bool
    _network: Network = field(repr=False)
    _screening: Screening = field(repr=False)
    _flagged_slips: int = field(repr=False)
    _estimate: Estimate = field(repr=False)
    _truth_m: Floats | None = field(repr=False)

    @cached_property
    def _near(self) -> Floats:
        geos, distances = self._network.geos, np.array([NEAR_KM])
        return coefficients_round(self._network.zones.sites, geos.start_km, geos.mask, distances)

    def _near_m(self, scatter_m2: Floats) -> Floats:
        """Equation 4 for each satellite, as an RMS over the users at NEAR_KM from every zone."""
        return np.sqrt(known_mean(deviations_m(self._near, scatter_m2) ** 2, (0, 1, 2)))

    def _satellite_rows(self) -> list[dict[str, Any]]:
        found = self._estimate
        after = self._near_m(found.error_scatter_m2)
        # An estimate scatters by the fluctuation and by its own error together.
        whole = self._near_m(scatter(found.fluctuation_m, found.since))
        before = np.sqrt(np.maximum(whole**2 - after**2, 0))
        harm = after > np.maximum(before / _HARM_SIGMAS, _HARMLESS_M)
        columns = _components("rms_{}_m", _rms(found.fluctuation_m))
        columns |= _components("sigma_{}_m", _rms(found.sigma_m))
        columns |= {"before_m": before, "after_m": after}
        if self._truth_m is not None:
            truth = found.counted_alike(self._truth_m)
            errors = found.fluctuation_m - truth
            columns |= _components("true_error_{}_m", _rms(errors))
            columns["true_before_m"] = self._near_m(scatter(truth, found.since))
            columns["true_after_m"] = self._near_m(scatter(errors, found.since))
        return [
            row
            | {"determined": bool(known), "can_do_harm": bool(harm[k])}
            | {key: float(values[k]) if known else np.nan for key, values in columns.items()}
            for k, (row, known) in enumerate(
                zip(self._network.geos.rows(), found.determined, strict=True)
            )
        ]

    def _rows(self) -> list[dict[str, Any]]:
        found, times_s, geos = self._estimate, self._screening.data.times_s, self._network.geos
        columns = {"since_s": np.where(found.since == UNKNOWN, np.nan, times_s[found.since])}
        columns |= _components("{}_m", found.fluctuation_m)
        columns |= _components("sigma_{}_m", found.sigma_m)
        if self._truth_m is not None:
            columns |= _components("true_{}_m", found.counted_alike(self._truth_m))
        return [
            time_cells(time_s, geos.settings.start)
            | {"satellite": name}
            | {key: float(values[epoch, k]) for key, values in columns.items()}
            | ({"simulated": True} if self._is_simulated else {})
            for epoch, time_s in enumerate(times_s.tolist())
            for k, name in enumerate(geos.names)
        ]

    @property
    def can_do_harm(self) -> bool:
        """Whether some satellite's correction may add more error than it removes."""
        return any(row["can_do_harm"] for row in self._satellite_rows())

    @property
    def fluctuations(self) -> "pd.DataFrame":
        """A row an epoch and satellite, with the standard deviations."""
        return dated_frame(self._rows(), self._network.geos.settings.start)

    @property
    def satellites(self) -> "pd.DataFrame":
        """A row a GEO: RMS figures, and its differential error at 1,000 km before and after."""
        return frame(self._satellite_rows())

    def save(self, path: str | PathLike[str], *, overwrite: bool = False) -> Path:
        """Write the fluctuations as CSV."""
        return save_csv(self._rows(), path, overwrite)

    def plot(self) -> "Picture":
        """The matplotlib figure that `--plot` saves."""
        from designer.analyses.zones.plots import correction_figure

        return correction_figure(self)

    def _of_motion(self) -> str:
        sines = self._screening.data.sky.sine
        if not (np.fmax.reduce(sines) - np.fmin.reduce(sines) > _STILL).any():
            return ""
        zenith_mm = 1000 * self._screening.levels.zenith_m
        return f" The GEOs move, so a constant zenith delay of {zenith_mm:g} mm does not cancel."

    def _words(self) -> str:
        screening, levels = self._screening, self._screening.levels
        return (
            f"The uncertainty is for noise of {1000 * levels.noise_m:.1f} mm "
            f"({screening.noise_source}) and a zenith drift of {1000 * levels.drift_m:.1f} mm in "
            f"an hour ({screening.drift_source}).{self._of_motion()}"
        )

    def to_dict(self) -> dict[str, Any]:
        """What `--format json` prints."""
        screening, data = self._screening, self._screening.data
        return self._network.geos.conditions() | {
            "simulated": self._is_simulated,
            "zones": list(self._network.zones.names),
            "epochs": len(data.times_s),
            "corrections": int(np.isfinite(data.values_m).sum()),
            "flagged_slips": self._flagged_slips,
            "found_slips": int(data.slips.sum()) - self._flagged_slips,
            "unchecked_corrections": screening.unchecked,
            "noise_m": screening.levels.noise_m,
            "noise_source": screening.noise_source,
            "drift_m": screening.levels.drift_m,
            "drift_source": screening.drift_source,
            "zenith_m": screening.levels.zenith_m,
            "can_do_harm": self.can_do_harm,
            "distance_km": NEAR_KM,
            "satellites": self._satellite_rows(),
            "conditioning": conditioning_of(self._network, data, self._estimate),
            "fluctuations": self._rows(),
        }
