"""The source `off`, for a dispatcher who has only the map."""

import asyncio

from gnssd.daemon.sources import ReadOnlySource, Sink
from gnssd.errors import Reason


class NoReceiver(ReadOnlySource):
    is_live = False

    async def stream(self, sink: Sink) -> None:
        sink.waiting(Reason("no-source", "the source is off"))
        await asyncio.Future()
