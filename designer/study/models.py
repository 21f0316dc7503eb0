"""Choose a model, and run it on a design."""

from collections import Counter
from collections.abc import Sequence

from designer.study.design import Design
from designer.study.service_settings import TABLE_KEYS, as_typed
from designer.study.settings import TIMING_KEYS, Settings
from designer_core.errors import DesignerError, plain_name, unknown, warn
from designer_core.numerics.threads import Threads
from objectives.constellation import Constellation, Group, ReducedConstellation
from objectives.kernels.site_blocks import SiteBlocks
from objectives.metrics.design import launch_breaches
from objectives.metrics.geometry import GEOMETRY, PROTECTION
from objectives.metrics.keys import parse_key
from objectives.metrics.orbit_limits import breaches
from objectives.models.density import density_result
from objectives.models.duration import warn_if_long
from objectives.models.names import DENSITY, MODELS, PAPER, SIMULATION
from objectives.models.plugin_metrics import MeasureInputs, groups_for
from objectives.models.result import ModelResult
from objectives.models.simulation import Simulation
from objectives.models.statistics import numbers_of, usual_channels

_EPOCH_KEYS = (*TIMING_KEYS, *TABLE_KEYS["service"])


def constellation_of(design: Design, settings: Settings) -> Constellation:
    """A design's satellites with its base's."""
    return Constellation([*design.base_groups, *design.groups], settings.receiver.clocks)


def _keys(model: str, has_orbit_file: bool) -> list[str]:
    """The settings that a model rests on. A file's density is taken over the span."""
    timing = TIMING_KEYS if model == SIMULATION else TIMING_KEYS[:2] * has_orbit_file
    return ["region", "mask_deg", "clocks", *timing]


def choose_model(model: str | None, designs: Sequence[Design], settings: Settings) -> str:
    """The model asked for, or else simulation if every design has positions."""
    if model is not None and model.lower() not in MODELS:
        raise unknown("model", model, MODELS)
    lacking = [
        f"{design.name}: {group.label} has a density only"
        + (", since it gives no `planes`" if "planes" in type(group.orbit).model_fields else "")
        for design in designs
        for group in constellation_of(design, settings).without_positions
    ]
    chosen = model.lower() if model else DENSITY if lacking else SIMULATION
    if lacking and chosen == SIMULATION:
        raise DesignerError(
            f"{lacking[0]}, so it cannot be simulated. Give it positions, or use --model density."
        )
    if lacking and model is None:
        warn(f"{lacking[0]}. These are density figures, whose DOP is too hopeful.")
    used = _keys(chosen, any(design.has_orbit_file for design in designs))
    unused = [key for key in _EPOCH_KEYS if key not in used] if chosen != SIMULATION else []
    regions = settings.by_region.values()
    unused = [key for key in unused if any(key in own.stated for own in regions)]
    if unused:
        warn(f"the {chosen} model has no epochs, so it cannot honour {' or '.join(unused)}.")
    names = [name for own in regions for name in (*own.shown_metrics, *(own.show or ()))]
    timed = [key.name for key in map(parse_key, names) if key.in_kernel and key.needs_positions]
    if timed and chosen != SIMULATION:
        warn(
            f"the {chosen} model has no single satellites, so it cannot give "
            f"{timed[0].removesuffix('.mean')}."
        )
    return chosen


def check_has_positions(name: str, groups: Sequence[Group], reason: str) -> None:
    """Refuse a group that has a density only. `reason` says what needs its positions."""
    if lacking := Constellation(groups).without_positions:
        planes = "planes" in type(lacking[0].orbit).model_fields
        raise DesignerError(
            f"{name}: {lacking[0].label} has a density only, and {reason} needs "
            f"positions. {'Give it `planes`' if planes else 'Use a type that has them'}."
        )


def warn_if_unflyable(design: Design, settings: Settings) -> None:
    """Warn of each flyable limit that the design or its base breaks."""
    broken = breaches([*design.base_groups, *design.groups], settings.limits)
    for breach in broken + launch_breaches(design.groups, settings.cost):
        warn(f"{design.name} is not flyable: {breach}.")


def warn_of_cones(groups: Sequence[Group], analysis: str) -> None:
    """Say so if a group has a cone, for an analysis that has no antennas."""
    if coned := [group.label for group in groups if group.orbit.max_off_nadir_deg]:
        warn(f"{analysis} has no antenna cones, so max_off_nadir_deg of {coned[0]} is not used.")


