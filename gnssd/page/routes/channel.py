"""The WebSocket to one browser.

The browser sends its options, and is then sent one batch: the feed's records that are new to it,
and its view. Nothing more goes out until it asks again. So a slow browser has no backlog at all,
and what it draws next is the present position and never a queue of old ones.
"""

import asyncio
from contextlib import suppress

import msgspec
from aiohttp import WSMsgType, web

from gnssd import records
from gnssd.page.live import Live
from gnssd.page.state import PageState
from gnssd.page.trail import LIMIT
from gnssd.page.view import Viewer, ViewOptions

MAX_BROWSERS = 16

_PULSE_S = 1.0  # a batch goes out at least this often, so that silence means a dead connection
_PATIENCE_S = 30.0
_MAX_OPTIONS_BYTES = 4096


async def serve(state: PageState, request: web.Request) -> web.StreamResponse:
    live = state.live
    if len(live.listeners) >= MAX_BROWSERS:
        raise web.HTTPServiceUnavailable(text=f"The page is open {MAX_BROWSERS} times already.\n")
    socket = web.WebSocketResponse(
        timeout=1, receive_timeout=_PATIENCE_S, compress=False, max_msg_size=_MAX_OPTIONS_BYTES
    )
    channel = _Channel(live, Viewer(state))
    live.listeners.add(channel.news)
    try:
        await socket.prepare(request)
        async with asyncio.TaskGroup() as tasks:
            sender = tasks.create_task(channel.send(socket))
            await channel.listen(socket)
            sender.cancel()
        await socket.close()
    finally:
        live.listeners.discard(channel.news)
    return socket


class _Channel:
    def __init__(self, live: Live, viewer: Viewer) -> None:
        self._live, self._viewer = live, viewer
        self.news = asyncio.Event()
        self._asked = asyncio.Event()
        self._options = ViewOptions()
        self._sent: dict[str, bytes] = {}
        self._trail_edition, self._trail_count = -1, 0
        self.news.set()

    async def listen(self, socket: web.WebSocketResponse) -> None:
        with suppress(TimeoutError, msgspec.DecodeError, RecursionError):
            async for message in socket:
                if message.type != WSMsgType.TEXT:
                    return
                options = msgspec.json.decode(message.data, type=ViewOptions)
                if options != self._options:
                    self._options = options
                    self.news.set()
                self._asked.set()

    async def send(self, socket: web.WebSocketResponse) -> None:
        with suppress(ConnectionError):
            while await self._asked.wait():
                with suppress(TimeoutError):
                    async with asyncio.timeout(_PULSE_S):
                        await self.news.wait()
                self._asked.clear()
                self.news.clear()
                await socket.send_str(self._batch().decode(errors="replace"))

    def _batch(self) -> bytes:
        live, trail = self._live, self._live.trail
        lines = [line for kind, line in live.lines.items() if self._sent.get(kind) is not line]
        self._sent = live.lines.copy()
        restart = self._trail_edition != trail.edition
        pulse = {
            "class": "PULSE",
            "age": live.age(),
            "old_after": live.old_after(),
            "jumped": live.has_jumped(),
            "failures": list(live.failures.values()),
            "editions": live.editions,
            "trail_restarts": restart,
            "trail_limit": LIMIT,
            "trail": trail.since(0 if restart else self._trail_count),
        }
        self._trail_edition, self._trail_count = trail.edition, trail.count
        view = self._viewer.view(self._options, live.placed)
        return b"\n".join(
            [*lines, *(records.encode(own, b"", with_codes=True) for own in (view, pulse))]
        )
