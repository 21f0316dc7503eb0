import random
from datetime import date, datetime, timedelta, timezone
from pathlib import Path

import numpy as np
import pytest
from orbit_texts import WEEK, gps

from designer_core.astro.time_scales import format_time, parse_time
from designer_core.errors import DesignerError

NEW_YEAR = 2347 * WEEK + 3 * 86400  # 2025-01-01 was the Wednesday of GPS week 2347


@pytest.mark.parametrize(
    ("written", "after_s"),
    [
        ("2025-01-01T00:00:00 GPS", 0),
        ("2025-01-01 gpst", 0),
        ("2025-01-01T00:00:00GAL", 0),
        ("2025-01-01T00:00:00 BDT", 14),
        ("2025-01-01T00:00:00 TAI", -19),
        ("2025-01-01T00:00:00 TT", -51.184),
        ("2025-01-01T03:00:00 GLONASST", 18),
        ("2025-01-01", 18),
        ("2025/1/1 0:00", 18),
        ("20250101T000000Z", 18),
        ("2025-001T00:00:00.25", 18.25),
        ("2024-12-31T24:00:00Z", 18),
        ("2025-01-01T08:00+08:00", 18),
        ("2025-01-01 00:00:00 UTC", 18),
        (date(2025, 1, 1), 18),
        (datetime(2024, 12, 31, 19, tzinfo=timezone(timedelta(hours=-5))), 18),
    ],
)
def test_a_time_is_utc_unless_it_says_otherwise(written, after_s):
    assert parse_time(written) - NEW_YEAR == pytest.approx(after_s, abs=1e-6)


def test_a_leap_second_is_one_more_second():
    texts = ["2016-12-31T23:59:59Z", "2016-12-31T23:59:60Z", "2017-01-01T00:00:00Z"]
    instants = [parse_time(text) for text in texts]
    assert [at - gps(datetime(2017, 1, 1)) for at in instants] == [16, 17, 18]
    assert [format_time(at) for at in instants] == texts


def test_leap_seconds_agree_with_the_time_zone_database():
    path = Path("/usr/share/zoneinfo/leap-seconds.list")
    if not path.exists():
        pytest.skip("this system has no list of leap seconds")
    rows = [line.split()[:2] for line in path.read_text().splitlines() if line[:1].isdigit()]
    assert len(rows) >= 28
    for seconds, tai_less_utc in rows[1:]:
        moment = datetime(1900, 1, 1) + timedelta(seconds=int(seconds))
        before = moment - timedelta(seconds=1)
        assert parse_time(moment) - gps(moment) == int(tai_less_utc) - 19
        assert parse_time(before) - gps(before) == int(tai_less_utc) - 20


def test_a_formatted_time_reads_back():
    for instant in np.random.default_rng(1).uniform(-5e8, 2e9, 300):
        assert parse_time(format_time(instant)) == pytest.approx(instant, abs=1e-6, rel=0)


@pytest.mark.parametrize(
    ("written", "cause"),
    [
        ("yesterday", "not an ISO 8601 time"),
        ("01/02/2025", "not an ISO 8601 time"),
        ("2025-02-30", "not an ISO 8601 time"),
        ("2025-366", "not an ISO 8601 time"),
        ("2025-01-01T00:00 CET", "unknown time scale 'CET'"),
        ("2025-01-01T00:00+01:00 GPS", "both an offset and a time scale"),
        ("0025-01-01", "between the years"),
    ],
)
def test_a_bad_time_names_its_cause(written, cause):
    with pytest.raises(DesignerError, match=cause):
        parse_time(written)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(("year", "gps_less_utc_s"), [(1957, -9), (1971, -9), (2199, 18)])
def test_the_nearest_offset_serves_outside_the_table_of_leap_seconds(year, gps_less_utc_s):
    instant = parse_time(date(year, 6, 1))
    assert instant - gps(datetime(year, 6, 1)) == gps_less_utc_s
    assert format_time(instant) == f"{year}-06-01T00:00:00Z"


@pytest.mark.parametrize(
    ("written", "hours"),
    [
        ("20250101120000Z", 12),
        ("202501011230", 12.5),
        ("2025010112", 12),
        ("20250101", 0),
        ("20250101T1230", 12.5),
        ("20250101 123036", 12.51),
        ("2025-01-01T12.5", 12.5),
        ("2025-01-01T12,25Z", 12.25),
        ("2025-01-01T12:30.6", 12.51),
        ("20250101T1230.6+0200", 10.51),
        ("2025-01-01T12:00:03,6", 12.001),
        ("2025-01-01T12−03:30", 15.5),
        ("2025-01-01 12:00 -05", 17),
        ("2025002T06", 30),
        ("2025-002", 24),
        ("2025-W01-3T06:00", 6),
        ("2025W014T06", 30),
        ("2025-W01", -48),
        ("20241231T2400", 0),
        ("2025-01-01Z", 0),
    ],
)
def test_every_form_of_iso_8601_gives_its_own_hour(written, hours):
    assert parse_time(written) - NEW_YEAR - 18 == pytest.approx(3600 * hours, abs=1e-6)


def test_a_leap_second_reads_in_the_basic_form_too():
    assert parse_time("20161231T235960.5Z") - gps(datetime(2017, 1, 1)) == 17.5


@pytest.mark.parametrize(
    "written",
    [
        *("2025-01-01+02:00", "2025-01-01-12:00", "2025-01-01/12:00", "2025-01-01 12.30"),
        *("2025-01-01T12.30.00", "2025-01-01T12:3", "2025-01-01T123", "2025-01-01T12:00:00:5"),
        *("2025-01-01T24:30", "2025-01-01T12:60", "2025-01-01T12:00+02:60", "2025-01-01T12+5.5"),
        *("202501011", "2025001120000", "202501", "2025-01", "2025", "2025-W53-1", "2025-000"),
    ],
)
def test_a_time_that_could_be_misread_is_refused(written):
    with pytest.raises(DesignerError, match="not an ISO 8601 time"):
        parse_time(written)


def outcome(written):
    try:
        return parse_time(written)
    except DesignerError:
        return None


@pytest.mark.parametrize("form", ["%Y-%m-%dT%H:%M:%S", "%Y%m%dT%H%M%S", "%G-W%V-%uT%H:%M:%S"])
def test_a_cut_or_changed_time_is_refused_or_says_what_is_left(form):
    rng = random.Random(form)
    for _ in range(100):
        moment = datetime(2018, 1, 1) + timedelta(seconds=rng.randrange(9 * 365 * 86400))
        written, instant = moment.strftime(form), gps(moment) + 18
        assert parse_time(written) == instant
        marks = [k for k, letter in enumerate(written) if not letter.isdigit()]
        at = rng.choice(marks)
        changed = outcome(written[:at] + rng.choice("/T_ ;xW\t") + written[at + 1 :])
        assert changed in (None, instant)
        # What is left of a time is the start of its day, hour or minute.
        cut = outcome(written[: rng.randrange(written.index("T"), len(written))])
        assert cut in (None, *(instant - gps(moment) % unit_s for unit_s in (86400, 3600, 60)))
