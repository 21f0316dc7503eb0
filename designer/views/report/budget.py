"""How much the page samples and draws, so that it stays small and quick however large the run."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from designer.study.design import Design
from designer_core.astro.span import Span
from designer_core.numerics.arrays import Floats, scattered
from objectives.models.duration import cost_beside_dop
from objectives.regions import DEFAULT_SITES

_PAIRS = 6e9  # of a site and a satellite, over all epochs and designs
_SOLVING = 30  # solving at a site costs about as much as so many satellites
_POSITIONS = 1.2e6  # of one design, over all epochs
_ALL_POSITIONS = 2e7
_MOST_CELLS, _ALL_CELLS = 1500, 26_000
_ENOUGH_EPOCHS, _FEWEST_EPOCHS, _FEWEST_SITES = 288, 24, 60
_DAY_EPOCHS = 288


@dataclass(frozen=True)
class Budget:
    """Counts for each design."""

    cells: int
    """Of the map."""
    sites: int
    """Of the region's sample, in which the worst site is sought."""
    epochs: int
    day_epochs: int
    tracks: int
    """Satellites whose paths are drawn."""
    dots: int
    """Satellites that are marked."""
    own_day: bool
    """Whether there is time to place the base anew for each design's worst day."""

    @classmethod
    def of(cls, designs: Sequence[Design], span: Span, share: float = 1.0) -> "Budget":
        """Epochs are thinned first, then sites. `share` scales all that takes room in the file."""
        room = share / len(designs)
        sizes = [design.all_satellites for design in designs]
        largest, total = max(*sizes, 1), max(sum(sizes), 1)
        cells = min(_MOST_CELLS, _ALL_CELLS * room)
        sites = min(DEFAULT_SITES, 1.4 * cells)
        settings = designs[0].settings
        pairs = _PAIRS / cost_beside_dop(settings.receiver, settings.shown_metrics)
        affordable = pairs / (total + _SOLVING * len(sizes)) / (cells + 1.3 * sites)
        placeable = max(min(_POSITIONS / largest, _ALL_POSITIONS / total), _FEWEST_EPOCHS)
        wanted = max(affordable, min(_ENOUGH_EPOCHS, math.sqrt(_ENOUGH_EPOCHS * affordable)))
        epochs = min(len(span), placeable, max(wanted, _FEWEST_EPOCHS))
        thinning = min(1, affordable / epochs)
        return cls(
            cells=round(max(cells * thinning, _FEWEST_SITES)),
            sites=round(max(sites * thinning, _FEWEST_SITES)),
            epochs=int(epochs),
            day_epochs=int(min(_DAY_EPOCHS, placeable, max(_DAY_EPOCHS * 60 * room, 24))),
            tracks=int(np.clip(320 * room, 1, 40)),
            dots=int(np.clip(20_000 * room, 20, 2000)),
            own_day=total * _DAY_EPOCHS < (2 if designs[0].has_orbit_file else 10) * _POSITIONS,
        )

    def times_s(self, span: Span) -> Floats:
        """The span's epochs, or one from each stretch of it at no period that an orbit shares."""
        if self.epochs >= len(span):
            return span.times_s()
        places = np.floor(scattered(self.epochs) * len(span) / self.epochs)
        return np.unique(span.start_s + span.step_s * places)
