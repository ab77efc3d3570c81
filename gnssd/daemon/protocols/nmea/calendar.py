"""Dating the epochs whose sentences carry only a time of day."""

from gnssd.daemon.protocols.observation import DAY_MS

_LONGEST_STEP_BACK_MS = 60_000
_EARLIEST_TURN_MS, _LATEST_TURN_MS = DAY_MS - 60_000, 2000  # of RMC's date, as times of day
_LONGEST_STEP_MS = 2000  # between epochs that vouch for each other's date


class Calendar:
    def __init__(self) -> None:
        self._dated_ms: int | None = None  # the last time with a date, from day 0
        self._has_rmc = False

    def note_zda(self, day: int, ms: int, is_from_lead: bool) -> None:
        """Any device may send ZDA, so it counts only where RMC gives no date."""
        if not self._has_rmc or (is_from_lead and self.day_at(ms) is None):
            self._dated_ms = day * DAY_MS + ms

    def note_epoch(self, rmc_day: int | None, ms: int) -> None:
        day = self.day_of(rmc_day, ms)
        self._dated_ms = day and day * DAY_MS + ms
        self._has_rmc = bool(rmc_day or (day and self._has_rmc))

    def day_of(self, rmc_day: int | None, ms: int) -> int | None:
        """RMC's date, unless it turned a moment before or after the time did."""
        if not rmc_day:
            return self.day_at(ms)
        if _LATEST_TURN_MS <= ms < _EARLIEST_TURN_MS or self._dated_ms is None:
            return rmc_day
        other_day = rmc_day + 1 if ms < _LATEST_TURN_MS else rmc_day - 1
        follows_on = 0 <= other_day * DAY_MS + ms - self._dated_ms <= _LONGEST_STEP_MS
        return other_day if follows_on else rmc_day

    def day_at(self, ms: int) -> int | None:
        """Carried from the last known date: up to half a day on, or a minute back."""
        if self._dated_ms is None:
            return None
        step_ms = (ms - self._dated_ms + _LONGEST_STEP_BACK_MS) % DAY_MS - _LONGEST_STEP_BACK_MS
        return (self._dated_ms + step_ms - ms) // DAY_MS if step_ms <= DAY_MS // 2 else None
