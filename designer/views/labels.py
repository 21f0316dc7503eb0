"""What reports, plots and notebooks call each figure, and how they write its values."""

import math
from dataclasses import asdict, dataclass
from typing import Any

from designer_core.errors import DesignerError
from objectives.metrics.geometry import METRICS
from objectives.metrics.keys import HIGHER, LOWER, NEITHER, parse_key
from objectives.metrics.regional import GAIN
from plugins.metric_spec import SHARE, presentation

_STATISTICS = {"mean": "mean", "min": "least", "max": "greatest", "p95": "95th-percentile"}


def _word(statistic: str, sign: int) -> str:
    return "worst" if (statistic, sign) == ("max", LOWER) else _STATISTICS[statistic]


@dataclass(frozen=True)
class FigureLabel:
    """A figure of any name. One whose metric has no label keeps its name as its title."""

    name: str
    title: str
    unit: str
    digits: int | None
    sign: int
    scale: int = 1
    """What a value is multiplied by to be in `unit`."""
    has_label: bool = True

    @classmethod
    def of(cls, name: str) -> "FigureLabel":
        """From a name such as `pdop.mean`. A metric alone means its value at one epoch."""
        region, _, last = name.rpartition(".")
        if last == GAIN:
            return cls(name, "PDOP gain" + f" in {region}" * bool(region), "%", 1, HIGHER)
        try:
            key = parse_key(name)
        except DesignerError:  # a stored run may have the figure of a plugin that is not loaded
            return cls(name, name, "", None, NEITHER, has_label=False)
        label, unit, digits = presentation(key.spec)
        title, is_statistic = label or name, name.lower().endswith(f".{key.statistic}")
        if label and is_statistic:
            title = f"{_word(key.statistic, key.sign)} {label}"
        if label and key.after_loss:
            title += " after a loss" if key.after_loss == 1 else f" after {key.after_loss} losses"
        if label and key.region:
            title += f" in {key.region}"
        if key.metric in METRICS and METRICS[key.metric].whole:
            digits = digits if is_statistic and key.statistic == "mean" else 0
        unit, scale = ("%", 100) if unit == SHARE else (unit, 1)
        return cls(name, title, unit, digits, key.sign, scale, label is not None)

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
        return self.title[0].upper() + self.title[1:] if self.has_label else self.name

    @property
    def axis_unit(self) -> str:
        """What an axis says of the unit. A plugin's is in its name, if anywhere."""
        counted = "satellites" in self.title or self.digits == 0
        return self.unit or ("" if not self.has_label else "count" if counted else "no unit")

    def axis(self, between: str = " ") -> str:
        """The label with the unit."""
        return self.label + (f"{between}({self.axis_unit})" if self.axis_unit else "")

    def data(self) -> dict[str, Any]:
        """For the report's scripts."""
        return asdict(self) | {"label": self.label, "axis": self.axis()}
