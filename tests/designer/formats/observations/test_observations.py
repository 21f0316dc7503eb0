"""The reader of RINEX observation files, on files of our own making."""

import gzip
import warnings
from dataclasses import replace

import hatanaka
import ncompress
import numpy as np
import pytest
from made_observations import observe
from orbit_texts import MARCH_1, gps
from rinex_writer import epoch_text, header, labelled, text, type_lines

from designer import DesignerError, DesignerWarning
from designer.formats.observations.observations import read_observations

pytestmark = pytest.mark.filterwarnings("error::designer.DesignerWarning")


@pytest.fixture
def log():
    """More satellites and types than one line of either version holds."""
    made = observe(tracked={"G": ("1C", "2W", "5X")}, epochs=6, late_s=0.0012345)
    made.types["G"] = [*(f"{kind}{band}" for kind in "DS" for band in "1257"), *made.types["G"]]
    made.values |= {f"G{90 + k}": made.values[made.throughout("G")[0]] for k in range(5)}
    return made


@pytest.fixture
def read(write):
    return lambda content: read_observations(write("some.obs", content))


def table(file, code, column, letter="G"):
    track = file.signals[letter, code]
    rows = zip(track.epoch, track.prn, getattr(track, column), strict=True)
    return {(epoch, f"{letter}{prn:02}"): value for epoch, prn, value in rows if np.isfinite(value)}


def assert_holds(file, log):
    assert len(log.values) > 12
    assert (file.start - gps(MARCH_1)) + file.times_s == pytest.approx(log.tags_s, abs=1e-9)
    for code in ("1C", "2W", "5X"):
        for kind, column in (("C", "code_m"), ("L", "phase_cycles")):
            expected = {
                (epoch, name): value
                for name, own in log.values.items()
                for epoch, value in enumerate(own[kind + code])
                if np.isfinite(value)
            }
            assert table(file, code, column) == pytest.approx(expected, abs=6e-4)


PACKINGS = {
    "plain": lambda data: data,
    "CRLF": lambda data: data.replace(b"\n", b"\r\n"),
    "no last line end": lambda data: data[:-1],
    "blank lines after": lambda data: data + b"\n\n",
    "gzip": gzip.compress,
    "compress": ncompress.compress,
    "Hatanaka": hatanaka.rnx2crx,
    "Hatanaka, CRLF": lambda data: hatanaka.rnx2crx(data).replace(b"\n", b"\r\n"),
    "Hatanaka, gzip": lambda data: gzip.compress(hatanaka.rnx2crx(data)),
    "Hatanaka, compress": lambda data: ncompress.compress(hatanaka.rnx2crx(data)),
}


@pytest.mark.parametrize("packing", PACKINGS)
@pytest.mark.parametrize("version", [2.11, 3.04, 4.01])
def test_every_version_and_packing_gives_what_was_recorded(read, log, version, packing):
    assert_holds(read(PACKINGS[packing](text(log, version).encode())), log)


@pytest.mark.parametrize(("scale", "ahead_s"), [("BDT", -14), ("GLO", -18), ("GAL", 0), ("", 0)])
def test_each_time_system_gives_the_same_instants(read, log, scale, ahead_s):
    assert_holds(read(text(log, scale=scale, ahead_s=ahead_s)), log)


def test_rinex_2_may_leave_out_the_system_and_the_leading_zero(read, log):
    assert_holds(read(text(log, 2.10).replace("G0", "  ").replace("G1", " 1")), log)


@pytest.mark.parametrize("version", [2.11, 3.04])
def test_events_are_passed_over_and_may_change_the_types(read, log, version):
    def event(flag, lines):
        start = f"{'>' if version >= 3 else '':{31 if version >= 3 else 28}}"
        return "".join(line + "\n" for line in [f"{start}{flag}{len(lines):3}", *lines])

    later = replace(log, types={"G": log.types["G"][:7:-1]})
    slips = epoch_text(replace(log, tags_s=log.tags_s + 1), 0, version).replace("5  0 ", "5  6 ", 1)
    parts = [
        header(log, version),
        epoch_text(log, 0, version),
        slips,
        event(2, []),
        epoch_text(log, 1, version).replace("5  0 ", "5  1 ", 1),
        event(4, [labelled("a note", "COMMENT"), *type_lines(later.types, version < 3)]),
        *(epoch_text(later, epoch, version) for epoch in range(2, 6)),
    ]
    assert_holds(read("".join(parts)), log)


def test_files_joined_end_to_end_in_any_order_read_as_one(read, log):
    halves = [header(log) + "".join(epoch_text(log, k) for k in ks) for ks in ((3, 4, 5), range(4))]
    assert_holds(read("".join(halves)), log)


