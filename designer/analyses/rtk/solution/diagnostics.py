"""What a user should know before trusting a solution."""

from collections.abc import Mapping, Sequence

import numpy as np

from designer.analyses.rtk.estimation.attenuation import MASK_DB, WEAKENED_DB, Attenuation
from designer.analyses.rtk.estimation.baselines import BaselineEstimates
from designer.analyses.rtk.estimation.validation import MOST_OFFSET_M, Doubt
from designer.analyses.rtk.inputs.pairing import ReceiverPair
from designer.analyses.rtk.signals import Noise
from designer.analyses.rtk.solution.result import RtkSolutionData
from designer_core.errors import warn
from designer_core.gnss.signals import Signal

LONGEST_BASELINE_KM = 10.0

_CAUSES = {
    Doubt.SHORT_SPAN: "the span is too short to expose wrong integers",
    Doubt.RIVAL: "no one baseline fits the whole span clearly better than all others",
    Doubt.WEAK_GEOMETRY: "the satellites are too few or too noisy to give centimetres",
}


def _of_the_outcome(solution: RtkSolutionData, doubt: Doubt | None) -> str | None:
    if solution.moving:
        baseline = (
            "the baseline is only the median of the fixes"
            if solution.baseline_enu_m
            else "no fix is sure enough to give a baseline"
        )
        return (
            "the rover moved, so there is no whole-span solution to tell wrong fixes by, and "
            f"{baseline}. Use --out for each epoch's."
        )
    if doubt:
        fixes = "wrong fixes cannot be told" if solution.fixed else "no epoch was fixed"
        return (
            f"there is no baseline and no whole-span solution, and {fixes}: {_CAUSES[doubt]}. "
            "Use more --satellites or --signals, or a longer span with the rover at rest."
        )
    if solution.baseline_enu_m:
        return None
    if not solution.fixed:
        cause = "no epoch was fixed"
    elif not solution.right:
        cause = "every fix is wrong"
    else:
        cause = f"the right fixes lie over {100 * MOST_OFFSET_M:g} cm from the whole-span solution"
    return (
        f"{cause}, so there is no baseline from the fixes. Use the whole-span solution, which "
        "passed its tests, or try more --signals or a lower --mask."
    )


def warn_of_unestimated_noise(signals: Sequence[Signal]) -> None:
    """Name the signals, if any, whose noise could not be estimated."""
    if names := ", ".join(signal.name for signal in signals):
        warn(f"too few residuals to estimate the noise of {names}, so it stays as assumed.")


def warn_of_unused_noise(
    noise: Mapping[Signal, Noise], estimated: BaselineEstimates, assumed: BaselineEstimates
) -> None:
    """Say why the estimated noise was set aside, and what it was."""
    after, before = (0 if each.right is None else each.right.sum() for each in (estimated, assumed))
    values = " ".join(f"{s.name}={own.phase_m:.2g},{own.code_m:.2g}" for s, own in noise.items())
    warn(
        f"the estimated noise leaves {after} of {before} right fixes, so the assumed noise is "
        f"kept. To use the estimates anyway, give each to --noise: {values}"
    )


def warn_of_limitations(
    solution: RtkSolutionData,
    pair: ReceiverPair,
    estimates: BaselineEstimates,
    attenuation: Attenuation,
    estimate_noise: bool,
) -> None:
    """Warn if the data break the model's assumptions, or if the baseline cannot be trusted."""
    floats = estimates.fixes.floats
    length_km = np.quantile(np.linalg.norm(floats.baseline_m[floats.solved], axis=1), 0.9) / 1000
    if length_km > LONGEST_BASELINE_KM:
        warn(
            f"the baseline is {length_km:,.1f} km long. Past {LONGEST_BASELINE_KM:g} km the "
            "ionosphere no longer cancels, as the model assumes, so expect few fixes and wrong "
            "ones. Use a nearer base."
        )
    elif not (estimate_noise or estimates.fixes.noise_holds or attenuation.obstructed):
        warn("many residuals are larger than the assumed noise allows. Add --estimate-noise.")
    if attenuation.obstructed:
        warn(
            f"{attenuation.weakened_share:.0%} of the observations are over {WEAKENED_DB:g} dB "
            "weaker at one receiver than at the other, as under trees. They are weighted by "
            f"their strength, and phases that lose over {MASK_DB:g} dB are left out. Expect few "
            "fixes, and some wrong ones."
        )
    rover, base = pair.rover.header.antenna, pair.base.header.antenna
    if rover and base and rover != base:
        warn(
            f"the antennas differ ({rover} and {base}), and their phase centres are not "
            "modelled. That can put the height out by centimetres."
        )
    if note := _of_the_outcome(solution, estimates.doubt):
        warn(note)
