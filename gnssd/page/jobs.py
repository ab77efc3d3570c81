"""The page's work in the background. No failure ends a job, and none goes unseen."""

import asyncio
import logging
from collections.abc import Awaitable, Callable, Sequence

from gnssd.errors import GnssdError, Reason, cause
from gnssd.messages import fault
from gnssd.page.live import Live

Job = Callable[[], Awaitable[None]]

_FIRST_PAUSE_S, _LONGEST_PAUSE_S = 1.0, 15.0
_RECOVERED_AFTER_S = 3.0  # longer than any job waits before its first round
_LOOK_EVERY_S, _WHILE_BUSY_S = 2.0, 0.2


async def supervise(live: Live, task: Reason, job: Job) -> None:
    """Run the job until it returns, starting it again whenever it fails.

    Each cause is logged once. The page shows it until the job has recovered.
    """
    logged: set[str] = set()
    pause = _FIRST_PAUSE_S

    def recover() -> None:
        nonlocal pause
        pause = _FIRST_PAUSE_S
        live.failures.pop(task, None)

    while True:
        recovery = asyncio.get_running_loop().call_later(_RECOVERED_AFTER_S, recover)
        try:
            await job()
        except Exception as error:
            failure = fault("job-fails", "cannot {0}: {1}; trying again", task, _cause(error))
            if failure.reason not in logged:
                logged.add(failure.reason)
                logging.getLogger("gnssd").warning("%s", failure)
            live.failures[task] = failure
            live.announce()
        else:
            return recover()
        finally:
            recovery.cancel()
        await asyncio.sleep(pause)
        pause = min(2 * pause, _LONGEST_PAUSE_S)


def _cause(error: Exception) -> str:
    if isinstance(error, ExceptionGroup):
        return _cause(error.exceptions[0])
    if isinstance(error, OSError):
        return cause(error)
    return str(error) if isinstance(error, GnssdError) else f"{type(error).__name__}: {error}"


async def watch_folder(
    live: Live,
    topic: str,
    refresh: Callable[[], object],
    contents: Callable[[], Sequence[object]],
    is_busy: Callable[[], bool] = lambda: False,
) -> None:
    """Announce the topic whenever files come, change or go. `refresh` runs in a thread."""
    announced: Sequence[object] = []
    while True:
        await asyncio.to_thread(refresh)
        if (present := contents()) != announced:
            announced = present
            live.announce(topic)
        for _ in range(round(_LOOK_EVERY_S / _WHILE_BUSY_S)):
            await asyncio.sleep(_WHILE_BUSY_S)
            if is_busy():
                break
