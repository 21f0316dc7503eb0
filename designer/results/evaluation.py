"""The figures of one design, as plain data."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np

from designer.results.frames import frame, nested
from designer.results.site_results import SiteResults, check_has_series
from designer.results.sky_view import SkyView, sky_view
from designer.results.time_series import timed_frame
from designer.study import models
from designer_core.numerics.arrays import Array
from objectives.constellation import ReducedConstellation
from objectives.kernels.site_blocks import SiteBlocks
from objectives.metrics.design import design_figures
from objectives.metrics.regional import prefixed
from objectives.models.site_series import site_series

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True)
class EvaluationData(SiteResults):
    """A design's figures over a region, and the model that gave them."""

    failed: str | None = None
    """With `fail`, the satellites whose loss raises mean PDOP most. The figures lack them."""
    worst_losses: dict[str, tuple[float, str]] = field(default_factory=dict, repr=False)
    """With `fail`, each figure's own worst value and whose loss gives it: `fail1.pdop.max`, …"""
    worst_case: dict[str, dict[str, Any]] = field(default_factory=dict, repr=False)
    """The worst `pdop` and the least `visible`, each with its proved bound, its place and its time.

    It is empty for a density, and with sampled extremes. With `fail=1` it also has `fail1.pdop` and
    `fail1.visible`, which are the worst over all single losses.
    """
    outages: dict[str, dict[str, Any]] = field(default_factory=dict, repr=False)
    """Where and when the `worst_site` and the `longest` outage were found, if there is any."""
    lost: tuple[int, ...] = field(default=(), repr=False)
    """The places of the `failed` satellites among those of the base and the design."""
    regions: Mapping[str, "EvaluationData"] = field(default_factory=dict, repr=False)
    """With several regions, the evaluation in each. This one has the worst of their figures."""

    @cached_property
    def _own(self) -> dict[str, float]:
        return design_figures(self.design.groups, self.settings.cost)

    @property
    def figures(self) -> dict[str, float]:
        """Every figure by its name: `satellites`, `pdop.mean`, `availability`, …"""
        losses = {name: value for name, (value, _) in self.worst_losses.items()}
        by_region = {
            name: {key: value for key, value in own.figures.items() if key not in self._own}
            for name, own in self.regions.items()
        }
        return self._own | self.region_figures | losses | prefixed(by_region)

    def site_labels(self) -> dict[str, Array]:
        """With several regions, a column that names each site's region."""
        sizes = [len(own.sample) for own in self.regions.values()]
        return {"region": np.repeat(list(self.regions), sizes)} if self.regions else {}

    def sky_view(self) -> SkyView:
        """What a single site sees. `sky` and `passes` give it as data frames."""
        check_has_series(self, "view of the sky")
        whole = models.constellation_of(self.design, self.settings)
        return sky_view(
            whole, self.lost, self.sample, self.settings.receiver.mask, self.settings.span
        )

    @property
    def sky(self) -> "pd.DataFrame":
        """A row for each satellite in view at each epoch: its azimuth, elevation and pass."""
        return timed_frame(self.sky_view().sightings(), self.settings.start)

    @property
    def passes(self) -> "pd.DataFrame":
        """A row for each pass of a satellite over a single site: its rise, set and elevation."""
        return frame(self.sky_view().passes())

    def epoch_values(self, epochs: slice = slice(None)) -> dict[str, Array]:
        """Each metric at the first site, epoch by epoch. `series` gives them as a data frame."""
        whole = models.constellation_of(self.design, self.settings)
        site_blocks = SiteBlocks(self.sample, self.settings.receiver)
        left = ReducedConstellation(whole, self.lost) if self.lost else whole
        span = self.settings.span.part(epochs)
        return site_series(left, site_blocks, span, self.settings.shown_metrics)

    def to_dict(self) -> dict[str, Any]:
        """What `--format json` prints."""
        own = dict(self._own)
        table = {
            "name": self.design.name,
            "model": self.model,
            "satellites": own.pop("satellites"),
            "base_satellites": sum(group.orbit.satellites for group in self.design.base_groups),
            **own,
            **self._regional_table(),
        }
        if self.regions:
            table["regions"] = {name: own._regional_table() for name, own in self.regions.items()}  # noqa: SLF001
        return table

    def _regional_table(self) -> dict[str, Any]:
        table = self.conditions | {"metrics": nested(self.region_figures)}
        table |= {
            key: value
            for key in ("worst_case", "outages", "failed")
            if (value := getattr(self, key))
        }
        if losses := self.worst_losses.items():
            table["worst_losses"] = {name: {"value": v, "satellite": s} for name, (v, s) in losses}
        return table


def metrics_table(evaluation: EvaluationData) -> dict[str, Any]:
    """The `metrics` of an evaluation's JSON, with any other figure that `show` names."""
    regions = {name: metrics_table(own) for name, own in evaluation.regions.items()}
    others = [
        name for name in evaluation.settings.show or () if name not in evaluation.region_figures
    ]
    asked = {name: evaluation.figures[name] for name in others if name in evaluation.figures}
    return {"metrics": nested(evaluation.region_figures | asked)} | (
        {"regions": regions} if regions else {}
    )
