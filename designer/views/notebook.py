"""Results as HTML for a notebook's `_repr_html_`. It needs neither matplotlib nor pandas."""

import html
import math
from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING

from designer.formats.orbits.export_set import one_line
from designer.results.frames import nested
from designer.study.design import Design
from designer.views.words import caption, model_words
from objectives.metrics.keys import STATISTICS
from objectives.models.names import SIMULATION

if TYPE_CHECKING:
    from designer.api.compare import Comparison
    from designer.api.evaluate import Evaluation
    from designer.api.validate import Validation
    from designer.results.run import Run

_HEADLINE = ("satellites", "visible.mean", "pdop.mean", "pdop.max", "availability")
_MOST_ROWS = 60
# A notebook typesets whatever stands between dollar signs, outside elements of these classes.
_NO_MATH = "tex2jax_ignore mathjax_ignore"


def _text(value: object) -> str:
    if isinstance(value, float):
        whole = value.is_integer() or abs(value) >= 1000
        if 0.9995 <= value < 1:  # an availability reads 1 only if it is
            return f"{min(value, 0.999999):.6f}"
        return "–" if math.isnan(value) else f"{value:,.{0 if whole else 3}f}"
    return "–" if value is None else html.escape(one_line(str(value)))


def _row(tag: str, cells: Iterable[object]) -> str:
    return f"<tr>{''.join(f'<{tag}>{_text(cell)}</{tag}>' for cell in cells)}</tr>"


def _table(headers: Sequence[str], rows: Sequence[Sequence[object]]) -> str:
    body = "".join(_row("td", row) for row in rows[:_MOST_ROWS])
    more = _line(f"And {len(rows) - _MOST_ROWS:,} more.") if len(rows) > _MOST_ROWS else ""
    return f"<table><thead>{_row('th', headers)}</thead><tbody>{body}</tbody></table>{more}"


def _line(text: str) -> str:
    return f"<p>{_text(text)}</p>"


def _block(title: str, *parts: str) -> str:
    return f'<div class="{_NO_MATH}"><p><strong>{_text(title)}</strong></p>{"".join(parts)}</div>'


def _conditions(evaluation: "Evaluation") -> str:
    settings = evaluation.settings
    return _line(caption(settings, model_words(evaluation.model, settings)))


def design_html(design: Design) -> str:
    """Its groups and its base's."""
    rows = [
        [whose, group.orbit.satellites, group.system or None, group.orbit.describe()]
        for whose, groups in (("own", design.groups), ("base", design.base_groups))
        for group in groups
    ]
    return _block(design.name, _table(["group", "satellites", "system", "orbits"], rows))


def evaluation_html(evaluation: "Evaluation") -> str:
    """Each metric's statistics, and then the figures that are single numbers."""
    table = nested({k: v for k, v in evaluation.figures.items() if not k.startswith("fail1.")})
    statistics = [statistic for statistic in STATISTICS if statistic in table["pdop"]]
    metrics = [[k, *map(v.get, statistics)] for k, v in table.items() if isinstance(v, dict)]
    singles = {name: value for name, value in table.items() if not isinstance(value, dict)}
    return _block(
        evaluation.design.name,
        _conditions(evaluation),
        _line(f"After the loss of {evaluation.failed}.") if evaluation.failed else "",
        _table(["metric", *statistics], metrics),
        _table(list(singles), [list(singles.values())]),
    )


def comparison_html(comparison: "Comparison") -> str:
    """Each design's main figures, and the later ones' mean improvements."""
    first, *others = evaluations = comparison.evaluations
    names = [name for name in _HEADLINE if name in first.figures]
    rates = [each["improvement_percent"] for each in comparison.to_dict()["designs"][1:]]
    return _block(
        f"Compared with {first.design.name}",
        _conditions(first),
        _table(
            ["design", *names], [[e.design.name, *map(e.figures.get, names)] for e in evaluations]
        ),
        _table(
            ["improvement, %", *(each.design.name for each in others)],
            [[f"{metric}.mean", *(each[metric]["mean"] for each in rates)] for metric in rates[0]],
        ),
    )


def validation_html(validation: "Validation") -> str:
    """How far the density is from the simulation."""
    settings, data = validation.settings, validation.to_dict()
    other = f" Simulated: {validation.against.name}." if validation.against else ""
    both = f"density, beside a {model_words(SIMULATION, settings)}"
    rates = [[dop, *each.values()] for dop, each in data["underestimate_percent"].items()]
    return _block(
        validation.design.name,
        _line(caption(settings, both) + other),
        _line(f"Satellites in view differ by {validation.visible_rms:.3f} RMS over latitudes."),
        _table(["density under simulation, %", "mean", "min", "max"], rates),
    )


def run_html(run: "Run") -> str:
    """The front, with the model behind each row."""
    wanted = dict.fromkeys(["satellites", *run.inputs["objectives"], "pdop.max", "availability"])
    names = [name for name in wanted if any(name in figures for figures in run.figures.values())]
    rows = [
        [stem, *map(run.figures[stem].get, names), design.model, design.describe()]
        for stem, design in run.designs.items()
    ]
    if run.base_figures:
        rows.insert(0, ["base alone", *map(run.base_figures.get, names), None, None])
    kinds = {design.model: design.settings for design in run.designs.values()}
    used = "; and ".join(model_words(*kind) for kind in kinds.items())
    return _block(
        "Best designs found",
        _line(caption(next(iter(kinds.values())), used)),
        _table(["design", *names, "model", "orbits"], rows),
    )
