"""The page's process, as the daemon starts it.

In:  the settings as one line of JSON, then the feed, replies and new settings, until it ends.
Out: one line, the page's address or `error: CAUSE AND CURE`; then requests to the daemon.
"""

import asyncio
import json
import os
import signal
import sys
import threading
from collections.abc import Callable
from functools import partial
from typing import BinaryIO

import msgspec

from gnssd.daemon.outputs.page_process import NEW_SETTINGS
from gnssd.daemon.outputs.page_requests import REPLY
from gnssd.errors import GnssdError
from gnssd.host import loop as host_loop
from gnssd.host import stderr
from gnssd.host.processes import lower_priority, take_standard_input
from gnssd.host.threaded_writer import ThreadedWriter
from gnssd.settings.config import Config

_MAX_UNSENT_BYTES = 1 << 20


def main() -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # the daemon decides when the page ends
    lower_priority()
    feed = take_standard_input()
    try:
        with stderr.queued():
            host_loop.run(_serve(_read_settings(feed.readline()), feed))
    except ImportError as error:
        _fail(f"the map needs {error.name}; install gnssd with its `map` extra")
    except GnssdError as error:
        _fail(str(error))


def _read_settings(line: bytes) -> Config:
    try:  # msgspec's own decoder refuses a path that is not UTF-8
        return msgspec.convert(json.loads(line), Config)
    except (ValueError, msgspec.ValidationError):
        raise GnssdError("the input holds no settings; start the page with `gnssd run`") from None


async def _serve(config: Config, feed: BinaryIO) -> None:
    from gnssd.page.server import Server

    loop = asyncio.get_running_loop()
    ended = asyncio.Event()
    server = Server(config)
    print(await server.start(), flush=True)
    daemon, live = server.state.daemon, server.state.live
    daemon.send = ThreadedWriter(partial(os.write, sys.stdout.fileno()), _MAX_UNSENT_BYTES).write

    def pump(call: Callable[..., object]) -> None:
        for line in feed:
            if line.startswith(NEW_SETTINGS):
                call(server.state.use, _read_settings(line.removeprefix(NEW_SETTINGS)))
            else:
                call(daemon.take if line.startswith(REPLY) else live.take, line)
        call(ended.set)

    # A thread, because the loop cannot wait for a pipe on Windows.
    threading.Thread(target=pump, args=(loop.call_soon_threadsafe,), daemon=True).start()
    await ended.wait()
    await server.stop()
    stderr.drain()
    os._exit(0)  # a tile that is still being cut is not worth waiting for


def _fail(message: str) -> None:
    print(f"error: {message}", flush=True)
    sys.exit(1)


if __name__ == "__main__":
    main()
