"""The settings that a file or a flag may give. A flag overrides a file."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import fields
from datetime import date
from os import PathLike
from pathlib import Path
from typing import Annotated, Any, Literal, Self, TypedDict

from pydantic import Field, InstanceOf, StrictBool

from designer.formats.files.paths import expanded
from designer.formats.files.text import is_file
from designer.formats.regions.mask import read_mask
from designer.study.objective_settings import is_built_in, read_measures
from designer.study.region_settings import check_count, check_names, default_name, read_regions
from designer.study.service_settings import (
    TABLE_KEYS,
    ServiceSettings,
    as_typed,
    read_service_values,
)
from designer.study.validation import check_keys, explained, shown, table_of, texts_of
from designer_core.astro.secular import Motion
from designer_core.astro.span import Span
from designer_core.astro.time_scales import format_time, parse_time
from designer_core.errors import DesignerError, located
from objectives.metrics.geometry import ACCURACY, PROTECTION
from objectives.metrics.keys import MetricKey, parse_key
from objectives.metrics.orbit_limits import Limits
from objectives.metrics.regional import in_known_region
from objectives.mission.launches import CostModel
from objectives.receiver import Clocks, Mask, Receiver
from objectives.regions import NAMED, Region
from plugins.objective import Objective

TIMING_KEYS = ("hours", "step_s", "pdop_limit")
"""The settings that a design with a density only does without."""
LIMIT_KEYS = tuple(field.name for field in fields(Limits))
KEYS_BY_TABLE = {**TABLE_KEYS, "limits": LIMIT_KEYS}
"""The settings that a file holds under a heading. As keywords they may also stand alone."""
REGION_KEYS = (
    *("region", "weight", "mask_deg", "clocks", "pdop_limit"),
    *(key for keys in TABLE_KEYS.values() for key in keys),
)
"""The settings that may differ by region."""
_WORD_KEYS = ("motion", "weight", "clocks", "extremes")
_SHOWN_BY_TABLE = {"ranging": list(ACCURACY), "integrity": list(PROTECTION)}

RegionSource = str | PathLike[str] | tuple[float, float]


class CommonOptions(TypedDict, total=False):
    """All of `Options` but the tables of plugins' objectives."""

    region: RegionSource | Sequence[RegionSource] | None
    regions: Mapping[str, Mapping[str, Any]] | None
    weight: str | None
    mask_deg: float | str | PathLike[str] | list[tuple[float, float]] | None
    clocks: str | None
    pdop_limit: float | None
    motion: str | None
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
    cost: Mapping[str, Any] | None
    ranging: Mapping[str, Any] | None
    integrity: Mapping[str, Any] | None
    service: Mapping[str, Any] | None
    require: str | Sequence[str] | None
    outage_probability: float | str | Mapping[str, float] | None
    show: str | Sequence[str] | None


class Options(CommonOptions, total=False):
    """The settings as keyword arguments. None leaves the file's value or the default."""

    objective: Mapping[str, Mapping[str, Any]] | None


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


def _flattened(given: Mapping[str, Any]) -> dict[str, Any]:
    """Typed settings with their tables' keys brought to the top, and with `show` completed."""
    values = {key: value for key, value in given.items() if value is not None}
    show = list(texts_of(values.pop("show", []), "show"))
    for name, keys in KEYS_BY_TABLE.items():
        if name not in values:
            continue
        with located(f"[{name}]"):
            table = table_of(values.pop(name), name)
            check_keys(table, keys)
        if twice := [key for key in table if key in values]:
            raise DesignerError(f"{twice[0]} is given twice: alone, and under [{name}]. Keep one.")
        values |= {key: value for key, value in table.items() if value is not None}
        show += [] if table else _SHOWN_BY_TABLE.get(name, [])[:1]
    if isinstance(tables := values.get("objective"), Mapping):  # a built-in figure has no settings
        asked = [name for name, own in tables.items() if own == {} and is_built_in(str(name))]
        values["objective"], show = (
            {k: v for k, v in tables.items() if k not in asked},
            show + asked,
        )
    with located("show"):
        names = tuple(dict.fromkeys(parse_key(text).name for text in show))
    return values | ({"show": names} if names else {})


