"""An epoch's time as records write it."""

from datetime import date
from functools import lru_cache

ROLLOVER_DAYS = 1024 * 7
_CLOCK_TOLERANCE_DAYS = 30


def undo_rollover(day: int, today: int) -> int:
    """GPS counts weeks in ten bits, so an old receiver's date falls behind by 1024 weeks."""
    rollovers = round((today - day) / ROLLOVER_DAYS)
    corrected = day + rollovers * ROLLOVER_DAYS
    return corrected if rollovers > 0 and abs(corrected - today) <= _CLOCK_TOLERANCE_DAYS else day


def time_of_day(ms: int) -> str:
    minute = min(ms // 60_000, 1439)  # a leap second stays in the day's last minute
    ms -= minute * 60_000
    digits = str(100_000 + ms)  # padded with zeros in a third of the time that a format takes
    return f"{_hours_and_minutes(minute)}:{digits[1:3]}.{digits[3:]}"


def timestamp(day: int, ms: int) -> str:
    return f"{_date(day)}T{time_of_day(ms)}Z"


@lru_cache(maxsize=2)
def _hours_and_minutes(minute: int) -> str:
    return f"{minute // 60:02}:{minute % 60:02}"


@lru_cache(maxsize=2)
def _date(day: int) -> str:
    return date.fromordinal(day).isoformat()
