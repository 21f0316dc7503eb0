"""The PPP solver on simulated receivers, whose truth is known."""

import csv
import re

import numpy as np
import pytest
from ppp_cases import (
    BDS,
    GALILEO,
    GPS,
    MARKER_M,
    antenna_text,
    antex_text,
    clock_text,
    errors_m,
    navigation,
    observed,
    precise,
    rinex,
    rms,
    sp3_text,
    walker,
)
from simulated_observations import (
    LIGHT,
    SIGNALS,
    body_axes,
    east_north_up,
    navigation_text,
    observation_text,
    sun_and_moon_m,
    unit,
)

import designer

EXACT = {"phase_m": 0, "code_m": 0}
PLAIN = {"antenna": "PLAIN           NONE"}
AXES = east_north_up(MARKER_M)


def solved(write, times_s, seen, satellites=GPS, **keywords):
    return designer.solve_ppp(
        rinex(write, times_s, seen, **PLAIN), **precise(write, satellites) | keywords
    )


@pytest.mark.parametrize("satellites", [GPS, GALILEO, BDS], ids=["GPS", "Galileo", "BDS"])
def test_without_noise_the_model_leaves_millimetres(write, satellites):
    """Light time, relativity, the tide and wind-up are each worth from a decimetre to 40 m."""
    solution = solved(write, *observed(satellites, **EXACT), satellites)
    assert np.abs(errors_m(solution)[60:]).max() < 0.01
    assert solution.to_dict()["phase_rms_m"] < 0.001
    zenith_m = solution.series["zenith_delay_m"].iloc[-1]
    assert zenith_m == pytest.approx(2.307 * np.exp(-40 / 8400) + 0.1, abs=0.005)


def test_broadcast_orbits_and_clocks_give_the_same_position(write):
    every = GPS + GALILEO + BDS
    file = rinex(write, *observed(every, **EXACT), **PLAIN)
    antex = write("antennas.atx", antex_text())
    solution = designer.solve_ppp(file, orbits=navigation(write, every), antex=antex, mode="static")
    assert np.abs(errors_m(solution)[-1]).max() < 0.01
    assert solution.to_dict()["orbits"] == "broadcast"


def test_errors_agree_with_the_predicted_and_with_the_stated_sigma(write):
    """The prediction's noise is that of Galileo's two signals."""
    altitude_km, errors, sigmas = 29_600 - 6378.137, [], []
    group = {"type": "meo", "count": 27, "planes": 3, "phasing": 1, "raan_deg": 30}
    group |= {"altitude_km": altitude_km, "inclination_deg": 56}
    predicted = designer.predict_ppp({"group": [group]}, region="30.5,114.4", mask_deg=10, hours=0)
    products = precise(write, GALILEO)
    for seed in range(60):
        times_s, seen = observed(
            GALILEO,
            0.51,
            seed=seed,
            step_s=30.0,
            wet_m=np.random.default_rng(seed).normal(0.1, 0.3),
        )
        solution = designer.solve_ppp(rinex(write, times_s, seen, **PLAIN), **products)
        errors.append(errors_m(solution))
        sigmas.append(solution.series[["sigma_east_m", "sigma_north_m", "sigma_up_m"]].to_numpy())
    epochs, errors, sigmas = [0, 10, 30, 60], np.array(errors), np.array(sigmas)
    expected_m = predicted.errors["median_m"].to_numpy()[epochs]
    # The RMS of 60 runs has a standard deviation of at most 9%.
    assert np.hypot(*rms(errors[:, epochs, :2]).T) == pytest.approx(expected_m, rel=0.25)
    assert np.hypot(*sigmas[0, epochs, :2].T) == pytest.approx(expected_m, rel=0.05)
    assert rms(errors / sigmas, (0, 1)) == pytest.approx([1, 1, 1], abs=0.15)


