"""`solve_rtk` under trees: a baseline is right, or else null with a warning that says why."""

import numpy as np
import pytest
from made_observations import observe
from rinex_writer import arguments, files, text

import designer
from designer import DesignerWarning

pytestmark = pytest.mark.filterwarnings("error::designer.DesignerWarning")

TRUTH = np.array([30.0, -40.0, 2.0])
ROSALIA = tuple(f"obs/ROS{name}01TUW_R_20250011200_15M_05S_AA.rnx" for name in "AR")
ROSALIA_M = (-159.301, 530.055, -87.040)  # from 19 quarter-hours


def pair(base_dbhz=48.0, **both):
    """Two receivers under an open sky, with the same strength on every signal."""
    logs = observe(TRUTH, seed=1, epochs=15, **both), observe(seed=2, epochs=15, **both)
    for log, dbhz in zip(logs, (48.0, base_dbhz), strict=True):
        log.types["G"] += ["S1C", "S2W"]
        for own in log.values.values():
            own |= {f"S{code}": dbhz + 0 * own["C1C"] for code in ("1C", "2W")}
    return logs


def weaken(log, names, loss_db):
    for name in names:
        log.values[name]["S1C"] -= loss_db
        log.values[name]["S2W"] -= loss_db


@pytest.fixture
def solve(write):
    return lambda *logs, **options: designer.solve_rtk(**files(write, *logs), **options)


def test_a_receiver_that_reads_lower_on_every_satellite_is_not_taken_for_obstructed(solve):
    result = solve(*pair(base_dbhz=33)).to_dict()
    assert (result["weakened_share"], result["weighted_by_cn0"], result["right"]) == (0, False, 15)


@pytest.mark.parametrize("receiver", [0, 1], ids=["rover", "base"])
def test_a_loss_raises_the_variance_in_proportion(solve, receiver):
    """Losing 8 dB on L2 in some epochs is like stating (1 + 10^0.8)/2 times its variance."""
    logs, scale = pair(scale=0), np.sqrt((1 + 10**0.8) / 2)
    stated = solve(*logs, noise={"L2": (0.003 * scale, 0.3 * scale)}, ratio=1).series
    for own in logs[receiver].values.values():
        own["S2W"][:6] -= 8
    with pytest.warns(DesignerWarning, match="weaker at one receiver"):
        weighted = solve(*logs, ratio=1).series
    sigmas_m = [each["sigma_up_m"].tolist()[:6] for each in (weighted, stated)]
    assert sigmas_m[0] == pytest.approx(sigmas_m[1], rel=2e-3)


def test_reflected_signals_are_masked_by_their_loss(solve):
    rover, base = pair(scale=0.5)
    hidden = rover.throughout("G")[1:3]
    weaken(rover, hidden, 15)
    for name in hidden:
        rover.values[name]["L1C"] += 0.2
        rover.values[name]["L2W"] += 0.16
    with pytest.warns(DesignerWarning, match="weaker at one receiver"):
        solution = solve(rover, base, ratio=1)
    assert solution.series["phases"].equals(2 * (solution.series["visible"] - 2))
    assert solution.baseline_enu_m == pytest.approx(TRUTH, abs=0.005)


def test_the_cn0_mask_leaves_out_what_is_weak_at_both_receivers(cli, write, solve):
    logs = pair()
    for log in logs:
        weaken(log, logs[0].throughout("G")[:1], 20)
    every, fewer = (solve(*logs, cn0_mask_dbhz=mask).series["visible"] for mask in (None, 30))
    assert fewer.equals(every - 1)
    assert "Use a lower --cn0-mask" in cli(*arguments(write, *logs), "--cn0-mask", "50").err
    with pytest.warns(DesignerWarning, match="neither file gives a C/N₀"):
        solve(observe(TRUTH, epochs=3), observe(seed=2, epochs=3), cn0_mask_dbhz=30)


@pytest.mark.parametrize("seed", range(4))
def test_phases_that_fit_no_baseline_give_none_though_some_epochs_fix(solve, seed):
    (rover, base), random = pair(), np.random.default_rng(seed)
    for own in rover.values.values():
        detour_m = random.uniform(0, 1)
        own["L1C"] += detour_m / 0.1903
        own["L2W"] += detour_m / 0.2442
    with pytest.warns(DesignerWarning) as caught:
        solution = solve(rover, base, ratio=1)
    assert solution.fixed
    assert solution.baseline_enu_m is solution.whole_span_enu_m is None
    assert "there is no baseline" in str(caught[-1].message)


def test_rinex_2_12_is_solved_on_l1_too(solve):
    rover, base = observe(TRUTH, seed=1, epochs=5), observe(seed=2, epochs=5)
    solution = solve(text(rover, 2.12).replace("    C1    L1", "    CA    LA"), base)
    assert (list(solution.noise), solution.right) == (["L1", "L2"], 5)


@pytest.fixture
def rosalia(public_data):
    def run(**options):
        with pytest.warns(DesignerWarning) as caught:
            solution = designer.solve_rtk(
                *(public_data / name for name in ROSALIA),
                orbits=public_data / "sp3/WUM0MGXFIN_20250010000_01D_05M_ORB.SP3", **options,
            )  # fmt: skip
        return solution, " ".join(str(each.message) for each in caught)

    return run


@pytest.mark.slow
@pytest.mark.parametrize("estimate_noise", [False, True])
def test_rosalia_has_its_baseline_and_keeps_its_fixes(rosalia, estimate_noise):
    solution, said = rosalia(estimate_noise=estimate_noise)
    assert solution.right >= 39
    for found_m in (solution.baseline_enu_m, solution.whole_span_enu_m):
        assert np.linalg.norm(np.subtract(found_m, ROSALIA_M)) < 0.05
    assert "Add --estimate-noise" not in said
    assert ("the assumed noise is kept" in said) == estimate_noise


@pytest.mark.slow
@pytest.mark.parametrize("satellites", "GC")
def test_rosalia_on_one_system_is_right_or_null(rosalia, satellites):
    solution, said = rosalia(satellites=satellites)
    for found_m in (solution.baseline_enu_m, solution.whole_span_enu_m):
        if found_m is None:
            assert "there is no baseline" in said
        else:
            assert np.linalg.norm(np.subtract(found_m, ROSALIA_M)) < 0.05
