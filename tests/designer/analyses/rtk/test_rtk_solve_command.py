"""`designer rtk solve` as a user runs it, mistakes included."""

import csv
import gzip
import io
from datetime import timedelta

import numpy as np
import pytest
from made_observations import navigation, observe, sp3
from orbit_texts import MARCH_1, tle
from rinex_writer import arguments, epoch_text, files, header, labelled, text

import designer

TRUTH = [30.0, -40.0, 2.0]
ROVER, BASE = observe(TRUTH, seed=1, epochs=20), observe(seed=2, epochs=20)
TEXTS = text(ROVER), text(BASE)


def test_the_three_forms_and_the_file_of_epochs_agree(cli, write, tmp_path):
    command = arguments(write, *TEXTS)
    result = cli(*command, "--format", "json", "--out", "epochs.csv").json
    assert (result["epochs"], result["fixed"], result["wrong"]) == (20, 20, 0)
    assert result["baseline_enu_m"] == pytest.approx(TRUTH, abs=0.01)
    (row,) = csv.DictReader(io.StringIO(cli(*command, "--format", "csv").out))
    assert float(row["baseline_north_m"]) == result["baseline_enu_m"][1]
    shown = cli(*command)
    assert f"{result['baseline_enu_m'][1]:.4f}" in shown.out
    assert "20 right and 0 wrong" in shown.out
    assert not shown.err
    epochs = list(csv.DictReader(io.StringIO((tmp_path / "epochs.csv").read_text("utf-8"))))
    assert [(each["status"], each["right"]) for each in epochs] == [("fixed", "1")] * 20
    assert epochs[1]["time_utc"] == "2024-03-01T00:00:42Z"
    assert [float(each["east_m"]) for each in epochs] == pytest.approx([30] * 20, abs=0.02)
    assert "--overwrite" in cli(*command, "--out", "epochs.csv").err


def test_with_no_fix_the_baseline_is_null_and_it_says_so(cli, write, tmp_path):
    command = *arguments(write, *TEXTS), "--ratio", "1e6"
    outcome = cli(*command, "--format", "json", "--plot", "none.png")
    assert (outcome.json["fixed"], outcome.json["baseline_enu_m"]) == (0, None)
    assert "no epoch was fixed" in outcome.err
    assert (tmp_path / "none.png").read_bytes().startswith(b"\x89PNG")
    assert cli(*command).status == 0


def test_the_plot_marks_each_wrong_fix_where_it_lies(write):
    rover = text(ROVER, extra=[labelled("$\\frac{$", "MARKER NAME")])
    solution = designer.solve_rtk(**files(write, rover, BASE), signals="L1", ratio=1)
    wrong = solution.series.query("right == 0")
    figure = solution.plot()
    (crosses,) = (line for line in figure.axes[0].lines if line.get_marker() == "x")
    assert len(wrong) > 2
    assert crosses.get_xydata() == pytest.approx(
        wrong[["east_m", "north_m"]].to_numpy() - TRUTH[:2], abs=0.01
    )
    figure.savefig(io.BytesIO(), format="svg")


def test_epochs_past_the_orbits_are_counted_and_not_solved(cli, write):
    logs = (observe(place, epochs=20, step_s=300) for place in (TRUTH, (0, 0, 0)))
    outcome = cli(*arguments(write, *logs, sp3(hours=1)), "--format", "json")
    assert (outcome.json["epochs"], outcome.json["solved"]) == (20, 13)
    assert "the orbits leave out 7 epochs" in outcome.err


def test_swapped_receivers_show_by_the_base_position(cli, write):
    far = observe((500, 0, 0), epochs=20)
    outcome = cli(*arguments(write, BASE, far), "--base-position", "30.5,114.4,40")
    assert "give the rover's file first" in outcome.err


