"""What the built-in metrics state beyond a plugin's."""

from typing import ClassVar

from plugins.metric_spec import MetricSpec


class BuiltinMetric(MetricSpec):
    """A metric that the models compute for a whole batch of designs at once."""

    log_offset: ClassVar[float] = 0.0
    """What a search adds before it takes the logarithm, for a metric that can be 0 or less."""
    gives_way: ClassVar[bool] = False
    """A plugin of the same name replaces it, since the first release left that name free."""
