"""The worst case and the outages in sentences, which say what is proved and what is only found."""

import math
from collections.abc import Mapping
from typing import Any

from designer.results.run import RunData
from designer.views.maps.angles import degrees
from designer_core.wording import listed
from objectives.metrics.geometry import DOP_CAP, METRES_CAP, SKY_METRICS
from objectives.metrics.keys import MOST_LOST, loss_prefix
from objectives.models.names import SIMULATION

Table = Mapping[str, Mapping[str, Any]]
SAMPLED = "Extremes and outages are only sampled, so the true worst case may be far worse."


def _duration(seconds: float) -> str:
    return f"{math.ceil(seconds):,} s" if seconds >= 10 else f"{seconds:.2g} s"


def _place(entry: Mapping[str, Any]) -> str:
    latitude, longitude = (round(entry[key], 2) for key in ("latitude_deg", "longitude_deg"))
    region = f" in {entry['region']}" if "region" in entry else ""
    return f"{degrees(latitude, 'NS')} {degrees(longitude, 'EW')}{region}"


def place_and_time(entry: Mapping[str, Any]) -> str:
    """Such as `16.5°N 154.5°W at t = 1,080 s`, or with the time in UTC if it is known."""
    utc = entry.get("time_utc")
    time = f"{utc[:19]}Z" if utc else f"t = {entry['time_s']:,.0f} s"
    return f"{_place(entry)} at {time}"


def _pdop(entry: Mapping[str, Any], title: str) -> str:
    value, bound, note = entry["value"], entry.get("bound"), entry.get("note")
    if value >= DOP_CAP:
        return f"{title}: {DOP_CAP:g} or more, or no fix, at {place_and_time(entry)}."
    found = f"{title}: {value:.3f}, at {place_and_time(entry)}."
    if bound is None or bound >= DOP_CAP:
        return f"{found} It is found, and not proved{f': {note}' if note else ''}."
    # The bound is rounded up, so that what is printed is proved too.
    proved = f"It is proved never to exceed {math.ceil(bound * 1000) / 1000:.3f}"
    return f"{found} {proved}{f', and {note}' if note else ''}."


def _visible(entry: Mapping[str, Any], title: str) -> str:
    value, bound, note = entry["value"], entry.get("bound"), entry.get("note")
    found = f"{title}: {value:.0f}, at {place_and_time(entry)}."
    if bound == value:
        return f"{found} It is proved that there are never fewer."
    if not bound:
        return f"{found} It is found, and not proved{f': {note}' if note else ''}."
    return f"{found} At least {bound:.0f} are proved{f', and {note}' if note else ''}."


def _metres(entry: Mapping[str, Any], title: str) -> str:
    value = (
        f"{entry['value']:.3f} m"
        if entry["value"] < METRES_CAP
        else f"{METRES_CAP:,g} m or more, or none"
    )
    return f"{title}: {value}, at {place_and_time(entry)}. It is found, and not proved."


def worst_case_sentences(worst_case: Table) -> list[str]:
    """A line for each entry of a `worst_case` table, other than those of single regions."""
    kinds = {"pdop": (_pdop, "Worst PDOP"), "visible": (_visible, "Fewest satellites in view")}
    kinds |= {
        name: (_metres, f"Worst {spec.label}")
        for name, spec in SKY_METRICS.items()
        if spec.on_request
    }
    for lost in range(1, MOST_LOST + 1):
        after = "after any one loss" if lost == 1 else f"after any {lost} losses"
        kinds[f"{loss_prefix(lost)}pdop"] = _pdop, f"Worst PDOP {after}"
        kinds[f"{loss_prefix(lost)}visible"] = _visible, f"Fewest in view {after}"
    return [
        write(worst_case[key], title) for key, (write, title) in kinds.items() if key in worst_case
    ]


def outage_sentences(outages: Table) -> list[str]:
    """How small the outages are, and where."""
    sentences = []
    if (site := outages.get("worst_site")) and "availability" in site:
        out = 100 * (1 - site["availability"])
        share = f"served for {100 - out:.3g}%" if out > 50 else f"out for {out:.3g}%"
        sentences.append(f"The least served place found, {_place(site)}, is {share} of the time.")
    if (longest := outages.get("longest")) and longest.get("duration_s"):
        length = _duration(longest["duration_s"])
        sentences.append(f"The longest outage found lasts {length}, at {place_and_time(longest)}.")
    return sentences


def check_sentences(run: RunData) -> list[str]:
    """How the requirement and each constraint were checked, over the designs of a front."""
    words = {
        "proved": "is proved for",
        "refined": "is checked by refinement, and not proved, for",
        "sampled": "is checked on a sample alone for",
        "broken": "is broken by",
    }
    stems_by_way: dict[str, dict[str, list[str]]] = {}
    for stem, checks in run.checks.items():
        for name, way in checks.items():
            if way in words:
                stems_by_way.setdefault(name, {}).setdefault(way, []).append(stem)
    sentences = []
    for name, ways in stems_by_way.items():
        parts = [
            f"{words[way]} {'every design' if len(stems) == len(run.checks) else listed(stems, 4)}"
            for way, stems in ways.items()
        ]
        region, _, last = name.rpartition(".")
        subject = f"The constraint on {name}"
        if last in ("pdop_limit", "requirement"):
            subject = "The PDOP limit" if last == "pdop_limit" else "The requirement"
            subject += f" in {region}" * bool(region)
            own = next(iter(run.designs.values())).settings.by_region.get(region)
            subject += ", with every satellite working," * bool(
                own and own.receiver.service.has_outages
            )
        sentences.append(f"{subject} {'; it '.join(parts)}.")
    return sentences


def design_sentences(run: RunData, stem: str) -> list[str]:
    """All that a run knows of one design's worst case, its outages and its margin."""
    if run.designs[stem].model != SIMULATION:
        return []
    sentences = worst_case_sentences(run.worst_cases.get(stem, {})) or [SAMPLED]
    sentences += outage_sentences(run.outages.get(stem, {}))
    if "mask_margin" in run.checks.get(stem, {}):
        sentences.append("It has little margin: a slightly higher mask makes it much worse.")
    return sentences
