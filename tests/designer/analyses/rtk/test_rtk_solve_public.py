"""Two real pairs of receivers, against what RTKLIB 2.4.3 b34 makes of them."""

import numpy as np
import pytest

import designer

GSI = "obs/07590920.05o", "obs/30400920.05o"
WETTZELL = tuple(
    f"obs/{name}00DEU_R_20201770000_01D_30S_MO_120epoch.rnx" for name in ("WTZZ", "WTZR")
)
BROADCAST = "nav/ESBC00DNK_R_20201770000_01D_MN.rnx.gz"
PRECISE = "sp3/GBM0MGXRAP_20201770000_01D_05M_ORB_120epoch.sp3"
GSI_M, WETTZELL_M = (-953.336, 3196.236, -6.402), (-0.417, 1.535, 0.081)


@pytest.fixture
def solve(public_data):
    def run(pair, orbits, signals):
        paths = (public_data / name for name in pair)
        return designer.solve_rtk(*paths, orbits=public_data / orbits, signals=signals)

    return run


def miss_m(solution, reference_m):
    return np.linalg.norm(np.subtract(solution.baseline_enu_m, reference_m))


def far_fixes(solution, reference_m):
    """Judged by the reference baseline alone: further than a wavelength from it."""
    fixes = solution.series.query("status == 'fixed'")[["east_m", "north_m", "up_m"]]
    return (np.linalg.norm(fixes.to_numpy() - reference_m, axis=1) > 0.19).sum()


def test_0759_fixes_at_least_113_epochs_on_l1_and_l2_and_none_wrongly(solve):
    solution = solve(GSI, "nav/07590920.05n", "L1,L2")
    assert solution.epochs == 120
    assert solution.fixed >= 113
    assert solution.wrong == far_fixes(solution, GSI_M) == 0
    assert miss_m(solution, GSI_M) < 0.02


@pytest.mark.parametrize(
    ("pair", "orbits", "signals", "reference_m", "rtklib_right"),
    [
        (GSI, "nav/07590920.05n", "L1", GSI_M, 50),
        (WETTZELL, BROADCAST, "B1I,B2I", WETTZELL_M, 19),
    ],
)
def test_weak_signals_show_their_wrong_fixes_and_keep_the_baseline(
    solve, pair, orbits, signals, reference_m, rtklib_right
):
    solution = solve(pair, orbits, signals)
    assert solution.right >= rtklib_right
    assert solution.wrong == far_fixes(solution, reference_m) > 0
    assert miss_m(solution, reference_m) < 0.02


@pytest.mark.parametrize("orbits", [BROADCAST, PRECISE])
@pytest.mark.parametrize(
    ("signals", "fewest"),
    [
        ("E1,E5b", 116),  # what RTKLIB fixes with pos1-navsys=8, which is Galileo alone
        ("E1,E5b,B1I,B2I", 118),  # what it uses for `-sys E`, which also turns on BDS
        (None, 118),
    ],
)
def test_wettzell_is_fixed_as_often_as_by_rtklib_and_never_wrongly(solve, orbits, signals, fewest):
    solution = solve(WETTZELL, orbits, signals)
    assert solution.fixed >= fewest
    assert solution.wrong == far_fixes(solution, WETTZELL_M) == 0
    assert miss_m(solution, WETTZELL_M) < 0.02


@pytest.mark.xfail(strict=True, reason="with five satellites, three epochs have a ratio under 2")
def test_wettzell_fixes_118_epochs_on_two_galileo_signals_alone(solve):
    assert solve(WETTZELL, BROADCAST, "E1,E5b").fixed >= 118


def test_multipath_under_a_poor_sky_is_not_taken_for_motion(public_data):
    solution = designer.solve_rtk(
        *(public_data / name for name in WETTZELL), orbits=public_data / PRECISE,
        satellites="E", mask_deg=30, estimate_noise=True,
    )  # fmt: skip
    assert not solution.moving
    assert miss_m(solution, WETTZELL_M) < 0.02


def test_orbits_of_another_day_are_refused(solve):
    with pytest.raises(designer.DesignerError, match=r"do not cover .* 2020-06-25.* 2005-04-02"):
        solve(WETTZELL, "nav/07590920.05n", None)