def test_unlike_antennas_and_a_cut_off_orbit_file_are_warned_of(cli, write):
    rover, base = (
        text(log, extra=[labelled(f"{'':20}{name}", "ANT # / TYPE")])
        for log, name in ((ROVER, "DISH"), (BASE, "PATCH"))
    )
    whole = sp3()
    outcome = cli(*arguments(write, rover, base, whole[: whole.rindex("*")]))
    assert "antennas differ (DISH and PATCH)" in outcome.err
    assert "may be cut short" in outcome.err


def without_position():
    log = observe(epochs=20)
    log.marker_m = np.zeros(3)
    return log


def assert_refused(outcome, words):
    assert (outcome.status, outcome.out) == (2, "")
    assert outcome.err.count("\n") == 1
    assert words in outcome.err


WRONG_FILES = {
    "no epoch in common": lambda: (observe(late_s=7200), BASE),
    "no epoch in common, to within 0.1 s": lambda: (observe(late_s=15), BASE),
    "no signal in common": lambda: (observe(tracked={"E": ("1C",)}), BASE),
    "orbits do not cover": lambda: (ROVER, BASE, sp3(start=MARCH_1 + timedelta(1))),
    "Give --orbits of the same day": lambda: (ROVER, BASE, navigation((200,))),
    "for E. Give --orbits": lambda: (ROVER, BASE, sp3("E")),
    "rover.rnx: it is cut off": lambda: (header(ROVER) + epoch_text(ROVER, 0)[:-200], BASE),
    "base.rnx: this gzip archive is cut off": lambda: (
        ROVER,
        gzip.compress(text(BASE).encode())[:-200],
    ),
    "hold the same observations": lambda: (BASE, text(BASE, 2.11)),
    "navigation file, which belongs after --orbits": lambda: (ROVER, navigation(), text(BASE)),
    "orbit file, which belongs after --orbits": lambda: (sp3(), BASE),
    "it is a RINEX observation file": lambda: (ROVER, BASE, text(BASE)),
    "positioning needs metres": lambda: (ROVER, BASE, tle()),
    "this is not an orbit file": lambda: (ROVER, BASE, 'base = "gps"\n'),
    "Add --base-position": lambda: (ROVER, without_position()),
}


@pytest.mark.parametrize("words", WRONG_FILES)
def test_files_that_cannot_be_solved_get_one_clear_message(cli, write, words):
    assert_refused(cli(*arguments(write, *WRONG_FILES[words]())), words)


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        ("--signals L1,L5", "do not have L5 in common"),
        ("--signals L9", "unknown signal"),
        ("--noise L5=0.003,0.3", "not among the signals"),
        ("--ratio 0.5", "must be a number from 1"),
        ("--ratio nan", "must be a number from 1"),
        ("--mask 60", "no epoch has enough satellites"),
        ("--mask 89.9", "no epoch has enough satellites"),
        ("--mask 60 --estimate-noise", "no epoch has enough satellites"),
        ("--mask -3", "out of range"),
        ("--cn0-mask 99", "from 0 to 60 dB-Hz"),
        ("--cn0-mask nan", "from 0 to 60 dB-Hz"),
        ("--satellites E", "no satellite matches 'E'"),
        ("--base-position 30.5,114.4", "is not three numbers"),
        ("--base-position 114.4,30.5,40", "is not on the Earth"),
        ("--base-position -2272.3,5009.1,3218.3", "is not on the Earth"),
        ("--base-position nan,1e308,inf", "is not on the Earth"),
        ("--orbits missing.sp3", "missing.sp3: cannot read it"),
        ("--out epochs.xlsx", "End it in .csv"),
        ("--plot epochs.gif", "PNG, SVG or PDF"),
    ],
)
def test_a_wrong_flag_gets_one_clear_message(cli, write, flags, words):
    assert_refused(cli(*arguments(write, *TEXTS), *flags.split()), words)


def test_a_base_on_the_wrong_side_of_the_earth_is_refused(cli, write):
    command = arguments(write, ROVER, without_position())
    assert_refused(cli(*command, "--base-position", "30.5,-114.4,40"), "under the horizon")
