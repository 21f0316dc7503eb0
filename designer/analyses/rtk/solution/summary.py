"""Turn the estimator's arrays into a solution's totals and its columns by epoch."""

from collections.abc import Iterable
from pathlib import Path
from typing import Any

import numpy as np

from designer.analyses.rtk.estimation.attenuation import Attenuation
from designer.analyses.rtk.estimation.baselines import BaselineEstimates
from designer.analyses.rtk.inputs.pairing import ReceiverPair
from designer.analyses.rtk.solution.result import AXES
from designer.positioning.station import Station
from designer_core.astro.time_scales import format_time
from designer_core.gnss.signals import Signal
from designer_core.gnss.systems import names_of_systems
from designer_core.numerics.arrays import Array, Floats
from objectives.receiver import Mask


def _by_axis(prefix: str, values_m: Floats) -> dict[str, Array]:
    return {f"{prefix}{axis}_m": values_m[:, k].round(5) for k, axis in enumerate(AXES)}


def series_columns(estimates: BaselineEstimates, tags_s: Floats) -> dict[str, Array]:
    """Each epoch's figures. Its baseline is the fixed one if it has that, or else the float."""
    fixes, right = estimates.fixes, estimates.right
    fixed, floats, found = fixes.fixed, fixes.floats, fixes.candidates
    covariance_m2 = np.where(fixed[:, None, None], fixes.best.covariance_m2, floats.covariance_m2)
    return {
        "time_s": (tags_s - tags_s[0]).round(7),
        "status": np.select([fixed, floats.solved], ["fixed", "float"], "none"),
        "right": np.full(len(fixed), np.nan) if right is None else np.where(fixed, right, np.nan),
        **_by_axis("", np.where(fixed[:, None], fixes.best.baseline_m, floats.baseline_m)),
        **_by_axis("sigma_", np.sqrt(np.diagonal(covariance_m2, axis1=1, axis2=2))),
        **_by_axis("float_", floats.baseline_m),
        "visible": fixes.satellites,
        "phases": fixes.phases,
        "ratio": found.ratio,
        "adop": found.adop,
        "bootstrapped_success_rate": found.success_rate,
        "outliers": fixes.outliers.astype(int),
    }


def _listed(values: Floats | None) -> list[float] | None:
    return None if values is None else values.tolist()


def _rms_m(
    baselines_m: Floats, among: Array | None, reference_m: Floats | None
) -> list[float] | None:
    if among is None or reference_m is None or not among.any():
        return None
    return _listed(np.sqrt(np.mean((baselines_m[among] - reference_m) ** 2, 0)))


def _markers(pair: ReceiverPair, antenna: Station, baseline_m: Floats | None) -> dict[str, Any]:
    """The positions of the two markers, from that of the base's antenna."""
    base = antenna.moved(-np.array(pair.base.header.antenna_enu_m))
    table = {"marker_baseline_enu_m": None, "base_xyz_m": base.xyz_m, "rover_xyz_m": None}
    if baseline_m is not None:
        rover = antenna.moved(baseline_m).moved(-np.array(pair.rover.header.antenna_enu_m))
        table["rover_xyz_m"] = rover.xyz_m
        table["marker_baseline_enu_m"] = base.axes @ (rover.xyz_m - base.xyz_m)
    return {key: _listed(value) for key, value in table.items()}


def conditions(
    pair: ReceiverPair,
    estimates: BaselineEstimates,
    mask: Mask,
    ratio: float,
    estimated: Iterable[Signal],
) -> dict[str, Any]:
    """The receivers and the settings, as the first keys of the JSON result."""
    noise, shared = estimates.noise, pair.rover.systems & pair.base.systems
    return {
        "rover": pair.rover.header.marker or Path(pair.rover.place).name,
        "base": pair.base.header.marker or Path(pair.base.place).name,
        "start": format_time(pair.start + pair.rover_tags_s[0]),
        "end": format_time(pair.start + pair.rover_tags_s[-1]),
        "mask_deg": mask.stated,
        "ratio": ratio,
        "signals": [signal.name for signal in noise],
        "tracking_codes": {signal.name: list(pair.signals[signal].codes) for signal in noise},
        "noise": {signal.name: dict(vars(own)) for signal, own in noise.items()},
        "noise_estimated": [signal.name for signal in estimated],
        "systems_left_out": names_of_systems(shared - {*"GECJ"}),
    }


def weakening(attenuation: Attenuation, least_dbhz: float) -> dict[str, Any]:
    """What the signals' strength showed, and how it was used."""
    return {
        "cn0_mask_dbhz": least_dbhz,
        "weakened_share": attenuation.weakened_share,
        "weighted_by_cn0": attenuation.obstructed,
    }


def totals(pair: ReceiverPair, estimates: BaselineEstimates, antenna: Station) -> dict[str, Any]:
    """The counts of epochs and the baselines, as the remaining keys of the JSON result."""
    fixes, floats, whole_span_m = estimates.fixes, estimates.fixes.floats, estimates.whole_span_m
    solved, fixed = int(floats.solved.sum()), int(fixes.fixed.sum())
    right = None if estimates.right is None else int(estimates.right.sum())
    rates = np.nan_to_num(fixes.candidates.success_rate[floats.solved])
    return {
        "epochs": len(pair.rover_tags_s),
        "solved": solved,
        "fixed": fixed,
        "right": right,
        "wrong": None if right is None else fixed - right,
        "empirical_success_rate": None if right is None else right / solved,
        "bootstrapped_success_rate": float(rates.mean()),
        "outliers": int(fixes.outliers.sum()),
        "moving": estimates.moving,
        "baseline_enu_m": _listed(estimates.baseline_m),
        "whole_span_enu_m": _listed(whole_span_m),
        "fixed_rms_enu_m": _rms_m(fixes.best.baseline_m, estimates.right, whole_span_m),
        "float_rms_enu_m": _rms_m(floats.baseline_m, floats.solved, whole_span_m),
        **_markers(pair, antenna, estimates.baseline_m),
    }
