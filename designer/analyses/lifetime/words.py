"""A lifetime in words, for the terminal and for notebooks."""

from typing import Any

from designer.analyses.lifetime.result import LifetimeData
from designer.results.frames import dotted
from designer.views.labels import FigureLabel
from designer_core.wording import counted

HELD = {
    "track": "only each longitude, or each place in a plane",
    "shape": "the places, the eccentricity, the perigee and the altitude",
    "all": "the places, the shape, the inclination and the spacing of the nodes",
}
_HEADLINE = ("pdop.mean", "pdop.max", "visible.mean", "visible.min", "availability")
_FRAGILE = 0.1  # the share by which the mean PDOP must spread


def headline_figures(lifetime: LifetimeData) -> list[str]:
    """The figures that a table of the years shows."""
    added = [f"{metric}.mean" for metric in lifetime.settings.shown_metrics]
    asked = dict.fromkeys([*_HEADLINE, *added, *(lifetime.settings.show or ())])
    first = lifetime.to_rows()[0]
    return [name for name in asked if name in first]


def own_satellites(lifetime: LifetimeData, most: int) -> tuple[list[dict[str, Any]], int]:
    """Up to so many of the design's own satellites, evenly chosen, and how many it has."""
    own = [s for s in lifetime.satellites if not s["in_base"]] or lifetime.satellites
    return own[:: -(-len(own) // most)], len(own)


def _between(values: list[float], name: str) -> str:
    low, high = (FigureLabel.of(name).with_unit(end(values)) for end in (min, max))
    return f"stays at {low}" if low == high else f"is between {low} and {high}"


def _reentries(lifetime: LifetimeData) -> str:
    down = sorted(
        (s["reentry_year"], s["satellite"])
        for s in lifetime.satellites
        if s["reentry_year"] is not None
    )
    if not down:
        return "No satellite re-enters."
    last = f", and the last after {down[-1][0]:.1f}" * (len(down) > 1)
    return (
        f"Re-entry ends {counted(len(down), 'satellite')}. The first is {down[0][1]}, after "
        f"{down[0][0]:.1f} years{last}."
    )


def _start_times(starts: list[dict[str, Any]]) -> str:
    means, burns = (
        [s["metrics"]["pdop"]["mean"] for s in starts],
        [s["delta_v_m_s"] for s in starts],
    )
    ends = [s["first_reentry_year"] for s in starts if s["first_reentry_year"] is not None]
    reentry = (
        f"A satellite re-enters for {len(ends)} of them, after {min(ends):.1f} to {max(ends):.1f} "
        "years."
        if ends
        else "No satellite re-enters for any of them."
    )
    return (
        f"The time of the start sets the nodes. Over {len(starts)} starts, three hours apart, the "
        f"last year's mean PDOP {_between(means, 'pdop.mean')}, and the greatest Δv runs from "
        f"{min(burns):,.0f} to {max(burns):,.0f} m/s. {reentry}"
    )


def _slot_error(spread: dict[str, Any], is_sampled: bool) -> list[str]:
    greatest = "the greatest sampled PDOP" if is_sampled else "the worst PDOP"
    titles = {
        "pdop.mean": "the mean PDOP",
        "pdop.max": greatest,
        "availability": "and availability",
    }
    sentences = [f"Slot errors of σ = {spread['sigma_deg']:g}°, in {spread['trials']} trials:"]
    for year in spread["years"]:
        low, high = dotted(year["least"]), dotted(year["greatest"])
        each = [
            f"{title} {_between([low[name], high[name]], name)}" for name, title in titles.items()
        ]
        is_fragile = high["pdop.mean"] > (1 + _FRAGILE) * min(
            low["pdop.mean"], year["without_errors"]["pdop"]["mean"]
        )
        sentences.append(
            f"In year {year['year']:g}, {', '.join(each)}." + " The design is fragile." * is_fragile
        )
    return sentences


def sentences(lifetime: LifetimeData) -> list[str]:
    """What follows the table of the years."""
    conditions, by_keep = lifetime.conditions, lifetime.delta_v_by_keep_m_s
    is_sampled = lifetime.settings.extremes == "sampled"
    needs = ", ".join(f"{value:,.0f} m/s for {keep}" for keep, value in by_keep.items())
    return [
        *["The extremes are those of the sample. --extremes refined finds the worst case."]
        * is_sampled,
        f"The greatest Δv of a satellite over {conditions['years']:g} years, by what is kept: "
        f"{needs}.",
        _reentries(lifetime),
        _start_times(lifetime.start_times),
        *(_slot_error(lifetime.slot_error, is_sampled) if lifetime.slot_error else ()),
    ]


def title(lifetime: LifetimeData) -> str:
    """The years, the start and what is held."""
    years, start, keep = (lifetime.conditions[key] for key in ("years", "start", "keep"))
    return f"{years:g} year{'s' * (years != 1)} from {start}, holding {HELD[keep]}."
