"""The comparison of the manual's output allows what it says, and nothing more."""

import pytest
from shown_output import json_matches, text_matches

TABLE = """
design  sats   PDOP  worst  avail.  visible   gain  orbits
──────────────────────────────────────────────────────────
base          1.735   3.52    100%    10.57         bds3 alone
n01-1      1  1.639   3.52    100%    11.41   5.4%  1 HEO at 18°E
"""


@pytest.mark.parametrize(
    ("old", "new", "matches"),
    [
        ("  ", " ", True),
        ("18°E", "...", True),
        ("18°E", "", False),
        ("18°E", "18°W", False),
        ("design  sats", "...", True),
        ("design  sats", "", False),
        ("HEO", "QZO", False),
        ("1.735", "1.736", False),
        ("1.639", "1.641", True),
        ("1.639", "1.650", False),
        ("11.41", "11.44", False),
        ("n01-1      1", "n01-1      2", False),
    ],
)
def test_text_may_differ_only_in_layout_elisions_and_a_found_designs_last_digits(old, new, matches):
    assert old in TABLE
    assert text_matches(TABLE.replace(old, new), TABLE) is matches


@pytest.mark.parametrize(
    ("shown", "matches"),
    [
        ('{"pdop": 1.36}', True),
        ('{"pdop": 1.360}', False),
        ('{"pdop": 1.35}', False),
        ('{"gdop": 1.36}', False),
        ('{"names": ["a"]}', True),
        ('{"names": ["b"]}', False),
        ('{"names": ["a", "b", "c"]}', False),
    ],
)
def test_json_may_be_rounded_and_cut_short(shown, matches):
    assert json_matches(shown, '{"pdop": 1.3571, "names": ["a", "b"]}') is matches
