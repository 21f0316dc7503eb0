"""Fits to precise orbits, broadcast errors, and both as the truth of simulations."""

import gzip
from datetime import datetime, timedelta

import numpy as np
import pytest

import designer
from designer.analyses.tracking.estimation.truth import nominal_parameters, true_orbits
from designer.dynamics.fitting import fit_orbit
from designer.dynamics.orbits import STATE_TIMES_S, ForceModel, initial_states
from designer_core.astro.time_scales import parse_time
from designer_core.gnss.signal_in_space import error_weights

WUHAN = "sp3/WUM0MGXFIN_20250010000_01D_05M_ORB.SP3"
CODE = "sp3/COD0MGXFIN_20230500000_01D_05M_ORB.SP3.gz"
TWO_DAYS = [f"sp3/GRG0MGXFIN_2020{day}0000_01D_15M_ORB.SP3.gz" for day in (176, 177)]
BROADCAST = "nav/BRDC00IGS_R_20250010000_01D_MN.rnx.gz"
TIMES_S = 900.0 * np.arange(192)
BURN = 60  # at 15:00 GPS time
ZONES = "name,lat,lon\na,40,116\nb,30,114\nc,18,109\nd,44,87\ne,46,127\nf,29,91\n"

pytestmark = pytest.mark.filterwarnings("ignore::designer.DesignerWarning")


def made_up(year=2025):
    """A force model, and the parameters of six MEOs."""
    (orbit,) = designer.load_design({"group": [{"type": "meo", "count": 6, "planes": 3}]}).orbits
    forces = ForceModel(parse_time(f"{year}-01-01T00:00 GPS"), TIMES_S[-1])
    states = forces.celestial(initial_states(orbit.positions_km(STATE_TIMES_S)))
    return forces, nominal_parameters(states)


def sp3(positions_km, first=0, year=2025, step=1):
    lines = [f"#dP{year}  1  1  0  0  0.00000000 {len(positions_km):7} ORBIT IGS20 FIT  OWN"]
    for epoch, row in enumerate(positions_km):
        time = datetime(year, 1, 1) + timedelta(minutes=15 * (first + step * epoch))
        lines.append(f"*  {time:%Y %m %d %H %M} 0.0")
        lines += [
            f"PG{k:02}{x:14.6f}{y:14.6f}{z:14.6f}{0:14.6f}" for k, (x, y, z) in enumerate(row, 1)
        ]
    return "\n".join([*lines, "EOF\n"])


@pytest.fixture(scope="module")
def paths_km():
    """G02 gains 2 mm/s, G03 has a gap, and G04 is missing at first."""
    forces, parameters = made_up()
    orbits = forces.orbits(parameters, TIMES_S)
    later = nominal_parameters(orbits.states[BURN, [1]] + [0, 0, 0, 0.002, 0, 0])
    found = orbits.earth_fixed_km()
    found[BURN:, [1]] = forces.orbits(later, TIMES_S[BURN:]).earth_fixed_km()
    found[30:40, 2] = found[:9, 3] = 0
    return found


@pytest.fixture
def days(write, paths_km):
    return write("one.sp3", sp3(paths_km[:96])), write("two.sp3", sp3(paths_km[96:], 96))


def test_a_fit_finds_the_true_forces_across_gaps_and_names_the_manoeuvre(cli, days, tmp_path):
    data = cli("orbits", "fit", *days[::-1], "--format", "json").json
    rows = {row["satellite"]: row for row in data["satellites"]}
    burn = parse_time(rows.pop("G02")["manoeuvre"]) - parse_time("2025-01-01T15:00 GPS")
    assert abs(burn) <= 900
    for row in rows.values():
        assert row["manoeuvre"] is None
        assert row["rms_3d_m"] < 0.001  # the file is rounded to millimetres
        assert row["ecom_d0_m_s2"] == pytest.approx(-1e-7, rel=1e-3)
    assert rows["G01"]["prediction_3d_m"] < 0.01
    assert rows["G04"]["prediction_3d_m"] is None  # its first day is too short
    shown = cli("orbits", "fit", days[0], "--ecom-terms", 9, "--plot", "a.png", "--out", "a.csv")
    assert "G02 has manoeuvred" in shown.out
    header = (tmp_path / "a.csv").read_text("utf-8").splitlines()[0]
    assert "ecom_ys_m_s2" in header
    assert "prediction" not in header