def clocks_of(design: Design) -> dict[str, int]:
    """The number of satellites on each system's clock."""
    counts: Counter[str] = Counter()
    names: dict[str, str] = {}
    for group in (*design.base_groups, *design.groups):
        name = names.setdefault(plain_name(group.system), group.system or "unnamed")
        counts[name] += group.orbit.satellites
    return dict(+counts)


def warn_of_lone_clocks(design: Design, settings: Settings) -> None:
    """A satellite alone on its clock adds nothing, which mostly means a mistyped `system`."""
    has_clocks = any(own.clocks == "per-system" for own in settings.by_region.values())
    counts = clocks_of(design) if has_clocks else {}
    for name in (name for name, count in counts.items() if count == 1 and len(counts) > 1):
        others = ", ".join(other for other in counts if other != name)
        warn(
            f"{design.name}: the system {name!r} has one satellite, which on a clock of its own "
            f"adds nothing to a fix. The other systems are: {others}."
        )


def site_blocks_for(model: str, settings: Settings) -> SiteBlocks:
    """The region's sites: by area, or on the papers' grid."""
    region = settings.area
    if model == PAPER and settings.weight == "population":
        raise DesignerError(
            "the paper model counts every cell of its grid alike, so it cannot weight by "
            "population. Use the density model."
        )
    return SiteBlocks(region.grid() if model == PAPER else region.sample(), settings.receiver)


def run_model(
    model: str, design: Design, settings: Settings, site_blocks: SiteBlocks, threads: Threads
) -> ModelResult:
    """Every figure that the model gives."""
    constellation = constellation_of(design, settings)
    if model == SIMULATION:
        simulation = Simulation(constellation, site_blocks, settings.span, threads)
        warn_if_long(simulation, numbers_of(usual_channels(settings.shown_metrics)))
        return simulation.full_result(settings.shown_metrics)
    also = [metric for metric in settings.shown_metrics if metric in GEOMETRY]
    return density_result(constellation, site_blocks, threads, model == PAPER, also)


def inputs_for(
    model: str,
    design: Design,
    settings: Settings,
    site_blocks: SiteBlocks,
    result: ModelResult,
    lost: tuple[int, ...] = (),
) -> MeasureInputs:
    """What plugins' objectives may ask for, if need be after the loss of some satellites."""
    whole = constellation_of(design, settings)
    return MeasureInputs.of(
        groups_for(design.groups, design.base_groups),
        ReducedConstellation(whole, lost) if lost else whole,
        site_blocks,
        result,
        settings.span if model == SIMULATION else None,
    )


def _service_conditions(model: str, settings: Settings) -> dict[str, object]:
    """The tables that some figure rests on, with their defaults filled in."""
    metrics, is_simulated, used = set(settings.shown_metrics), model == SIMULATION, {}
    has_levels = is_simulated and bool(metrics & set(PROTECTION))
    for name, is_used in (
        ("ranging", has_levels or metrics & set(GEOMETRY)),
        ("integrity", has_levels),
    ):
        if is_used:
            own = settings.model_of(name)
            used[name] = {key: as_typed(key, getattr(own, key)) for key in TABLE_KEYS[name]}
    if "ranging" in used:
        used["ranging"]["ionosphere_m"] = settings.model_of("ranging").zenith_ionosphere_m
    service: dict[str, object] = settings.table().get("service", {}) if is_simulated else {}
    return service | used


def conditions(model: str, settings: Settings, design: Design) -> dict[str, object]:
    """The settings that a result of this model rests on, for its JSON and CSV."""
    if settings.regions:  # what all the regions have in common
        first, *others = (conditions(model, own, design) for own in settings.by_region.values())
        shared = {k: v for k, v in first.items() if all(other.get(k) == v for other in others)}
        return shared | {"region": " + ".join(settings.by_region)}
    table = settings.completed().table()
    used = {key: table[key] for key in _keys(model, design.has_orbit_file)}
    if settings.receiver.clocks == "per-system":
        used["systems"] = [f"{name} ({count:,})" for name, count in clocks_of(design).items()]
    used |= {key: table[key] for key in ("weight", "motion") if key in table}
    used |= _service_conditions(model, settings)
    if design.has_orbit_file:
        used |= {"start": table.get("start"), "satellites_chosen": settings.satellites}
    return used
