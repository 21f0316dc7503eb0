"""The settings that a file or a flag may give. A flag overrides a file."""

from collections.abc import Mapping
from dataclasses import fields
from datetime import date
from numbers import Real
from os import PathLike
from pathlib import Path
from typing import Annotated, Any, Literal, Self, TypedDict

from pydantic import BaseModel, ConfigDict, Field, InstanceOf, StrictBool

from designer.formats.files.paths import expanded
from designer.formats.files.text import is_file
from designer.formats.regions.mask import read_mask
from designer.formats.regions.source import read_region
from designer.study.objective_settings import read_measures
from designer.study.validation import check_keys, explained, shown, table_of
from designer_core.astro.span import Span
from designer_core.astro.time_scales import format_time, parse_time
from designer_core.errors import DesignerError, located
from objectives.metrics.orbit_limits import Limits
from objectives.receiver import Clocks, Mask, Receiver
from objectives.regions import NAMED, Region
from plugins.objective import Objective

TIMING_KEYS = ("hours", "step_s", "pdop_limit")
"""The settings that a design with a density only does without."""
LIMIT_KEYS = tuple(field.name for field in fields(Limits))


class Options(TypedDict, total=False):
    """The settings as keyword arguments. None leaves the file's value or the default."""

    region: str | PathLike[str] | tuple[float, float] | None
    mask_deg: float | str | PathLike[str] | list[tuple[float, float]] | None
    clocks: str | None
    pdop_limit: float | None
    hours: float | None
    step_s: float | None
    extremes: str | None
    work_limit: float | None
    start: str | date | None
    satellites: str | None
    include_unhealthy: bool | None
    min_perigee_km: float | None
    min_separation_km: float | None
    max_upkeep_m_s: float | None
    objective: Mapping[str, Mapping[str, Any]] | None


def _region(value: Any) -> str | PathLike[str]:
    if isinstance(value, str | PathLike):
        return value
    pair = value.tolist() if hasattr(value, "tolist") else value
    if isinstance(pair, list | tuple) and [isinstance(item, Real) for item in pair] == [True] * 2:
        return ",".join(f"{item:.15g}" for item in pair)
    raise DesignerError(
        'region must be text in quotes, such as "arctic" or "70,20", or a latitude and a '
        "longitude. Many sites go in a CSV file."
    )


def _mask(value: Any, folder: Path) -> Mask:
    if isinstance(value, str | PathLike):
        if is_file(path := folder / expanded(value)):
            return read_mask(path)
        value = str(value).rstrip("°")
    try:
        if isinstance(value, list | tuple):
            points = tuple((float(azimuth), float(elevation)) for azimuth, elevation in value)
        else:
            points = ((0.0, float(value)),)
    except (TypeError, ValueError):
        raise DesignerError(
            f"{shown(value)} is neither a number of degrees, nor a CSV file that exists, "
            "nor a list of [azimuth, elevation] pairs."
        ) from None
    return Mask(points)


