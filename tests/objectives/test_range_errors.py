"""A range's weight changes the solution, and never whether its satellite counts as visible."""

import numpy as np
import obvious
import pytest

import designer
from designer_core.astro.span import Span
from designer_core.numerics.threads import SERIAL
from objectives.constellation import Constellation
from objectives.kernels.site_blocks import SiteBlocks
from objectives.metrics.keys import parse_key
from objectives.models.density import density_result
from objectives.models.losses import worst_losses
from objectives.models.simulation import Simulation
from objectives.range_errors import RangeErrorModel
from objectives.receiver import Receiver

SITE = (35.0, 120.0)
MEO = {"type": "meo", "count": 24, "planes": 3, "phasing": 1, "system": "a"}
GEO = {"type": "geo", "slots_deg": [80, 140], "system": "b"}


class Sinusoidal(RangeErrorModel):
    """Its weights sum to far less than the four satellites that a fix needs."""

    def sigma_m(self, elevation_deg):
        return 4 / np.sin(np.radians(elevation_deg))


def weighted_least_squares(places, clocks, counts=1.0):
    """The satellites in view, and the standard deviations of the position and of the height."""
    sights, seen = obvious.in_view(places, SITE, 5)
    counts = (np.ones(len(places)) * counts)[seen]
    clocks, sights = np.asarray(clocks)[seen], sights[seen]
    rows = np.column_stack([sights, *(clocks == k for k in np.unique(clocks))])
    variances = np.diag(np.linalg.inv(rows.T @ (rows * (counts * sights[:, 2] ** 2 / 16)[:, None])))
    return counts.sum(), np.sqrt(variances[:3].sum()), np.sqrt(variances[2])


def models_of(groups, clocks):
    whole = Constellation(designer.load_design({"group": groups}).groups, clocks)
    return whole, SiteBlocks(designer.Sites.of(*SITE, 1.0), Receiver(clocks=clocks), Sinusoidal())


def skies(span):
    return [np.concatenate([obvious.positions(g, t) for g in (MEO, GEO)]) for t in span.times_s()]


@pytest.mark.parametrize("clocks", ["single", "per-system"])
def test_a_weighted_simulation_agrees_with_weighted_least_squares(clocks):
    span, numbers = Span(12, 1800), [0] * 24 + [clocks != "single"] * 2
    figures = Simulation(*models_of([MEO, GEO], clocks), span, SERIAL).result().figures
    expected = np.mean([weighted_least_squares(sky, numbers) for sky in skies(span)], axis=0)
    found = [figures[f"{metric}.mean"] for metric in ("visible", "pdop", "vdop")]
    assert found == pytest.approx(expected, rel=1e-4)


def test_a_weighted_loss_agrees_with_weighted_least_squares():
    span, numbers, key = Span(6, 1800), [0] * 24 + [1] * 2, parse_key("fail1.pdop.mean")
    whole, site_blocks = models_of([MEO, GEO], "per-system")
    loss = worst_losses(whole, Simulation(whole, site_blocks, span, SERIAL), [key])[key]
    places = skies(span)
    means = [
        np.mean(
            [weighted_least_squares(np.delete(p, k, 0), np.delete(numbers, k))[1] for p in places]
        )
        for k in range(26)
    ]
    assert (loss.satellite, loss.value) == (np.argmax(means), pytest.approx(max(means), rel=1e-4))


def test_a_weighted_density_agrees_with_a_dense_cloud_of_satellites():
    cloud = obvious.positions(MEO | {"count": 40_000, "planes": 200, "phasing": 77}, 0)
    places = np.concatenate([cloud, obvious.positions(GEO, 0)])
    counts = np.append(np.full(len(cloud), 24 / len(cloud)), [1, 1])
    expected = weighted_least_squares(places, [0] * len(cloud) + [1, 1], counts)
    figures = density_result(*models_of([MEO, GEO], "per-system"), SERIAL).figures
    found = [figures[f"{metric}.mean"] for metric in ("visible", "pdop", "vdop")]
    assert found == pytest.approx(expected, rel=2e-3)