def test_a_day_past_the_iers_table_is_fitted_with_a_warning(write):
    forces, parameters = made_up(2150)
    path = write(
        "far.sp3", sp3(forces.orbits(parameters[:1], TIMES_S[:48]).earth_fixed_km(), 0, 2150)
    )
    with pytest.warns(designer.DesignerWarning, match="nearest values are used"):
        assert designer.fit_orbits(path).satellites["rms_3d_m"].max() < 0.001


def test_mistakes_are_named(cli, write, days, paths_km):
    write("short.sp3", sp3(paths_km[:8]))
    write("sparse.sp3", sp3(paths_km[96::2], 96, step=2))
    write("later.sp3", sp3(paths_km[:96], 96 * 30))
    write("words.txt", "not an orbit")
    simulated = "--simulate", "--truth", "file"
    for words, expected in [
        (("orbits", "fit", "short.sp3"), "needs 12 positions"),
        (("orbits", "fit", "one.sp3", "sparse.sp3"), "same step"),
        (("orbits", "fit", "one.sp3", "later.sp3"), "limit of 10 days"),
        (("orbits", "fit", "words.txt"), "not an orbit file"),
        (("orbits", "fit", "one.sp3", "--ecom-terms", 7), "5 or 9"),
        (("orbits", "fit", "one.sp3", "--satellites", "E"), "no satellite matches"),
        (("orbits", "compare", "one.sp3", "one.sp3"), "no broadcast orbits"),
        (("tracking", "gps", *simulated), "needs precise orbits"),
        (("tracking", "one.sp3", "--truth", "file"), "Add --simulate"),
        (("tracking", "gps", "--simulate", "--truth", "real"), "unknown truth"),
        (("tracking", "one.sp3", "two.sp3"), "--truth file"),
        (("tracking", "one.sp3", *simulated, "--hours", 30), "less than an arc"),
        (
            ("zones", "simulate", "bds3", "--zones", write("z.csv", ZONES), "--precise", "one.sp3"),
            "navigation file",
        ),
    ]:
        outcome = cli(*words)
        assert (outcome.status, expected in outcome.err) == (2, True), outcome.err


def test_tracking_takes_its_truth_from_consecutive_files_and_names_what_it_cannot_use(cli, days):
    flags = "--simulate", "--truth", "file", "--step", 900, "--format", "json"
    data = cli("tracking", *days, *flags).json
    assert (data["hours"], data["overlap_hours"], data["real_orbits"]) == (32, 16, 3)
    reasons = [row["reason"] for row in data["satellites"]]
    assert "manoeuvres" in reasons[1]
    assert "gaps" in reasons[2]
    alone = cli("tracking", days[1], *flags, "--hours", 24, "--ecom-terms", 9)
    assert "no overlaps" in alone.err
    for row in alone.json["satellites"]:
        assert row["overlap_3d_m"] is None
        assert 0.1 < row["true_error_3d_m"] / row["sigma_3d_m"] < 30


def test_a_simulation_keeps_the_formal_errors_and_leads_with_larger_ones(cli):
    asked = "tracking", "galileo", "--hours", 24, "--step", 1800
    formal, simulated = (
        cli(*asked, *more, "--format", "json").json["groups"][0] for more in ((), ("--simulate",))
    )
    assert simulated["sigma_3d_m"] == formal["sigma_3d_m"]
    assert simulated["true_error_3d_m"] > 2 * formal["sigma_3d_m"]
    assert (
        formal["sigma_radial_m"] * 0.98 < formal["sigma_signal_in_space_m"] < formal["sigma_3d_m"]
    )
    shown = cli("tracking", "qzss", "--hours", 24, "--step", 1800, "--simulate").out
    assert shown.index("true") < shown.index("formal")


