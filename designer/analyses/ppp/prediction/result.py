"""A design's predicted convergence, as plain data."""

from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

from designer.results.frames import frame, nested
from designer.results.site_results import SiteResults, opening_of
from designer_core.numerics.arrays import Array, Floats

if TYPE_CHECKING:
    import pandas as pd

NAME, UNCONVERGED = "convergence_s", "unconverged_share"


@dataclass(frozen=True)
class PppPredictionData(SiteResults):
    """How soon precise point positioning converges with a design, over a region."""

    starts_s: Floats = field(repr=False)
    """When the solutions start."""
    first_site_s: Floats = field(repr=False)
    """The time that each takes at the first site."""
    error_columns: dict[str, Floats] = field(repr=False)
    """The columns of `errors`."""

    @property
    def figures(self) -> dict[str, float]:
        """Every figure by its name, such as `convergence_s.mean`."""
        return dict(self.region_figures)

    @property
    def errors(self) -> "pd.DataFrame":
        """The formal horizontal error against the time since the start, over sites and starts."""
        return frame(self.error_columns).set_index("time_s")

    def epoch_times_s(self, epochs: slice = slice(None)) -> Floats:
        """The times of the rows of `series`, which are the starts."""
        return self.starts_s[epochs]

    def epoch_values(self, epochs: slice = slice(None)) -> dict[str, Array]:
        """The time that each solution takes at the first site."""
        return {NAME: self.first_site_s[epochs]}

    def to_dict(self) -> dict[str, Any]:
        """What `--format json` prints."""
        return opening_of(self) | {"metrics": nested(self.region_figures)}
