"""`solve_rtk` on made-up receivers, whose true places are known."""

import numpy as np
import pytest
from made_observations import BASE_M, EAST_NORTH_UP, navigation, observe, sp3
from rinex_writer import files, text

import designer
from designer import DesignerWarning

pytestmark = pytest.mark.filterwarnings("error::designer.DesignerWarning")

TRUTH = np.array([1500.0, -2200.0, 12.0])
PLACE = ["east_m", "north_m", "up_m"]
BDS, NEW_BDS = {"C": ("2I", "6I")}, {"C": ("1P", "5P")}


@pytest.fixture
def solve(write):
    def run(rover, base, orbits=None, **options):
        return designer.solve_rtk(**files(write, rover, base, orbits), **options)

    return run


def pair(tracked=None, path=TRUTH, **both):
    both |= {"tracked": tracked} if tracked else {}
    return observe(path, seed=1, **both), observe(seed=2, **both)


def misses_m(solution, truth=TRUTH):
    return np.linalg.norm(solution.series[PLACE].to_numpy() - truth, axis=1)


@pytest.mark.parametrize("orbits", [sp3(), navigation()], ids=["SP3", "broadcast"])
def test_without_noise_every_epoch_is_within_2_mm_whatever_the_clocks_and_tags(solve, orbits):
    rover = observe(TRUTH, seed=1, scale=0, clock_s=0.02, late_s=0.031)
    base = observe(seed=2, scale=0, clock_s=-0.3, late_s=-0.004)
    solution = solve(text(rover, 2.11), text(base, scale="BDT", ahead_s=-14), orbits)
    assert solution.fixed == solution.right == 40
    assert misses_m(solution).max() < 0.002


def test_a_new_ephemeris_between_the_receivers_tags_does_no_harm(solve):
    rover, base = observe(TRUTH, scale=0, late_s=0.04), observe(scale=0, late_s=-0.04)
    assert misses_m(solve(rover, base, navigation((0, 40), (-2, 2)))).max() < 0.002


def test_the_troposphere_of_a_height_difference_is_modelled(solve):
    """Left out, the 12 cm less of zenith delay would put the rover 30 cm out."""
    high = np.array([800.0, 0.0, 400.0])
    assert solve(*pair(path=high, scale=0)).baseline_enu_m == pytest.approx(high, abs=0.01)


def test_antenna_offsets_separate_the_markers_from_the_antennas(solve):
    rover = observe((3, 4, 1), scale=0, antenna_enu_m=(0.1, -0.2, 1.5))
    truth_m, rover.marker_m = rover.marker_m, np.zeros(3)
    result = solve(rover, observe(scale=0, antenna_enu_m=(0.0, 0.3, 0.25))).to_dict()
    assert result["baseline_enu_m"] == pytest.approx([3, 4, 1], abs=5e-4)
    assert result["marker_baseline_enu_m"] == pytest.approx([2.9, 4.5, -0.25], abs=5e-4)
    assert result["rover_xyz_m"] == pytest.approx(truth_m, abs=5e-4, rel=0)


@pytest.mark.parametrize("position", ["30.5,114.4,40", "30.5° 114.4° 40", tuple(BASE_M)])
def test_a_base_position_in_either_form_stands_in_for_the_headers(solve, position):
    rover, base = pair(scale=0, epochs=5)
    base.marker_m = np.zeros(3)
    result = solve(rover, base, base_position=position).to_dict()
    assert result["rover_xyz_m"] == pytest.approx(BASE_M + TRUTH @ EAST_NORTH_UP, abs=0.002, rel=0)


def test_the_stated_sigmas_are_those_of_the_true_errors(solve):
    series = solve(*pair(epochs=300, step_s=30)).series.query("right == 1")
    errors = (series[PLACE].to_numpy() - TRUTH) / series[[f"sigma_{c}" for c in PLACE]].to_numpy()
    assert len(errors) > 280
    assert errors.std(axis=0) == pytest.approx([1, 1, 1], abs=0.13)  # 3σ for this many


def test_wrong_fixes_are_those_far_from_the_truth_and_leave_the_baseline_alone(solve):
    solution = solve(*pair({"G": ("1C",)}, epochs=120), ratio=1)
    wrong = misses_m(solution) > 0.1
    assert 20 < wrong.sum() < 110
    assert (solution.series["right"] == 0).tolist() == wrong.tolist()
    assert solution.empirical_success_rate == pytest.approx(1 - wrong.mean())
    assert solution.baseline_enu_m == pytest.approx(TRUTH, abs=0.01)


def test_cycle_slips_in_every_epoch_change_nothing(solve):
    rover, base = pair()
    clean, random = solve(rover, base), np.random.default_rng(3)
    for own in rover.values.values():
        own["L1C"] += random.integers(-50, 50, 40)
    slipped = solve(rover, base)
    assert slipped.right == clean.right
    assert slipped.whole_span_enu_m == pytest.approx(clean.whole_span_enu_m, abs=1e-5)
    assert slipped.whole_span_enu_m == pytest.approx(TRUTH, abs=0.005)