def test_a_designs_truth_is_missed_by_as_much_as_real_orbits_are():
    """Real MEOs leave 0.03 to 0.09 m in a day's fit, and 0.13 to 0.29 m in a day's prediction."""
    forces, parameters = made_up()
    parameters = np.tile(parameters, (4, 1))
    truth = true_orbits(forces, parameters, TIMES_S, np.random.default_rng(0), {})
    fits = [
        fit_orbit(forces, TIMES_S, truth.states[:, k, :3], own, 96)
        for k, own in enumerate(parameters)
    ]
    fitted, predicted = (
        np.median([np.linalg.norm(fit.rms_m(day)) for fit in fits])
        for day in (slice(96), slice(96, None))
    )
    assert 0.03 < fitted < 0.09
    assert 0.13 < predicted < 0.29


@pytest.mark.parametrize(
    ("radius_km", "radial", "inverse_square"),
    [(26_560, 0.98, 49), (29_600, 0.98, 61), (42_164, 0.99, 126)],
)
def test_the_weights_of_a_range_error_are_montenbrucks(radius_km, radial, inverse_square):
    found, level = error_weights(radius_km)
    assert found == pytest.approx(radial, abs=0.005)
    assert level**-2 == pytest.approx(inverse_square, rel=0.02)


@pytest.mark.slow
@pytest.mark.parametrize("name", [WUHAN, CODE])
def test_real_orbits_are_fitted_to_centimetres(public_data, name):
    fit = designer.fit_orbits(public_data / name, satellites="G,E,C19-C46")
    rows = fit.satellites
    assert len(rows) > 80
    assert rows["rms_3d_m"].median() <= 0.08
    assert (rows[~rows["eclipsed"]]["rms_3d_m"] < 0.15).mean() >= 0.9
    assert not fit.manoeuvres


@pytest.mark.slow
def test_the_next_day_of_gps_is_predicted_within_half_a_metre(public_data):
    rows = designer.fit_orbits([public_data / day for day in TWO_DAYS], satellites="G").satellites
    assert rows["rms_3d_m"].median() < rows["prediction_3d_m"].median() < 0.5


@pytest.mark.slow
def test_signal_in_space_errors_agree_with_an_independent_computation(cli, public_data):
    files = public_data / BROADCAST, public_data / WUHAN
    data = cli("orbits", "compare", *files, "--format", "json", "--plot", "errors.png").json
    found = {row["group"]: row["signal_in_space_m"] for row in data["groups"]}
    expected = {
        "galileo meo": 0.08,
        "gps meo": 0.24,
        "bds-3 meo": 0.3,
        "bds-2 igso": 0.58,
        "bds-2 geo": 0.74,
    }
    assert {key: found[key] for key in expected} == pytest.approx(expected, rel=0.3)
    assert data["left_out"] == ["E14", "E18"]
    assert (
        "no healthy satellite in common"
        in cli("orbits", "compare", files[0], public_data / CODE).err
    )


@pytest.mark.slow
def test_zones_take_the_real_errors_of_the_geos(public_data, write):
    text = gzip.decompress((public_data / BROADCAST).read_bytes())
    files, choice = (write("brdc.rnx", text), public_data / WUHAN), {"satellites": "C01-C05"}
    simulated = designer.simulate_zones(
        files[0], zones=write("zones.csv", ZONES), precise=files[1], start="2025-01-01T00:00 GPS",
        hours=24, step_s=300, **choice,
    )  # fmt: skip
    compared = designer.compare_orbits(*files, **choice).satellites.loc["C01"]
    along_m = [
        row["true_along_m"]
        for row in simulated.to_rows()
        if (row["zone"], row["satellite"]) == ("a", "C01")
    ]
    scatter_m = np.sqrt(compared["rms_along_m"] ** 2 - compared["mean_along_m"] ** 2)
    assert np.std(along_m) == pytest.approx(scatter_m, rel=0.05)
