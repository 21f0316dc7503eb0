"""The settings that a result rests on, in words."""

from collections.abc import Callable
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from designer.study.settings import Settings


def clock_words(settings: "Settings") -> str:
    """The receiver's clocks."""
    return "one clock" if settings.receiver.clocks == "single" else "a clock for each system"


def start_words(settings: "Settings") -> str:
    """` from` and the start, or nothing if none is known."""
    return f" from {settings.table()['start']}" if settings.start is not None else ""


def span_words(settings: "Settings") -> str:
    """Such as `24 h at 300 s`, with the start if one is known, and with J2 motion."""
    return f"{settings.span}{start_words(settings)}" + " with J2 motion" * (settings.motion == "j2")


def _region_words(settings: "Settings", shortened: Callable[[str], str]) -> str:
    place = shortened(settings.area.name) + " by population" * (settings.weight == "population")
    return f"{place}, {settings.receiver.mask}, {clock_words(settings)}"


def conditions_sentence(
    settings: "Settings", model: str, shortened: Callable[[str], str] = str
) -> str:
    """Each region with its receiver, and the model, which is given in words."""
    if not settings.regions:
        return f"Region {_region_words(settings, shortened)}. Model: {model}."
    each = (
        f"{shortened(name)} is " * (name != own.area.name) + _region_words(own, shortened)
        for name, own in settings.by_region.items()
    )
    return f"Regions: {'; '.join(each)}. Model: {model}."


def requirement_words(settings: "Settings") -> str:
    """What counts as available, such as `PDOP within 6` or `horizontal_m ≤ 5`, with any outages."""
    texts = [text.replace("<=", "≤").replace(">=", "≥") for text in settings.require or ()]
    words = " and ".join(text if set(text) & set("<>≤≥") else text.upper() for text in texts)
    words = words or f"PDOP within {settings.receiver.pdop_limit:g}"
    if not (service := settings.receiver.service).has_outages:
        return words
    chances = service.outage_probability
    named = ", ".join(f"{100 * value:g}% for {name}" for name, value in chances.named)
    if named and not chances.default:
        return f"{words}, with satellites out {named}"
    return (
        f"{words}, with each satellite out {100 * chances.default:g}% of the time"
        + f" or {named}" * bool(named)
    )