@pytest.mark.parametrize(("kind", "size"), [("C1C", 25.0), ("C2W", 299_792.458), ("L1C", 0.5)])
def test_an_outlier_is_left_out_and_its_epoch_still_fixed(solve, kind, size):
    rover, base = pair(scale=0.7)
    rover.values[rover.throughout("G")[1]][kind][10:20] += size
    solution = solve(rover, base)
    assert solution.series["outliers"].tolist() == [0] * 10 + [1] * 10 + [0] * 20
    assert solution.right == 40
    assert misses_m(solution).max() < 0.04


def test_without_signals_it_takes_all_that_the_files_share_and_the_orbits_cover(solve):
    both = {"G": ("1C", "2W"), "E": ("1C", "5Q"), "J": ("1C",), "C": ("2I",), "R": ("1C",)}
    rover = observe(TRUTH, both | {"E": ("1X", "5X", "7X")}, epochs=10)
    with pytest.warns(DesignerWarning, match="for want of a healthy orbit: C01"):
        solution = solve(rover, observe(tracked=both, seed=2, epochs=10), sp3("GEJ"))
    assert list(solution.noise) == ["L1", "L2", "E1", "E5a", "QZSS-L1"]
    assert (solution.to_dict()["systems_left_out"], solution.right) == (["GLONASS"], 10)


def test_more_signals_never_cost_a_fix_to_the_ratio_test(solve):
    every = {"G": ("1C", "2W", "5X"), "E": ("1C", "5Q", "7Q"), "C": ("2I", "6I", "1P", "5P")}
    logs = pair(every, scale=1.5)
    noise = dict.fromkeys(solve(*pair(every, epochs=1)).noise, (0.0045, 0.45))
    solution, whole = solve(*logs, noise=noise), solve(*logs, noise=noise, ratio=1).series
    assert (whole["ratio"] < 2).sum() > 10
    assert solution.right == 40
    assert (solution.series["phases"] < whole["phases"]).equals(whole["ratio"] < 2)


def test_orbit_files_complete_one_another(write):
    paths = files(write, *pair({"G": ("1C",), "E": ("1C",)}, epochs=10), sp3("E"))
    paths["orbits"] = [paths["orbits"], write("gps.nav", navigation())]
    assert list(designer.solve_rtk(**paths).noise) == ["L1", "E1"]


def test_an_unhealthy_satellite_and_one_not_chosen_are_left_out(solve):
    rover, base = pair(epochs=5)
    first, _, *rest = rover.throughout("G")
    every = solve(rover, base).series["visible"]
    with pytest.warns(DesignerWarning, match=f"healthy orbit: {first}"):
        fewer = solve(rover, base, navigation(unhealthy=[first]), satellites=[first, *rest])
    assert (fewer.series["visible"] == every - 2).all()


def test_a_skyline_hides_the_satellites_behind_it(solve):
    def visible(mask):
        return solve(*pair(BDS, epochs=3), mask_deg=mask, satellites="C02-C46").series["visible"]

    # The GEO at 80°E stands 39° high at an azimuth of 233°.
    behind, beside = ([(a - 2, 15), (a - 2, 45), (a + 2, 45), (a + 2, 15)] for a in (233, 127))
    assert (visible(behind) == visible(15) - 1).all()
    assert (visible(beside) == visible(15)).all()


def test_both_receivers_use_one_tracking_code_if_they_can_and_never_mix_codes(solve):
    rover = observe(TRUTH, {"G": ("1C", "2W", "2L")}, scale=0.5, epochs=10)
    base = observe(tracked={"G": ("1C", "2L")}, seed=2, scale=0.5, epochs=10)
    assert solve(rover, base).to_dict()["tracking_codes"]["L2"] == ["2L", "2L"]
    for name in rover.throughout("G")[::2]:
        del rover.values[name]["L2L"], rover.values[name]["C2L"]
    solution = solve(rover, base)  # each code has a phase bias of its own
    assert (solution.to_dict()["tracking_codes"]["L2"], solution.right) == (["2W", "2L"], 10)


def test_b1i_is_found_in_band_1_of_rinex_3_02(solve):
    rover, base = pair(BDS, epochs=5)
    solution = solve(text(rover, 3.02).replace("2I", "1I"), base)
    assert (list(solution.noise), solution.right) == (["B1I", "B3I"], 5)


def test_bds_geos_of_unlike_receivers_get_their_own_pivot_only_if_they_are_offset(solve):
    rover, base = pair(BDS)
    alike = solve(rover, base).series["adop"]
    rover.make = "OTHER"
    assert solve(rover, base).series["adop"].tolist() == pytest.approx(alike.tolist(), rel=1e-3)
    for name in ("C01", "C02", "C03"):
        rover.values[name]["L2I"] += 0.5
    solution = solve(rover, base)
    assert solution.right == 40
    assert solution.baseline_enu_m == pytest.approx(TRUTH, abs=0.005)


