"""UBX's two kinds of time, as a UTC time of day in milliseconds and a date as an ordinal."""

from bisect import bisect_right
from collections.abc import Sequence
from datetime import date

from gnssd.daemon.protocols.observation import DAY_MS

WEEK_MS = 7 * DAY_MS

_GPS_FIRST_DAY = date(1980, 1, 6).toordinal()
# GPS time ran 13 s ahead of UTC from 1999, and a second more from each of these days (IERS).
_LEAP_SECONDS_IN_1999 = 13
_LEAP_DAYS = [
    date(year, month, 1).toordinal()
    for year, month in ((2006, 1), (2009, 1), (2012, 7), (2015, 7), (2017, 1))
]


def utc(fields: Sequence[int], nanoseconds: int, has_date: bool) -> tuple[int, int | None] | None:
    """From year to second, which are rounded: `nanoseconds` may be negative."""
    year, month, day_of_month, hour, minute, second = fields
    if hour > 23 or minute > 59 or second > 60:
        return None
    ms = ((hour * 60 + minute) * 60 + second) * 1000 + round(nanoseconds / 1e6)
    is_leap_second = second == 60 and DAY_MS <= ms < DAY_MS + 1000
    days_over, ms = (0, ms) if is_leap_second else divmod(ms, DAY_MS)
    if not (has_date and 1980 < year < 2200):
        return ms, None
    try:
        return ms, date(year, month, day_of_month).toordinal() + days_over
    except ValueError:
        return ms, None


def gps_ms(week: int, week_ms: int, nanoseconds: int) -> int | None:
    if week <= 0 or week_ms > WEEK_MS:
        return None
    return week * WEEK_MS + week_ms + round(nanoseconds / 1e6)


def from_gps(ms: int, leap_seconds: int | None) -> tuple[int, int]:
    """Until the receiver tells the leap seconds, those known today stand in."""
    if leap_seconds is None:
        day = _GPS_FIRST_DAY + ms // DAY_MS
        leap_seconds = _LEAP_SECONDS_IN_1999 + bisect_right(_LEAP_DAYS, day)
    days, ms = divmod(ms - leap_seconds * 1000, DAY_MS)
    return ms, _GPS_FIRST_DAY + days


def from_time_of_week(week_ms: int, leap_seconds: int | None) -> int:
    """The time of day alone."""
    if leap_seconds is None:
        leap_seconds = _LEAP_SECONDS_IN_1999 + len(_LEAP_DAYS)
    return (week_ms - leap_seconds * 1000) % DAY_MS