class Settings(BaseModel):
    """What was stated. What is None was not, and the properties fill in its default."""

    model_config = ConfigDict(frozen=True, allow_inf_nan=False, use_attribute_docstrings=True)

    region: InstanceOf[Region] | None = None
    """A name, a country, a site "LAT,LON", a box "S:N,W:E", or a file of areas or sites."""
    mask_deg: InstanceOf[Mask] | None = None
    """The lowest usable elevation: a number, a CSV file, or [azimuth, elevation] pairs."""
    clocks: Clocks | None = None
    """One receiver clock, or one for each system."""
    pdop_limit: Annotated[float, Field(gt=0, lt=100)] | None = None
    """The highest PDOP that counts as available."""
    hours: Annotated[float, Field(ge=0)] | None = None
    """The span of a simulation. 0 is one instant."""
    step_s: Annotated[float, Field(gt=0)] | None = None
    """The time between its epochs."""
    extremes: Literal["refined", "sampled"] | None = None
    """Whether worst cases are proved and refined, or only sampled, which is faster."""
    work_limit: Annotated[float, Field(gt=0, le=1e6)] | None = None
    """The most cells that the proof of a worst case may bound, in millions."""
    start: float | None = None  # held in GPS seconds
    """The time of t = 0, in ISO 8601 and UTC, which ties a design to an orbit file."""
    satellites: str | None = None
    """Which of an orbit file's satellites to use, such as "G,E"."""
    include_unhealthy: StrictBool | None = None
    """Keep those that the file flags as unhealthy."""
    min_perigee_km: Annotated[float, Field(ge=0)] | None = None
    """The lowest flyable perigee."""
    min_separation_km: Annotated[float, Field(ge=0)] | None = None
    """The least distance between satellites of one period."""
    max_upkeep_m_s: Annotated[float, Field(ge=0)] | None = None
    """The most that holding a perigee in place may cost in a year."""
    objective: tuple[InstanceOf[Objective], ...] | None = None
    """Plugins' objectives, with their settings."""

    @classmethod
    def read(cls, given: Mapping[str, Any], folder: Path = Path()) -> Self:
        """Settings from flags or from a file, whose own files are looked for in `folder`."""
        values = {key: value for key, value in given.items() if value is not None}
        with located("[limits]"):
            limits = table_of(values.pop("limits", {}), "limits")
            check_keys(limits, LIMIT_KEYS)
        check_keys(values, cls.model_fields)
        if "region" in values:
            values["region"] = read_region(_region(values["region"]), folder)
        if "objective" in values:
            values["objective"] = read_measures(values["objective"], folder) or None
        if "start" in values:
            if getattr(getattr(values["start"], "dtype", None), "kind", "") == "M":  # NumPy's
                values["start"] = str(values["start"])
            if not isinstance(values["start"], str | date):
                raise DesignerError('start must be a time, such as "2025-01-31T12:00:00Z".')
            with located("start"):
                values["start"] = parse_time(values["start"])
        if isinstance(choice := values.get("satellites"), list | tuple):
            values["satellites"] = ",".join(map(str, choice))
        if "mask_deg" in values:
            with located("mask_deg"):
                values["mask_deg"] = _mask(values["mask_deg"], folder)
        with explained():
            return cls(**values, **limits)

    def __repr__(self) -> str:
        return f"<Settings {self.table()}>"

    @property
    def stated(self) -> dict[str, Any]:
        """The settings that have a value."""
        return {key: value for key, value in self if value is not None}

    def under(self, other: "Settings") -> "Settings":
        """These settings, with whatever `other` states in their place."""
        measures = {m.name: m for m in (*(self.objective or ()), *(other.objective or ()))}
        return self.model_copy(update=other.stated | {"objective": (*measures.values(),) or None})

    def only(self, *keys: str) -> "Settings":
        """These settings without any but some keys."""
        return Settings().model_copy(update=self._some(*keys))

    def _some(self, *keys: str) -> dict[str, Any]:
        return {key: value for key, value in self.stated.items() if key in keys}

    @property
    def area(self) -> Region:
        """The region: the globe unless another is stated."""
        return self.region or NAMED[0]

    @property
    def receiver(self) -> Receiver:
        """The mask, the clocks and the PDOP limit."""
        return Receiver(self.mask_deg or Receiver().mask, **self._some("clocks", "pdop_limit"))

    @property
    def span(self) -> Span:
        """The epochs of a simulation."""
        return Span(**self._some("hours", "step_s"))

    @property
    def limits(self) -> Limits:
        """What makes a design flyable."""
        return Limits(**self._some(*LIMIT_KEYS))

    def completed(self) -> "Settings":
        """These settings with every default stated."""
        receiver, span = self.receiver, self.span
        defaults = {"region": self.area, "mask_deg": receiver.mask, "clocks": receiver.clocks}
        timing = {"pdop_limit": receiver.pdop_limit, "hours": span.hours, "step_s": span.step_s}
        return self.model_copy(update=defaults | timing | vars(self.limits))

    def table(self) -> dict[str, Any]:
        """What was stated, as a file holds it. A skyline is written out in full."""
        table = self.stated
        if self.region:
            table["region"] = self.region.name
        if self.start is not None:
            table["start"] = format_time(self.start)
        if self.objective:
            dumps = {m.name: m.model_dump(mode="json", exclude_none=True) for m in self.objective}
            table["objective"] = dumps
        if mask := self.mask_deg:
            skyline = [list(point) for point in mask.points_deg]
            table["mask_deg"] = mask.lowest_deg if mask.is_flat else skyline
        if limits := {key: table.pop(key) for key in LIMIT_KEYS if key in table}:
            table["limits"] = limits
        return table
