import random
from pathlib import Path

import numpy as np
import pytest
from orbit_texts import (
    MARCH_1,
    keplerian_rows,
    miss_km,
    nav_record,
    omm,
    rinex,
    sem,
    slot,
    sp3,
    tle,
    yuma,
)

from designer.formats.orbits.detection import is_orbit_text, read_orbits
from designer.formats.orbits.reading import limits
from designer_core.errors import DesignerError

CODES = ("G01", "G05", "E05", "C05", "C19", "C46", "C59", "L51")
OBJECTS = {
    "GPS OWN-1 (PRN 13)": {},
    "BEIDOU-3 X1 (C19)": {"revs": 1.86},
    "COSMOS 9001": {"revs": 2.131, "i": 64.8},
    "COSMOS 9002": {"revs": 14},
    "GSAT0999 (PRN E11)": {"revs": 1.7},
    "BEIDOU 9 R/B": {},
}
STATE = [[9000, 2.4, 0, 0], [-15000, 0.9, 0, 1], [18560, -0.45, 0, 0]]
SAMPLES = {
    "sp3": sp3(epochs=12),
    "rinex 2": rinex(
        [nav_record(name, MARCH_1, keplerian_rows(MARCH_1), 2) for name in ("G01", "G02")], "2.11"
    ),
    "rinex 4": rinex(
        [
            nav_record("C01", MARCH_1, keplerian_rows(MARCH_1), kind="D1"),
            nav_record("R01", MARCH_1, STATE, kind="FDMA"),
            nav_record("S21", MARCH_1, STATE, kind="SBAS"),
        ],
        "4.00",
    ),
    "yuma": yuma(1) + yuma(2),
    "sem": sem(),
    "tle": tle(name="ONE") + tle("A0002", "TWO", revs=15, drag=" 12000-3"),
    **{form: omm(form) for form in ("json", "xml", "kvn", "csv")},
    "table": "name,epoch,a,e,i,raan,argp,nu\n"
    "A,2024-03-01,26560,0.1,55,0,0,0\nB,2024-03-02,8000,0,9,8,7,6\n",
}


@pytest.mark.parametrize(
    ("pattern", "names"),
    [
        ("C", "C05 C19 C46 C59"),
        ("e, g", "G01 G05 E05"),
        ("GE", "G01 G05 E05"),
        ("C19-C46", "C19 C46"),
        ("c19-46,G1", "G01 C19 C46"),
        ("G01 G05", "G01 G05"),
        ("Galileo,BDS-3", "E05 C05 C19 C46 C59"),
        ("?05", "G05 E05 C05"),
        ("L", "L51"),
    ],
)
def test_choosing_by_code(pattern, names):
    ephemeris_set = read_orbits(sp3(CODES, epochs=2)).chosen(pattern)
    assert ephemeris_set.names == tuple(names.split())
    last = ephemeris_set.select([len(ephemeris_set) - 1])
    assert miss_km(last, [900], lambda t: slot(t, CODES.index(ephemeris_set.names[-1]))) < 1e-6


@pytest.mark.parametrize(
    ("pattern", "places"),
    [
        ("C", [1]),
        ("G,R", [0, 2]),
        ("cosmos", [2, 3]),
        ("*prn*", [0, 4]),
        ("beidou*", [1, 5]),
        ("G13,E11,C19-C46", [0, 1, 4]),
        ("70003", [3]),
        ("70001-70002", [1, 2]),
        ("cosmos 9002", [3]),
    ],
)
def test_choosing_elements_by_name(pattern, places):
    text = "".join(tle(f"7000{k}", name, **how) for k, (name, how) in enumerate(OBJECTS.items()))
    assert read_orbits(text).chosen(pattern).names == tuple(list(OBJECTS)[k] for k in places)


