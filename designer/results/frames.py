"""What the results of the API have in common."""

from typing import TYPE_CHECKING, Any

from designer_core.astro.sites import Sites
from designer_core.numerics.arrays import Floats
from plugins.metric_spec import STATISTICS

if TYPE_CHECKING:
    import pandas as pd


def frame(*arguments: Any, **keywords: Any) -> "pd.DataFrame":
    """A data frame. pandas is loaded here, so that the commands never wait for it."""
    import pandas as pd

    return pd.DataFrame(*arguments, **keywords)


def site_columns(sites: Sites) -> dict[str, Floats]:
    """The first columns of a table of sites."""
    return {
        "latitude_deg": sites.latitude_deg,
        "longitude_deg": sites.longitude_deg,
        "height_m": sites.height_m,
        "weight": sites.weight,
    }


def nested(figures: dict[str, float]) -> dict[str, Any]:
    """`{"pdop.mean": x}` as `{"pdop": {"mean": x}}`. A figure with no statistic stays plain."""
    table: dict[str, Any] = {}
    for name, value in figures.items():
        metric, _, statistic = name.partition(".")
        if statistic:
            table.setdefault(metric, {})[statistic] = value
        else:
            table[metric] = value
    return table


def dotted(metrics: dict[str, Any]) -> dict[str, float]:
    """The inverse of `nested`."""
    figures: dict[str, float] = {}
    for metric, value in metrics.items():
        own = value if isinstance(value, dict) else {"": value}
        figures |= {f"{metric}.{statistic}".rstrip("."): v for statistic, v in own.items()}
    return figures


def metrics_frame(figures: dict[str, float]) -> "pd.DataFrame":
    """A row a metric, and a column a statistic."""
    table = nested(figures)
    metrics = [metric for metric, values in table.items() if isinstance(values, dict)]
    rows = frame([table[metric] for metric in metrics], index=metrics).rename_axis("metric")
    return rows[[statistic for statistic in STATISTICS if statistic in rows]]
