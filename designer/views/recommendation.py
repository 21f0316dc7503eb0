"""Which design of a front to put first, and why."""

import math
from dataclasses import dataclass
from itertools import combinations

from designer.results.run import RunData
from designer.views.labels import FigureLabel
from objectives.metrics.design import OF_DESIGN
from objectives.metrics.geometry import SERVICE
from objectives.metrics.keys import LOWER
from objectives.metrics.regional import of_region
from objectives.models.names import SIMULATION
from objectives.worst_case.extremes import required_extremes

# Above this availability, outages add under 0.1 to a mean PDOP, so a knee still means something.
_NEARLY_ALWAYS = 0.999
_NEXT_TO_NONE = 0.1
_LEAST_BEND = 0.05  # of the front's extent: a front that bends less has no knee


@dataclass(frozen=True)
class Recommendation:
    """A design, the two figures that it was chosen on, and the reason in words."""

    stem: str
    axes: tuple[str, str]
    reason: str
    caution: str = ""
    """What a reader must know first, if no design meets the requirement everywhere."""


def _level(run: RunData, stem: str, column: FigureLabel) -> float:
    """Lower is better."""
    return (column.sign or LOWER) * run.figures[stem].get(column.name, math.nan)


def _pool(run: RunData) -> tuple[list[str], list[str]]:
    """The designs that may be recommended, and a sentence for each kind that may not."""
    stems, notes = list(run.designs), []
    simulated = [stem for stem in stems if run.designs[stem].model == SIMULATION]
    if 0 < len(simulated) < len(stems):
        stems = simulated
        notes.append("Designs with density figures only are not ranked against simulated ones.")
    if not simulated or _has_own_availability(run):
        return stems, notes
    # A mean can gain by giving up part of the region, so service comes before the objectives.
    served = {stem: _availability(run, stem) for stem in stems}
    best = max(served.values())
    least = 1.0 if best == 1 else min(best, _NEARLY_ALWAYS)
    if len(serving := [stem for stem in stems if served[stem] >= least]) < len(stems):
        rule = "PDOP limit" if _pdop_limit(run) else "requirement"
        notes.append(
            f"Designs that break the {rule} somewhere are passed over."
            if best == 1
            else f"Designs with an availability under {100 * least:g}% are passed over."
            if least == _NEARLY_ALWAYS
            else "Outages dominate the means, so the choice is by availability."
        )
    return serving, notes


def _is_broken(run: RunData, stem: str) -> bool:
    """Whether a design is known to fail its requirement somewhere, with every satellite working."""
    for region, settings in run.designs[stem].settings.by_region.items():
        figures, receiver = of_region(run.figures[stem], region), settings.receiver
        limits = required_extremes(receiver).items()
        if any(f.sign * (figures.get(f.name, math.nan) - limit) > 0 for f, limit in limits):
            return True
        if not (receiver.service.has_outages or figures.get("availability", 1) == 1):
            return True
    return False


def _availability(run: RunData, stem: str) -> float:
    """A design's availability, which is under 1 if it is known to break its requirement."""
    availability = run.figures[stem].get("availability", math.nan)
    availability = 0.0 if math.isnan(availability) else availability
    return min(availability, math.nextafter(1, 0)) if _is_broken(run, stem) else availability


def _pdop_limit(run: RunData) -> float | None:
    """The PDOP limit, unless the run has a requirement, outages or several regions."""
    settings = next(iter(run.designs.values())).settings
    is_plain = not settings.regions and settings.receiver.service.is_pdop_alone
    return settings.receiver.pdop_limit if is_plain else None


def _has_own_availability(run: RunData) -> bool:
    """Whether a search with a requirement was told what availability is wanted."""
    texts = (*run.inputs["objectives"], *run.inputs["constraints"])
    return _pdop_limit(run) is None and any(name in text for text in texts for name in SERVICE)


def _caution(run: RunData) -> str:
    stems = [stem for stem, design in run.designs.items() if design.model == SIMULATION]
    if not stems or not all(_is_broken(run, stem) for stem in stems) or _has_own_availability(run):
        return ""
    best, limit = max(_availability(run, stem) for stem in stems), _pdop_limit(run)
    if not run.inputs["objectives"]:  # one design, which no search chose
        rule = f"the PDOP limit of {limit:g}" if limit else "its requirement"
        return f"This design breaks {rule} at some places and times."
    reached = f"the best availability is {FigureLabel.of('availability').with_unit(best)}"
    if best < _NEXT_TO_NONE:
        return (
            f"Every design gives next to no service: {reached}. "
            "Allow more satellites, or use a lower mask."
        )
    kept = f"keeps PDOP within {limit:g}" if limit else "meets the requirement"
    return f"No design on the front {kept} everywhere: {reached}."


