"""Colour scales in bands. They read in grey, and in every common kind of colour blindness."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from matplotlib import colormaps
from matplotlib.colors import BoundaryNorm, ListedColormap
from matplotlib.ticker import MaxNLocator

from designer_core.numerics.arrays import Floats

_BANDS = 12
_WIDE_RATIO = 8.0
_WIDE_STEPS = (1, 1.5, 2, 3, 4, 6)


@dataclass(frozen=True)
class Scale:
    """The edges of the bands, and a colour for each."""

    levels: Floats
    colours: ListedColormap
    constant: float | None = None
    """The value, if there is just one."""

    @property
    def norm(self) -> BoundaryNorm:
        """What gives a value its band."""
        return BoundaryNorm(self.levels, len(self.levels) - 1, clip=True)

    def inside(self, values: Floats) -> Floats:
        """Values kept off the scale's very ends, where a contour would leave them blank."""
        slack = 1e-6 * np.diff(self.levels).min()
        return np.clip(values, self.levels[0] + slack, self.levels[-1] - slack)


def _even(low: float, high: float) -> Floats:
    return np.array(MaxNLocator(_BANDS, steps=[1, 2, 2.5, 5, 10]).tick_values(low, high), float)


def _levels(low: float, high: float) -> Floats:
    """Even bands, or growing ones where outages at the cap would leave all else one colour."""
    if low <= 0 or high / low < _WIDE_RATIO:
        return _even(low, high)
    decades = np.arange(np.floor(np.log10(low)), np.ceil(np.log10(high)) + 1)
    levels = np.outer(10**decades, _WIDE_STEPS if len(decades) <= 4 else (1, 3)).ravel()
    first = max(int(np.searchsorted(levels, low, side="right")) - 1, 0)
    return levels[first : np.searchsorted(levels, high) + 1]


def scale_for(fields: Sequence[Floats], low_is_better: bool, is_gain: bool = False) -> Scale:
    """One scale for some maps. Better is brighter, and a gain is blue where a loss is red."""
    known = np.concatenate(fields)
    known = known[np.isfinite(known)]
    low, high = (float(known.min()), float(known.max())) if len(known) else (np.nan, np.nan)
    if not high - low > 1e-6 * max(abs(high), 1e-3):
        middle = float(np.nan_to_num(high))
        return Scale(middle + np.array([-0.5, 0.5]), ListedColormap(["#a8cfe0"]), high)
    if is_gain:
        levels = _even(low, high)
        middles = (levels[1:] + levels[:-1]) / 2
        sizes = np.abs(middles) - np.abs(middles).min()
        shades = 0.5 + np.sign(middles) * (0.07 + 0.35 * sizes / max(sizes.max(), 1e-12))
        return Scale(levels, ListedColormap(colormaps["RdBu"](shades)))
    levels = _levels(low, high)
    shades = np.linspace(0.18, 1, len(levels) - 1)  # coasts would not show on the darkest
    return Scale(
        levels, ListedColormap(colormaps["viridis"](shades[:: -1 if low_is_better else 1]))
    )
