"""Results as HTML for a notebook's `_repr_html_`. It needs neither matplotlib nor pandas."""

from designer.formats.html_tables import html_table, paragraph, titled
from designer.results.comparison import ComparisonData
from designer.results.evaluation import EvaluationData
from designer.results.frames import nested
from designer.results.run import RunData
from designer.results.validation import ValidationData
from designer.views.conditions import requirement_words
from designer.views.words import caption, model_words
from designer.views.worst_case import outage_sentences, worst_case_sentences
from objectives.models.names import SIMULATION
from plugins.metric_spec import STATISTICS

_HEADLINE = ("satellites", "visible.mean", "pdop.mean", "pdop.max", "availability")


def _conditions(evaluation: EvaluationData) -> str:
    settings = evaluation.settings
    return paragraph(caption(settings, model_words(evaluation.model, settings)))


def _in_one_region(evaluation: EvaluationData) -> list[str]:
    table = nested(
        {k: v for k, v in evaluation.figures.items() if k not in evaluation.worst_losses}
    )
    statistics = [statistic for statistic in STATISTICS if statistic in table["pdop"]]
    metrics = [[k, *map(v.get, statistics)] for k, v in table.items() if isinstance(v, dict)]
    singles = {name: value for name, value in table.items() if not isinstance(value, dict)}
    required = f"Available means {requirement_words(evaluation.settings)}."
    return [
        _conditions(evaluation),
        paragraph(f"After the loss of {evaluation.failed}.") if evaluation.failed else "",
        html_table(["metric", *statistics], metrics),
        html_table(list(singles), [list(singles.values())]),
        paragraph(required) if "availability" in singles else "",
        *map(paragraph, worst_case_sentences(evaluation.worst_case)),
        *map(paragraph, outage_sentences(evaluation.outages)),
    ]


def evaluation_html(evaluation: EvaluationData) -> str:
    """For each region, each metric's statistics, and then the figures that are single numbers."""
    regions = [titled(name, *_in_one_region(own)) for name, own in evaluation.regions.items()]
    return titled(evaluation.design.name, *(regions or _in_one_region(evaluation)))


def comparison_html(comparison: ComparisonData) -> str:
    """Each design's main figures, and the later ones' mean improvements."""
    if comparison.regions:
        return "".join(titled(n, comparison_html(own)) for n, own in comparison.regions.items())
    first, *others = evaluations = comparison.evaluations
    added = [f"{metric}.mean" for metric in first.settings.shown_metrics]
    names = [name for name in (*_HEADLINE, *added) if name in first.figures]
    rates = [each["improvement_percent"] for each in comparison.to_dict()["designs"][1:]]
    return titled(
        f"Compared with {first.design.name}",
        _conditions(first),
        html_table(
            ["design", *names], [[e.design.name, *map(e.figures.get, names)] for e in evaluations]
        ),
        html_table(
            ["improvement, %", *(each.design.name for each in others)],
            [[f"{metric}.mean", *(each[metric]["mean"] for each in rates)] for metric in rates[0]],
        ),
    )


def validation_html(validation: ValidationData) -> str:
    """How far the density is from the simulation."""
    settings, data = validation.settings, validation.to_dict()
    other = f" Simulated: {validation.against.name}." if validation.against else ""
    both = f"density, beside a {model_words(SIMULATION, settings)}"
    rates = [[dop, *each.values()] for dop, each in data["underestimate_percent"].items()]
    return titled(
        validation.design.name,
        paragraph(caption(settings, both) + other),
        paragraph(f"Satellites in view differ by {validation.visible_rms:.3f} RMS over latitudes."),
        html_table(["density under simulation, %", "mean", "min", "max"], rates),
    )


def run_html(run: RunData) -> str:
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
    return titled(
        "Best designs found",
        paragraph(caption(next(iter(kinds.values())), used)),
        html_table(["design", *names, "model", "orbits"], rows),
    )