def _regional(values: dict[str, Any], folder: Path) -> dict[str, Any]:
    """`region` if there is one region without a name, and otherwise `regions`."""
    if "region" in values and "regions" in values:
        raise DesignerError(
            "region and [regions] are both given. Move that region into a [regions.NAME] table."
        )
    if "region" in values:
        regions = read_regions(values["region"], folder)
        if len(regions) == 1:
            return {"region": regions[0]}
        named = [(default_name(region), Settings(region=region)) for region in regions]
    else:
        check_count(len(tables := table_of(values["regions"], "regions.NAME")))
        named = [(str(name), _read_region(str(name), own, folder)) for name, own in tables.items()]
    check_names([name for name, _ in named])
    return {"region": None, "regions": tuple(named) or None}


def _read_region(name: str, value: object, folder: Path) -> "Settings":
    with located(f"[regions.{name}]"):
        table = table_of(value, f"regions.{name}")
        check_keys(table, [*REGION_KEYS, *TABLE_KEYS, "show"])
        settings = Settings.read(table, folder)
        if settings.region is None:
            raise DesignerError('it needs one region. Add a line such as region = "arctic".')
    return settings


class Settings(ServiceSettings):
    """What was stated. What is None was not, and the properties fill in its default."""

    region: InstanceOf[Region] | None = None
    """A name, a country, a site "LAT,LON", a box "S:N,W:E", or a file of areas or sites."""
    weight: Literal["area", "population"] | None = None
    """Whether the means over a region count each place by its area or by its people."""
    regions: tuple[tuple[str, "Settings"], ...] | None = None
    """Several regions, each with a name and with the settings that differ there."""
    mask_deg: InstanceOf[Mask] | None = None
    """The lowest usable elevation: a number, a CSV file, or [azimuth, elevation] pairs."""
    clocks: Clocks | None = None
    """One receiver clock, or one for each system."""
    pdop_limit: Annotated[float, Field(gt=0, lt=100)] | None = None
    """The highest PDOP that counts as available."""
    motion: Motion | None = None
    """Whether shells follow two-body orbits, or drift at J2's secular rates as a search's do."""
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
    cost: InstanceOf[CostModel] | None = None
    """The masses and the launcher, which add the cost of launches to that of the satellites."""
    objective: tuple[InstanceOf[Objective], ...] | None = None
    """Plugins' objectives, with their settings."""
    show: tuple[str, ...] | None = None
    """Figures to add to those that are given by default."""
    optional_systems: tuple[str, ...] | None = None
    """Systems that a setting may name, although the design has none of their satellites."""

    @classmethod
    def read(cls, given: Mapping[str, Any], folder: Path = Path()) -> Self:
        """Settings from flags or from a file, whose own files are looked for in `folder`."""
        values = _flattened(given)
        check_keys(values, cls.model_fields)
        values |= read_service_values(values)
        if "region" in values or "regions" in values:
            values |= _regional(values, folder)
        if "optional_systems" in values:
            values["optional_systems"] = texts_of(values["optional_systems"], "optional_systems")
        if "objective" in values:
            values["objective"] = read_measures(values["objective"], folder) or None
        if "cost" in values:
            with located("[cost]"), explained():
                check_keys(table := table_of(values["cost"], "cost"), CostModel.model_fields)
                values["cost"] = CostModel(**table)
        if "start" in values:
            if getattr(getattr(values["start"], "dtype", None), "kind", "") == "M":  # NumPy's
                values["start"] = str(values["start"])
            if not isinstance(values["start"], str | date):
                raise DesignerError('start must be a time, such as "2025-01-31T12:00:00Z".')
            with located("start"):
                values["start"] = parse_time(values["start"])
        if isinstance(choice := values.get("satellites"), list | tuple):
            values["satellites"] = ",".join(map(str, choice))
        for key in _WORD_KEYS:
            if isinstance(word := values.get(key), str):
                values[key] = word.strip().lower()
        if "mask_deg" in values:
            with located("mask_deg"):
                values["mask_deg"] = _mask(values["mask_deg"], folder)
        with explained():
            return cls(**values)

    def __repr__(self) -> str:
        return f"<Settings {self.table()}>"

    @property
    def stated(self) -> dict[str, Any]:
        """The settings that have a value."""
        return {key: value for key, value in self if value is not None}

    def under(self, other: "Settings") -> "Settings":
        """These settings, with whatever `other` states in their place, in every region."""
        measures = {m.name: m for m in (*(self.objective or ()), *(other.objective or ()))}
        show = dict.fromkeys((*(self.show or ()), *(other.show or ())))
        merged: dict[str, Any] = {
            "objective": (*measures.values(),) or None,
            "show": (*show,) or None,
        }
        if other.region or other.regions:
            merged |= {"region": other.region, "regions": other.regions}
        elif self.regions:
            unset = dict.fromkeys(other.stated)
            merged["regions"] = tuple((n, own.model_copy(update=unset)) for n, own in self.regions)
        return self.model_copy(update=other.stated | merged)

    @property
    def by_region(self) -> dict[str, "Settings"]:
        """All the settings that hold in each region. A study's only region has no name."""
        names = [name for name, _ in self.regions or ()]
        keys = [in_known_region(parse_key(name), names) for name in self.show or ()]
        if not self.regions:
            return {"": self}
        found = {}
        for name, own in self.regions:
            show = tuple(key.local.name for key in keys if key.region in ("", name)) or None
            found[name] = self.model_copy(update={"regions": None, "show": show}).under(own)
        return found

    def with_regions(self, change: Callable[[Region], Region]) -> "Settings":
        """These settings with each of their regions changed by a function."""
        if self.regions:
            regions = tuple((name, own.with_regions(change)) for name, own in self.regions)
            return self.model_copy(update={"regions": regions})
        return self.model_copy(update={"region": self.region and change(self.region)})

    @property
    def stated_regions(self) -> list[Region]:
        """The region, or each of the regions."""
        regions = [self.region, *(own.region for _, own in self.regions or ())]
        return [region for region in regions if region]

    def only(self, *keys: str) -> "Settings":
        """These settings without any but some keys."""
        return Settings().model_copy(update=self._some(*keys))

    def _some(self, *keys: str) -> dict[str, Any]:
        return {key: value for key, value in self.stated.items() if key in keys}

    @property
    def area(self) -> Region:
        """The one region, with its weights. It is the globe unless another is stated."""
        if self.regions:
            raise DesignerError(
                f"this takes one region, and there are several: {', '.join(dict(self.regions))}. "
                "Give one --region."
            )
        region = self.region or NAMED[0]
        if self.weight != "population":
            return region
        from designer.formats.regions.cities import with_population

        return with_population(region)

    @property
    def receiver(self) -> Receiver:
        """The mask, the clocks, the errors of the ranges, and what counts as service."""
        tables = {name: self.model_of(name) for name in TABLE_KEYS}
        mask = self.mask_deg or Receiver().mask
        return Receiver(mask, **self._some("clocks", "pdop_limit"), **tables)

    @property
    def shown_metrics(self) -> list[str]:
        """The built-in metrics to add, which `show`, a requirement or their own table asks for."""
        asked = {key.metric for key in map(parse_key, self.show or ()) if key.of_sky}
        asked |= {requirement.metric for requirement in self.receiver.requirements}
        return [
            metric
            for table, metrics in _SHOWN_BY_TABLE.items()
            if asked & set(metrics) or self._some(*TABLE_KEYS[table])
            for metric in metrics
            if MetricKey(metric).of_sky
        ]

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
        region = self.region or (None if self.regions else NAMED[0])
        defaults = {"region": region, "mask_deg": receiver.mask, "clocks": receiver.clocks}
        timing = {"pdop_limit": receiver.pdop_limit, "hours": span.hours, "step_s": span.step_s}
        return self.model_copy(update=defaults | timing | vars(self.limits))

    def table(self, with_paths: bool = False) -> dict[str, Any]:
        """What was stated, as a file holds it. A skyline is written out in full.

        A region from a file has that file's name, or `with_paths` its path.
        """
        table = {key: as_typed(key, value) for key, value in self.stated.items()}
        if region := self.region:
            table["region"] = (
                region.source.as_posix() if with_paths and region.source else region.name
            )
        if self.regions:
            table["regions"] = {name: own.table(with_paths) for name, own in self.regions}
        if self.start is not None:
            table["start"] = format_time(self.start)
        if self.cost:
            table["cost"] = self.cost.model_dump()
        if self.objective:
            dumps = {m.name: m.model_dump(mode="json", exclude_none=True) for m in self.objective}
            table["objective"] = dumps
        if mask := self.mask_deg:
            skyline = [list(point) for point in mask.points_deg]
            table["mask_deg"] = mask.lowest_deg if mask.is_flat else skyline
        for name, keys in KEYS_BY_TABLE.items():
            if own := {key: table.pop(key) for key in keys if key in table}:
                table[name] = own
        return table
