"""Choose a model, and run it on a design."""

from collections import Counter
from collections.abc import Sequence

from designer.study.design import Design
from designer.study.settings import TIMING_KEYS, Settings
from designer_core.errors import DesignerError, plain_name, unknown, warn
from designer_core.numerics.threads import Threads
from objectives.constellation import Constellation, ReducedConstellation
from objectives.kernels.site_blocks import SiteBlocks
from objectives.metrics.orbit_limits import breaches
from objectives.models.density import density_result
from objectives.models.duration import warn_if_long
from objectives.models.names import DENSITY, MODELS, PAPER, SIMULATION
from objectives.models.plugin_metrics import MeasureInputs, groups_for
from objectives.models.result import ModelResult
from objectives.models.simulation import Simulation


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
    if unused := [key for key in TIMING_KEYS if key in settings.stated and key not in used]:
        warn(f"the {chosen} model has no epochs, so it cannot honour {' or '.join(unused)}.")
    return chosen


def warn_if_unflyable(design: Design, settings: Settings) -> None:
    """Warn of each flyable limit that the design or its base breaks."""
    for breach in breaches([*design.base_groups, *design.groups], settings.limits):
        warn(f"{design.name} is not flyable: {breach}.")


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
    counts = clocks_of(design) if settings.receiver.clocks == "per-system" else {}
    for name in (name for name, count in counts.items() if count == 1 and len(counts) > 1):
        others = ", ".join(other for other in counts if other != name)
        warn(
            f"{design.name}: the system {name!r} has one satellite, which on a clock of its own "
            f"adds nothing to a fix. The other systems are: {others}."
        )


def site_blocks_for(model: str, settings: Settings) -> SiteBlocks:
    """The region's sites: by area, or on the papers' grid."""
    region = settings.area
    return SiteBlocks(region.grid() if model == PAPER else region.sample(), settings.receiver)


def run_model(
    model: str, design: Design, settings: Settings, site_blocks: SiteBlocks, threads: Threads
) -> ModelResult:
    """Every figure that the model gives."""
    constellation = constellation_of(design, settings)
    if model == SIMULATION:
        warn_if_long(simulation := Simulation(constellation, site_blocks, settings.span, threads))
        return simulation.result()
    return density_result(constellation, site_blocks, threads, paper=model == PAPER)


def inputs_for(
    model: str,
    design: Design,
    settings: Settings,
    site_blocks: SiteBlocks,
    result: ModelResult,
    lost: int | None = None,
) -> MeasureInputs:
    """What plugins' objectives may ask for, if need be after the loss of a satellite."""
    whole = constellation_of(design, settings)
    return MeasureInputs.of(
        groups_for(design.groups, design.base_groups),
        whole if lost is None else ReducedConstellation(whole, lost),
        site_blocks,
        result,
        settings.span if model == SIMULATION else None,
    )


def conditions(model: str, settings: Settings, design: Design) -> dict[str, object]:
    """The settings that a result of this model rests on, for its JSON and CSV."""
    table = settings.completed().table()
    used = {key: table[key] for key in _keys(model, design.has_orbit_file)}
    if settings.receiver.clocks == "per-system":
        used["systems"] = [f"{name} ({count:,})" for name, count in clocks_of(design).items()]
    if design.has_orbit_file:
        used |= {"start": table.get("start"), "satellites_chosen": settings.satellites}
    return used