def test_a_choice_of_nothing_says_what_there_is():
    ephemeris_set = read_orbits(sp3(CODES, epochs=2))
    assert (
        ephemeris_set.matches("R"),
        ephemeris_set.matches("R,G"),
        ephemeris_set.matches(None),
    ) == (False, True, True)
    assert ephemeris_set.chosen("R,G").notes == ("no satellite matches 'R'.",)
    with pytest.raises(DesignerError, match=r"has 8 satellites, with 2 gps \(G\), 1 galileo"):
        ephemeris_set.chosen("R")
    with pytest.raises(DesignerError, match="--include-unhealthy"):
        read_orbits(sem()).chosen("G02")


def test_designs_and_other_files_are_not_orbit_files():
    root = Path(__file__).parents[3]
    designs = [path.read_text() for path in (root / "designer" / "data").rglob("*.toml")]
    assert len(designs) >= 6
    others = [
        "",
        "# a, e, i, raan, argp, M\n[[group]\ncount = ",
        "# altitude, inclination\nhours = 24\nmask_deg 5",
        f'name = """\n{tle()}"""',
        "lat,lon,height\n10,20,30",
        "0 10\n90 15\n180 5\n",
        '{"type": "Polygon", "coordinates": []}',
    ]
    assert [text for text in (*designs, *others) if is_orbit_text(text)] == []
    with pytest.raises(DesignerError, match="not an orbit file"):
        read_orbits(others[4])


@pytest.mark.parametrize(
    ("sample", "what"),
    [
        ("sp3", "epochs"),
        ("sp3", "positions (epochs × satellites)"),
        *((sample, "records") for sample in ("rinex 2", "yuma", "sem", "tle", "table")),
        *((sample, "satellites") for sample in ("yuma", "tle", "table")),
    ],
)
def test_a_limit_is_named(sample, what, monkeypatch):
    monkeypatch.setitem(limits.LIMITS, what, 1)
    with pytest.raises(DesignerError) as refusal:
        read_orbits(SAMPLES[sample])
    assert f"limit of 1 {what}" in str(refusal.value)


def garbled(text, chance):
    at, lines = chance.randrange(len(text)), text.split("\n")
    junk = chance.choice([*'0159 -+.,eED*#>"<[{\n\0é²٣', "nan", "1e999", "9" * 30, "e300", "e-300"])
    one, other = chance.randrange(len(lines)), chance.randrange(len(lines))
    return chance.choice(
        [
            text[:at],
            text[at:],
            text[:at] + junk + text[at:],
            text[:at] + junk + text[at + len(junk) :],
            text[:at] + text[at + chance.randrange(1, 30) :],
            "\n".join(lines[:one] + lines[one + 1 :]),
            "\n".join([*lines[:one], lines[other], *lines[one:]]),
        ]
    )


@pytest.mark.parametrize("sample", SAMPLES)
def test_a_cut_or_garbled_file_gives_a_result_or_a_clear_error(sample):
    chance, refusals, trials = random.Random(sample), [], 250
    for _ in range(trials):
        text = garbled(SAMPLES[sample], chance)
        text = garbled(text, chance) if text and chance.random() < 0.3 else text
        try:
            ephemeris_set = read_orbits(text).chosen(None, include_unhealthy=True)
            ephemeris_set.check_covers(ephemeris_set.epoch or 0.0, ephemeris_set.epoch or 0.0)
        except DesignerError as error:
            refusals.append(str(error))
            continue
        radii = np.linalg.norm(
            ephemeris_set.positions_km(ephemeris_set.epoch or 0.0, np.arange(9) * 400.0), axis=2
        )
        assert len(set(ephemeris_set.names)) == radii.shape[1] > 0
        assert (np.isnan(radii) | ((radii > 6350) & (radii < 1.5e6))).all()
    assert 0 < len(refusals) < trials
    causes = ("line ", "this is not an orbit file", "every satellite has decayed", "it has no pos")
    assert [message for message in refusals if not message.startswith(causes)] == []
