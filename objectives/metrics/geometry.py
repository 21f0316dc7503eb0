"""The metrics of the sky at one site and epoch, and those of the service.

To add a geometry metric, add its class here. Its `formula` is compiled into both models' kernels.
"""

import math
from typing import ClassVar, Literal

from objectives.kernels.solution import SkySolution
from objectives.metrics.builtin_spec import BuiltinMetric
from plugins.metric_spec import SHARE

DOP_CAP = 100.0
METRES_CAP = 1000.0


class SkyMetric(BuiltinMetric):
    """A metric that has a value at each site and epoch."""

    better: ClassVar[Literal["lower", "higher"] | None] = "lower"
    per_site, decimals = True, 3
    without_fix: ClassVar[float | None] = DOP_CAP
    """The value where there is no fix, which is also the metric's cap.

    NaN leaves such skies out of the statistics. None means that the metric needs no fix.
    """
    whole: ClassVar[bool] = False
    """Its values in a simulation are whole numbers."""


class GeometryMetric(SkyMetric):
    """A metric that follows from the least-squares solution of one sky."""

    weighted: ClassVar[bool] = False
    """Its solution weights each range by the receiver's range errors, and not all alike."""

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


class HorizontalAccuracy(GeometryMetric):
    """Horizontal error at about 95%: twice the distance root mean square."""

    name, label, unit = "horizontal_m", "horizontal error", "m"
    weighted, on_request, gives_way, without_fix = True, True, True, METRES_CAP

    @staticmethod
    def formula(sky: SkySolution) -> float:
        return 2.0 * math.sqrt(sky.east + sky.north)


class VerticalAccuracy(GeometryMetric):
    """Vertical error at 95%."""

    name, label, unit = "vertical_m", "vertical error", "m"
    weighted, on_request, gives_way, without_fix = True, True, True, METRES_CAP

    @staticmethod
    def formula(sky: SkySolution) -> float:
        return 1.96 * math.sqrt(sky.up)


class ProtectionMetric(SkyMetric):
    """A result of ARAIM. The classes are in the order in which its kernel gives them."""

    unit, decimals, on_request, gives_way, without_fix = "m", 2, True, True, METRES_CAP


class VerticalProtectionLevel(ProtectionMetric):
    """Vertical protection level of ARAIM."""

    name, label = "vpl_m", "VPL"


class HorizontalProtectionLevel(ProtectionMetric):
    """Horizontal protection level of ARAIM."""

    name, label = "hpl_m", "HPL"


class EffectiveMonitorThreshold(ProtectionMetric):
    """Effective monitor threshold of ARAIM."""

    name, label, log_offset = "emt_m", "EMT", 0.1


class VerticalSigma(ProtectionMetric):
    """Standard deviation of the height that ARAIM gives, by the URE."""

    name, label = "vertical_sigma_m", "vertical σ"


class ServiceMetric(BuiltinMetric):
    """A statistic of whether each site meets the requirement at each epoch."""


class Availability(ServiceMetric):
    """Share of sites and epochs that meet the requirement."""

    name, label, better, unit, decimals = "availability", "availability", "higher", SHARE, 3


class LongestOutage(ServiceMetric):
    """Longest time that a site fails the requirement."""

    name, label, better, unit, decimals = "longest_outage_s", "longest outage", "lower", "s", 0
    log_offset = 300.0


class WorstSiteAvailability(ServiceMetric):
    """Least share of the time for which any one site meets the requirement."""

    name, label = "worst_site_availability", "worst site's availability"
    better, unit, decimals = "higher", SHARE, 3


GEOMETRY = {spec.name: spec for spec in GeometryMetric.__subclasses__()}
PROTECTION = {spec.name: spec for spec in ProtectionMetric.__subclasses__()}
SKY_METRICS: dict[str, type[SkyMetric]] = {**GEOMETRY, **PROTECTION}
"""Every built-in metric of one sky, in the order in which the kernels number them."""
METRICS = {name: spec for name, spec in GEOMETRY.items() if not spec.on_request}
"""The metrics that every model gives without being asked."""
ACCURACY = {name: spec for name, spec in GEOMETRY.items() if spec.weighted}
SERVICE = {spec.name: spec for spec in ServiceMetric.__subclasses__()}
