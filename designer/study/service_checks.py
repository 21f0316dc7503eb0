"""Check the settings of the service against each other, and against a design's systems."""

from collections.abc import Collection, Iterable

from designer.study.service_settings import BY_SYSTEM
from designer.study.settings import Settings
from designer_core.errors import DesignerError, plain_name, unknown, warn
from objectives.constellation import Group
from objectives.metrics.geometry import PROTECTION
from objectives.metrics.requirements import variance_factors
from objectives.range_errors import Ranging
from objectives.service import MOST_UNMONITORED


def systems_of(groups: Iterable[Group]) -> list[str]:
    """The systems of some groups, once each."""
    return list({plain_name(group.system): group.system for group in groups}.values())


def named_systems(settings: Settings) -> dict[str, str]:
    """Each system that has a value of its own in some setting, and the key of that setting."""
    return {
        name: key
        for own in (settings, *settings.by_region.values())
        for key in BY_SYSTEM
        if (value := getattr(own, key))
        for name, _ in value.named
    }


def check_service(settings: Settings, systems: Collection[str]) -> None:
    """Refuse a system that is not there, and settings that cannot be computed together."""
    known = [name for name in (*systems, *(settings.optional_systems or ())) if name]
    for name, key in named_systems(settings).items():
        if plain_name(name) not in map(plain_name, known):
            cause = unknown("system", name, known) if known else f"unknown system {name!r}."
            way_out = f' A group joins it with system = "{name}".'
            raise DesignerError(f"{key}: {cause}{way_out}")
    for own in settings.by_region.values():
        _check_ranges_have_errors(own)
        receiver = own.receiver
        for metric, _ in receiver.requirements if receiver.service.has_outages else ():
            factors = variance_factors(metric)
            if receiver.clocks == "per-system" and factors is not None and factors[3]:
                raise DesignerError(
                    f"{metric} cannot be required with outages and a clock for each system, since "
                    "an outage can change which clock it means. Require pdop, or use one clock."
                )


def _check_ranges_have_errors(settings: Settings) -> None:
    ranging: Ranging = settings.model_of("ranging")
    signals = {
        "signal_in_space_m": ranging.signal_in_space_m,
        "ura_m": settings.receiver.integrity.ura_m,
    }
    if not (ranging.troposphere_m or ranging.zenith_ionosphere_m or ranging.receiver_m):
        for key in (key for key, value in signals.items() if not all(value.values)):
            raise DesignerError(
                f"{key} and the user's errors are all 0, so a range would have no error and an "
                "infinite weight. Give one of them a value."
            )


def warn_if_unprotected(
    name: str, settings: Settings, systems: Collection[str], metrics: Iterable[str] = ()
) -> None:
    """Say why one system alone has no protection level, if such a level is wanted."""
    for own in settings.by_region.values() if len(systems) == 1 else ():
        prior = own.receiver.integrity.system_fault.of(next(iter(systems)))
        if {*own.shown_metrics, *metrics} & set(PROTECTION) and prior > MOST_UNMONITORED:
            warn(
                f"{name} has one system, and so no protection: with no other system to check it "
                f"against, a fault of the whole system cannot be detected, and its probability of "
                f"{prior:g} is over the {MOST_UNMONITORED:g} that may go unmonitored. Add a second "
                "system, or set system_fault = 1e-8 under [integrity] if you trust this one so far."
            )
            return
