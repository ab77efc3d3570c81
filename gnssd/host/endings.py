"""Ending on a signal by an exception, so that drafts and private copies are removed."""

import os
import signal
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from typing import NoReturn

_ENDINGS = [getattr(signal, name) for name in ("SIGTERM", "SIGHUP") if hasattr(signal, name)]
_AGAIN_AFTER_S = 0.1


class _Signalled(SystemExit):
    def __init__(self, number: int) -> None:
        super().__init__(128 + number)
        self.number = number


@contextmanager
def ending_tidily() -> Iterator[None]:
    usual_hook = sys.unraisablehook

    def on_dropped(dropped: "sys.UnraisableHookArgs") -> None:
        """Python drops an exception that arises in a finalizer, so the signal is sent again."""
        if isinstance(ending := dropped.exc_value, _Signalled):
            threading.Timer(_AGAIN_AFTER_S, os.kill, (os.getpid(), ending.number)).start()
        else:
            usual_hook(dropped)

    # Under nohup, SIGHUP ends nothing.
    fatal = [ending for ending in _ENDINGS if signal.getsignal(ending) == signal.SIG_DFL]
    sys.unraisablehook = on_dropped
    for ending in fatal:
        signal.signal(ending, _end)
    try:
        yield
    finally:
        for ending in fatal:
            signal.signal(ending, signal.SIG_DFL)
        sys.unraisablehook = usual_hook


def _end(number: int, _frame: object) -> NoReturn:
    raise _Signalled(number)
