"""Turn the estimator's arrays into rows for the satellites and the groups, and into totals."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from designer.analyses.tracking.coverage import ENOUGH_STATIONS
from designer.analyses.tracking.estimation.campaign import CampaignResult
from designer.analyses.tracking.inputs.fixing_strategies import FIXED, FLOAT, FixingStrategies
from designer.analyses.tracking.inputs.satellites import TrackedSatellite
from designer.analyses.tracking.result import Row
from designer_core.gnss.signal_in_space import range_errors_m

COMPONENTS = ("radial", "along", "cross", "3d")
ERRORS = ("true_error", "overlap", "sigma")
MEAN_DEPTH, LEAST_DEPTH, ENOUGH_SHARE = (
    f"depth_of_coverage.{statistic}" for statistic in ("mean", "min", "enough_share")
)


def _figures(result: CampaignResult, k: int) -> Row:
    depths = result.depths[:, k]
    row = {
        "fixed_pass_share": float(result.fixed_pass_shares[k]),
        MEAN_DEPTH: float(depths.mean()),
        LEAST_DEPTH: int(depths.min()),
        ENOUGH_SHARE: float(np.mean(depths >= ENOUGH_STATIONS)),
    }
    simulation = result.simulation
    errors = [*([simulation.true_m, simulation.overlap_m] if simulation else []), result.formal_m]
    for kind, values in zip(ERRORS[-len(errors) :], errors, strict=True):
        parts = [*values[k].tolist(), math.hypot(*values[k])]
        row |= {f"{kind}_{name}_m": part for name, part in zip(COMPONENTS, parts, strict=True)}
        row[f"{kind}_signal_in_space_m"] = float(range_errors_m(result.radii_km[k], values[k]))
    return row


def satellite_rows(
    members: Sequence[TrackedSatellite], strategies: FixingStrategies, result: CampaignResult
) -> list[Row]:
    """A figure that a satellite does not have is NaN."""
    rows, k = [], 0
    for member in members:
        reason = member.absence or result.reasons[k]
        fixes = strategies.fixes(member.number, member.system, member.is_geo)
        row = {
            "satellite": member.name,
            "group": member.group,
            "system": member.system,
            "geostationary": member.is_geo,
            "ambiguities": FIXED if fixes else FLOAT,
            "determined": reason is None,
            "reason": reason,
        }
        blank = dict.fromkeys(_figures(result, 0), math.nan)
        rows.append(row | (blank if member.absence else _figures(result, k)))
        k += not member.absence
    return rows


def _summary(key: str, members: Sequence[Row]) -> float:
    values: list[float] = [row[key] for row in members if not math.isnan(row[key])]
    if not values:
        return math.nan
    return min(values) if key == LEAST_DEPTH else sum(values) / len(values)


def group_rows(satellites: Sequence[Row]) -> list[Row]:
    """Means over the satellites that have each figure, as the paper gives them."""
    groups: dict[str, list[Row]] = {}
    for row in satellites:
        groups.setdefault(row["group"], []).append(row)
    keys = [key for key in satellites[0] if "." in key or key.endswith("_m")]
    return [
        {
            "group": label,
            "satellites": len(members),
            "determined": sum(row["determined"] for row in members),
            **{key: _summary(key, members) for key in keys},
        }
        for label, members in groups.items()
    ]


def estimator_figures(result: CampaignResult, seed: int) -> dict[str, Any]:
    """The counts of double differences, and what a simulation adds, as keys of the JSON result."""
    formed = result.double_differences
    share = result.fixed / formed if formed else math.nan
    fixing = {"double_differences": formed, "fixed": result.fixed, "fixed_share": share}
    if not (simulation := result.simulation):
        return {"fixing": fixing}
    return {
        "fixing": fixing | {"wrong": simulation.wrong_fixes},
        "seed": seed,
        "iterations": simulation.iterations,
        "overlap_hours": simulation.overlap_hours,
    }
