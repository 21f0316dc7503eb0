"""`designer rtk predict` as a user runs it: settings, signals, files and mistakes."""

import csv
import io
import json

import full_matrices
import numpy as np
import obvious
import pytest

import designer
from designer.analyses.rtk.prediction.senders import LETTERS, senders_of
from designer.analyses.rtk.signals import parse_signals
from designer_core.gnss.signals import signal_named
from designer_core.gnss.systems import BY_LETTER

AT_WUHAN = "--region", "30.5,114.4"
SP3 = "sp3/WUM0MGXFIN_20250010000_01D_05M_ORB.SP3"


def predicted(cli, *arguments):
    return cli("rtk", "predict", *arguments, "--format", "json").json


def test_json_csv_and_the_table_give_the_same_adop(cli):
    arguments = "bds3", *AT_WUHAN, "--signals", "b1i, B3I"
    data = predicted(cli, *arguments)
    (row,) = csv.DictReader(io.StringIO(cli("rtk", "predict", *arguments, "--format", "csv").out))
    assert list(data["metrics"]["adop"]) == ["mean", "min", "max", "p95"]
    assert float(row["adop.mean"]) == data["metrics"]["adop"]["mean"]
    assert "0.0671" in cli("rtk", "predict", *arguments).out
    assert (data["signals"], data["mask_deg"], data["satellites"]) == (["B1I", "B3I"], 15, 30)


def test_twice_the_noise_doubles_adop_and_every_sigma(cli):
    flags = "--noise", "L1=0.006,0.6", "--noise", "l2=0.006,0.6"
    usual, noisy = (predicted(cli, "gps", *AT_WUHAN, *more)["metrics"] for more in ((), flags))
    for name in ("adop", "float_sigma_up_m", "fixed_sigma_east_m"):
        assert noisy[name]["min"] == pytest.approx(2 * usual[name]["min"], rel=1e-5)


def test_a_flag_overrides_the_file_which_overrides_the_defaults(cli, write):
    text = 'base = "bds3"\nregion = "30.5,114.4"\nmask_deg = 10\n[objective.adop]\n'
    path = write("d.toml", text + 'signals = "B1C,B2a"\nnoise = { b2a = [0.006, 0.9] }\n')
    filed, flagged = predicted(cli, path), predicted(cli, path, "--mask", 20, "--signals", "B1C")
    assert (filed["mask_deg"], filed["signals"]) == (10, ["B1C", "B2a"])
    assert filed["noise"]["B2a"] == {"phase_m": 0.006, "code_m": 0.9}
    assert (flagged["mask_deg"], flagged["signals"]) == (20, ["B1C"])


def test_a_file_whose_objective_has_another_mask_is_warned_of(cli, write):
    path = write("d.toml", 'base = "bds3"\n[objective.adop]\n')
    assert "Add mask_deg = 15" in cli("rtk", "predict", path, *AT_WUHAN).err


@pytest.mark.parametrize(
    ("labels", "real", "asked", "sent"),
    [
        (["gps"], False, None, {"gps": "L1 L2"}),
        ([""], False, None, {"": "B1I B3I"}),
        (
            ["galileo", "gps", "x"],
            False,
            None,
            {"galileo": "E1 E5a", "gps": "L1 L2", "x": "E1 E5a"},
        ),
        (["gps"], False, "B1I,L5", {"gps": "B1I L5"}),
        (["BDS-3", "gps"], False, "B1I,L1", {"bds3": "B1I", "gps": "L1"}),
        (["gps", "qzss"], False, "L1,L2", {"gps": "L1 L2", "qzss": "L1 L2"}),
        (["gps", "qzss", "glonass"], True, "L1,E1", {"gps": "L1"}),
        (["gps", "starlink"], True, "L1", {"gps": "L1", "starlink": "L1"}),
    ],
)
def test_designs_send_any_signal_and_real_systems_their_own(labels, real, asked, sent):
    found = senders_of(labels, real, asked and parse_signals(asked), {}).by_system
    assert {name: " ".join(s.name for s in own) for name, own in found.items()} == sent


def test_systems_have_the_labels_that_orbit_files_give_them():
    assert {letter: label for label, letter in LETTERS.items()} == BY_LETTER


def test_rinex_codes_tell_apart_the_signals_that_share_a_band():
    b1i, b1c, b2i, b2b = map(signal_named, ("B1I", "B1C", "B2I", "B2b"))
    assert {"1I", "1X"} <= set(b1i.rinex_codes(3.02))
    assert "1X" in b1c.rinex_codes(3.04)
    for version in (3.02, 3.04):
        assert not set(b1i.rinex_codes(version)) & set(b1c.rinex_codes(version))
        assert not set(b2i.rinex_codes(version)) & set(b2b.rinex_codes(version))


