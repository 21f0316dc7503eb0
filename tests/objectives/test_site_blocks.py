import numpy as np
import pytest

from designer_core.astro.sites import Sites
from objectives.kernels.site_blocks import SiteBlocks
from objectives.receiver import Receiver
from objectives.regions import NAMED


@pytest.mark.parametrize("count", [1, 15, 16, 17, 33, 1000])
def test_blocks_hold_every_site_once_even_if_all_are_alike(count):
    for latitudes in (np.zeros(count), np.random.default_rng(count).uniform(-90, 90, count)):
        members = SiteBlocks(Sites.of(latitudes, 10, 1), Receiver()).members.ravel()
        assert sorted(members[:count]) == list(range(count))


def test_a_block_of_a_global_sample_is_compact():
    """Sixteen of 2,036 equal areas make a square of 18°, whose diagonal is 25°."""
    sites = NAMED[0].sample()
    ups = sites.ups()[SiteBlocks(sites, Receiver()).members]
    widest = np.degrees(np.arccos(np.einsum("bix,bjx->bij", ups, ups).min(axis=(1, 2))))
    assert np.median(widest) < 25
