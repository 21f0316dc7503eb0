"""A region that is a list of sites."""

from collections.abc import Hashable
from dataclasses import dataclass, field, replace

import numpy as np

from designer_core.astro.sites import Sites, columns_of
from designer_core.errors import DesignerError
from objectives.regions.region import Region, wrapped_deg
from objectives.regions.thinning import Clusters, rounded_up, spread_out

MOST_SITES = 100_000
_MOST_PARALLELS = 50


def check_site_count(count: int) -> None:
    """Refuse a list that is too long."""
    if count > MOST_SITES:
        raise DesignerError(
            f"it is past the limit of {MOST_SITES:,} sites. Thin them out, or give a polygon."
        )


@dataclass(frozen=True, eq=False)
class SiteList(Region):
    """A user's own sites. Its default sample is all of them, in their order."""

    sites: Sites = field(repr=False)

    @classmethod
    def of(cls, name: str, sites: Sites) -> "SiteList":
        """A list from sites whose weights are in any unit."""
        if not sites.weight.any():
            raise DesignerError("every weight is 0. Give some site a weight, or leave weights out.")
        weight, longitude = sites.weight / sites.weight.max(), wrapped_deg(sites.longitude_deg)
        sites = replace(sites, longitude_deg=longitude, weight=weight / weight.sum())
        return cls(name, float(sites.latitude_deg.min()), float(sites.latitude_deg.max()), sites)

    @property
    def _key(self) -> Hashable:
        return self._kept("key", lambda: (np.round(columns_of(self.sites), 12) + 0.0).tobytes())

    def _sample(self, count: int | None, edge: int | None) -> Sites:
        sites, edge = self.sites, edge or 0
        if count is None or len(sites) <= count + edge:
            return sites
        size, rim_size = rounded_up(count), rounded_up(edge)
        inner = self._kept(("clusters", size), lambda: Clusters(sites, size)).centres(count)
        if not edge:
            return inner
        rim = self._kept(
            ("rim", rim_size),
            lambda: spread_out(sites, sites.ups().mean(axis=0), np.ones(len(sites)), rim_size),
        )
        return inner + rim[np.arange(min(edge, len(rim)))]

    def grid(self) -> Sites:
        """The sites themselves, since there is no area to lay a grid on."""
        return self.sites

    def parallels(self, step_deg: float) -> Sites:
        """The sites, or of a long list those nearest to parallels `step_deg` apart."""
        sites, latitudes = self.sites, np.unique(self.sites.latitude_deg)
        if len(latitudes) > _MOST_PARALLELS:
            rows = max(1, round((self.north_deg - self.south_deg) / step_deg))
            wanted = np.linspace(self.south_deg, self.north_deg, rows + 1)
            nearest = [latitudes[np.abs(latitudes - latitude).argmin()] for latitude in wanted]
            sites = sites[np.isin(sites.latitude_deg, nearest)]
        return replace(sites, weight=np.full(len(sites), 1 / len(sites)))
