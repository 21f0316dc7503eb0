"""What one row of a table of Keplerian elements says, whichever columns it has."""

import math
import unicodedata
from dataclasses import dataclass

from designer.ephemerides.ephemeris_set import Satellite
from designer.formats.orbits.element_table.columns import HEADER, ElementColumn
from designer.formats.orbits.reading.fields import quoted, to_number
from designer_core.astro import time_scales
from designer_core.astro.constants import FARTHEST_KM, RADIUS_KM
from designer_core.astro.elements import Elements, axis_of_period_km, mean_anomaly_rad
from designer_core.errors import DesignerError
from designer_core.gnss import systems

_SIZES = ("semi-major axis", "altitude", "perigee altitude", "mean motion", "period")
_PLACES = ("mean anomaly", "true anomaly", "argument of latitude")
_LOWEST_KM = 100.0


def check_header(columns: dict[str, ElementColumn]) -> None:
    for needed in (_SIZES, ("inclination",), ("node",), _PLACES):
        if not any(quantity in columns for quantity in needed):
            raise DesignerError(
                f"no column gives the {' or the '.join(needed[:2])}. "
                f"A full header is {','.join(HEADER)}."
            )
    if _first(columns, _SIZES) == "period" and columns["period"].factor is None:
        raise DesignerError("the period has no unit. Call it period_s, period_min or period_h.")


def _first(columns: dict[str, ElementColumn], quantities: tuple[str, ...]) -> str:
    return next(quantity for quantity in quantities if quantity in columns)


def spare_quantities(columns: dict[str, ElementColumn]) -> set[str]:
    """The quantities that are not read, because another column gives the same element."""
    size = _first(columns, _SIZES)
    both_ends = size == "perigee altitude" and "apogee altitude" in columns
    shape = "eccentricity" if both_ends else "apogee altitude"
    return {*_SIZES, *_PLACES, shape} - {size, _first(columns, _PLACES)}


@dataclass(frozen=True)
class ElementRow:
    """Its cells, and what each column means."""

    columns: dict[str, ElementColumn]
    cells: list[str]

    def text(self, quantity: str) -> str:
        index = self.columns[quantity].place if quantity in self.columns else len(self.cells)
        return self.cells[index] if index < len(self.cells) else ""

    def value(self, quantity: str) -> float:
        text = self.text(quantity)
        value = to_number(text)
        if value is None or abs(value) > 1e12:
            found = f"is {quoted(text)}, which is not a usable number" if text else "is missing"
            raise DesignerError(f"the {quantity} {found}. Give one in each row.")
        return value * (self.columns[quantity].factor or 1.0)

    def _shape(self) -> tuple[float, float]:
        """The semi-major axis in km and the eccentricity."""
        size = _first(self.columns, _SIZES)
        value = self.value(size)
        if size == "perigee altitude" and "apogee altitude" in self.columns:
            axis = RADIUS_KM + max(0.0, (value + self.value("apogee altitude")) / 2)
            return axis, 1 - (RADIUS_KM + value) / axis
        e = self.value("eccentricity") if "eccentricity" in self.columns else 0.0
        if size == "perigee altitude":
            return (RADIUS_KM + value) / max(1 - e, 1e-9), e
        if size in ("mean motion", "period"):
            period_s = value if size == "period" else time_scales.DAY_S / max(value, 1e-9)
            return axis_of_period_km(period_s), e
        return value + (RADIUS_KM if size == "altitude" else 0.0), e

    def elements(self) -> Elements:
        axis, e = self._shape()
        if not 0 <= e < 1:
            raise DesignerError(f"the eccentricity is {e:g}. Use 0 or more, and less than 1.")
        if axis * (1 + e) > FARTHEST_KM:
            raise DesignerError(
                f"a semi-major axis of {axis:,.0f} km leaves the Earth. "
                "If the column is in metres, say so in its header, as in a_m."
            )
        if (lowest := axis * (1 - e) - RADIUS_KM) < _LOWEST_KM:
            raise DesignerError(
                f"a semi-major axis of {axis:,.3f} km with eccentricity {e:g} puts the perigee at "
                f"an altitude of {lowest:,.0f} km. Give km, without a thousands separator, and "
                "call a height above the ground altitude_km."
            )
        if not 0 <= (inclination := self.value("inclination")) <= 180:
            raise DesignerError(f"the inclination is {inclination:g}°. Use 0° to 180°.")
        needed = e or self.text("argument of perigee")
        perigee = self.value("argument of perigee") if needed else 0.0
        place = _first(self.columns, _PLACES)
        anomaly = self.value(place) - (perigee if place == "argument of latitude" else 0.0)
        if place != "mean anomaly":
            anomaly = math.degrees(mean_anomaly_rad(math.radians(anomaly), e))
        return Elements(
            axis, e, inclination, self.value("node") % 360, perigee % 360, anomaly % 360
        )

    def satellite(self, count: int, epoch: float | None) -> Satellite:
        """Its name and system. With no name it goes by `count`, its place in the table."""
        name, stated = self.text("name") or self.text("number") or str(count), self.text("system")
        system = systems.system_called(unicodedata.normalize("NFKC", stated).rstrip(".")) or stated
        if "system" not in self.columns and len(name) > 3:
            system = systems.system_in_name(name)
        aliases = (self.text("number"), systems.code_in_name(name, system))
        return Satellite(name, system, tuple(filter(None, aliases)), epoch=epoch)