def test_real_orbits_give_the_full_matrices_of_the_systems_that_send(cli, public_data):
    lines = (public_data / SP3).read_text("ascii").split("\n*")[1].splitlines()
    skies = []
    for letter, signals in (("G", ["L1", "L2"]), ("E", ["E1"])):
        places = np.array([row[4:46].split() for row in lines if row[:2] == "P" + letter], float)
        sights, seen = obvious.in_view(places, (30.5, 114.4), 15)
        skies.append((sights[seen], signals))
    flags = "--signals", "L1,E1,L2", "--hours", 0, "--format", "json"
    outcome = cli("rtk", "predict", public_data / SP3, *AT_WUHAN, *flags)
    for name, expected in full_matrices.metrics(skies, {}).items():
        assert outcome.json["metrics"][name]["mean"] == pytest.approx(expected, rel=1e-4)
    assert "send none of the signals" in outcome.err
    refused = cli("rtk", "predict", public_data / SP3, "--satellites", "J", "--signals", "L1")
    assert (refused.status, "QZSS-L1" in refused.err) == (2, True)


@pytest.mark.parametrize("name", ["sites.csv", "sites.geojson"])
def test_a_file_of_sites_is_the_same_region_again(cli, name):
    first = predicted(cli, "galileo", "--region", "40:50,0:20", "--hours", 2, "--out", name)
    again = predicted(cli, "galileo", "--region", name, "--hours", 2)
    assert again["metrics"]["adop"] == pytest.approx(first["metrics"]["adop"], rel=1e-3)
    assert cli("rtk", "predict", "galileo", "--out", name).status == 2


def test_a_single_sites_files_hold_its_time_series(cli, tmp_path):
    for name in ("site.csv", "site.geojson"):
        metrics = predicted(cli, "gps", *AT_WUHAN, "--out", name)["metrics"]
    rows = list(csv.DictReader(io.StringIO((tmp_path / "site.csv").read_text("utf-8"))))
    (feature,) = json.loads((tmp_path / "site.geojson").read_text("utf-8"))["features"]
    assert len(rows) == 288
    for name in ("adop", "bootstrapped_success_rate"):
        assert [float(row[name]) for row in rows] == feature["properties"]["series"][name]
        mean = np.mean(feature["properties"]["series"][name])
        assert mean == pytest.approx(metrics[name]["mean"], rel=1e-6)


def test_a_plot_shows_a_sites_series_or_a_regions_means(cli, tmp_path):
    site = designer.predict_rtk("gps", region="30.5,114.4", mask_deg=35)
    assert list(site.plot().axes[0].lines[0].get_ydata()) == list(site.series["adop"])
    area = designer.predict_rtk("gps", region="40:50,0:20", hours=1)
    titles = [axes.get_title() for axes in area.plot("adop.max").axes]
    assert f"Greatest ADOP: {area.figures['adop.max']:#.4g}" in titles
    cli("rtk", "predict", "gps", *AT_WUHAN, "--hours", 0, "--plot", "site.png")
    assert (tmp_path / "site.png").read_bytes().startswith(b"\x89PNG")


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        (["--signals", "B1X"], "Did you mean 'B1I'?"),
        (["--signals", ""], "no signal is named"),
        (["--signals", "L1,l1"], "listed twice"),
        (["--noise", "0.003,0.3"], "SIGNAL=PHASE_M,CODE_M"),
        (["--noise", "B1I=0.003"], "two numbers"),
        (["--noise", "B1I=nan,0.3"], "out of range"),
        (["--noise", "B1I=0.3,0.003"], "phase first"),
        (["--noise", "B2a=0.006,0.9"], "not among the signals"),
        (["--plot", "x.png", "--metric", "adop.p95"], "a mean, a min and a max"),
        (["--metric", "adop"], "Add --plot"),
    ],
)
def test_a_mistake_is_one_message(cli, flags, words):
    outcome = cli("rtk", "predict", "bds3", *AT_WUHAN, *flags)
    assert (outcome.status, outcome.out, outcome.err.count("\n")) == (2, "", 1)
    assert words in outcome.err


def test_a_shell_without_planes_is_refused():
    with pytest.raises(designer.DesignerError, match="Give it `planes`"):
        designer.predict_rtk({"group": [{"type": "meo", "count": 24}]})
