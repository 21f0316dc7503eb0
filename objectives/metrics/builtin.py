"""The built-in measures, which register through the same hook as anyone's.

The models compute these all together in one pass, and `measure` reads the answer from there.
"""

from typing import Any

from designer.analyses.rtk.objectives import Adop, SuccessRate
from designer.analyses.tracking.objective import DepthOfCoverage
from objectives.metrics.keys import METRICS, OF_DESIGN, SERVICE
from plugins.hooks import hookimpl
from plugins.objective import Groups, Objective

_MEANINGS = {
    "visible": "Satellites at or above the mask.",
    "gdop": "Geometric dilution of precision: position and clock.",
    "pdop": "Position dilution of precision.",
    "hdop": "Horizontal dilution of precision.",
    "vdop": "Vertical dilution of precision.",
    "tdop": "Time dilution of precision.",
    "ndop": "North dilution of precision.",
    "edop": "East dilution of precision.",
    "height_clock_correlation": "Correlation of the errors in height and clock.",
    "north_east_ratio": "NDOP over EDOP.",
    "availability": "Share of sites and epochs with PDOP within the limit.",
    "longest_outage_s": "Longest time that a site spends over the PDOP limit.",
    "satellites": "Number of the design's own satellites.",
    "planes": "Number of its orbital planes.",
    "cost": "Sum of its satellites' unit costs.",
    "upkeep_m_s": "Greatest yearly cost of holding a perigee in place.",
    "apogee_km": "Altitude of its highest point.",
}


def _metric(self: Objective, results: dict[str, Any]) -> Any:
    return results[f"{self.name}.mean"]


def _availability(self: Objective, sites: Any, results: dict[str, Any]) -> Any:
    return results[self.name] @ sites.weight / sites.weight.sum()


def _longest_outage(self: Objective, results: dict[str, Any]) -> Any:
    return results[self.name].max()


def _of_design(self: Objective, design: Groups) -> float:
    from objectives.constellation import Group
    from objectives.metrics.orbit_limits import design_figures

    return design_figures([Group(orbit, "", "") for orbit in design.orbits])[self.name]


def _declared(name: str, sign: int, measure: Any) -> type[Objective]:
    members = {
        "__doc__": _MEANINGS[name],
        "__module__": __name__,
        "name": name,
        "better": {1: "lower", 0: None, -1: "higher"}[sign],
        "per_site": name in METRICS,
        "measure": measure,
    }
    return type(name, (Objective,), members)


@hookimpl
def designer_objectives() -> list[type[Objective]]:
    """Register the measures."""
    services = zip(SERVICE.items(), (_availability, _longest_outage), strict=True)
    return [
        *(_declared(name, sign, _metric) for name, sign in METRICS.items()),
        *(_declared(name, sign, measure) for (name, sign), measure in services),
        *(_declared(name, 1, _of_design) for name in OF_DESIGN),
        Adop,
        SuccessRate,
        DepthOfCoverage,
    ]
