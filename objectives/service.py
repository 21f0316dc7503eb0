"""What counts as service, and what is assumed of satellites' outages and faults."""

from dataclasses import dataclass
from typing import NamedTuple

from objectives.by_system import BySystem

MOST_UNMONITORED = 8e-8
"""The probability of all the faults that the protection levels may leave unmonitored."""


class Requirement(NamedTuple):
    """A limit on a metric at one site and epoch: a least value for `visible`, else a greatest."""

    metric: str
    limit: float


LPV_200 = (
    Requirement("vpl_m", 35.0),
    Requirement("hpl_m", 40.0),
    Requirement("emt_m", 15.0),
    Requirement("vertical_sigma_m", 1.87),
)


@dataclass(frozen=True)
class Service:
    """A design's [service] table."""

    require: tuple[Requirement, ...] = ()
    """Without any, a sky is available if its PDOP is within the receiver's limit."""
    outage_probability: BySystem = BySystem(0.0)

    @property
    def has_outages(self) -> bool:
        """Whether some satellite may be out, so that an availability is an expectation."""
        return any(self.outage_probability.values)

    @property
    def is_pdop_alone(self) -> bool:
        """Whether a sky's PDOP alone says if it is available."""
        return not self.require and not self.has_outages


@dataclass(frozen=True)
class Integrity:
    """A design's [integrity] table, which is the integrity support message of ARAIM."""

    ura_m: BySystem = BySystem(1.0)
    ure_m: BySystem = BySystem(0.667)
    bias_m: BySystem = BySystem(0.75)
    satellite_fault: BySystem = BySystem(1e-5)
    system_fault: BySystem = BySystem(1e-4)
