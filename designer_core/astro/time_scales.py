"""Time scales and leap seconds.

An instant is a float of GPS seconds since 1980-01-06. A calendar time is a date and time on any
scale, as seconds since that date with 86,400 in every day.
"""

import re
from bisect import bisect_right
from datetime import UTC, date, datetime, timedelta
from functools import cache

from designer_core.errors import DesignerError

DAY_S = 86_400.0
WEEK_S = 7 * DAY_S
# Instants this close are the same one: a float holds them to 0.2 µs, and text to 1 µs.
SAME_S = 1e-5
BDT_FIRST_WEEK = 1356
ROLLOVER_WEEKS = 1024  # GPS broadcasts its week number in ten bits
GPS_EPOCH = datetime(1980, 1, 6)
GPS_EPOCH_MJD = 44_244
GPS_EPOCH_JD = GPS_EPOCH_MJD + 2_400_000.5

_YEARS = range(1957, 2200)

_GPS_LESS_UTC_1972_S = -9

# Seconds by which a scale's clock is ahead of GPS time, or of UTC if it keeps leap seconds.
_AHEAD_OF_GPS_S = {
    **dict.fromkeys(("GPS", "GPST", "GAL", "GST", "QZS", "QZSST", "IRN", "IRNSST"), 0.0),
    **dict.fromkeys(("BDT", "BDS"), -14.0),
    "TAI": 19.0,
    **dict.fromkeys(("TT", "TDT", "TDB"), 51.184),
}
# Orbit files write GLO for GLONASS's UTC. The system's own clock is on Moscow time.
_AHEAD_OF_UTC_S = {"UTC": 0.0, "GMT": 0.0, "UT1": 0.0, "GLO": 0.0, "GLONASST": 10_800.0}
SCALES = (*_AHEAD_OF_UTC_S, *_AHEAD_OF_GPS_S)

_SUFFIX = re.compile(r"(.*\d)\s*\(?([A-Z]{2,8}|UT1)\)?")
# ISO 8601's calendar, ordinal and week dates, basic or extended. People also type 2025/1/31.
_DATE = re.compile(
    r"""(?P<year>\d{4}) (?:
        (?P<mark>[-/.]) (?P<month>\d\d?) (?P=mark) (?P<day>\d\d?) (?!\d)
      | (?P<month_day>\d{4}) (?=(?:\d\d){0,3}(?!\d))
      | -? (?P<ordinal>\d{3}) (?!\d)
      | -?W (?P<week>\d\d) (?:-?(?P<weekday>\d))? (?!\d)
    )""",
    re.VERBOSE | re.ASCII,
)
# A fraction is of the last unit. Without a T, 12.30 may mean half past twelve, and is refused.
_CLOCK = re.compile(
    r"""(?P<separator>T|[_\s]*) (?P<hour>\d\d|\d(?=:))
    (?: (?P<mark>:?) (?P<minute>[0-5]\d) (?:(?P=mark)(?P<second>[0-5]\d|60))? )?
    (?:[.,](?P<fraction>\d+))?
    \s* (?P<offset>Z|[-+−] (?:[01]\d|2[0-3]) (?::?[0-5]\d){0,2})?""",
    re.VERBOSE | re.ASCII,
)


@cache
def _leap_seconds() -> tuple[list[float], list[float]]:
    """The UTC calendar time at which each leap second ends, and the instant at which it starts.

    Searching ERFA's table is much faster than a call of `erfa.dat` for each epoch, and gives no
    warning for a distant year. The first offset, of January 1972, also serves for earlier dates.
    """
    import erfa

    months = [(year, month) for year, month, _ in erfa.leap_seconds.get().tolist()]
    ends_s = [calendar_s(*month, 1) for month in months if month > (1972, 1)]
    return ends_s, [end_s + _GPS_LESS_UTC_1972_S + k for k, end_s in enumerate(ends_s)]


def calendar_s(
    year: int, month: int, day: int, hour: int = 0, minute: int = 0, second: float = 0.0
) -> float:
    """A date and time as a calendar time.

    Some files have minute 60, hour 24 or day 0, which carry over. Two-digit years start in 1980.
    """
    if year < 100:
        year += 1900 if year >= 80 else 2000
    if not (
        year in _YEARS
        and 1 <= month <= 12
        and 0 <= day <= 32
        and 0 <= hour <= 24
        and 0 <= minute <= 60
        and 0 <= second < 61
    ):
        raise DesignerError(
            f"{year}-{month:02}-{day:02} {hour:02}:{minute:02}:{second:02g} is not a time "
            f"between {_YEARS[0]} and {_YEARS[-1]}."
        )
    days = date(year, month, 1).toordinal() - GPS_EPOCH.toordinal() + day - 1
    return days * DAY_S + hour * 3600 + minute * 60 + second