def _axes(run: RunData, stems: list[str]) -> tuple[FigureLabel, FigureLabel]:
    """What is paid, and the first objective that it buys, as far as those have values."""
    aims = [
        name
        for name in run.inputs["objectives"]
        if any(math.isfinite(run.figures[stem].get(name, math.nan)) for stem in stems)
    ]
    pairs = list(combinations(aims, 2))
    if mixed := [pair for pair in pairs if (pair[0] in OF_DESIGN) != (pair[1] in OF_DESIGN)]:
        price, benefit = sorted(mixed[0], key=lambda name: name not in OF_DESIGN)
    elif pairs:
        benefit, price = pairs[0]
    else:
        benefit = aims[0] if aims else "pdop.mean"
        price = "pdop.mean" if benefit in OF_DESIGN else "satellites"
    return FigureLabel.of(price), FigureLabel.of(benefit)


def _staircase(
    run: RunData, stems: list[str], price: FigureLabel, benefit: FigureLabel
) -> list[str]:
    """Those that no other beats on these two figures, from the cheapest."""
    levels = {stem: (_level(run, stem, price), _level(run, stem, benefit)) for stem in stems}
    kept: list[str] = []
    for stem in sorted((s for s in stems if math.isfinite(sum(levels[s]))), key=levels.__getitem__):
        if not kept or levels[stem][1] < levels[kept[-1]][1]:
            kept.append(stem)
    return kept


def _knee(run: RunData, steps: list[str], price: FigureLabel, benefit: FigureLabel) -> str | None:
    """The design farthest on the good side of the line between the two ends, each axis 0 to 1."""

    def along(stem: str, column: FigureLabel) -> float:
        first, last = (_level(run, end, column) for end in (steps[0], steps[-1]))
        return (_level(run, stem, column) - first) / (last - first)

    bends = {stem: along(stem, benefit) - along(stem, price) for stem in steps[1:-1]}
    knee = max(bends, key=bends.__getitem__, default=None)
    return knee if knee and bends[knee] >= _LEAST_BEND else None


def _at_the_knee(run: RunData, three: list[str], price: FigureLabel, benefit: FigureLabel) -> str:
    paid, got = ([run.figures[stem][c.name] for stem in three] for c in (price, benefit))
    if price.name == "satellites":
        before, after = (abs(got[k + 1] - got[k]) / (paid[k + 1] - paid[k]) for k in (0, 1))
        unit = {"%": " points", "": ""}.get(benefit.unit, f" {benefit.unit}")
        trade = (
            f"From {paid[0]:,.0f} to {paid[1]:,.0f} satellites, each one improves {benefit.title} "
            f"by {before * benefit.scale:,.3g}{unit} on average; from there to {paid[2]:,.0f}, "
            f"by {after * benefit.scale:,.3g}{unit}."
        )
    else:
        trade = (
            f"It gives {(got[1] - got[0]) / (got[2] - got[0]):.0%} of the front's range in "
            f"{benefit.title} for {(paid[1] - paid[0]) / (paid[2] - paid[0]):.0%} of its range in "
            f"{price.title}."
        )
    return (
        f"It is the knee of the front of {benefit.title} against {price.title}. {trade} "
        "The knee depends on where the front ends, and knows neither your budget nor your "
        "requirement: if you have one, choose by that."
    )


def recommend(run: RunData) -> Recommendation:
    """Among the designs that give the best service, the knee or else the best in one objective."""
    stems, notes = _pool(run)
    price, benefit = _axes(run, stems)
    steps = _staircase(run, stems, price, benefit) or stems[:1]
    stem, best = steps[-1], f"the best in {benefit.title}"
    if len(stems) == 1:
        reason = (
            "It is the only one that remains." if notes else "It is the only design on the front."
        )
    elif len(steps) == 1 or price.name not in run.inputs["objectives"]:
        reason = f"It is {best}."
    elif knee := _knee(run, steps, price, benefit):
        stem, reason = knee, _at_the_knee(run, [steps[0], knee, steps[-1]], price, benefit)
    else:
        reason = (
            f"The front of {benefit.title} against {price.title} has no knee at which to stop, "
            f"so this is {best}. Choose another if you would give some of that up."
        )
    return Recommendation(
        stem, (price.name, benefit.name), " ".join([*notes, reason]), _caution(run)
    )
