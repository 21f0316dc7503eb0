"""A cut or damaged orbit file gives a note, a clear error or the same satellites."""

import random

import numpy as np
import pytest
from orbit_texts import (
    MARCH_1,
    galileo_xml,
    keplerian_rows,
    nav_record,
    omm,
    omm_fields,
    rinex,
    sem,
    sp3,
    tle,
    yuma,
)

from designer.formats.orbits.detection import read_orbits
from designer_core.errors import DesignerError

STATE = [[9000, 2.4, 0, 0], [-15000, 0.9, 0, 1], [18560, -0.45, 0, 0]]
OBJECTS = omm_fields(), omm_fields(OBJECT_NAME="OWN 2", NORAD_CAT_ID=70002, MEAN_ANOMALY=99.5)


def navigation(version, kinds):
    records = [nav_record("G01", MARCH_1, keplerian_rows(MARCH_1), int(version[0]), kinds[0])]
    if version[0] == "2":
        return [rinex(records, version), nav_record("G02", MARCH_1, keplerian_rows(MARCH_1, 1), 2)]
    return [rinex(records, version), nav_record("R01", MARCH_1, STATE, kind=kinds[1])]


def split_before_last_line(text):
    at = text.rindex("\n", 0, -1) + 1
    return [text[:at], text[at:]]


# Each sample is in the parts that a format without an end mark could stop after.
SAMPLES = {
    "sp3": [sp3(epochs=4)],
    "joined sp3": [sp3(epochs=2), sp3(epochs=4)],
    "rinex 2": navigation("2.11", [""]),
    "rinex 3": navigation("3.04", ["", ""]),
    "rinex 4": navigation("4.00", ["LNAV", "FDMA"]),
    "yuma": [yuma(1), yuma(2, health=63), yuma(3)],
    "yuma without titles": [yuma(prn).partition("\n")[2] for prn in (1, 2, 3)],
    "sem": [sem()],
    "galileo": [galileo_xml()],
    "tle": [tle("70001"), tle("70002", revs=15, drag=" 12000-3")],
    "named tle": [tle("70001", "ONE"), tle("70002", "0 TWO", revs=15, drag=" 12000-3")],
    "json": [omm("json", *OBJECTS)],
    "xml": [omm("xml", *OBJECTS)],
    "kvn": [omm("kvn", one) for one in OBJECTS],
    "csv": split_before_last_line(omm("csv", *OBJECTS)),
    # Nothing can show that a table's very last number has lost digits, so this one has only one.
    "table": ["name,a,e,i,raan,argp,ta\nA,26560,0.1,55,0,0,0\n", "B,8000,0.01,9,8,7,6\n"],
}


def trials(sample):
    return 50 if sample.startswith("rinex") else 150  # RINEX takes the longest to read


def contents(text):
    """The satellites' health and places, or None if the user is told of a fault."""
    try:
        parsed = read_orbits(text)
    except DesignerError:
        return None
    places = parsed.positions_km(parsed.epoch or 0.0, np.array([0.0, 900.0]))
    flags = [one.unhealthy for one in parsed.satellites]
    told = [note for note in parsed.notes if not note.startswith("its satellites have an eph")]
    return None if told else (flags, parsed.span, np.nan_to_num(places).round(3).tolist())


@pytest.mark.parametrize("sample", SAMPLES)
def test_a_file_cut_inside_a_record_is_noticed(sample):
    parts = SAMPLES[sample]
    text, chance = "".join(parts), random.Random(sample)
    wholes = ["".join(parts[: k + 1]) for k in range(len(parts))]
    assert None not in (expected := [contents(whole) for whole in wholes])
    for size in chance.sample(range(len(text)), min(trials(sample), len(text))):
        # The cut may only lose what the part that it falls in does not need.
        part = next(k for k, whole in enumerate(wholes) if not text[len(whole) : size].strip())
        assert contents(text[:size]) in (None, expected[part]), text[:size][-90:]


@pytest.mark.parametrize("sample", SAMPLES)
def test_a_changed_character_outside_the_numbers_is_noticed_or_harmless(sample):
    text, chance = "".join(SAMPLES[sample]), random.Random(sample)
    expected = contents(text)
    structure = [k for k, character in enumerate(text) if character not in "0123456789.-"]
    for at in chance.choices(structure, k=trials(sample)):
        changed = text[:at] + chance.choice('x?#*:;<"=\n ') + text[at + 1 :]
        assert contents(changed) in (None, expected), changed[max(at - 40, 0) : at + 40]