def test_a_moving_receiver_is_followed_and_cannot_pass_for_a_static_one(write):
    times_s = np.arange(0, 7200, 60.0)
    path_m = (
        MARKER_M + np.column_stack([5 * times_s, 900 * np.sin(times_s / 700), times_s / 9]) @ AXES
    )
    data = observed(GPS, markers_m=path_m, wet_m=0.1 * np.exp(-times_s / 9 / 2500), **EXACT)
    assert np.abs(errors_m(solved(write, *data), path_m)[60:]).max() < 0.015
    with pytest.warns(designer.DesignerWarning, match="may have moved"):
        solved(write, *data, mode="static")


def test_biases_between_systems_are_estimated(write):
    times_s, seen = observed(GPS + GALILEO, **EXACT)
    before = solved(write, times_s, seen, GPS + GALILEO).to_dict()["system_biases_m"]["Galileo"]
    for own in (own for name, own in seen.items() if name[0] == "E"):
        own[:, ::2] += 25.0
    solution = solved(write, times_s, seen, GPS + GALILEO)
    assert solution.to_dict()["system_biases_m"]["Galileo"] - before == pytest.approx(25, abs=0.01)
    assert np.abs(errors_m(solution)[-1]).max() < 0.01


def highest(seen):
    return min(
        (name for name, own in seen.items() if np.isfinite(own).all()),
        key=lambda name: seen[name][:, 0].mean(),
    )


@pytest.mark.parametrize("cycles", [(1, 0), (0, 1), (1, 1), (9, 7), (77, 60), (-5, -4), (10**6, 0)])
def test_a_slip_is_found_whatever_its_cycles(write, cycles):
    """The geometry-free phase hardly shows (9, 7) or (77, 60), and the wide lane misses (1, 1)."""
    times_s, seen = observed(phase_m=0.001)
    clean = solved(write, times_s, seen)
    seen[highest(seen)][80:, 1::2] += cycles
    solution = solved(write, times_s, seen)
    assert solution.to_dict()["slips"] == clean.to_dict()["slips"] + 1
    assert np.abs(errors_m(solution) - errors_m(clean)).max() < 0.04


def test_the_filter_finds_a_slip_that_no_combination_shows(write):
    times_s, seen = observed(phase_m=0.001)
    clean = solved(write, times_s, seen)
    seen[highest(seen)][80:, 1::2] += 0.3 * np.array([*SIGNALS["G"].values()]) / LIGHT
    solution = solved(write, times_s, seen)
    assert solution.to_dict()["slips"] == clean.to_dict()["slips"] + 1
    assert np.abs(errors_m(solution) - errors_m(clean)).max() < 0.04


def test_a_flagged_loss_of_lock_starts_a_new_arc(write):
    times_s, seen = observed(**EXACT)
    text, value = (
        observation_text("site", times_s, seen, **PLAIN),
        f"{seen[highest(seen)][80, 1]:14.3f}",
    )
    file = write("site.rnx", text.replace(f"{value} ", f"{value}1"))
    assert designer.solve_ppp(file, **precise(write)).to_dict()["slips"] == 1


@pytest.mark.parametrize("size_m", [40.0, 3000.0])
def test_outliers_of_the_code_are_left_out(write, size_m):
    times_s, seen = observed(**EXACT)
    seen[highest(seen)][[0, 30, 90], 0] += size_m
    solution = solved(write, times_s, seen)
    assert solution.to_dict()["outliers"] == 3
    assert np.abs(errors_m(solution)[60:]).max() < 0.01


def test_a_millisecond_jump_of_the_code_alone_loses_no_ambiguity(write):
    times_s, seen = observed(**EXACT)
    for own in seen.values():
        own[80:, 1::2] -= 1e-3 * np.array([*SIGNALS["G"].values()])
    solution = solved(write, times_s, seen)
    assert (solution.to_dict()["slips"], np.abs(errors_m(solution)[60:]).max() < 0.01) == (0, True)


