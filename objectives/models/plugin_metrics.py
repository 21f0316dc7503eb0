"""Give a plugin's objective what it asks for, and turn its answer into figures."""

import functools
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np

from designer_core.astro.look_angles import elevation_sines, elevations_deg
from designer_core.astro.propagator import Propagator, ReducedPropagator
from designer_core.astro.sites import Sites, columns_of
from designer_core.astro.span import Span
from designer_core.errors import DesignerError
from designer_core.numerics.arrays import WIDTH, Floats, Integers
from designer_core.numerics.threads import SERIAL, slices
from objectives.constellation import (
    ClockedSatellites,
    Group,
    TabulatedSatellites,
)
from objectives.kernels.accumulator import Accumulator, add_values
from objectives.kernels.site_blocks import SiteBlocks, SiteLayout
from objectives.metrics.geometry import METRICS, SERVICE
from objectives.metrics.keys import MetricKey
from objectives.models import statistics
from objectives.models.losses import Loss, by_size_of_loss, loss_cases
from objectives.models.result import ModelResult
from objectives.models.simulation import Simulation
from objectives.transmitter import Transmitter, within_cones
from plugins.calls import PluginError, cause_of
from plugins.objective import Groups, Objective, asked_by
from plugins.orbit_type import InvalidOutput

MOST_POSITIONS = 20_000_000
_SIGHTS_AT_ONCE = 2_000_000  # epochs × sites × satellites
_MOST_VALUES_KEPT = 2**23  # with more, each pass in search of a p95 calls the measure again
_P95_TOLERANCE = (1e-15, 1e-6)
_NO_SITES = Sites.of([], [], [])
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


def _elevations_deg(
    positions_km: Floats, sites: Sites, transmitters: Sequence[Transmitter]
) -> Floats:
    """As [time, site, satellite]. A satellite that is absent, or whose cone misses, is at −90°."""
    sines = elevation_sines(sites.xyz_km(), sites.ups(), positions_km)
    if any(transmitter.max_off_nadir_deg for transmitter in transmitters):
        sines[~within_cones(sites, positions_km, transmitters)] = -1
    return elevations_deg(np.fmax(sines, -1, out=sines), out=sines)


@dataclass
class MeasureInputs:
    """All that a measure could ask of one design. What is costly is made only if it is asked."""

    design: Groups
    site_blocks: SiteBlocks | None = None
    transmitters: Sequence[Transmitter] = ()
    results: Mapping[str, Floats] = field(default_factory=dict)
    times_s: Floats = field(default_factory=lambda: np.empty(0))
    locate: Callable[[], Floats] | None = None
    """Gives [time, satellite, axis], in the order of `transmitters`."""
    propagator: Callable[[], Propagator] | None = None
    """Gives the motion of the same satellites at any time."""
    span: Span | None = None
    """The span whose epochs are `times_s`, if they are not a search's sample."""

    @classmethod
    def of(
        cls,
        design: Groups,
        whole: ClockedSatellites,
        site_blocks: SiteBlocks,
        result: ModelResult,
        span: Span | None,
    ) -> "MeasureInputs":
        """The inputs for a design that a model has been run on. A density has no span."""
        inputs = cls(design, site_blocks, whole.transmitters, result.by_site)
        return (
            replace(inputs, propagator=lambda: whole, span=span).at(span.times_s())
            if span
            else inputs
        )

    def at(self, times_s: Floats) -> "MeasureInputs":
        """The same inputs at other times."""

        def locate() -> Floats:
            if len(times_s) * len(self.transmitters) > MOST_POSITIONS:
                raise DesignerError(
                    f"an objective is given at most {MOST_POSITIONS:,} positions. "
                    "Use fewer hours or a longer step."
                )
            return np.asarray(self.given("propagator", slice(None)).positions_km(times_s))

        return replace(self, times_s=times_s, locate=locate)

    def own_times_s(self, measure: Objective) -> Floats | None:
        """The times that a measure chooses in place of the span's epochs, if it does."""
        return measure.own_times_s(self.span, self.design) if self.span else None

    @property
    def systems(self) -> list[str]:
        """Each satellite's system."""
        return [transmitter.system for transmitter in self.transmitters]

    @cached_property
    def _positions(self) -> Floats:
        assert self.locate is not None
        return _frozen(np.ascontiguousarray(self.locate(), float))

    def without(self, lost: Sequence[int], with_results: bool) -> "MeasureInputs":
        """The inputs after the loss of some satellites. The design still holds all its groups."""
        assert self.site_blocks is not None
        kept = [each for k, each in enumerate(self.transmitters) if k not in lost]
        reduced = replace(
            self,
            transmitters=kept,
            results={},
            locate=functools.cache(lambda: np.delete(self._positions, list(lost), axis=1)),
            propagator=lambda: ReducedPropagator(self.given("propagator", slice(None)), lost),
        )
        if not with_results:
            return reduced
        step_s = abs(float(self.times_s[min(1, len(self.times_s) - 1)] - self.times_s[0]))
        positions_km, clocks = (
            reduced.given("positions_km", slice(None)),
            self.site_blocks.receiver.clocks,
        )
        left = TabulatedSatellites(positions_km, kept, clocks, step_s or 1.0)
        span = left.span if step_s else Span(hours=0)
        results = Simulation(left, self.site_blocks, span, SERIAL).result(EVERY_METRIC).by_site
        return replace(reduced, results=results)

    def given(self, name: str, part: slice) -> Any:
        """One argument, for a part of the sites."""
        if name in ("design", "systems", "transmitters"):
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
            case "propagator":
                assert self.propagator is not None
                return self.propagator()
            case "positions_km":
                return self._positions
        return _elevations_deg(self._positions, self.given("sites", part), self.transmitters)


