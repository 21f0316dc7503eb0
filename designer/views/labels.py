"""What reports, plots and notebooks call each figure, and how they write its values."""

import math
from dataclasses import asdict, dataclass
from typing import Any

from designer_core.errors import DesignerError
from objectives.metrics.keys import (
    AFTER_LOSS,
    HIGHER,
    LOWER,
    METRICS,
    NEITHER,
    SHARES,
    parse_key,
)
from optimiser.evaluation.holdout import GAIN

_PLAIN = {
    "satellites": ("satellites", "", 0),
    "planes": ("orbital planes", "", 0),
    "cost": ("cost", "cost units", None),
    "upkeep_m_s": ("greatest upkeep", "m/s a year", 1),
    "apogee_km": ("highest apogee", "km", 0),
    "availability": ("availability", "%", 3),
    "longest_outage_s": ("longest outage", "s", 0),
    "depth_of_coverage": ("depth of coverage", "stations", 2),
    GAIN: ("PDOP gain", "%", 1),
}
_METRICS = {
    "visible": "satellites in view",
    "height_clock_correlation": "height–clock correlation",
    "north_east_ratio": "NDOP/EDOP",
}
_OF_RTK = {"adop": ("ADOP", "cycles", 4), "success_rate": ("success rate", "%", 3)}
_STATISTICS = {"mean": "mean", "min": "least", "max": "greatest", "p95": "95th-percentile"}


def _sign(name: str) -> int:
    try:
        return HIGHER if name == GAIN else parse_key(name).sign
    except DesignerError:
        return NEITHER


def _word(statistic: str, sign: int) -> str:
    return "worst" if (statistic, sign) == ("max", LOWER) else _STATISTICS[statistic]


@dataclass(frozen=True)
class FigureLabel:
    """A figure of any name. One that is not known keeps its name as its title."""

    name: str
    title: str
    unit: str
    digits: int | None
    sign: int

    @classmethod
    def of(cls, name: str) -> "FigureLabel":
        """From a name such as `pdop.mean`."""
        plain, sign = name.removeprefix(AFTER_LOSS), _sign(name)
        metric, _, statistic = plain.partition(".")
        if plain in _PLAIN:
            title, unit, digits = _PLAIN[plain]
        elif metric in METRICS and not statistic:  # as in a time series
            title, unit = _METRICS.get(metric, metric.upper()), ""
            digits = 0 if metric == "visible" else 3
        elif metric in _OF_RTK and statistic in _STATISTICS:
            title, unit, digits = _OF_RTK[metric]
            title = f"{_word(statistic, sign)} {title}"
        elif metric in METRICS and statistic in _STATISTICS:
            title, unit = f"{_word(statistic, sign)} {_METRICS.get(metric, metric.upper())}", ""
            digits = 3 if metric != "visible" else 2 if statistic == "mean" else 0
        else:
            return cls(name, name, "", None, sign)
        return cls(name, title + " after a loss" * (plain != name), unit, digits, sign)

    @property
    def scale(self) -> int:
        """What a value is multiplied by to be in `unit`."""
        return 100 if self.name.removeprefix(AFTER_LOSS).partition(".")[0] in SHARES else 1

    def text(self, value: float | None) -> str:
        """A value without its unit. A share reads 100 only if it is."""
        if value is None or math.isnan(value):
            return "–"
        if self.scale == 100:
            return "100" if value == 1 else f"{min(100 * value, 99.999):.3f}"
        return f"{value:,.5g}" if self.digits is None else f"{value:,.{self.digits}f}"

    def with_unit(self, value: float) -> str:
        """A value for a sentence."""
        return f"{self.text(value)}{'' if self.unit == '%' else ' '}{self.unit}".strip()

    @property
    def label(self) -> str:
        """The title at the start of a line. A plugin's figure keeps its name as it is."""
        return self.title[0].upper() + self.title[1:] if self._is_known else self.name

    @property
    def _is_known(self) -> bool:
        return self.title != self.name or self.name in _PLAIN

    @property
    def axis_unit(self) -> str:
        """What an axis says of the unit. A plugin's is in its name, if anywhere."""
        counted = "satellites" in self.title or self.digits == 0
        return self.unit or ("" if not self._is_known else "count" if counted else "no unit")

    def axis(self, between: str = " ") -> str:
        """The label with the unit."""
        return self.label + (f"{between}({self.axis_unit})" if self.axis_unit else "")

    def data(self) -> dict[str, Any]:
        """For the report's scripts."""
        return asdict(self) | {"label": self.label, "axis": self.axis(), "scale": self.scale}
