"""Combine the figures of several regions. A figure with no region's name is the worst of them."""

from collections.abc import Mapping
from dataclasses import replace
from typing import TypeVar

import numpy as np
from numpy.typing import ArrayLike

from designer_core.errors import DesignerError, plain_name, unknown
from designer_core.numerics.arrays import Floats
from objectives.metrics.keys import HIGHER, LOWER, MetricKey, parse_key

Value = TypeVar("Value")
GAIN = "pdop_gain_percent"
"""The mean of the sites' improvements in mean PDOP over a base."""


def worst_of(figure: MetricKey, values: ArrayLike) -> Floats:
    """The worst along the first axis. With no better direction, it is the least min or the most."""
    sign = figure.sign or (HIGHER if figure.statistic == "min" else LOWER)
    return np.asarray(sign * np.max(sign * np.asarray(values, float), axis=0))


def worst_figures(by_region: Mapping[str, Mapping[str, float]]) -> dict[str, float]:
    """The worst value of each figure that every region has."""
    tables = list(by_region.values())
    shared = {
        name: [t[name] for t in tables] for name in tables[0] if all(name in t for t in tables)
    }
    return {
        name: min(values) if name == GAIN else float(worst_of(parse_key(name), values))
        for name, values in shared.items()
    }


def prefixed(by_region: Mapping[str, Mapping[str, Value]]) -> dict[str, Value]:
    """Every region's entries in one table, under names such as `north.pdop.mean`."""
    return {f"{r}.{name}": value for r, table in by_region.items() for name, value in table.items()}


def of_region(table: Mapping[str, Value], region: str) -> dict[str, Value]:
    """One region's entries of such a table. A region without a name has the whole table."""
    start = f"{region}." if region else ""
    return {name.removeprefix(start): v for name, v in table.items() if name.startswith(start)}


def in_known_region(figure: MetricKey, regions: list[str]) -> MetricKey:
    """A figure with its region's name spelt as in `regions`, which must have it."""
    if not figure.region:
        return figure
    for name in regions:
        if plain_name(name) == plain_name(figure.region):
            return replace(figure, region=name)
    if any(regions):
        raise DesignerError(f"{figure.name}: {unknown('region', figure.region, regions)}")
    raise DesignerError(
        f"{figure.name}: unknown region {figure.region!r}. There is only one region, so write "
        f"{figure.local.name}, or add a table [regions.{figure.region}]."
    )


def joined_figures(by_region: Mapping[str, dict[str, float]]) -> dict[str, float]:
    """The figures of a study's only region, or the worst of several and then each one's own."""
    if "" in by_region:
        return by_region[""]
    return worst_figures(by_region) | prefixed(by_region) if by_region else {}
