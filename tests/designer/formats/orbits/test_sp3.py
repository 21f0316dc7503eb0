import re

import numpy as np
import pytest
from orbit_texts import MARCH_1, gps, miss_km, path_of, slot, sp3

from designer.formats.orbits.detection import read_orbits
from designer_core.errors import DesignerError

START = gps(MARCH_1)


def first(t):
    return slot(t, 0)


def without(text, start, occurrence, replacement=None):
    lines = text.split("\n")
    place = [k for k, line in enumerate(lines) if line.startswith(start)][occurrence]
    lines[place : place + 1] = [replacement] if replacement else []
    return "\n".join(lines)


def test_it_gives_the_files_own_numbers_at_its_epochs():
    text = sp3()
    written = [line.split()[1:4] for line in text.split("\n") if line.startswith("PG02")]
    ephemeris_set = read_orbits(text)
    assert (ephemeris_set.format, ephemeris_set.notes, ephemeris_set.span) == (
        "SP3-d",
        (),
        (START, START + 23 * 900),
    )
    assert ephemeris_set.systems == ("gps", "gps", "galileo")
    assert (path_of(ephemeris_set, 900 * np.arange(24), 1) == np.array(written, float)).all()


@pytest.mark.parametrize(
    ("epochs", "step", "a", "within_km"),
    [
        (24, 900, 26560, 1e-4),
        (2, 900, 26560, 2),  # a chord would miss by 57 km
        (4, 900, 26560, 0.02),
        (30, 60, 7000, 1e-4),
        (30, 600, 7000, 0.5),
    ],
)
def test_it_follows_the_orbit_between_epochs_to_both_ends(epochs, step, a, within_km):
    ephemeris_set = read_orbits(sp3(epochs=epochs, step=step, a=a))
    times = np.random.default_rng(0).permutation(np.linspace(0, (epochs - 1) * step, 211))
    assert miss_km(ephemeris_set, times, lambda t: slot(t, 1, a=a), 1) < within_km
    assert np.isnan(path_of(ephemeris_set, [-1, (epochs - 1) * step + 1])).all()


def test_epochs_too_far_apart_for_a_low_orbit_are_not_joined():
    ephemeris_set = read_orbits(sp3(step=3600, a=7000))
    assert np.isnan(path_of(ephemeris_set, [0, 1800, 3600])[:, 0]).tolist() == [False, True, False]
    assert "too far apart" in ephemeris_set.notes[0]


def test_one_epoch_is_one_instant():
    ephemeris_set = read_orbits(sp3(epochs=1))
    assert ephemeris_set.span == (START, START)
    assert miss_km(ephemeris_set, [0], first) < 1e-6


def test_more_than_99_satellites():
    names = tuple(f"{letter}{prn:02}" for letter in "GREC" for prn in range(1, 35))
    ephemeris_set = read_orbits(sp3(names, epochs=2))
    assert (ephemeris_set.names, ephemeris_set.notes) == (names, ())
    assert miss_km(ephemeris_set, [900], lambda t: slot(t, 135), 135) < 1e-6


@pytest.mark.parametrize(
    "record",
    [None, "PG01" + "      0.000000" * 3 + " 999999.999999", "PG01" + " 999999.999999" * 4],
)
def test_a_missing_record_is_a_gap_that_shifts_nothing(record):
    ephemeris_set = read_orbits(without(sp3(), "PG01", 12, record))
    assert np.isnan(path_of(ephemeris_set, [11 * 900 + 1, 12 * 900, 13 * 900 - 1])).all()
    assert miss_km(ephemeris_set, [11 * 900 - 99, 11 * 900, 13 * 900, 13 * 900 + 99], first) < 1e-4
    assert miss_km(ephemeris_set, np.arange(0, 20000, 450), lambda t: slot(t, 1), 1) < 1e-4
    assert ephemeris_set.notes == ("absent at some epochs: G01.",)


def test_a_missing_epoch_is_a_gap_that_is_reported():
    ephemeris_set = read_orbits(re.sub(r"\*  2024  3  1  3  0.*\n(P.*\n)+", "", sp3()))
    assert np.isnan(path_of(ephemeris_set, [3 * 3600])).all()
    assert (
        "no positions between 2024-03-01T02:44:42Z"
        in ephemeris_set.check_covers(*ephemeris_set.span)[0]
    )
    assert ephemeris_set.check_covers(START, START + 3600) == []
    with pytest.raises(DesignerError, match="no positions between"):
        ephemeris_set.check_covers(START + 10800, START + 10800)


@pytest.mark.parametrize("form", ["14.7f", "15.7f", "16.8f", "13.6f"])
def test_seven_decimals_and_shifted_columns(form):
    ephemeris_set = read_orbits(sp3(epochs=12, form=form))
    within_km = 1e-6 if form == "13.6f" else 1e-7
    for k in range(3):
        assert miss_km(ephemeris_set, 900 * np.arange(12), lambda t, k=k: slot(t, k), k) < within_km


