"""Deleting old days of the log, where the user has set a limit.

A file is named by the computer's clock, which in the field may be years off. So a day counts as
old only if its name and the fixes in it are both old, by the computer's date and the receiver's.
"""

import gzip
import heapq
import logging
import re
import zlib
from datetime import date
from functools import lru_cache
from pathlib import Path
from typing import NamedTuple

from gnssd.daemon.outputs.log.archive import files_by_day

_POSITION = re.compile(rb'"class": ?"FIX".*?"lat"')
_DATE = re.compile(rb'"time": ?"(\d{4}-\d\d-\d\d)')

_log = logging.getLogger("gnssd")


class Limits(NamedTuple):
    """0 is no limit."""

    keep_days: int
    max_mb: int


def prune(folder: Path, limits: Limits, today: date, receivers_today: date | None) -> None:
    """Delete whole days, the oldest first and never today."""
    days = files_by_day(folder)
    sizes = {day: sum(path.stat().st_size for path in paths) for day, paths in days.items()}
    earlier_today = min(today, receivers_today or today)
    oldest_kept = ""
    if limits.keep_days and receivers_today:
        first = max(earlier_today.toordinal() - limits.keep_days, 1)
        oldest_kept = date.fromordinal(first).isoformat()

    queue = sorted((day, day) for day in days)  # (the latest date known in it, its name)
    while queue:
        latest, day = heapq.heappop(queue)
        is_too_large = 0 < limits.max_mb * 1e6 < sum(sizes.values())
        if latest >= earlier_today.isoformat() or not (is_too_large or latest < oldest_kept):
            return
        of_fixes = _date_of_fixes(days[day])
        if of_fixes and of_fixes > latest:
            heapq.heappush(queue, (of_fixes, day))
        elif is_too_large or of_fixes is not None:
            for path in days[day]:
                path.unlink()
            del sizes[day]
            setting = "log_max_mb" if is_too_large else "log_keep_days"
            _log.info("deleted the log of %s, as %s asks", day, setting)


def _date_of_fixes(paths: list[Path]) -> str | None:
    """The last position's date; "" if there is no position; None if none of them has a date."""
    dates = [_scan(path, path.stat().st_size) for path in paths if ".jsonl" in path.suffixes]
    return max(filter(None, dates), default=None if None in dates else "")


@lru_cache(maxsize=64)
def _scan(path: Path, _size: int) -> str | None:
    latest, has_position = b"", False
    try:
        with (gzip.open if path.suffix == ".gz" else open)(path, "rb") as lines:
            for line in lines:
                if _POSITION.search(line):
                    has_position = True
                    latest = max([latest, *_DATE.findall(line)])
    except (EOFError, gzip.BadGzipFile, zlib.error):
        pass  # judge a damaged file by the part that can be read
    return None if has_position and not latest else latest.decode()
