"""The figures of one design, as plain data."""

from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING, Any

from designer.results.frames import nested
from designer.results.site_results import SiteResults
from designer.study import models
from designer_core.numerics.arrays import Array
from objectives.kernels.site_blocks import SiteBlocks
from objectives.metrics.design import design_figures
from objectives.models.site_series import site_series

if TYPE_CHECKING:
    pass


@dataclass(frozen=True)
class EvaluationData(SiteResults):
    """A design's figures over a region, and the model that gave them."""

    failed: str | None = None
    """With `fail=1`, the satellite whose loss raises mean PDOP most. The figures are without it."""
    worst_losses: dict[str, tuple[float, str]] = field(default_factory=dict, repr=False)
    """With `fail=1`, each figure's own worst value and whose loss gives it: `fail1.pdop.max`, …"""
    worst_case: dict[str, dict[str, Any]] = field(default_factory=dict, repr=False)
    """The worst `pdop` and the least `visible`, each with its proved bound, its place and its time.

    It is empty for a density, and with sampled extremes. With `fail=1` it also has `fail1.pdop` and
    `fail1.visible`, which are the worst over all single losses.
    """
    outages: dict[str, dict[str, Any]] = field(default_factory=dict, repr=False)
    """Where and when the `worst_site` and the `longest` outage were found, if there is any."""

    @cached_property
    def _own(self) -> dict[str, float]:
        return design_figures(self.design.groups)

    @property
    def figures(self) -> dict[str, float]:
        """Every figure by its name: `satellites`, `pdop.mean`, `availability`, …"""
        losses = {name: value for name, (value, _) in self.worst_losses.items()}
        return self._own | self.region_figures | losses

    def epoch_values(self, epochs: slice = slice(None)) -> dict[str, Array]:
        """Each metric at the first site, epoch by epoch. `series` gives them as a data frame."""
        whole = models.constellation_of(self.design, self.settings)
        site_blocks = SiteBlocks(self.sample, self.settings.receiver)
        return site_series(whole, site_blocks, self.settings.span.part(epochs), self.failed)

    def to_dict(self) -> dict[str, Any]:
        """What `--format json` prints."""
        own = dict(self._own)
        table = {
            "name": self.design.name,
            "model": self.model,
            "satellites": own.pop("satellites"),
            "base_satellites": sum(group.orbit.satellites for group in self.design.base_groups),
            **own,
            **self.conditions,
            "metrics": nested(self.region_figures),
        }
        table |= {
            key: getattr(self, key) for key in ("worst_case", "outages") if getattr(self, key)
        }
        if self.failed is not None:
            losses = self.worst_losses.items()
            table["failed"] = self.failed
            table["worst_losses"] = {name: {"value": v, "satellite": s} for name, (v, s) in losses}
        return table
