"""What figures and notebooks call things."""

import textwrap

from designer.study.settings import Settings
from designer.views.conditions import conditions_sentence, requirement_words, span_words
from designer.views.labels import FigureLabel
from designer_core.wording import one_line
from objectives.models.names import DENSITY, SIMULATION


def short(text: str, most: int = 60) -> str:
    """Users' text on one line of bounded length."""
    line = one_line(text)
    return line if len(line) <= most else line[: most - 1] + "…"


def wrapped(text: str, width: int) -> str:
    """Text in lines. matplotlib's own wrapping would read it as mathtext."""
    return "\n".join(textwrap.wrap(one_line(text), width))


def title_of(figure: str) -> str:
    """`Mean PDOP` for `pdop.mean`."""
    return FigureLabel.of(figure).label


def unit_of(figure: str) -> str:
    """The unit in which a figure is drawn."""
    return FigureLabel.of(figure).axis_unit


def scale_of(figure: str) -> float:
    """What turns a figure into its `unit_of`."""
    return FigureLabel.of(figure).scale


def label_of(figure: str, between: str = " ") -> str:
    """A figure's name with its unit, for an axis."""
    return FigureLabel.of(figure).axis(between)


def model_words(model: str, settings: Settings) -> str:
    """The model, with its span or what it leaves out."""
    if model == SIMULATION:
        return f"simulation of {span_words(settings)}"
    origin = "density" if model == DENSITY else "paper, the published density"
    return f"{origin}, which ignores phasing, so its DOP is too hopeful"


def caption(settings: Settings, model: str) -> str:
    """The region, the receiver and the model, which is given in words."""
    return conditions_sentence(settings, model, short)


def requirement_sentences(settings: Settings) -> list[str]:
    """What counts as available in each region in which PDOP alone does not decide that."""
    return [
        f"Available{f' in {short(name)}' * bool(name)} means {requirement_words(own)}."
        for name, own in settings.by_region.items()
        if not own.receiver.service.is_pdop_alone
    ]
