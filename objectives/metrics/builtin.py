"""Register the built-in metrics, through the same hook as a plugin's."""

from objectives.metrics.design import OF_DESIGN
from objectives.metrics.geometry import METRICS, SERVICE
from plugins.hooks import hookimpl
from plugins.metric_spec import MetricSpec


@hookimpl
def designer_objectives() -> list[type[MetricSpec]]:
    """The metrics of the geometry, of the service and of the design."""
    return [*METRICS.values(), *SERVICE.values(), *OF_DESIGN.values()]