@pytest.mark.parametrize(
    ("version", "line"),
    [
        (3.04, labelled("G   10   2 C1C C5X", "SYS / SCALE FACTOR")),
        (2.11, labelled("    10     2    C1    C5", "OBS SCALE FACTOR")),
    ],
)
def test_a_scale_factor_divides_its_types(read, log, version, line):
    scaled = {
        name: own | {kind: 10 * own[kind] for kind in ("C1C", "C5X")}
        for name, own in log.values.items()
    }
    assert_holds(read(text(replace(log, values=scaled), version, extra=[line])), log)


@pytest.mark.parametrize("version", [2.11, 3.04])
def test_a_blank_a_zero_and_a_possible_half_cycle_are_no_phase(read, log, version):
    name = log.throughout("G")[-1]
    log.values[name]["L1C"][:2] = np.nan, 0
    log.flags = {(name, "L1C", 2): "2", (name, "L1C", 3): "7", (name, "L1C", 4): "5"}
    file = read(text(log, version))
    assert [k for k, own in table(file, "1C", "phase_cycles") if own == name] == [4, 5]
    assert [k for k, own in table(file, "1C", "code_m") if own == name] == [*range(6)]


def test_a_squaring_receivers_phase_counts_only_where_flagged_as_whole(read, log):
    name = log.throughout("G")[-1]
    log.flags = {(name, "L2W", 3): "2"}
    file = read(text(log, 2.11, extra=[labelled("     1     2", "WAVELENGTH FACT L1/2")]))
    assert list(table(file, "2W", "phase_cycles")) == [(3, name)]
    assert len(table(file, "1C", "phase_cycles")) == len(table(file, "1C", "code_m"))


