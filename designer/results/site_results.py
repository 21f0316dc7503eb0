"""Results site by site, or epoch by epoch at a single site."""

from abc import ABC, abstractmethod
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

from designer.results.frames import frame, metrics_frame, site_columns
from designer.results.time_series import timed_frame
from designer.study.design import Design
from designer.study.settings import Settings
from designer_core.astro.sites import Sites
from designer_core.errors import DesignerError
from designer_core.numerics.arrays import Array, Floats
from objectives.models.names import SIMULATION

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True)
class SiteResults(ABC):
    """What an evaluation and the predictions of RTK and PPP share."""

    design: Design
    model: str
    settings: Settings
    conditions: dict[str, Any] = field(repr=False)
    """The settings that the figures rest on, as JSON holds them."""
    sample: Sites = field(repr=False)
    """The sites that stand for the region."""
    site_figures: dict[str, Floats] = field(repr=False)
    """Each figure at each of those sites, by its name."""
    region_figures: dict[str, float] = field(repr=False)
    """The figures of the region as a whole, by their names."""

    @abstractmethod
    def epoch_values(self, epochs: slice = slice(None)) -> dict[str, Array]:
        """Each metric at the first site, epoch by epoch. `series` gives them as a data frame."""

    def epoch_times_s(self, epochs: slice = slice(None)) -> Floats:
        """The times of those epochs."""
        return self.settings.span.times_s(epochs)

    def site_labels(self) -> dict[str, Array]:
        """Any columns of text that come first in a table of the sites."""
        return {}

    @property
    def metrics(self) -> "pd.DataFrame":
        """A row for each metric, with its mean, min, max and, from a simulation, p95."""
        return metrics_frame(self.region_figures)

    @property
    def sites(self) -> "pd.DataFrame":
        """A row for each site, with its figures. Sites of weight 0 lie on the region's edge."""
        return frame(self.site_labels() | site_columns(self.sample) | self.site_figures)

    @property
    def series(self) -> "pd.DataFrame":
        """A row for each epoch of a simulation at one site, with `time_utc` if it has a start."""
        return timed_frame(series_columns(self), self.settings.start)


def opening_of(results: SiteResults) -> dict[str, Any]:
    """The design and the settings, as the first keys of a prediction's JSON."""
    design = results.design
    return {
        "name": design.name,
        "model": results.model,
        "satellites": sum(group.orbit.satellites for group in design.groups),
        "base_satellites": sum(group.orbit.satellites for group in design.base_groups),
        **results.conditions,
    }


def has_series(results: SiteResults) -> bool:
    """Whether it is a simulation at a single site."""
    return results.model == SIMULATION and len(results.sample) == 1 and not results.settings.regions


def check_has_series(results: SiteResults, product: str) -> None:
    """Refuse results that are not of a simulation at a single site, which `product` needs."""
    settings, sites = results.settings, results.sample
    if results.model != SIMULATION:
        raise DesignerError(
            f"the {results.model} model has no epochs, so it gives no {product}. "
            "Use the simulation model."
        )
    if settings.regions:
        raise DesignerError(
            f"a {product} is for a single site, and there are several regions. Give one --region, "
            "or in Python take one of the evaluation's `regions`."
        )
    if len(sites) != 1:
        raise DesignerError(
            f"a {product} is for a single site, and the region {settings.area.name} has "
            f'{len(sites):,}. Give a region such as "78.2,15.6".'
        )


def series_columns(results: SiteResults, epochs: slice = slice(None)) -> dict[str, Array]:
    """`time_s` and each metric, epoch by epoch."""
    check_has_series(results, "time series")
    columns = {"time_s": results.epoch_times_s(epochs), **results.epoch_values(epochs)}
    return {name: own.astype(int) if name == "visible" else own for name, own in columns.items()}
