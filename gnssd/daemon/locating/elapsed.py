"""How much time has passed between two epochs, and whether the receiver's clock tells the same.

Live, the computer's clock says. A file has only the receiver's, so there it can be caught only
at running backwards.
"""

from datetime import date

from msgspec import Struct

from gnssd.daemon.locating.times import ROLLOVER_DAYS
from gnssd.records import DAY_S

_ROLLOVER_S = ROLLOVER_DAYS * DAY_S
_TOLERANCE_S = 30.0  # a receiver that learns the count of leap seconds may step by 18
_DRIFT = 0.001  # of the computer's clock
_BURST_S = 5.0  # an epoch may follow the last this much sooner than it was measured
# Until it hears the date, a receiver may count from GPS's first week: 1980, 1999 or "2080".
_LIKELY_DAYS = range(date(2000, 1, 1).toordinal(), date(2079, 1, 1).toordinal())


class Moment(Struct, gc=False):
    day: int | None  # by the receiver, as an ordinal
    ms: int | None
    device: str | None
    came_s: float | None  # by the computer; None in a file
    steady_s: float = 0.0  # it never runs back, and spreads out the epochs of a burst


def advance(last: Moment, new: Moment) -> float:
    """Set `new.steady_s` from the epoch just before it, and return the step."""
    if new.came_s is None or last.came_s is None:
        step_s = _receiver_step(last, new, DAY_S / 2 - _TOLERANCE_S)
        if step_s is None or step_s < 0:
            step_s = 1.0
    else:
        gap_s = new.came_s - last.came_s
        step_s = _receiver_step(last, new, gap_s)
        if step_s is None or not 0 < step_s <= gap_s + _BURST_S:
            step_s = gap_s
        step_s = max(step_s, new.came_s - last.steady_s)
    new.steady_s = last.steady_s + step_s
    return step_s


def real_seconds(old: Moment, new: Moment) -> float:
    """Live, the computer's time and nothing else."""
    if new.came_s is None or old.came_s is None:
        return new.steady_s - old.steady_s
    return new.came_s - old.came_s


def compare(old: Moment, new: Moment) -> tuple[float, float | None]:
    """The seconds that have passed, and how far the receiver's clock has leapt, if it has."""
    seconds = new.steady_s - old.steady_s
    step_s = _receiver_step(old, new, seconds)
    if step_s is None or abs(step_s - seconds) <= _TOLERANCE_S + _DRIFT * seconds:
        return seconds, None
    if _is_date_out_of_step(new, step_s - seconds):
        return min(seconds, _TOLERANCE_S), None
    if new.came_s is None:
        return (abs(step_s), None) if step_s >= -_TOLERANCE_S else (seconds, step_s - seconds)
    real_s = real_seconds(old, new)
    leap_s = step_s - real_s
    return real_s, leap_s if abs(leap_s) > _TOLERANCE_S + _DRIFT * real_s else None


def _receiver_step(old: Moment, new: Moment, expected_s: float) -> float | None:
    """Without both dates, of the steps that lie whole days apart, the nearest to that expected."""
    if old.ms is None or new.ms is None or old.device != new.device:
        return None
    step_s, period_s = (new.ms - old.ms) / 1000, DAY_S
    if old.day and old.day == new.day:
        return step_s
    if old.day and new.day and old.day in _LIKELY_DAYS:
        step_s, period_s = step_s + (new.day - old.day) * DAY_S, _ROLLOVER_S
    return step_s - period_s * round((step_s - expected_s) / period_s)


def _is_date_out_of_step(new: Moment, leap_s: float) -> bool:
    """Some receivers turn the date a moment before or after midnight."""
    is_midnight = abs(((new.ms or 0) / 1000 + DAY_S / 2) % DAY_S - DAY_S / 2) <= _TOLERANCE_S
    return is_midnight and abs(abs(leap_s) - DAY_S) <= _TOLERANCE_S