def to_gps_time(time_s: float, scale: str) -> float:
    """The instant of a calendar time on a time scale."""
    if scale in _AHEAD_OF_GPS_S:
        return time_s - _AHEAD_OF_GPS_S[scale]
    if scale not in _AHEAD_OF_UTC_S:
        raise DesignerError(f"unknown time scale {scale!r}. Choose from: {', '.join(SCALES)}.")
    utc = time_s - _AHEAD_OF_UTC_S[scale]
    return utc + _GPS_LESS_UTC_1972_S + bisect_right(_leap_seconds()[0], utc)


def utc_calendar_s(instant: float) -> float:
    """The UTC calendar time of an instant. During a leap second, 23:59:59 repeats."""
    return instant - _GPS_LESS_UTC_1972_S - bisect_right(_leap_seconds()[1], instant)


def now() -> float:
    """The present instant."""
    return parse_time(datetime.now(UTC))


def _midnight(found: re.Match[str]) -> datetime:
    year = int(found["year"])
    if found["week"]:
        return datetime.fromisocalendar(year, int(found["week"]), int(found["weekday"] or 1))
    if found["ordinal"]:
        day = datetime(year, 1, 1) + timedelta(int(found["ordinal"]) - 1)
        if day.year != year:
            raise ValueError(found[0])
        return day
    if found["month_day"]:
        return datetime(year, *divmod(int(found["month_day"]), 100))
    return datetime(year, int(found["month"]), int(found["day"]))


def _offset_s(text: str | None) -> int | None:
    if text is None:
        return None
    parts = zip(re.findall(r"\d\d", text), (3600, 60, 1), strict=False)
    return sum(int(part) * unit_s for part, unit_s in parts) * (1 if text[0] == "+" else -1)


def _moment(text: str) -> tuple[datetime, int | None, bool]:
    """The date and time, any offset from UTC in seconds, and whether second 60 was read as 59.

    `datetime.fromisoformat` will not do: it takes any character for the T, and any fraction for
    one of a second.
    """
    if not (day := _DATE.match(text)):
        raise ValueError(text)
    if (rest := text[day.end() :]) in ("", "Z"):
        return _midnight(day), _offset_s(rest or None), False
    clock = _CLOCK.fullmatch(rest)
    if not clock or (clock["fraction"] and not clock["minute"] and clock["separator"] != "T"):
        raise ValueError(text)
    hour, minute, second = (int(clock[unit] or 0) for unit in ("hour", "minute", "second"))
    last_unit_s = 1 if clock["second"] else 60 if clock["minute"] else 3600
    fraction_s = float(f"0.{clock['fraction'] or 0}") * last_unit_s
    if (hour, minute, second, fraction_s) > (24, 0, 0, 0):
        raise ValueError(text)
    since = timedelta(hours=hour, minutes=minute, seconds=min(second, 59) + fraction_s)
    return _midnight(day) + since, _offset_s(clock["offset"]), second == 60


def parse_time(text: str | datetime | date, scale: str = "UTC") -> float:
    """The instant of an ISO 8601 time: on `scale`, unless it has an offset or names its own."""
    written = text.strip().upper() if isinstance(text, str) else text.isoformat()
    if suffix := _SUFFIX.fullmatch(written):
        written, scale = suffix.groups()
    try:
        moment, offset_s, leap = _moment(written)
    except (ValueError, OverflowError):
        raise DesignerError(
            f"{str(text)[:60]!r} is not an ISO 8601 time. Write it as 2025-01-31, "
            "2025-01-31T12:00:00Z or '2025-01-31T12:00:00 GPS'."
        ) from None
    if moment.year not in _YEARS:
        raise DesignerError(f"{text} is not between the years {_YEARS[0]} and {_YEARS[-1]}.")
    time_s = (moment - GPS_EPOCH).total_seconds()
    if offset_s is not None:
        if suffix and scale != "UTC":
            raise DesignerError(f"{text} has both an offset and a time scale. Keep one of them.")
        time_s, scale = time_s - offset_s, "UTC"
    return to_gps_time(time_s, scale) + leap


def format_time(instant: float) -> str:
    """An instant in ISO 8601 and UTC, to the microsecond if it is no whole second."""
    whole, microseconds = divmod(round(instant * 1e6), 10**6)
    text = (GPS_EPOCH + timedelta(seconds=utc_calendar_s(whole))).isoformat()
    if whole in _leap_seconds()[1]:
        text = text[:-2] + "60"
    return text + f".{microseconds:06}".rstrip(".0") + "Z"
