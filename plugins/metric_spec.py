"""The interface that every metric has, whether it is built in or comes from a plugin."""

from typing import Any, ClassVar, Literal

from pydantic import BaseModel, ConfigDict

SHARE = "share"
"""The unit of a value from 0 to 1, which is shown as a percentage."""
STATISTICS = ("mean", "min", "max", "p95")
"""The statistics that every per-site metric has over a region and a span."""


class MetricSpec(BaseModel):
    """A metric's name, direction, unit and label. Its docstring says what it means.

    Each kind of metric adds its computation. A plugin's `Objective` has `measure`, a metric of the
    satellite geometry has `formula`, and a metric of the orbits alone has `compute`.
    """

    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False, defer_build=True)

    name: ClassVar[str]
    better: ClassVar[Literal["lower", "higher"] | None]
    """With None, the metric can be a constraint but not an objective."""
    per_site: ClassVar[bool] = False
    """It has a value at each site, so its figures are NAME.mean, .min, .max and .p95."""
    on_request: ClassVar[bool] = False
    """It is computed only where it is named: as an objective, in a constraint, or by its table."""

    # These three are optional. They have no defaults here, which leaves a plugin free to use the
    # same words as the names of its settings.
    label: ClassVar[str]
    """What tables and plots call it. Without a label they use its name."""
    unit: ClassVar[str]
    decimals: ClassVar[int]
    """The decimal places that tables show. Without them, tables show five significant digits."""


def presentation(spec: type[MetricSpec]) -> tuple[str | None, str, int | None]:
    """A metric's label, unit and decimal places, as far as it states them."""
    stated: Any = (
        getattr(spec, "label", None),
        getattr(spec, "unit", ""),
        getattr(spec, "decimals", None),
    )
    label, unit, decimals = stated
    return (
        label if isinstance(label, str) and label else None,
        unit if isinstance(unit, str) else "",
        decimals if isinstance(decimals, int) and decimals >= 0 else None,
    )
