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
_ORDINAL = re.compile(r"(\d{4})-(\d{3})(?!\d)")
_LOOSE_DATE = re.compile(r"(\d{4})[-/.](\d\d?)[-/.](\d\d?)(?:[T_\s]+(\d\d?)(?=:)|Z?$)")
_LEAP_SECOND = re.compile(r"(?<=\d\d:\d\d:)60")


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


def _moment(text: str) -> datetime:
    if ordinal := _ORDINAL.match(text):
        day = datetime.strptime(ordinal[0], "%Y-%j").date()
        if day.year != int(ordinal[1]):
            raise ValueError(text)
        text = day.isoformat() + text[ordinal.end() :]
    if loose := _LOOSE_DATE.match(text):
        year, month, number, hour = (int(part or 0) for part in loose.groups())
        carried, rest = divmod(hour, 24) if hour == 24 else (0, hour)
        day = date(year, month, number) + timedelta(carried)
        text = f"{day}T{rest:02}{text[loose.end() :]}"
    return datetime.fromisoformat(text)


def parse_time(text: str | datetime | date, scale: str = "UTC") -> float:
    """The instant of an ISO 8601 time: on `scale`, unless it has an offset or names its own."""
    written = text.strip().upper() if isinstance(text, str) else text.isoformat()
    if suffix := _SUFFIX.fullmatch(written):
        written, scale = suffix.groups()
    written, leap = _LEAP_SECOND.subn("59", written, count=1)
    try:
        moment = _moment(written)
    except (ValueError, OverflowError):
        raise DesignerError(
            f"{str(text)[:60]!r} is not an ISO 8601 time. Write it as 2025-01-31, "
            "2025-01-31T12:00:00Z or '2025-01-31T12:00:00 GPS'."
        ) from None
    if moment.year not in _YEARS:
        raise DesignerError(f"{text} is not between the years {_YEARS[0]} and {_YEARS[-1]}.")
    time_s = (moment.replace(tzinfo=None) - GPS_EPOCH).total_seconds()
    if (offset := moment.utcoffset()) is not None:
        if suffix and scale != "UTC":
            raise DesignerError(f"{text} has both an offset and a time scale. Keep one of them.")
        time_s, scale = time_s - offset.total_seconds(), "UTC"
    return to_gps_time(time_s, scale) + leap


def format_time(instant: float) -> str:
    """An instant in ISO 8601 and UTC, to the microsecond if it is no whole second."""
    whole, microseconds = divmod(round(instant * 1e6), 10**6)
    text = (GPS_EPOCH + timedelta(seconds=utc_calendar_s(whole))).isoformat()
    if whole in _leap_seconds()[1]:
        text = text[:-2] + "60"
    return text + f".{microseconds:06}".rstrip(".0") + "Z"
