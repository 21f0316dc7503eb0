"""The settings that a result rests on, in words."""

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
    """Such as `24 h at 300 s`, with the start if one is known."""
    return f"{settings.span}{start_words(settings)}"


def conditions_sentence(settings: "Settings", model: str, region: str | None = None) -> str:
    """The region, the receiver and the model. `model` is in words, and `region` a shorter name."""
    receiver = f"{settings.receiver.mask}, {clock_words(settings)}"
    return f"Region {region or settings.area.name}, {receiver}. Model: {model}."
