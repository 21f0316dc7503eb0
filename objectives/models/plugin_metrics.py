"""Give a plugin's objective what it asks for, and turn its answer into figures."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np

from designer_core.astro.sites import Sites, columns_of
from designer_core.astro.span import Span
from designer_core.errors import DesignerError
from designer_core.numerics.arrays import Floats
from designer_core.numerics.threads import slices
from objectives.constellation import Constellation, Group, ReducedConstellation
from objectives.kernels.site_blocks import SiteBlocks
from objectives.metrics.keys import METRICS, SERVICE, MetricKey
from objectives.models.result import ModelResult, area_mean
from plugins.calls import PluginError, cause_of
from plugins.objective import Groups, Objective, asked_by
from plugins.orbit_type import InvalidOutput

MOST_POSITIONS = 20_000_000
_SIGHTS_AT_ONCE = 2_000_000  # epochs × sites × satellites
EVERY_METRIC = (*(MetricKey(metric, "mean") for metric in METRICS), *map(MetricKey, SERVICE))


def kernel_figures(figures: Iterable[MetricKey], measures: Iterable[Objective]) -> list[MetricKey]:
    """What a model must compute: those figures that are its own, and all if a measure asks."""
    everything = EVERY_METRIC if any("results" in asked_by(m) for m in measures) else ()
    return [*(figure for figure in figures if figure.in_kernel), *everything]


def groups_for(own: Sequence[Group], base: Sequence[Group]) -> Groups:
    """A design as an objective is given it."""
    return Groups(*(tuple(group.orbit for group in groups) for groups in (own, base)))


def _frozen(values: Floats) -> Floats:
    view = values.view()
    view.flags.writeable = False
    return view


def _elevations_deg(positions_km: Floats, sites: Sites) -> Floats:
    """As [time, site, satellite]. An absent satellite is at −90°."""
    places, ups, columns = sites.xyz_km(), sites.ups(), positions_km.transpose(0, 2, 1)
    squares = (columns**2).sum(axis=1)[:, None] + (places**2).sum(axis=1)[:, None]
    squares -= 2 * places @ columns
    sines = ups @ columns - (ups * places).sum(axis=1)[:, None]
    sines /= np.sqrt(squares, out=squares)
    np.minimum(np.fmax(sines, -1, out=sines), 1, out=sines)
    return np.asarray(np.degrees(np.arcsin(sines, out=sines), out=sines))


@dataclass
class MeasureInputs:
    """All that a measure could ask of one design. What is costly is made only if it is asked."""

    design: Groups
    site_blocks: SiteBlocks | None = None
    systems: Sequence[str] = ()
    results: Mapping[str, Floats] = field(default_factory=dict)
    times_s: Floats = field(default_factory=lambda: np.empty(0))
    locate: Callable[[], Floats] | None = None
    """Gives [time, satellite, axis], in the order of `systems`."""

    @classmethod
    def of(
        cls,
        design: Groups,
        whole: Constellation | ReducedConstellation,
        site_blocks: SiteBlocks,
        result: ModelResult,
        span: Span | None,
    ) -> "MeasureInputs":
        """Those of a design that a model has been run on. A density has no span."""
        systems = whole.systems
        if span is None:
            return cls(design, site_blocks, systems, result.by_site)

        def locate() -> Floats:
            if len(span) * whole.satellites > MOST_POSITIONS:
                raise DesignerError(
                    f"an objective is given at most {MOST_POSITIONS:,} positions. "
                    "Use fewer hours or a longer step."
                )
            return whole.positions_km(span.times_s())

        return cls(design, site_blocks, systems, result.by_site, span.times_s(), locate)

    @cached_property
    def _positions(self) -> Floats:
        assert self.locate is not None
        return _frozen(np.ascontiguousarray(self.locate(), float))

    def given(self, name: str, part: slice) -> Any:
        """One argument, for a part of the sites."""
        if name in ("design", "systems"):
            return getattr(self, name)
        assert self.site_blocks is not None
        match name:
            case "receiver":
                return self.site_blocks.receiver
            case "sites":
                return Sites(
                    *(_frozen(column[part]) for column in columns_of(self.site_blocks.sites))
                )
            case "results":
                return {key: _frozen(values[part]) for key, values in self.results.items()}
            case "times_s":
                return _frozen(self.times_s)
            case "positions_km":
                return self._positions
        return _elevations_deg(self._positions, self.given("sites", part))


def _answer(measure: Objective, inputs: MeasureInputs, part: slice) -> Floats:
    arguments = {name: inputs.given(name, part) for name in asked_by(measure)}
    try:
        values = np.asarray(measure.measure(**arguments), float)
        count = (part.stop or 0) - (part.start or 0)
        shapes = [(count,), (len(inputs.times_s), count)] if measure.per_site else [()]
        if values.shape not in shapes:
            wanted = "[site] or [time, site]" if measure.per_site else "one number, or set per_site"
            raise InvalidOutput(f"measure() gave the shape {values.shape}. Return {wanted}.")
        if not np.isfinite(values).all():
            raise InvalidOutput(
                "measure() gave NaN or infinity. Where it has no value, give a poor one."
            )
    except Exception as error:
        case = " + ".join(orbit.spelt_out() for orbit in inputs.design.orbits) or "the base alone"
        raise PluginError(type(measure), case, cause_of("measure", error)) from error
    return values


def measured(
    measure: Objective, inputs: MeasureInputs
) -> tuple[dict[str, float], dict[str, Floats]]:
    """A measure's figures of the region, and each site's own if it has them."""
    name = measure.name
    if not measure.per_site:
        return {name: float(_answer(measure, inputs, slice(None)))}, {}
    assert inputs.site_blocks is not None
    weight, size = inputs.site_blocks.sites.weight, len(inputs.times_s) * len(inputs.systems)
    rows = []
    for part in slices(len(weight), max(_SIGHTS_AT_ONCE // max(size, 1), 1)):
        values = np.atleast_2d(_answer(measure, inputs, part))
        rows.append([values.mean(axis=0), values.min(axis=0), values.max(axis=0)])
    mean, lowest, highest = np.concatenate(rows, axis=1)
    by_site = {f"{name}.mean": mean, f"{name}.min": lowest, f"{name}.max": highest}
    over_all = area_mean(mean, weight), lowest.min(), highest.max()
    return dict(zip(by_site, map(float, over_all), strict=True)), by_site
