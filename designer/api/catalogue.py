"""What is there to choose from: orbit types, regions, presets, and a study to start with."""

import inspect
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any

from designer.formats.files.paths import DATA_FOLDER
from designer.formats.files.target import write_whole
from designer.results.frames import frame
from designer.study.design_file import load_design
from designer.study.document import PRESET_FOLDER, preset_names
from designer_core.errors import DesignerError
from objectives.regions import NAMED
from plugins.registry import installed

if TYPE_CHECKING:
    import pandas as pd

_STUDY = DATA_FOLDER / "study.toml"


def plugin_rows() -> list[dict[str, Any]]:
    """The installed orbit types and objectives."""
    tables: dict[str, Any] = {"orbit type": installed().types, "objective": installed().objectives}
    return [
        {
            "name": name,
            "kind": kind,
            "description": inspect.cleandoc(entry.kind.__doc__ or "").partition("\n")[0],
            "package": entry.origin.package,
            "version": entry.origin.version,
        }
        for kind, table in tables.items()
        for name, entry in table.items()
    ]


def region_rows() -> list[dict[str, Any]]:
    """The named regions."""
    keys = ("name", "south_deg", "north_deg", "west_deg", "east_deg")
    return [{key: getattr(region, key) for key in keys} for region in NAMED]


def country_rows(like: str = "") -> list[dict[str, Any]]:
    """The countries, or those with some text in a name."""
    from designer.formats.regions.countries import countries_like

    found = countries_like(like)
    if not found:
        raise DesignerError(f"no country is named like {like!r}. Try fewer letters.")
    return [
        {"name": c.name, "alpha2": c.alpha2, "alpha3": c.alpha3, "aliases": "; ".join(c.aliases)}
        for c in found
    ]


def preset_rows() -> list[dict[str, Any]]:
    """The presets, each with the comment at the head of its file."""
    rows = []
    for name in preset_names():
        design = load_design(name)
        lines = (PRESET_FOLDER / f"{name}.toml").read_text(encoding="utf-8").splitlines()
        notes = " ".join(line[2:] for line in lines if line.startswith("# "))
        source, _, simplified = notes.removeprefix("Source: ").partition(" Simplified: ")
        satellites = sum(orbit.satellites for orbit in design.orbits)
        rows.append(
            {
                "name": name,
                "satellites": satellites,
                "description": design.name,
                "source": source,
                "simplified": simplified,
            }
        )
    return rows


def plugins() -> "pd.DataFrame":
    """The installed orbit types and objectives, with their package and version."""
    return frame(plugin_rows()).set_index("name")


def regions(like: str = "", *, countries: bool = False) -> "pd.DataFrame":
    """The named regions, or the countries with their ISO codes: all, or those named `like`."""
    return frame(country_rows(like) if countries or like else region_rows()).set_index("name")


def presets() -> "pd.DataFrame":
    """The presets, with their sources and what they simplify."""
    return frame(preset_rows()).set_index("name")


def init(path: str | PathLike[str] = "study.toml", *, overwrite: bool = False) -> Path:
    """Write a commented study that runs as it is."""
    return write_whole(path, _STUDY.read_bytes(), overwrite)
