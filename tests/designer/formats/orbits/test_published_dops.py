"""DOP from public orbit files, against other tools' figures."""

import pytest

import designer

DOPS = ("gdop", "pdop", "hdop", "vdop", "tdop")
SAWTOOTH = "azimuth,elevation\n" + "".join(
    f"{a},{50 if a % 90 else 5}\n" for a in range(0, 360, 45)
)
WUHAN = "sp3/WUM0MGXFIN_20250010000_01D_05M_ORB.SP3"


@pytest.mark.parametrize(
    ("time", "mask", "visible", "dops"),
    [
        ("02:00", 0, 11, (1.53, 1.35, 0.84, 1.06, 0.71)),
        ("13:00", 10, 10, (1.94, 1.72, 0.82, 1.51, 0.89)),
        ("07:00", "saw.csv", 6, (3.26, 2.72, 1.29, 2.40, 1.79)),
        ("10:00", "saw.csv", 3, (100,) * 5),
    ],
)
def test_an_almanac_agrees_with_trimbles_planning_tool(
    cli, write, public_data, time, mask, visible, dops
):
    write("saw.csv", SAWTOOTH)
    metrics = cli(
        "evaluate", public_data / "almanac/20160331.alm", "--region", "43.6,1.45", "--mask", mask,
        "--start", f"2016-03-31T{time}", "--hours", 0, "--format", "json",
    ).json["metrics"]  # fmt: skip
    assert metrics["visible"]["mean"] == visible
    assert [metrics[dop]["mean"] for dop in DOPS] == pytest.approx(dops, abs=0.01)


@pytest.mark.parametrize(
    ("system", "satellites", "visible", "pdop"),
    [
        ("G", 30, 9.3924, 1.6470),
        ("E", 25, 8.4618, 1.9328),
        ("R", 20, 6.3333, 3.2328),
        ("C", 41, 21.5069, 1.1509),
    ],
)
def test_a_day_of_sp3_agrees_with_an_independent_model(
    cli, public_data, system, satellites, visible, pdop
):
    flags = "--region", "30.5,114.4", "--satellites", system, "--format", "json"
    result = cli("evaluate", public_data / WUHAN, *flags).json
    assert (result["satellites"], result["base_satellites"]) == (satellites, 0)
    means = [result["metrics"][metric]["mean"] for metric in ("visible", "pdop")]
    assert means == pytest.approx([visible, pdop], rel=1e-3)


@pytest.mark.parametrize(("clocks", "pdop"), [("single", 0.8880), ("per-system", 0.9073)])
def test_gps_with_bds_agrees_on_one_clock_and_on_two(public_data, clocks, pdop):
    evaluation = designer.evaluate(
        public_data / WUHAN, region="30.5,114.4", satellites="G,C", clocks=clocks
    )
    assert evaluation.figures["pdop.mean"] == pytest.approx(pdop, rel=1e-3)


def test_the_density_of_a_shell_is_closer_to_real_gps_than_the_papers_own(public_data):
    shell = {"group": [{"type": "meo", "count": 30, "altitude_km": 20200}]}
    validation = designer.validate(shell, against=public_data / WUHAN, satellites="G")
    assert validation.visible_rms < 0.12 / 2  # the papers' weights are 0.12 off
    assert 5 < validation.underestimate_percent["mean"]["pdop"] < 15


def test_every_public_orbit_file_is_a_design(cli, public_data):
    folders = ("almanac", "nav", "omm", "sp3", "tle")
    paths = [path for folder in folders for path in (public_data / folder).iterdir()]
    assert len(paths) > 20
    for path in paths:
        flags = "--region", "50,10", "--hours", 1, "--extremes", "sampled", "--format", "json"
        result = cli("evaluate", path, *flags).json
        assert 0 <= result["metrics"]["visible"]["max"] <= result["satellites"], path
        assert result["satellites"] < 24 or result["metrics"]["pdop"]["min"] < 4, path
