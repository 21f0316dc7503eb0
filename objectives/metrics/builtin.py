"""Register the built-in metrics, through the same hook as a plugin's."""

from objectives.metrics.design import OF_DESIGN
from objectives.metrics.geometry import SERVICE, SKY_METRICS
from plugins.hooks import hookimpl
from plugins.metric_spec import MetricSpec


@hookimpl
def designer_objectives() -> list[type[MetricSpec]]:
    """The metrics of the sky, of the service and of the design."""
    return [*SKY_METRICS.values(), *SERVICE.values(), *OF_DESIGN.values()]
