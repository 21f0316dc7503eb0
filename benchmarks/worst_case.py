"""The time that it takes to prove a worst case, beside that of the simulation before it."""

from peer_runs.timing import seconds

import designer
from designer.study import models
from designer_core.numerics.threads import Threads
from objectives.worst_case.branch_and_bound import ProofGoal, branch_and_bound
from objectives.worst_case.coverage import Coverage

STAR = {"type": "leo", "count": 240, "planes": 15, "phasing": 7, "pattern": "star"}
CASES = {
    "galileo, global, a day (target 0.3 s)": {"base": "galileo"},
    "star of 240, global, a day (target 5 s)": {
        "group": [STAR | {"inclination_deg": 89.2, "altitude_km": 1200}]
    },
    "bds3, global, a day": {"base": "bds3"},
    "bds3, arctic, 30 days": {"base": "bds3", "region": "arctic", "hours": 720, "step_s": 1297},
}


def show(name: str, source: dict[str, object]) -> None:
    """Time the proof alone, and the whole evaluation with it and without it."""
    design, goal = designer.load_design(source), ProofGoal(worst_pdop=True, least_visible=True)
    settings = design.settings
    with Threads() as threads:
        whole = models.constellation_of(design, settings)
        coverage = Coverage(whole, settings.area, settings.receiver, settings.span, threads)
        bounds = branch_and_bound(coverage, goal)
        proof_s, refined_s, sampled_s = seconds(
            lambda: branch_and_bound(coverage, goal),
            lambda: designer.evaluate(design),
            lambda: designer.evaluate(design, extremes="sampled"),
        )
    print(
        f"{name}: PDOP {bounds.pdop.value:.3f} to {bounds.pdop_bound:.3f}, {bounds.cells:,} cells "
        f"in {proof_s:.2f} s. evaluate takes {refined_s:.2f} s, {refined_s / sampled_s:.0f} times "
        f"the {sampled_s:.2f} s that it takes with sampled extremes."
    )


if __name__ == "__main__":
    for case in CASES.items():
        show(*case)