@pytest.mark.parametrize("version", [2.11, 3.04])
def test_a_file_cut_anywhere_in_an_epoch_names_that_epochs_line(read, log, version):
    whole, last = text(log, version), epoch_text(log, 5, version)
    before = whole.removesuffix(last)
    for kept in (9, 33, len(last) // 2, last.rindex("\n", 0, -1) + 1, len(last) - 6):
        with pytest.warns(DesignerWarning, match=f"cut off.* line {before.count(chr(10)) + 1}\\."):
            file = read(before + last[:kept])
        found, expected = (table(each, "1C", "code_m") for each in (file, read(whole)))
        assert table(read(before), "1C", "code_m").items() <= found.items() <= expected.items()
        assert len(file.times_s) == 5 + last[:kept].endswith("\n")


@pytest.mark.parametrize("packing", ["gzip", "Hatanaka", "Hatanaka, compress"])
def test_a_cut_off_archive_says_so(read, log, packing):
    packed = PACKINGS[packing](text(log).encode())
    with warnings.catch_warnings(action="ignore"), pytest.raises(DesignerError, match="cut off"):
        read(packed[: len(packed) * 2 // 3])


def test_a_cut_off_compress_archive_has_no_checksum_and_gives_its_whole_epochs(read, log):
    packed = ncompress.compress(text(log).encode())
    with pytest.warns(DesignerWarning, match="cut (off|short)"):
        file = read(packed[: len(packed) * 2 // 3])
    found, expected = (table(each, "1C", "code_m") for each in (file, read(packed)))
    assert found.items() < expected.items()


def test_a_file_cut_between_epochs_is_told_by_its_header(read, log):
    last = labelled("  2024     3     1     1     0    0.0000000     GPS", "TIME OF LAST OBS")
    with pytest.warns(DesignerWarning, match="may be cut off"):
        assert_holds(read(text(log, extra=[last])), log)


@pytest.mark.parametrize(
    ("spoil", "words"),
    [
        (lambda whole: "", "it is empty"),
        (lambda whole: "latitude,longitude\n1,2\n", "not a RINEX observation file"),
        (lambda whole: whole[:300], "ends before END OF HEADER"),
        (lambda whole: whole[: whole.index(">")], "a header and no observations"),
        (lambda whole: whole.replace("     3.04", "     5.00"), "2 to 4 are read"),
        (lambda whole: whole.replace("OBSERVATION", "METEOROLOGY"), "a meteorological file"),
        (lambda whole: whole.replace("     GPS", "     XYZ"), "unknown time scale"),
        (lambda whole: whole.replace("> 2024 03", "> 2024 13"), "line 9: .* is not a time"),
        (lambda whole: whole.replace("\nG91", "\nE11"), "no types of observation for E11"),
        (lambda whole: whole.replace("\nG91", "\n###"), "expected a satellite"),
        (lambda whole: whole.replace("\nG91", "\nG91\nG91"), "expected an epoch"),
        (lambda whole: whole[:-17] + "           nan\n", "'nan' is not an observation"),
        (lambda whole: whole[:-9] + "x" + whole[-8:], "is not an observation"),
    ],
)
def test_a_damaged_file_is_named_with_its_fault(read, log, spoil, words):
    with pytest.raises(DesignerError, match=rf"some\.obs: .*{words}"):
        read(spoil(text(log)))


LETTERED = {"    C1": "    CA", "    L1": "    LA", "    C5": "    CC", "    L5": "    LC"}


def test_rinex_2_12_names_the_civil_signals_by_letters(read, log):
    plain, lettered = text(log, 2.11), text(log, 2.12)
    for digit, letter in LETTERED.items():
        lettered = lettered.replace(digit, letter)
    for column in ("code_m", "phase_cycles"):
        for code, same in (("1C", "1C"), ("2W", "2W"), ("2X", "5X")):
            assert table(read(lettered), code, column) == table(read(plain), same, column)


def test_rinex_2_12_keeps_the_phases_of_the_civil_and_the_military_l1_apart(read, log):
    both = text(log, 2.12).replace("    C1", "    CA").replace("    L1", "    LA")
    both, plain = (
        read(both.replace("    C5", "    P1").replace("    L5", "    L1")),
        read(text(log)),
    )
    assert table(both, "1C", "phase_cycles") == table(plain, "1C", "phase_cycles")
    assert table(both, "1W", "phase_cycles") == table(plain, "5X", "phase_cycles")


def test_galileos_e1_may_have_the_letter_a_as_rtklib_writes_it(read):
    made = observe(tracked={"G": ("1C",)}, epochs=2)
    galileo = text(made, 2.12).replace("    C1    L1", "    CA    LA")
    for name in made.values:
        galileo = galileo.replace(name, "E" + name[1:])
    found = table(read(galileo), "1C", "phase_cycles", "E")
    assert list(found.values()) == list(table(read(text(made)), "1C", "phase_cycles").values())


def test_a_type_that_has_values_and_cannot_be_used_is_named(read, log):
    with pytest.warns(DesignerWarning, match="[CL]9 of system G is left out"):
        read(text(log, 2.11).replace("    C5", "    C9").replace("    L5", "    L9"))


@pytest.mark.parametrize("version", [2.11, 3.04, 4.01])
def test_decimal_commas_are_read(read, log, version):
    file = read(text(log, version).replace(".", ","))
    assert_holds(file, log)
    assert file.header.position_m == pytest.approx(log.marker_m, abs=1e-4, rel=0)


@pytest.mark.parametrize(
    "seconds", ["    0.00000000     BDT", "     0.0000000     BDT", " 0.0 BDT"]
)
def test_the_time_of_the_first_epoch_may_be_out_of_its_columns(read, log, seconds):
    whole = text(log, scale="BDT", ahead_s=-14)
    assert_holds(read(whole.replace(f"{'    0.0000000     BDT':30}", f"{seconds:30}")), log)


@pytest.mark.parametrize("epoch", [0, 3, 5])
@pytest.mark.parametrize("more", [-1, 1])
@pytest.mark.parametrize("version", [2.11, 3.04])
def test_an_epoch_that_miscounts_its_satellites_is_read_whole(read, log, version, more, epoch):
    right, at = epoch_text(log, epoch, version), 29 if version < 3 else 32
    wrong = f"{right[:at]}{int(right[at : at + 3]) + more:3}{right[at + 3 :]}"
    with pytest.warns(DesignerWarning, match="count of satellites is wrong|ends early"):
        assert_holds(read(text(log, version).replace(right, wrong)), log)


@pytest.mark.parametrize("ending", ["", "\n"])
def test_rinex_2_without_its_last_blank_line_keeps_its_last_epoch(read, log, ending):
    log.types["G"] = log.types["G"][::-1]
    whole = text(log, 2.11)
    assert whole.endswith("\n\n")
    with pytest.warns(DesignerWarning, match="ends early"):
        assert_holds(read(whole.rstrip("\n") + ending), log)


def test_a_rinex_2_epoch_that_lacks_a_line_is_left_out_alone(read, log):
    right = epoch_text(log, 2, 2.11)
    with pytest.warns(DesignerWarning, match="lacks some of its lines"):
        file = read(text(log, 2.11).replace(right, right[: right.rindex("\n", 0, -1) + 1]))
    assert file.times_s == pytest.approx(np.delete(log.tags_s, 2))


def test_a_value_that_stops_short_within_the_file_is_not_read_as_a_smaller_one(read, log):
    right = epoch_text(log, 2)
    with pytest.warns(DesignerWarning, match="stops short of its field"):
        file = read(text(log).replace(right, right[:-10] + "\n"))
    found, expected = (table(each, "5X", "phase_cycles") for each in (file, read(text(log))))
    assert found.items() < expected.items()


@pytest.mark.parametrize(
    ("value", "unit", "expected"),
    [(41.25, "DBHZ", {41.25}), (41.25, "AMU", set()), (7, "", set()), (190, "", set())],
)
def test_signal_strength_counts_only_in_db_hz(read, log, value, unit, expected):
    log.types["G"].append("S1C")
    for own in log.values.values():
        own["S1C"] = np.full(6, value)
    file = read(text(log, extra=[labelled(unit, "SIGNAL STRENGTH UNIT")]))
    assert set(table(file, "1C", "strength_dbhz").values()) == expected
