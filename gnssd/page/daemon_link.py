"""Asking the daemon to do something, and waiting for its reply."""

import asyncio
import itertools
import json
from collections.abc import Callable
from typing import Any

import msgspec

from gnssd.daemon.outputs.page_requests import Reply, Request, to_line
from gnssd.errors import GnssdError, Reason, failure


class DaemonLink:
    def __init__(self) -> None:
        self.send: Callable[[bytes], object] = lambda line: None  # must not wait
        self.patience_s = 25.0  # it may first try out a new setting
        self._ids = itertools.count()
        self._awaited: dict[int, asyncio.Future[Reply]] = {}

    async def ask(self, name: str, /, **arguments: object) -> Any:
        """What the daemon's handler of this name returns. Its GnssdError is raised here."""
        request = Request(next(self._ids), name, arguments)
        self._awaited[request.id] = awaited = asyncio.get_running_loop().create_future()
        try:
            self.send(to_line(request))
            reply: Reply = await asyncio.wait_for(awaited, self.patience_s)
        except TimeoutError:
            template = "gnssd does not answer; try again, or restart it"
            raise failure("daemon-silent", template) from None
        finally:
            del self._awaited[request.id]
        if reply.problem:
            raise GnssdError(Reason.from_json(reply.problem))
        return reply.result

    def take(self, line: bytes) -> None:
        """A reply that comes too late is dropped."""
        reply = msgspec.convert(json.loads(line), Reply)
        if (awaited := self._awaited.get(reply.id)) and not awaited.done():
            awaited.set_result(reply)