def test_a_faster_receiver_is_solved_at_the_slower_ones_epochs(solve):
    rover, base = observe(TRUTH, epochs=101, step_s=0.05, scale=0), observe(step_s=0.5, scale=0)
    solution = solve(rover, base)
    assert solution.series.index.tolist() == pytest.approx(np.arange(11) / 2)
    assert misses_m(solution).max() < 0.002


@pytest.mark.parametrize(("first", "speed"), [(0, 30.0), (0, 0.02), (34, 0.5)])
def test_a_moving_rover_is_followed_and_gets_no_whole_span_solution(solve, first, speed):
    path = TRUTH + np.outer(np.maximum(np.arange(40) - first, 0), [speed, speed / 2, 0])
    with pytest.warns(DesignerWarning, match="the rover moved"):
        solution = solve(*pair(path=path, scale=0.7))
    assert solution.moving
    assert solution.whole_span_enu_m is solution.wrong is solution.empirical_success_rate is None
    assert misses_m(solution, path).max() < 0.04


def test_a_moving_rover_shows_in_the_codes_when_fixes_are_too_weak(solve):
    with pytest.warns(DesignerWarning, match="the rover moved"):
        solve(*pair({"G": ("1C",)}, TRUTH + np.outer(np.arange(40), [5, 0, 0])))


def test_a_short_span_of_weak_epochs_is_not_its_own_judge(solve):
    with pytest.warns(DesignerWarning, match="wrong fixes cannot be told"):
        assert solve(*pair({"G": ("1C",)}, step_s=1)).wrong is None


def test_a_long_baseline_is_warned_of(solve):
    with pytest.warns(DesignerWarning, match="baseline is 25.0 km long"):
        solution = solve(*pair(path=(15_000, 20_000, -49), epochs=10))
    assert solution.baseline_enu_m == pytest.approx([15_000, 20_000, -49], abs=0.02)


class TestNoise:
    """Yuan (2020), Table 4: B2a scatters four times as much as B1C."""

    NOISE = (("C1", (0.002, 0.25)), ("C5", (0.008, 0.6)))

    def logs(self, path=TRUTH):
        return pair(NEW_BDS, path, noise=dict(self.NOISE), epochs=240, step_s=30)

    def assert_recovered(self, solution):
        for noise, (_, sigmas_m) in zip(solution.noise.values(), self.NOISE, strict=True):
            assert noise == pytest.approx(sigmas_m, rel=0.05)

    def test_equal_weights_spoil_b1c_and_estimated_noise_mends_it(self, solve):
        def rms_m(solution):
            return np.sqrt(np.mean(misses_m(solution)[solution.series["right"] == 1] ** 2))

        texts = [text(log) for log in self.logs()]
        alone = solve(*texts, signals="B1C")
        with pytest.warns(DesignerWarning, match="Add --estimate-noise"):
            equal = solve(*texts)
        mended = solve(*texts, estimate_noise=True)
        # In theory √17/2 and √(16/17) times that of B1C alone.
        assert rms_m(equal) > 1.7 * rms_m(alone)
        assert rms_m(mended) < rms_m(alone)
        assert mended.right >= max(equal.right, alone.right)
        self.assert_recovered(mended)

    def test_it_is_recovered_from_a_moving_rover_with_outliers(self, solve):
        rover, base = self.logs(TRUTH + np.outer(np.arange(240), [1, 0, 0]))
        rover.values["C03"]["C1P"][::12] += 40
        with pytest.warns(DesignerWarning, match="the rover moved"):
            self.assert_recovered(solve(rover, base, estimate_noise=True))

    @pytest.mark.parametrize("sigmas_m", [(0.009, 0.9), (0.003, 1.8), (0.009, 0.3)])
    def test_wrong_fixes_from_understated_noise_are_not_taken_for_motion(self, solve, sigmas_m):
        with pytest.warns(DesignerWarning, match="Add --estimate-noise"):
            solution = solve(*pair(noise={"G1": sigmas_m, "G2": sigmas_m}, epochs=60))
        assert solution.wrong > 0
        assert solution.whole_span_enu_m == pytest.approx(TRUTH, abs=0.01)

    def test_stated_noise_scales_the_stated_sigmas(self, solve):
        usual = solve(*pair(epochs=20, scale=0)).series["sigma_up_m"]
        doubled = solve(*pair(epochs=20, scale=0), noise={"L1": (0.006, 0.6), "L2": (0.006, 0.6)})
        assert doubled.series["sigma_up_m"].tolist() == pytest.approx(list(2 * usual), rel=2e-3)

    def test_too_few_residuals_keep_the_noise_and_say_so(self, solve):
        with pytest.warns(DesignerWarning, match="too few residuals .* L1, L2"):
            assert solve(*pair(epochs=1), estimate_noise=True).to_dict()["noise_estimated"] == []