def test_the_receivers_antenna_is_taken_back_to_its_marker(write):
    """A variation of a·cos(zenith angle) + b·sin(zenith angle)·cos(azimuth) is an offset."""
    offsets_mm = {"G01": (10, -20, 90), "G02": (10, -20, 120)}

    def variation_mm(angle, azimuth):
        zenith, azimuth = np.radians([angle, azimuth])
        return -30 * np.cos(zenith) - 40 * np.sin(zenith) * np.cos(azimuth)

    centre_m = np.array([-0.020, 0.050, 1.5 + 0.030 + 2.5457 * 0.090 - 1.5457 * 0.120])
    data = observed(markers_m=MARKER_M + centre_m @ AXES, **EXACT)
    antenna = antenna_text("CHOKE           DOME", "", offsets_mm, variation_mm, 5)
    products = precise(write) | {"antex": write("own.atx", antex_text(antenna, satellites=GPS))}
    file = rinex(write, *data, antenna="CHOKE           DOME", antenna_height_m=1.5)
    assert np.abs(errors_m(designer.solve_ppp(file, **products, mode="static"))[-1]).max() < 0.005


def test_a_satellites_antenna_turns_with_it(write):
    def displaced(satellite, times_s, positions_m):
        x, _, z = body_axes(satellite, positions_m, sun_and_moon_m(times_s)[0][0])
        return positions_m + 0.4 * x + 1.5 * z

    data = observed(**EXACT, displaced=displaced)
    antex = write("own.atx", antex_text(satellites=GPS, offset_mm=(400, 0, 1500)))
    assert np.abs(errors_m(solved(write, *data, antex=antex))[60:]).max() < 0.01
    assert np.abs(errors_m(solved(write, *data))[60:]).max() > 0.05


def test_each_antenna_without_values_is_named(write):
    times_s, seen = observed(hours=0.2)
    file = rinex(write, times_s, seen, antenna="PLAIN           DOME")
    antex = write("own.atx", antex_text(satellites=[s for s in GPS if s.name != highest(seen)]))
    with pytest.warns(designer.DesignerWarning) as caught:
        designer.solve_ppp(file, **precise(write) | {"antex": antex})
    first, second = (str(warning.message) for warning in caught)
    assert "PLAIN DOME, so those without a radome" in first
    assert f"no antenna values for {highest(seen)}, which" in second
    with pytest.warns(designer.DesignerWarning, match="no values for the antenna OTHER NONE"):
        designer.solve_ppp(rinex(write, times_s, seen, antenna="OTHER"), **precise(write))


def test_a_satellite_is_passed_over_during_its_noon_turn(write):
    """At this equinox the Sun is over 180°E, in the plane of a satellite whose node is there."""
    turning = walker("G", 31, 1, 1, 26_560, 55, node_deg=182)
    times_s, seen = observed(
        GPS + turning, markers_m=(place_m := 6.378e6 * unit(np.array([-1, 0.1, 0.1]))), **EXACT
    )
    seen["G31"][:25, 1::2] += np.linspace(0.5, 0, 25)[:, None]
    with pytest.warns(designer.DesignerWarning, match=r"attitude is unknown.*: G31\.$"):
        solution = solved(write, times_s, seen, GPS + turning)
    assert np.abs(errors_m(solution, place_m)[60:]).max() < 0.01
    assert "G31" in solution.to_dict()["satellites"]


@pytest.mark.parametrize("version", ["3.00", "3.04"])
def test_clock_files_take_the_place_of_the_orbit_files_clocks(write, version):
    times_s, seen = observed(**EXACT)
    known = [own for own in GPS if own.name != highest(seen)]
    clocks = [write(f"{k}.clk", clock_text(known, k, k + 1, version)) for k in (0, 1)]
    asked = precise(write, clocks=False) | {"clock_files": clocks}
    with pytest.warns(designer.DesignerWarning, match=f"want of a healthy clock: {highest(seen)}"):
        solution = designer.solve_ppp(rinex(write, times_s, seen, **PLAIN), **asked)
    assert np.abs(errors_m(solution)[60:]).max() < 0.01


def test_consecutive_orbit_files_leave_no_gap_between_them(write):
    orbits = [write("b.sp3", sp3_text(GPS, 1.25, 4)), write("a.sp3", sp3_text(GPS, -2, 1))]
    solution = solved(write, *observed(**EXACT), orbits=orbits)
    assert (solution.epochs, np.abs(errors_m(solution)[60:]).max() < 0.01) == (120, True)


