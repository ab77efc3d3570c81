"""The times of records, and the range of them that the user asks for."""

import math
import re
from dataclasses import dataclass
from datetime import UTC, date, datetime, time, timedelta
from functools import lru_cache

from gnssd.errors import UsageError
from gnssd.field.waypoints import Waypoint
from gnssd.records import DAY_S, Fix

_TICK_S = 0.0005  # half of a record's last digit
_YEAR_1970, _LAST_S = datetime.fromtimestamp(0, UTC), 253_402_300_799  # the end of 9999
_DAYS_AGO = {"today": 0, "yesterday": 1}
_DAY_FIRST = re.compile(r"^(\d\d?)\.(\d\d?)\.(\d{4})")
_LONE_HOUR_DIGIT = re.compile(r"[ T](?=\d:)")


@dataclass(frozen=True, slots=True)
class Period:
    """Seconds since 1970, both ends included."""

    start: float = -math.inf
    end: float = math.inf

    @classmethod
    def parse(cls, since: str | None, until: str | None) -> "Period":
        """Times are UTC unless they give an offset. A date as `until` includes that whole day."""
        period = cls(
            -math.inf if since is None else _span(since)[0],
            math.inf if until is None else _span(until)[1],
        )
        if period.start > period.end:
            raise UsageError(f"the range ends ({until}) before it begins ({since})")
        return period

    @property
    def is_unlimited(self) -> bool:
        return self.start == -math.inf and self.end == math.inf

    def as_text(self) -> tuple[str, str]:
        """Its ends in UTC, to the second, in a spelling that sorts as time does."""
        start, end = (
            (_YEAR_1970 + timedelta(seconds=min(max(seconds, 0), _LAST_S))).isoformat()[:19]
            for seconds in (self.start, self.end)
        )
        return start if self.start > 0 else "", end

    def holds(self, record: Fix | Waypoint) -> bool:
        """A record without a date is held only if the period is unlimited."""
        if self.is_unlimited:
            return True
        seconds = seconds_of(record) if record.time else None
        return seconds is not None and self.start <= seconds <= self.end


def seconds_of(record: Fix | Waypoint) -> float | None:
    """Seconds since 1970; or since midnight, until the date is known. ValueError for no time."""
    text = record.time or (record.time_of_day and f"1970-01-01T{record.time_of_day}Z")
    return _seconds_in(text) if text else None


@lru_cache(maxsize=2)  # each fix is read, and then compared with both its neighbours
def _seconds_in(text: str) -> float:
    if text[17:19] == "60":  # a leap second
        text = f"{text[:17]}59.999Z"
    return _timestamp(datetime.fromisoformat(text))


def _span(text: str) -> tuple[float, float]:
    """The first and last moment that a date or a time names."""
    spelt = _DAY_FIRST.sub(lambda day: f"{day[3]}-{day[2]:0>2}-{day[1]:0>2}", text.strip())
    spelt = _LONE_HOUR_DIGIT.sub("T0", spelt.upper())
    try:
        if (days_ago := _DAYS_AGO.get(spelt.lower())) is not None:
            day = datetime.now(UTC).date() - timedelta(days_ago)
        elif len(spelt) <= len("2026-05-04"):
            day = date.fromisoformat(spelt)
        else:
            moment = _timestamp(datetime.fromisoformat(spelt))
            return moment, moment
    except ValueError:
        raise UsageError(
            f"'{text}' is not a time; write 2026-05-04, 2026-05-04T09:15 (UTC) "
            "or 2026-05-04T11:15+02:00"
        ) from None
    midnight = _timestamp(datetime.combine(day, time()))
    return midnight, midnight + DAY_S - _TICK_S


def _timestamp(moment: datetime) -> float:
    return (moment if moment.tzinfo else moment.replace(tzinfo=UTC)).timestamp()
