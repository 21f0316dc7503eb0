"""A design: groups of satellites, the base that they add to, and how to judge them."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import Any

import tomli_w

from designer.formats.format_version import FORMAT_VERSION
from designer.formats.html_tables import html_table, titled
from designer.formats.orbits.orbit_file import OrbitFile
from designer.study.settings import Settings
from objectives.constellation import UNNAMED_SYSTEM, Constellation, Group
from objectives.models.names import DENSITY, SIMULATION
from plugins.calls import words_for
from plugins.objective import Objective
from plugins.orbit_type import OrbitType
from plugins.registry import OWN_PACKAGE, Origin, installed


@dataclass(frozen=True)
class Base:
    """The satellites of one preset or file."""

    source: str | Path
    """The preset's name, or the file's full path."""
    own: tuple[Group, ...]
    under: tuple["Base", ...] = ()
    """Its own bases."""
    settings: Settings = field(default_factory=Settings)
    file: OrbitFile | None = None

    @property
    def stem(self) -> str:
        """A short name for it."""
        return self.file.stem if self.file else Path(self.source).stem

    @property
    def groups(self) -> list[Group]:
        """Its bases' groups, then its own."""
        return [*(group for base in self.under for group in base.groups), *self.own]

    @property
    def has_orbit_file(self) -> bool:
        """Whether it is an orbit file, or stands on one."""
        return self.file is not None or any(base.has_orbit_file for base in self.under)


def input_files(bases: Sequence[Base], *settings: Settings) -> list[Path]:
    """The files that some bases and regions were read from, with all that those files name."""
    files = [region.source for each in settings for region in each.stated_regions if region.source]
    for base in bases:
        files += [base.source] if isinstance(base.source, Path) else []
        files += input_files(base.under, base.settings)
    return files


def base_value(sources: Sequence[str | Path]) -> str | list[str]:
    """What a file's `base` key holds."""
    texts = [Path(source).as_posix() for source in sources] or ["none"]
    return texts[0] if len(texts) == 1 else texts


def first_system(bases: Sequence[Base]) -> str:
    """The system of a group that names none."""
    return next((group.system for base in bases for group in base.groups), UNNAMED_SYSTEM)


def group_table(orbit: OrbitType) -> dict[str, Any]:
    """A group as a file holds it: every parameter, so that no later default can change it."""
    values = orbit.model_dump(mode="json", exclude_none=True)
    common = {key: values.pop(key) for key in OrbitType.model_fields if key in values}
    if common["unit_cost"] == OrbitType.model_fields["unit_cost"].default:
        del common["unit_cost"]
    return {"type": orbit.name, **values, **common}


def toml_text(table: dict[str, Any], groups: Sequence[dict[str, Any]]) -> str:
    """A file's text, with each group under its own [[group]] line."""
    top = tomli_w.dumps({"format_version": FORMAT_VERSION} | table)
    return "\n".join([top, *(f"[[group]]\n{tomli_w.dumps(g)}" for g in groups)])


@dataclass(frozen=True)
class Design:
    """A design with fixed values. `load_design` makes one, and a search returns some."""

    name: str
    groups: tuple[Group, ...]
    bases: tuple[Base, ...]
    settings: Settings
    file: OrbitFile | None = None
    """The orbit file that it is, if it is one."""

    @property
    def has_orbit_file(self) -> bool:
        """Whether it is an orbit file, or stands on one."""
        return self.file is not None or any(base.has_orbit_file for base in self.bases)

    @property
    def orbits(self) -> list[OrbitType]:
        """The design's own groups."""
        return [group.orbit for group in self.groups]

    @property
    def base_groups(self) -> list[Group]:
        """The groups of all its bases."""
        return [group for base in self.bases for group in base.groups]

    @property
    def all_satellites(self) -> int:
        """The number of its own satellites and its bases' together."""
        return sum(group.orbit.satellites for group in (*self.base_groups, *self.groups))

    @cached_property
    def model(self) -> str:
        """The best model that it allows: `simulation`, or `density` if a group has no positions."""
        lacking = Constellation([*self.base_groups, *self.groups]).without_positions
        return DENSITY if lacking else SIMULATION

    def describe(self) -> str:
        """Its own groups in words."""
        return " + ".join(words_for(o) for o in self.orbits if o.satellites) or "the base alone"

    def __repr__(self) -> str:
        bases = "".join(f", on {base.stem}" for base in self.bases)
        return f"<Design {self.name!r}: {self.describe()}{bases}>"

    def _repr_html_(self) -> str:
        rows = [
            [whose, group.orbit.satellites, group.system or None, group.orbit.describe()]
            for whose, groups in (("own", self.groups), ("base", self.base_groups))
            for group in groups
        ]
        return titled(self.name, html_table(["group", "satellites", "system", "orbits"], rows))

    def to_toml(self) -> str:
        """The text of its design file. An orbit file becomes the base of an empty design."""
        sources = [self.file.path] if self.file else [base.source for base in self.bases]
        table = {"name": self.name, "base": base_value(sources)} | self.settings.table(
            with_paths=True
        )
        if origins := plugin_origins(self):
            table["plugins"] = {name: origin.package for name, origin in origins.items()}
        return toml_text(table, [] if self.file else [group_table(orbit) for orbit in self.orbits])


def plugin_origins(design: Design) -> dict[str, Origin]:
    """What brought each of a design's orbit types and objectives that is not built in."""
    orbits = [g.orbit for g in (*design.base_groups, *design.groups) if not g.names]
    used: list[OrbitType | Objective] = [*orbits, *(design.settings.objective or ())]
    origins = {each.name: installed().origin_of(type(each)) for each in used}
    return {name: found for name, found in origins.items() if found.package != OWN_PACKAGE}