def test_epochs_that_the_clocks_leave_out_are_counted(write):
    with pytest.warns(designer.DesignerWarning, match="the clocks leave out 59 epochs"):
        solution = solved(write, *observed(), clock_files=write("a.clk", clock_text(GPS, 0, 1)))
    assert (solution.epochs, solution.to_dict()["observed_epochs"]) == (61, 120)


def single_frequency():
    times_s, seen = observed(hours=0.1)
    return observation_text(
        "site", times_s, {name: own * [1, 1, 0, 0] for name, own in seen.items()}
    )


MISTAKES = {
    "single-frequency, with only L1": {"site.rnx": single_frequency},
    "the clocks do not cover.*a.clk run from 2018-03-21T23": {
        "a.clk": lambda: clock_text(GPS, 24, 25)
    },
    "the orbits do not cover": {"orbits.sp3": lambda: sp3_text(GPS, 24, 27)},
    "precise clocks fit only": {"orbits.sp3": lambda: navigation_text(GPS, 1)},
    "a.clk: this is not a RINEX clock file": {"a.clk": sp3_text},
    "a.clk: line 6: expected a clock": {
        "a.clk": lambda: clock_text().replace("AS G02  2018 03", "AS G02  2018 13", 1)
    },
    "antennas.atx: this is not an ANTEX file": {"antennas.atx": clock_text},
    "antennas.atx: its values are relative": {
        "antennas.atx": lambda: antex_text().replace("A" + " " * 59, "R" + " " * 59)
    },
    r"antennas.atx: line \d+: expected 20 numbers": {
        "antennas.atx": lambda: antex_text().replace("NOAZI    0.00", "NOAZI")
    },
    "no epoch has enough satellites": {"a.clk": lambda: clock_text(GPS[:6])},
}


@pytest.mark.parametrize("words", MISTAKES)
def test_a_mistake_gets_one_error_that_names_its_cause(cli, write, words):
    rinex(write, *observed(hours=0.1), **PLAIN), precise(write), write("a.clk", clock_text())
    for name, text in MISTAKES[words].items():
        write(name, text())
    outcome = cli(
        "ppp",
        "solve",
        "site.rnx",
        "--orbits",
        "orbits.sp3",
        "--clock-file",
        "a.clk",
        "--antex",
        "antennas.atx",
    )
    errors = [line for line in outcome.err.splitlines() if line.startswith("error")]
    assert (outcome.status, len(errors)) == (2, 1)
    assert re.search(words, " ".join(outcome.err.split()))


def test_the_command_gives_the_last_position_and_writes_every_epoch(cli, write, tmp_path):
    rinex(write, *observed(), **PLAIN), precise(write)
    asked = (
        "ppp",
        "solve",
        "site.rnx",
        "--orbits",
        "orbits.sp3",
        "--antex",
        "antennas.atx",
        "--mode",
        "static",
    )
    data = cli(*asked, "--out", "epochs.csv", "--plot", "ppp.svg", "--format", "json").json
    rows = list(csv.DictReader((tmp_path / "epochs.csv").read_text("utf-8").splitlines()))
    assert data["xyz_m"] == pytest.approx(MARKER_M, abs=0.05)
    assert [float(rows[-1][f"{axis}_m"]) for axis in "xyz"] == data["xyz_m"]
    assert (len(rows), data["epochs"], rows[0]["time_utc"]) == (120, 120, "2018-03-20T23:59:42Z")
    assert "twice the formal error" in (tmp_path / "ppp.svg").read_text("utf-8")
    assert f"{data['xyz_m'][0]:.4f}" in cli(*asked).out
    (row,) = csv.DictReader(cli(*asked, "--format", "csv").out.splitlines())
    assert float(row["z_m"]) == data["xyz_m"][2]
    assert "already exists" in cli(*asked, "--out", "epochs.csv").err
    assert "Did you mean 'static'" in cli(*asked, "--mode", "statik").err
