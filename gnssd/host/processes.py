"""Being asked to stop, starting a child, and giving way to others."""

import asyncio
import os
import signal
import subprocess
import sys
import time
from collections.abc import Callable
from contextlib import suppress
from typing import BinaryIO

_NICENESS = 5  # below the daemon, yet not starved by a browser on the same machine


def call_on_stop_request(on_request: Callable[[str], object]) -> None:
    """Have the running loop call `on_request` with a signal's name, for as long as it runs."""
    loop = asyncio.get_running_loop()
    if sys.platform == "win32":
        _watch_console(lambda name: loop.call_soon_threadsafe(on_request, name))
        return
    numbers = [signal.SIGTERM, signal.SIGINT]
    if signal.getsignal(signal.SIGHUP) != signal.SIG_IGN:  # nohup
        numbers.append(signal.SIGHUP)
    for number in numbers:
        loop.add_signal_handler(number, on_request, number.name)


def start_child(*command: str) -> "subprocess.Popen[bytes]":
    """A process with unbuffered pipes in and out. Ctrl-C does not reach it: its parent ends it."""
    pipe = subprocess.PIPE
    if sys.platform == "win32":
        flags = subprocess.CREATE_NEW_PROCESS_GROUP
        return subprocess.Popen(command, bufsize=0, stdin=pipe, stdout=pipe, creationflags=flags)
    return subprocess.Popen(command, bufsize=0, stdin=pipe, stdout=pipe, process_group=0)


def take_standard_input() -> BinaryIO:
    """Standard input under another descriptor, with the null device in its place.

    On Windows, loading a library can hang for as long as a thread waits on standard input.
    """
    taken = os.fdopen(os.dup(0), "rb")
    null = os.open(os.devnull, os.O_RDONLY)
    os.dup2(null, 0)
    os.close(null)
    return taken


def lower_priority() -> None:
    """On Windows a lower class gets no time at all beside a busy browser, so it stays as it is."""
    if sys.platform != "win32":
        os.nice(_NICENESS)


if sys.platform == "win32":
    import ctypes

    # CTRL_C_EVENT and CTRL_BREAK_EVENT. The other events mean that the window is closing.
    _KEYS = {0: "SIGINT", 1: "SIGBREAK"}
    _CLOSING_GRACE_S = 5  # all that Windows allows
    _handlers: list[object] = []  # kept for good, as Windows may call them until we exit

    def _watch_console(request_stop: Callable[[str], object]) -> None:
        """Python's own signals neither wake the loop there, nor outlast a closed window."""

        def on_console_event(event: int) -> bool:
            try:
                request_stop(_KEYS.get(event, "SIGTERM"))
            except RuntimeError:  # the loop has ended
                return False
            if event not in _KEYS:
                time.sleep(_CLOSING_GRACE_S)  # Windows ends the process as soon as this returns
            return True

        def on_raised_signal(*_: object) -> None:
            with suppress(RuntimeError):
                request_stop("SIGTERM")

        _handlers.append(ctypes.WINFUNCTYPE(ctypes.c_int, ctypes.c_uint)(on_console_event))
        ctypes.windll.kernel32.SetConsoleCtrlHandler(_handlers[-1], True)
        signal.signal(signal.SIGTERM, on_raised_signal)