def measure_values(measure: Objective, inputs: MeasureInputs, part: slice) -> Floats:
    """What a measure gives for a part of the sites, after it has been checked."""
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


@functools.lru_cache(8)
def _layout(site_blocks: SiteBlocks, part_size: int) -> SiteLayout:
    """The sites in their own order, with each part starting a new block."""
    part, place = np.divmod(np.arange(len(site_blocks.sites)), part_size)
    lanes = part * -(-part_size // WIDTH) * WIDTH + place
    return SiteLayout(site_blocks.sites, lanes, np.float64)


def _in_blocks(values: Floats) -> Floats:
    """Turn [site] or [time, site] into [block, epoch, 1, lane]. A spare lane holds NaN."""
    epochs, sites = np.atleast_2d(values).shape
    lanes = np.full((epochs, -(-sites // WIDTH) * WIDTH), np.nan)
    lanes[:, :sites] = values
    return lanes.reshape(epochs, -1, 1, WIDTH).swapaxes(0, 1).copy()


def measured(measure: Objective, inputs: MeasureInputs, with_p95: bool = False) -> ModelResult:
    """A measure's figures for the region, and for each site if it is `per_site`."""
    if (times_s := inputs.own_times_s(measure)) is not None:
        inputs = inputs.at(times_s)
    if not measure.per_site:
        return ModelResult(
            {measure.name: float(measure_values(measure, inputs, slice(None)))}, _NO_SITES, {}
        )
    assert inputs.site_blocks is not None
    sites, epochs = len(inputs.site_blocks.sites), len(inputs.times_s)
    # A measure that moves the satellites itself holds no array of every line of sight.
    sights = epochs * (1 if "propagator" in asked_by(measure) else len(inputs.transmitters))
    part_size = min(max(_SIGHTS_AT_ONCE // max(sights, 1), 1), sites)
    layout = _layout(inputs.site_blocks, part_size)
    kept: dict[int, Floats] = {}

    def fill(wanted: Integers, brackets: Floats | None) -> Accumulator:
        parts, first = [], 0
        for k, part in enumerate(slices(sites, part_size)):
            values = kept[k] if k in kept else _in_blocks(measure_values(measure, inputs, part))
            if with_p95 and sites * epochs <= _MOST_VALUES_KEPT:
                kept[k] = values
            blocks = len(values)
            parts.append(
                statistics.new_accumulator(wanted, 0, (1, 1, blocks), brackets, by_site=True)
            )
            add_values(
                parts[-1],
                values[None, None],
                np.ones((2, values.shape[1])),
                layout.areas[first : first + blocks],
            )
            first += blocks
        return statistics.merged(parts)

    channel = statistics.Channel(measure.name, 0, tolerance=_P95_TOLERANCE, bracket=(-1.0, 1.0))
    brackets = np.array([channel.bracket]) if with_p95 else None
    return statistics.summarise(fill, [channel], layout, brackets)


def measured_after_loss(
    measure: Objective, inputs: MeasureInputs, figures: Iterable[MetricKey]
) -> dict[MetricKey, Loss]:
    """The worst loss for each of the measure's figures after a loss, among `figures`."""
    wanted = [figure for figure in figures if figure.after_loss and figure.metric == measure.name]
    with_results, losses = "results" in asked_by(measure), {}
    for lost, own in by_size_of_loss(wanted).items():
        if not len(cases := loss_cases(len(inputs.transmitters), lost)):
            continue
        with_p95 = any(figure.statistic == "p95" for figure in own)
        found = [
            measured(measure, inputs.without(case, with_results), with_p95).figures
            for case in cases.tolist()
        ]
        for figure in own:
            values = np.array([case[figure.intact.name] for case in found])
            losses[figure] = Loss.worst(figure, cases, values)
    return losses


def measured_figures(
    measure: Objective, inputs: MeasureInputs, figures: Sequence[MetricKey]
) -> ModelResult:
    """A measure's figures, with those p95 and `fail1.` figures that are among `figures`."""
    with_p95 = MetricKey(measure.name, "p95") in figures
    losses = measured_after_loss(measure, inputs, figures)
    result = measured(measure, inputs, with_p95)
    return replace(
        result, figures=result.figures | {f.name: loss.value for f, loss in losses.items()}
    )
