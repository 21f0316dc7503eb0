"""A cut or a changed character gives a warning, a clear error or the same observations."""

import random
import warnings

import numpy as np
import pytest
from made_observations import observe
from rinex_writer import epoch_text, header, labelled, text

from designer import DesignerError
from designer.formats.observations.observations import read_observations

TRIALS = 150
# The end of a session tells a file that is cut between two epochs from a shorter one.
LAST = [labelled("  2024     3     1     0    10    0.0000000     GPS", "TIME OF LAST OBS")]

pytestmark = pytest.mark.parametrize("version", [2.11, 3.04, 4.01])


@pytest.fixture(scope="module")
def log():
    """More satellites and types than one line of RINEX 2 holds."""
    made = observe(tracked={"G": ("1C", "2W", "5X")}, epochs=3, step_s=300, antenna_enu_m=(0, 0, 1))
    made.values |= {f"G{90 + k}": made.values[made.throughout("G")[0]] for k in range(3)}
    return made


@pytest.fixture
def outcome(write):
    """What a text reads as, or None if the reader warns or gives a clear error."""

    def read(content):
        with warnings.catch_warnings(record=True, action="always") as caught:
            try:
                file = read_observations(write("some.obs", content))
            except DesignerError:
                return None
        assert all(each.category.__name__ == "DesignerWarning" for each in caught)
        rows = {key: np.nan_to_num(track).tolist() for key, track in file.signals.items()}
        places = file.header.position_m, file.header.antenna_enu_m
        return None if caught else (file.start, file.times_s.tolist(), places, rows)

    return read


def structure(log, version):
    """The places of the labels, counts, flags, separators and line ends.

    A changed digit of a time, a name or a value makes another valid file, which no reader can tell.
    """
    start, places = 0, []
    for line in header(log, version, extra=LAST).splitlines(keepends=True):
        places += range(start + 60, start + len(line))
        places += range(start + 1, start + 6) if "OBS" in line[60:] and "#" in line else ()
        start += len(line)
    for epoch in range(3):
        own = epoch_text(log, epoch, version)
        places += [start + k for k in (range(27, 32) if version < 3 else (0, 1, *range(30, 35)))]
        places += [start + k for k, letter in enumerate(own) if letter == "\n"]
        start += len(own)
    return places


def test_a_cut_is_never_passed_over(log, outcome, version):
    whole, draws = text(log, version, extra=LAST), random.Random(version)
    expected = outcome(whole)
    assert expected
    for kept in [*draws.sample(range(len(whole)), TRIALS), *range(len(whole) - 110, len(whole))]:
        assert outcome(whole[:kept]) in (None, expected), kept


def test_a_changed_character_of_the_structure_is_never_passed_over(log, outcome, version):
    whole, draws = text(log, version, extra=LAST), random.Random(version)
    expected, places = outcome(whole), structure(log, version)
    for _ in range(TRIALS):
        at, letter = draws.choice(places), draws.choice("0123457 \nGx>-.,é")  # 6 flags slips
        assert outcome(whole[:at] + letter + whole[at + 1 :]) in (None, expected), (at, letter)


def test_no_character_changed_added_or_lost_gives_a_traceback(log, outcome, version):
    whole, draws = text(log, version, extra=LAST), random.Random(version)
    outcomes = []
    for _ in range(TRIALS):
        at, letter = draws.randrange(len(whole)), draws.choice([*"069 \nGEx>-.,é", ""])
        outcomes.append(outcome(whole[:at] + letter + whole[at + draws.randrange(2) :]))
    assert None in outcomes
