"""The metrics of the satellite geometry at one site and epoch, and those of the service.

To add a geometry metric, add its class here. Its `formula` is compiled into both models' kernels.
"""

import math
from typing import ClassVar, Literal

from objectives.kernels.solution import SkySolution
from objectives.metrics.builtin_spec import BuiltinMetric
from plugins.metric_spec import SHARE

DOP_CAP = 100.0


class GeometryMetric(BuiltinMetric):
    """A metric that follows from the least-squares solution of one sky."""

    better: ClassVar[Literal["lower", "higher"] | None] = "lower"
    per_site, decimals = True, 3
    without_fix: ClassVar[float | None] = DOP_CAP
    """The value where there is no fix, which is also the metric's cap.

    NaN leaves such skies out of the statistics. None means that the metric needs no fix.
    """
    whole: ClassVar[bool] = False
    """Its values in a simulation are whole numbers."""

    @staticmethod
    def formula(sky: SkySolution) -> float:
        """The metric's value."""
        raise NotImplementedError


class Visible(GeometryMetric):
    """Satellites at or above the mask."""

    name, label, better, decimals = "visible", "satellites in view", "higher", 2
    without_fix, whole, log_offset = None, True, 0.5

    @staticmethod
    def formula(sky: SkySolution) -> float:
        return sky.visible


class Gdop(GeometryMetric):
    """Geometric dilution of precision: position and clock."""

    name, label = "gdop", "GDOP"

    @staticmethod
    def formula(sky: SkySolution) -> float:
        return math.sqrt(sky.position + sky.clock)


class Pdop(GeometryMetric):
    """Position dilution of precision."""

    name, label = "pdop", "PDOP"

    @staticmethod
    def formula(sky: SkySolution) -> float:
        return math.sqrt(sky.position)


class Hdop(GeometryMetric):
    """Horizontal dilution of precision."""

    name, label = "hdop", "HDOP"

    @staticmethod
    def formula(sky: SkySolution) -> float:
        return math.sqrt(sky.east + sky.north)


class Vdop(GeometryMetric):
    """Vertical dilution of precision."""

    name, label = "vdop", "VDOP"

    @staticmethod
    def formula(sky: SkySolution) -> float:
        return math.sqrt(sky.up)


class Tdop(GeometryMetric):
    """Time dilution of precision."""

    name, label = "tdop", "TDOP"

    @staticmethod
    def formula(sky: SkySolution) -> float:
        return math.sqrt(sky.clock)


class Ndop(GeometryMetric):
    """North dilution of precision."""

    name, label = "ndop", "NDOP"

    @staticmethod
    def formula(sky: SkySolution) -> float:
        return math.sqrt(sky.north)


class Edop(GeometryMetric):
    """East dilution of precision."""

    name, label = "edop", "EDOP"

    @staticmethod
    def formula(sky: SkySolution) -> float:
        return math.sqrt(sky.east)


class HeightClockCorrelation(GeometryMetric):
    """Correlation of the errors in height and clock."""

    name, label = "height_clock_correlation", "height–clock correlation"
    without_fix, log_offset = math.nan, 1.5

    @staticmethod
    def formula(sky: SkySolution) -> float:
        return sky.clock_per_up * math.sqrt(sky.up / sky.clock)


class NorthEastRatio(GeometryMetric):
    """NDOP over EDOP."""

    name, label, better, without_fix = "north_east_ratio", "NDOP/EDOP", None, math.nan

    @staticmethod
    def formula(sky: SkySolution) -> float:
        return math.sqrt(sky.north / sky.east)


class ServiceMetric(BuiltinMetric):
    """A statistic of whether each site has a PDOP within the limit at each epoch."""


class Availability(ServiceMetric):
    """Share of sites and epochs with PDOP within the limit."""

    name, label, better, unit, decimals = "availability", "availability", "higher", SHARE, 3


class LongestOutage(ServiceMetric):
    """Longest time that a site spends over the PDOP limit."""

    name, label, better, unit, decimals = "longest_outage_s", "longest outage", "lower", "s", 0
    log_offset = 300.0


class WorstSiteAvailability(ServiceMetric):
    """Least share of the time for which any one site has PDOP within the limit."""

    name, label = "worst_site_availability", "worst site's availability"
    better, unit, decimals = "higher", SHARE, 3


METRICS = {spec.name: spec for spec in GeometryMetric.__subclasses__()}
"""The geometry metrics, in the order in which the kernels number them."""
SERVICE = {spec.name: spec for spec in ServiceMetric.__subclasses__()}
