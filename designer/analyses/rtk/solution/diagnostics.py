"""What a user should know before trusting a solution."""

import numpy as np

from designer.analyses.rtk.estimation.baselines import BaselineEstimates
from designer.analyses.rtk.inputs.pairing import ReceiverPair
from designer.analyses.rtk.solution.result import RtkSolutionData
from designer_core.errors import warn

LONGEST_BASELINE_KM = 10.0


def _of_the_outcome(solution: RtkSolutionData) -> str | None:
    if solution.moving:
        return (
            "the rover moved, so there is no whole-span solution to tell wrong fixes by, and the "
            "baseline is only the median of the fixes. Use --out for each epoch's."
        )
    if not solution.fixed:
        return "no epoch was fixed, so there is no baseline. Try more --signals, or a lower --mask."
    if solution.wrong is None:
        return (
            "no one baseline stands out over the whole span, so wrong fixes cannot be told, and "
            "the baseline is only the median of the fixes. The span may be too short or too "
            "noisy, or the rover may have moved."
        )
    if not solution.right:
        return "every fix is wrong, so there is no baseline. Use more --signals."
    return None


def warn_of_limitations(
    solution: RtkSolutionData,
    pair: ReceiverPair,
    estimates: BaselineEstimates,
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
    elif not (estimate_noise or estimates.fixes.noise_holds):
        warn("many residuals are larger than the assumed noise allows. Add --estimate-noise.")
    estimated = solution.to_dict()["noise_estimated"]
    if estimate_noise and (kept := [name for name in solution.noise if name not in estimated]):
        warn(
            f"too few residuals to estimate the noise of {', '.join(kept)}, so it stays as assumed."
        )
    rover, base = pair.rover.header.antenna, pair.base.header.antenna
    if rover and base and rover != base:
        warn(
            f"the antennas differ ({rover} and {base}), and their phase centres are not "
            "modelled. That can put the height out by centimetres."
        )
    if note := _of_the_outcome(solution):
        warn(note)
