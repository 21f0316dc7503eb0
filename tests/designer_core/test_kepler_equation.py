import numpy as np
import pytest

from designer_core.astro.kepler import solve_kepler


@pytest.mark.parametrize("times", [0, 1, 37])
def test_the_solver_recovers_the_eccentric_anomaly(times):
    e = np.array([0.0, 0.01, 0.72, 0.98])
    anomaly = np.random.default_rng(1).uniform(-20, 20, (times, len(e)))
    sin, cos = solve_kepler(anomaly - e * np.sin(anomaly), e)
    np.testing.assert_allclose(sin, np.sin(anomaly), rtol=0, atol=1e-10)
    np.testing.assert_allclose(cos, np.cos(anomaly), rtol=0, atol=1e-10)
