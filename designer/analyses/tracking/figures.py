"""The rows of a determination: one for each satellite, and one for each group."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from designer.analyses.tracking.ambiguities import FIXED, FLOAT, Strategies
from designer.analyses.tracking.coverage import ENOUGH_STATIONS
from designer.analyses.tracking.estimation.campaign import Outcome
from designer.analyses.tracking.roster import Entry

Row = dict[str, Any]

COMPONENTS = ("radial", "along", "cross", "3d")
ERRORS = ("sigma", "true_error", "overlap")
MEAN_DEPTH, LEAST_DEPTH, ENOUGH_SHARE = (
    f"depth_of_coverage.{statistic}" for statistic in ("mean", "min", "enough_share")
)
_ABSENT = "the orbit file has no position for it at the start"


def _figures(outcome: Outcome, k: int) -> Row:
    depths = outcome.depths[:, k]
    row = {
        "fixed_pass_share": float(outcome.fixed_pass_shares[k]),
        MEAN_DEPTH: float(depths.mean()),
        LEAST_DEPTH: int(depths.min()),
        ENOUGH_SHARE: float(np.mean(depths >= ENOUGH_STATIONS)),
    }
    trial = outcome.trial
    errors = [outcome.formal_m, *([trial.true_m, trial.overlap_m] if trial else [])]
    for kind, values in zip(ERRORS, errors, strict=False):
        parts = [*values[k].tolist(), math.hypot(*values[k])]
        row |= {f"{kind}_{name}_m": part for name, part in zip(COMPONENTS, parts, strict=True)}
    return row


def satellite_rows(entries: Sequence[Entry], strategies: Strategies, outcome: Outcome) -> list[Row]:
    """A figure that a satellite does not have is NaN."""
    rows, k = [], 0
    for entry in entries:
        reason = outcome.reasons[k] if entry.is_present else _ABSENT
        fixes = strategies.fixes(entry.number, entry.system, entry.is_geo)
        row = {
            "satellite": entry.name,
            "group": entry.group,
            "system": entry.system,
            "geostationary": entry.is_geo,
            "ambiguities": FIXED if fixes else FLOAT,
            "determined": reason is None,
            "reason": reason,
        }
        blank = dict.fromkeys(_figures(outcome, 0), math.nan)
        rows.append(row | (_figures(outcome, k) if entry.is_present else blank))
        k += entry.is_present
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
