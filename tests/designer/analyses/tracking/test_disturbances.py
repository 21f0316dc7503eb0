"""The errors that a realistic simulation adds have the sizes that the manual states."""

import numpy as np
import pytest

from designer.analyses.tracking.coverage import TrackingNetwork
from designer.analyses.tracking.observations import disturbances
from designer.analyses.tracking.observations.schedule import ObservationSchedule
from designer.analyses.tracking.observations.signals import SignalPairs
from designer_core.astro.sites import Sites

EPOCHS, STATIONS = 288, 300


@pytest.fixture(scope="module")
def overhead():
    """Each station has one satellite at its zenith for a day."""
    epoch, station = np.divmod(np.arange(EPOCHS * STATIONS), STATIONS)
    network = TrackingNetwork(Sites.of(np.zeros(STATIONS), np.arange(STATIONS) / 10, 1.0), 7)
    return ObservationSchedule(
        network, SignalPairs.of(["gps"]), 300.0 * np.arange(EPOCHS), epoch, 0 * epoch, station,
        station, np.ones(len(epoch)), np.arange(len(epoch)),
    )  # fmt: skip


def test_multipath_is_correlated_over_800_s(overhead):
    found = disturbances.multipath_m(overhead, np.random.default_rng(0)).reshape(2, EPOCHS, -1)
    assert found.std(axis=(1, 2)) == pytest.approx([0.1, 0.0025], rel=0.03)
    kept = (found[1, 1:] * found[1, :-1]).mean() / found[1].var()
    assert kept == pytest.approx(np.exp(-300 / 800), abs=0.02)


def test_the_zenith_delay_wanders_by_3_mm_in_an_hour_from_a_height_that_is_6_mm_wrong(overhead):
    up = np.tile([0.0, 0.0, 1.0], (len(overhead), 1))
    found = disturbances.station_errors_m(overhead, up, np.random.default_rng(0)).reshape(
        EPOCHS, -1
    )
    assert (found[12:] - found[:-12]).std() == pytest.approx(0.003, rel=0.05)
    assert found[0].std() == pytest.approx(0.006, rel=0.15)


def test_a_day_has_one_gap_of_half_an_hour_and_three_slips(overhead):
    broken = disturbances.interrupted(overhead, np.random.default_rng(0))
    assert 1 - len(broken) / len(overhead) == pytest.approx(1 / 48, rel=0.2)
    assert len(broken.pass_starts) / STATIONS == pytest.approx(1 + 1 + 3, rel=0.1)
