"""The success rate of bootstrapping after decorrelation, epoch by epoch at one site.

It has no closed form, so it needs each sky's covariance and LAMBDA's first step. In return it is a
lower bound on the success of integer least squares, which the rate from ADOP is not.
"""

from collections.abc import Iterator, Sequence
from itertools import pairwise

import numpy as np

from designer.analyses.rtk.lambda_method import bootstrapped_success_rate
from designer.analyses.rtk.prediction.adop_kernel import LEAST_SINE
from designer.analyses.rtk.prediction.senders import Senders
from designer.analyses.rtk.prediction.simulation import RtkSimulation
from designer_core.astro.look_angles import lines_of_sight, to_local
from designer_core.numerics.arrays import Floats
from designer_core.numerics.threads import slices
from objectives.kernels.accumulator import AVAILABLE
from objectives.kernels.site_blocks import SiteBlocks
from objectives.models.result import ModelResult
from objectives.receiver import above_mask

BOOTSTRAPPED = "bootstrapped_success_rate"
MOST_EPOCHS, MOST_AMBIGUITIES = 10_000, 150
_EPOCHS_AT_ONCE = 32


def _sights(site_blocks: SiteBlocks, positions_km: Floats) -> Floats:
    """Unit vectors as [epoch, satellite, east north up], with NaN for those under the mask."""
    site = site_blocks.sites
    sights = to_local(site, lines_of_sight(site, positions_km.transpose(0, 2, 1)))[:, 0]
    return np.where(above_mask(sights, site_blocks.receiver.mask)[..., None], sights, np.nan)


def _covariance(skies: Sequence[Floats], senders: Senders) -> Floats:
    """That of the double differences, in cycles², from each system's sights.

    It is the phase's own, and what the baseline from code alone adds to it.
    """
    normal, slopes, blocks = np.zeros((3, 3)), [], []
    for sky, signals in zip(skies, senders.by_system.values(), strict=True):
        sights = sky[np.argsort(-sky[:, 2])[: np.isfinite(sky[:, 2]).sum()]]
        if len(sights) < 2:
            continue
        variances = 2 / np.maximum(sights[:, 2], LEAST_SINE) ** 2
        geometry, cofactors = sights[1:] - sights[0], np.diag(variances[1:]) + variances[0]
        own = geometry.T @ np.linalg.solve(cofactors, geometry)
        for signal in signals:
            noise = senders.noise[signal]
            normal += own / noise.code_m**2
            slopes.append(geometry / signal.wavelength_m)
            blocks.append(cofactors * (noise.phase_m / signal.wavelength_m) ** 2)
    root = np.linalg.cholesky(normal)
    whitened = np.linalg.solve(root, np.vstack(slopes).T)
    covariance = whitened.T @ whitened
    for block, end in zip(blocks, np.cumsum([len(block) for block in blocks]), strict=True):
        covariance[end - len(block) : end, end - len(block) : end] += block
    return np.asarray(covariance)


def covariances(simulation: RtkSimulation, senders: Senders) -> Iterator[Floats | None]:
    """The ambiguities' covariance at the first site, epoch by epoch. It is None with no fix."""
    site_blocks, span, baseline = simulation.site_blocks, simulation.span, simulation.baseline
    for epochs in slices(len(span), _EPOCHS_AT_ONCE):
        positions_km = simulation.satellites.kernel_positions(span.times_s(epochs))
        fixes = baseline.values(site_blocks, positions_km, np.array([AVAILABLE], np.int64))[:, 0, 0]
        sights = _sights(site_blocks, positions_km[:, :, baseline.order])
        for sky, fix in zip(sights, fixes, strict=True):
            skies = [sky[start:end] for start, end in pairwise(baseline.model.bounds)]
            try:
                yield _covariance(skies, senders) if fix else None
            except np.linalg.LinAlgError:  # a fix that only the kernel's rounding gave
                yield None


def _rate(covariance: Floats | None) -> float:
    try:
        return 0.0 if covariance is None else bootstrapped_success_rate(covariance)
    except np.linalg.LinAlgError:  # too nearly singular for float64, and so hopeless
        return 0.0


def bootstrapped_rates(
    simulation: RtkSimulation, senders: Senders, most_visible: float
) -> Floats | None:
    """The rate at each epoch, and 0 with no fix. None for several sites, or past the limits."""
    ambiguities = most_visible * max(map(len, senders.by_system.values()), default=0)
    too_long = len(simulation.span) > MOST_EPOCHS
    if len(simulation.site_blocks.sites) > 1 or too_long or ambiguities > MOST_AMBIGUITIES:
        return None
    return np.array([_rate(covariance) for covariance in covariances(simulation, senders)])


def with_rates(result: ModelResult, rates: Floats) -> ModelResult:
    """A single site's result with the figures of its bootstrapped rates."""
    own = {"mean": rates.mean(), "min": rates.min(), "max": rates.max()}
    figures = {f"{BOOTSTRAPPED}.{statistic}": float(value) for statistic, value in own.items()}
    p95 = {f"{BOOTSTRAPPED}.p95": float(np.quantile(rates, 0.95, method="inverted_cdf"))}
    return result | ModelResult(
        figures | p95, result.sites, {key: np.array([v]) for key, v in figures.items()}
    )