@pytest.mark.parametrize(
    ("scale", "after_s"),
    {"ccc": 0, "GAL": 0, "QZS": 0, "IRN": 0, "BDT": 14, "TAI": -19, "UTC": 18, "GLO": 18}.items(),
)
def test_time_systems(scale, after_s):
    assert read_orbits(sp3(epochs=2, scale=scale)).epoch == START + after_s


def test_the_early_form_without_a_version_or_letters_and_with_velocities():
    text = sp3(("  1", " 12"), scale="ccc").replace("#dP", "#  ").replace("EOF\n", "")
    ephemeris_set = read_orbits(re.sub(r"(?m)^P(.*)$", r"P\1\nV\1\nEP  55 55 55", text))
    assert (ephemeris_set.format, ephemeris_set.names, ephemeris_set.notes) == (
        "SP3",
        ("G01", "G12"),
        (),
    )
    assert miss_km(ephemeris_set, [100, 20700], first) < 1e-4


@pytest.mark.parametrize(
    "midnight", ["3  1 24  0  0.0", "3  2 24  0  0.0", "3  1 23 60  0.0", "3  1 23 59 60.0"]
)
def test_midnight_as_producers_write_it(midnight):
    text = sp3(("G01",), epochs=99)
    ephemeris_set = read_orbits(text.replace("3  2  0  0  0.0", midnight))
    assert miss_km(ephemeris_set, [86300, 86400, 86500], first) < 1e-4


def test_a_wild_record_does_not_spread():
    ephemeris_set = read_orbits(without(sp3(), "PG01", 12, "PG01" + "  15000.000000" * 3))
    times = np.arange(0, 20701, 300)
    misses = np.linalg.norm(path_of(ephemeris_set, times) - [first(t) for t in times], axis=1)
    assert np.isnan(misses[36])
    assert np.isfinite(misses).mean() > 0.5
    assert np.nanmax(misses) < 1e-3
    assert "around a jump" in ephemeris_set.notes[0]


@pytest.mark.parametrize("step", [60, 300, 900])
def test_a_fast_perigee_is_no_jump(step):
    assert read_orbits(sp3(("G01",), epochs=43200 // step, step=step, e=0.72)).notes == ()


def test_an_excerpt_may_mark_what_it_omits():
    ephemeris_set = read_orbits(without(sp3(), "PG02", 0, "   *\n   *"))
    assert ephemeris_set.notes == ("absent at some epochs: G02.",)


def test_the_body_counts_over_the_header():
    text = (
        sp3()
        .replace("     24 ORBIT", "9999999 ORBIT")
        .replace("  3   G01G02E05", "999   G01G09E05")
    )
    ephemeris_set = read_orbits(text)
    assert ephemeris_set.names == ("G01", "G02", "E05")
    assert [re.search(r"9,999,999 epochs|G0\d", note)[0] for note in ephemeris_set.notes] == [
        "9,999,999 epochs",
        "G09",
        "G02",
    ]


def test_files_joined_end_to_end_may_overlap():
    ephemeris_set = read_orbits(sp3(epochs=12) + sp3())
    assert ephemeris_set.notes == ()
    assert miss_km(ephemeris_set, np.arange(0, 20000, 450), first) < 1e-4


def test_inertial_axes_are_turned_to_the_earths():
    # The usual worked example of the IAU 1976 reduction: one position in both frames.
    text = sp3(("L01",), epochs=1, scale="UTC").replace("IGS20", "J2000")
    text = text.replace("*  2024  3  1  0  0  0.00000000", "*  2004  4  6  7 51 28.38600900")
    text = without(text, "PL01", 0, "PL01   5102.509600   6123.011520   6378.136300")
    expected = [-1033.479383, 7901.295275, 6380.356596]
    assert miss_km(read_orbits(text), [0], lambda t: expected) < 1  # 20″ at this radius


def test_a_file_cut_between_lines_keeps_its_whole_epochs():
    ephemeris_set = read_orbits("\n".join(sp3().split("\n")[: 6 + 4 * 10 + 2]))
    assert ephemeris_set.span == (START, START + 9 * 900)
    assert "line 48 without EOF" in ephemeris_set.notes[0]


@pytest.mark.parametrize(
    ("damage", "message"),
    [
        (lambda text: text[: text.index("PG02") + 43], "line 9: expected a satellite's x, y and z"),
        (lambda text: text[: text.index("%c")], "line 3: the file ends before its first position"),
        (lambda text: without(text, "PG02", 1, "PG02 what"), "line 13: expected"),
        (lambda text: without(text, "*", 1), "line 11: a satellite has two positions"),
        (lambda text: text.replace("3  1  0 30", "2  1  0 30"), "line 15: the epoch .* is earlier"),
        (lambda text: text.replace("3  1  0 30", "13  1  0 30"), "line 15: 2024-13-01"),
        (lambda text: text.replace("cc GPS", "cc XYZ"), "line 4: unknown time scale 'XYZ'"),
    ],
)
def test_damage_is_reported_with_its_line(damage, message):
    with pytest.raises(DesignerError, match=message):
        read_orbits(damage(sp3()))
