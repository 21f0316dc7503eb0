"""Yuan (2020), equation 2 and Table 1, as full matrices. It shares no code with the product."""

import math

import numpy as np
import obvious
from scipy.linalg import block_diag
from scipy.stats import norm

MEGAHERTZ = {
    "B1I": 1561.098, "B3I": 1268.52, "B1C": 1575.42, "B2a": 1176.45,
    "L1": 1575.42, "L2": 1227.6, "L5": 1176.45, "E1": 1575.42, "E5b": 1207.14,
}  # fmt: skip
AXES = ("east", "north", "up")
NO_FIX = {
    "adop": 100,
    "success_rate": 0,
    **{f"float_sigma_{axis}_m": 100 for axis in AXES},
    **{f"fixed_sigma_{axis}_m": 1 for axis in AXES},
}
BDS3 = [
    {"type": "meo", "count": 24, "planes": 3, "phasing": 1},
    {"type": "igso", "count": 3},
    {"type": "geo", "slots_deg": [80, 110.5, 140]},
]


def _system(sights, signals, noise):
    """One system's rows, each over its σ: for the baseline, the receiver's terms, the integers."""
    count, bands = len(sights), len(signals)
    geometry, biases, integers = [], [], []
    for j, name in enumerate(signals):
        phase_m, code_m = noise.get(name, (0.003, 0.3))
        for s, sight in enumerate(sights):
            for is_phase, sigma_m in ((False, code_m), (True, phase_m)):
                terms, cycles = np.zeros((2, bands)), np.zeros((bands, count))
                terms[0, 0] = 1  # the clock
                terms[1, 0] = is_phase  # the first signal's phase less its code
                if j:
                    terms[int(is_phase), j] = 1  # a differential code or phase bias
                cycles[j, s] = is_phase * 299.792458 / MEGAHERTZ[name]
                weight = sight[2] / (math.sqrt(2) * sigma_m)
                geometry.append(-sight * weight)
                biases.append(terms.ravel() * weight)
                integers.append(cycles[:, 1:].ravel() * weight)  # the first is the pivot
    return np.array(geometry), np.array(biases), np.array(integers)


def covariances(systems, noise):
    """The float and the fixed covariance, and the number of ambiguities, which come last.

    `systems` pairs the unit sights in view with the signals' names. None is no fix.
    """
    parts = [_system(sights, signals, noise) for sights, signals in systems if len(sights)]
    if not parts:
        return None
    geometry, biases, integers = zip(*parts, strict=True)
    fixed = np.hstack([np.vstack(geometry), block_diag(*biases)])
    floating = np.hstack([fixed, block_diag(*integers)])
    if np.linalg.matrix_rank(floating) < floating.shape[1]:
        return None
    inverses = np.linalg.pinv(floating, rcond=0), np.linalg.pinv(fixed, rcond=0)
    return *(inverse @ inverse.T for inverse in inverses), floating.shape[1] - fixed.shape[1]


def metrics(systems, noise):
    """Every metric of one sky."""
    visible = {"visible": sum(len(sights) for sights, _ in systems)}
    if (found := covariances(systems, noise)) is None:
        return visible | NO_FIX
    floating, fixed, n = found
    # det Q(a) of the inverse's corner, which stays well-conditioned as a sum of logarithms.
    adop = math.exp(np.linalg.slogdet(floating[-n:, -n:])[1] / (2 * n))
    values = [adop, (2 * norm.cdf(1 / (2 * adop)) - 1) ** n]
    values += [*np.sqrt(floating.diagonal()[:3]), *np.sqrt(fixed.diagonal()[:3])]
    caps = NO_FIX | {"success_rate": 1}
    return visible | {key: min(value, caps[key]) for key, value in zip(caps, values, strict=True)}


def sky(groups, site, time_s, mask=15):
    """The sights of those in view among some [[group]] tables' satellites."""
    places = np.concatenate([obvious.positions(group, time_s) for group in groups])
    sights, seen = obvious.in_view(places, site, mask)
    return sights[seen]
