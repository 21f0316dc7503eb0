"""Read the region that a setting names, and name each of several regions."""

import re
from collections.abc import Sequence
from numbers import Real
from os import PathLike
from pathlib import Path
from typing import Any

from designer.formats.regions.source import read_region
from designer_core.errors import DesignerError, plain_name
from objectives.metrics.keys import is_reserved
from objectives.regions import Region

MOST_REGIONS = 16


def _is_pair(value: Any) -> bool:
    return isinstance(value, list | tuple) and [isinstance(v, Real) for v in value] == [True] * 2


def _text(value: Any) -> str | PathLike[str]:
    if isinstance(value, str | PathLike):
        return value
    if _is_pair(value):
        return ",".join(f"{item:.15g}" for item in value)
    raise DesignerError(
        'region must be text in quotes, such as "arctic" or "70,20", or a latitude and a '
        "longitude. Many sites go in a CSV file."
    )


def check_count(count: int) -> None:
    """Refuse too many regions."""
    if count > MOST_REGIONS:
        raise DesignerError(
            f"{count:,} regions is past the limit of {MOST_REGIONS}. Many sites go in a CSV file."
        )


def read_regions(value: Any, folder: Path) -> list[Region]:
    """The regions in the value of `region`, which is one region or a list of them."""
    value = value.tolist() if hasattr(value, "tolist") else value
    is_list = isinstance(value, list | tuple) and value and not _is_pair(value)
    check_count(len(value) if is_list else 1)
    return [read_region(_text(item), folder) for item in (value if is_list else [value])]


def default_name(region: Region) -> str:
    """What to call one of several regions that was given without a name."""
    name = re.sub(r"[<>=≤≥]", "-", Path(region.name).stem if region.source else region.name)
    return f"region-{name}" if is_reserved(name) else name


def check_names(names: Sequence[str]) -> None:
    """Refuse a name that could not be told from another, or from a part of a figure's name."""
    plain = list(map(plain_name, names))
    for name in names:
        if plain.count(plain_name(name)) > 1:
            raise DesignerError(
                f"there are two regions called {name!r}. Give it once, or give each its own name "
                "in a [regions.NAME] table."
            )
        if (
            not plain_name(name)
            or name != name.strip()
            or is_reserved(name)
            or re.search("[<>=≤≥]", name)
        ):
            raise DesignerError(
                f"a region cannot be called {name!r}, since that could not be told from the rest "
                "of a figure's name. Use a word such as north."
            )
