"""The worst case and the outages as the blocks that the JSON and run.json hold."""

from collections.abc import Mapping
from typing import Any

from objectives.worst_case.branch_and_bound import NO_COUNT, Extreme, ProofGoal
from objectives.worst_case.extremes import WorstCase
from objectives.worst_case.outages import Outages

Table = dict[str, dict[str, Any]]


def _place(extreme: Extreme) -> dict[str, float]:
    return {
        "latitude_deg": extreme.latitude_deg,
        "longitude_deg": extreme.longitude_deg,
        "time_s": extreme.time_s,
    }


def worst_case_table(worst: WorstCase) -> Table:
    """The `worst_case` block of the JSON. A bound that is null or loose has a `note` on why."""
    bounds, table = worst.bounds, {}
    for name, extreme, bound, goal in (
        ("pdop", bounds.pdop, bounds.pdop_bound, ProofGoal(worst_pdop=True)),
        ("visible", bounds.visible, bounds.visible_bound, ProofGoal(least_visible=True)),
    ):
        if extreme == NO_COUNT:
            continue
        entry: dict[str, Any] = {"value": extreme.value, "bound": bound, **_place(extreme)}
        if worst.unproved:
            entry["bound"] = None
            entry["note"] = (
                f"{worst.unproved} computes its own positions, so its speed has no known bound"
            )
        elif bounds.ran_out and not bounds.settles(goal):
            entry["note"] = f"the work limit ran out after {bounds.cells:,} cells"
        elif not bounds.settles(goal):
            entry["note"] = "no tighter bound was sought or reached"
        table[name] = entry
    for figure, extreme in worst.extremes.items():
        if figure.statistic == "max" and figure.spec.on_request and not figure.after_loss:
            note = "only the PDOP and the number in view are bounded"
            table[figure.metric] = {
                "value": extreme.value,
                "bound": None,
                **_place(extreme),
                "note": note,
            }
    return table


def outage_table(outages: Outages) -> Table:
    """The `outages` block of the JSON. Each time is the middle of an outage."""
    return {
        "worst_site": {"availability": outages.worst_site.value, **_place(outages.worst_site)},
        "longest": {"duration_s": outages.longest.value, **_place(outages.longest)},
    }


def worst_of_regions(by_region: Mapping[str, Table]) -> Table:
    """One `worst_case` block for several regions. Each entry names the region of its value."""
    tables, combined = list(by_region.values()), {}
    for name in (name for name in tables[0] if all(name in table for table in tables)):
        worst = min if name.endswith("visible") else max
        region = worst(by_region, key=lambda region: by_region[region][name]["value"])
        bounds = [table[name]["bound"] for table in tables]
        notes = [table[name]["note"] for table in tables if "note" in table[name]]
        bound = {"bound": None if None in bounds else worst(bounds), "region": region}
        combined[name] = by_region[region][name] | bound | ({"note": notes[0]} if notes else {})
    return combined


def outages_of_regions(by_region: Mapping[str, Table]) -> Table:
    """One `outages` block for several regions. Each entry names its region."""
    found = {region: table for region, table in by_region.items() if table}
    if not found:
        return {}
    least = min(found, key=lambda region: found[region]["worst_site"]["availability"])
    longest = max(found, key=lambda region: found[region]["longest"]["duration_s"])
    return {
        "worst_site": found[least]["worst_site"] | {"region": least},
        "longest": found[longest]["longest"] | {"region": longest},
    }
