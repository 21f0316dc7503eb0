"""The outcome of a search, as plain data."""

import re
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Any

from designer.results.frames import frame
from designer.study.design import Design, group_table

if TYPE_CHECKING:
    import pandas as pd


_GROUP = re.compile(r"group\d+\.")


@dataclass(frozen=True)
class RunData:
    """The designs that no other beats, scored on a month that the search never saw."""

    designs: dict[str, Design] = field(repr=False)
    """By the name in the front's `design` column."""
    figures: dict[str, dict[str, float]] = field(repr=False)
    """Each design's figures, by the same name."""
    base_figures: dict[str, float] | None
    """Those of the base alone, on the same sample."""
    inputs: dict[str, Any] = field(repr=False)
    seed: int
    convergence: list[dict[str, float]] = field(default_factory=list, repr=False)
    """After so many `runs`, each `rung`'s best first objective on the search's own sample."""
    folder: Path | None = None
    """Where it was saved."""
    checks: dict[str, dict[str, str]] = field(default_factory=dict, repr=False)
    """For each design, how its `pdop_limit` and each constrained figure were checked.

    Each is `proved`, `refined` or `sampled`, and the PDOP limit may be `broken`. A design that a
    slightly higher mask harms also has a `mask_margin` of `little`.
    """
    worst_cases: dict[str, dict[str, dict[str, Any]]] = field(default_factory=dict, repr=False)
    """Each design's worst case, as in an evaluation."""
    outages: dict[str, dict[str, dict[str, Any]]] = field(default_factory=dict, repr=False)
    """Where each design's outages were found, as in an evaluation."""
    converged: bool | None = None
    """Whether the default algorithm had stopped gaining. It is None if that is not known."""

    @property
    def front(self) -> "pd.DataFrame":
        """A row a design, as in front.csv."""
        return frame(front_rows(self))

    def to_dict(self) -> dict[str, Any]:
        """What `--format json` prints."""
        return {
            "folder": self.folder and str(self.folder),
            "seed": self.seed,
            "inputs": self.inputs,
            "converged": self.converged,
            "base_figures": self.base_figures,
            "front": front_rows(self),
            "worst_cases": self.worst_cases,
            "outages": self.outages,
        }


def front_rows(run: RunData) -> list[dict[str, Any]]:
    """The rows of front.csv."""
    rows = []
    for stem, design in run.designs.items():
        parameters = {
            f"group{number}.{key}": value
            for number, orbit in enumerate(design.orbits, 1)
            for key, value in group_table(orbit).items()
        }
        rows.append(
            {
                "design": stem,
                **run.figures[stem],
                **{f"check.{name}": way for name, way in run.checks.get(stem, {}).items()},
                "model": design.model,
                "description": design.describe(),
                **parameters,
            }
        )
    keys = list(dict.fromkeys(key for row in rows for key in row))
    keys.sort(key=lambda key: int(key.partition(".")[0][5:]) if _GROUP.match(key) else 0)
    return [{key: row.get(key) for key in keys} for row in rows]
