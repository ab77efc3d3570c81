"""The event loop."""

import asyncio
import errno
from collections.abc import Coroutine
from typing import Any

_CLIENT_LEFT = (errno.ECONNRESET, errno.ECONNABORTED, errno.ENOTCONN)


def run(main: Coroutine[Any, Any, None]) -> None:
    """Like `asyncio.run`, with the same kind of loop on every system.

    Windows's default loop closes a listener for good when one client resets its connection before
    it is accepted (CPython issue 93821). The selector loop does not. On Windows it has no
    subprocesses, and watches at most 512 sockets.
    """
    with asyncio.Runner(loop_factory=asyncio.SelectorEventLoop) as runner:
        runner.get_loop().set_exception_handler(_report_unless_client_left)
        runner.run(main)


def _report_unless_client_left(loop: asyncio.AbstractEventLoop, context: dict[str, Any]) -> None:
    if getattr(context.get("exception"), "errno", None) not in _CLIENT_LEFT:
        loop.default_exception_handler(context)
