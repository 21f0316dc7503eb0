"""The page's sentences: the question, the answer, and the conditions."""

import math

from designer.formats.regions.continents import CONTINENTS
from designer.formats.regions.countries import countries
from designer.results.run import RunData
from designer.study.design import Design
from designer.views.conditions import clock_words, requirement_words, span_words
from designer.views.labels import FigureLabel
from designer.views.maps.angles import degrees
from designer_core.wording import counted
from objectives.metrics.design import OF_DESIGN
from objectives.metrics.keys import HIGHER, LOWER
from objectives.metrics.regional import GAIN
from objectives.models.names import DENSITY, SIMULATION
from objectives.regions import Box, Region
from objectives.regions.site_list import SiteList

_NAMED = {
    "global": "the whole Earth",
    "arctic": "the Arctic",
    "antarctic": "the Antarctic",
    "asia-pacific": "the Asia-Pacific region",
}
_HEADLINE_METRES = ("horizontal_m", "vertical_m", "vpl_m", "hpl_m")
_PRESETS = {
    "bds3": "BDS-3",
    "gps": "GPS",
    "galileo": "Galileo",
    "glonass": "GLONASS",
    "qzss": "QZSS",
    "navic": "NavIC",
}


def is_search(run: RunData) -> bool:
    """Whether it came from a search, and is not one design that was evaluated."""
    return bool(run.inputs["objectives"])


def joined_by_and(items: list[str]) -> str:
    """Such as `a, b and c`."""
    return " and ".join(filter(None, [", ".join(items[:-1]), *items[-1:]]))


def region_words(region: Region) -> str:
    """A region for a sentence."""
    if region.name in CONTINENTS and not region.source:
        return region.name.replace("-", " ").title()
    if region.source:
        kind = counted(len(region.sites), "site") if isinstance(region, SiteList) else "area"
        return f"the {kind} in {region.name}"
    if not isinstance(region, Box):
        return next((c.title for c in countries() if c.name == region.name), region.name)
    if region.name in _NAMED:
        return _NAMED[region.name]
    south, north = (degrees(end, "NS") for end in (region.south_deg, region.north_deg))
    west, east = (degrees(end, "EW") for end in (region.west_deg, region.east_deg))
    if south == north and not region.width_deg:
        return f"the site at {south} {west}"
    if region.width_deg == 360:
        return f"the band from {south} to {north}"
    return f"the box {south}–{north}, {west}–{east}"


def base_words(design: Design) -> str:
    """Its bases by name, or nothing."""
    return joined_by_and(
        [
            b.stem if not isinstance(b.source, str) else _PRESETS.get(b.stem, b.stem)
            for b in design.bases
        ]
    )


def base_model(run: RunData) -> str:
    """The model of the base's figures. Only a simulation gives an availability."""
    availability = (run.base_figures or {}).get("availability", math.nan)
    return DENSITY if math.isnan(availability) else SIMULATION


def question(run: RunData, design: Design) -> str:
    """What was asked."""
    places = (region_words(own.area) for own in design.settings.by_region.values())
    region, base = joined_by_and(list(dict.fromkeys(places))), base_words(design)
    if not is_search(run):
        return f"How well does {design.name} serve {region}?"
    added = f", added to {base}," if base else ""
    return f"Which satellites{added} give {region} the best positioning geometry?"


def scope(run: RunData, design: Design) -> str:
    """What was searched for, and under which conditions everything was judged."""
    settings, inputs, sentences = design.settings, run.inputs, []
    if is_search(run):
        directions = {LOWER: "low ", HIGHER: "high "}
        aims = [
            ("few " if c.name in ("satellites", "planes") else directions.get(c.sign, "")) + c.title
            for c in map(FigureLabel.of, inputs["objectives"])
        ]
        bounds = [text.replace("<=", "≤").replace(">=", "≥") for text in inputs["constraints"]]
        sentences.append(
            f"The search tried orbits of type {joined_by_and(inputs['types'])} "
            f"for {joined_by_and(aims)}" + f", subject to {joined_by_and(bounds)}" * bool(bounds)
        )
    for name, own in settings.by_region.items():
        opening = f"In {name}, which is {region_words(own.area)}, the" if name else "The"
        limit, receiver = own.receiver.pdop_limit, own.receiver
        served = (
            f"while PDOP is within {limit:g}"
            if receiver.service.is_pdop_alone
            else f"given {requirement_words(own)}"
        )
        sentences.append(
            f"{opening} receiver has a {receiver.mask} and {clock_words(own)}, and counts as "
            f"served {served}"
        )
        if own.weight == "population":
            sentences.append("Means there count people, by the cities of GeoNames (CC BY 4.0)")
    if settings.regions:
        sentences.append("A figure that names no region is the worst of them")
    if any(each.model == SIMULATION for each in run.designs.values()):
        sentences.append(f"The simulation covers {span_words(settings)}")
    return ". ".join(sentences) + "."


def gain(run: RunData, stem: str) -> str:
    """What a design achieves, against its base if both have figures of one model."""
    design, figures, before = run.designs[stem], run.figures[stem], run.base_figures or {}
    pdop, opening = FigureLabel.of("pdop.mean"), "By the density model, which is too hopeful, mean"
    opening = "Mean" if design.model == SIMULATION else opening
    now = pdop.text(figures.get(pdop.name))
    if pdop.name not in before or base_model(run) != design.model:
        return f"{opening} PDOP is {now}."
    percent = figures.get(GAIN, math.nan)
    each = f": a gain of {percent:.1f}%, taken site by site" * math.isfinite(percent)
    was = pdop.text(before[pdop.name])
    return f"{opening} PDOP is {now}, against {was} with {base_words(design)} alone{each}."


def headline_columns(run: RunData) -> list[str]:
    """The figures that the page opens with."""
    asked = [name for name in run.inputs["objectives"] if name not in OF_DESIGN]
    regions = next(iter(run.designs.values())).settings.by_region.values()
    added = [
        f"{metric}.mean"
        for own in regions
        for metric in own.shown_metrics
        if metric in _HEADLINE_METRES
    ]
    return list(
        dict.fromkeys(["pdop.mean", "pdop.max", "availability", "visible.mean", *asked, *added])
    )
