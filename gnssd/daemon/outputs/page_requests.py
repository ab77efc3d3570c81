"""What the page's process asks of the daemon, and the replies. Each is one line of JSON.

A request comes on the process's standard output. Its reply goes back among the feed's records.
"""

import json
import logging
from collections.abc import Awaitable, Callable, Mapping
from typing import Any

import msgspec
from msgspec import Struct

from gnssd.errors import GnssdError, Reason

# It takes the request's arguments by name, and runs on the daemon's loop, so it must not block.
Handler = Callable[..., Awaitable[object]]

REQUEST, REPLY = b'{"class":"REQUEST"', b'{"class":"REPLY"'

_log = logging.getLogger("gnssd")


class Request(Struct, tag_field="class", tag="REQUEST"):
    id: int
    name: str
    arguments: dict[str, Any]


class Reply(Struct, tag_field="class", tag="REPLY"):
    id: int
    result: Any = None
    problem: dict[str, Any] | None = None  # a Reason


def to_line(message: Request | Reply) -> bytes:
    """Not by msgspec's own encoder, which refuses a path that is not UTF-8."""
    fields = msgspec.to_builtins(message, enc_hook=lambda words: words.as_json())
    return json.dumps(fields, separators=(",", ":")).encode() + b"\n"


async def reply_to(line: bytes, handlers: Mapping[str, Handler]) -> bytes:
    request = msgspec.convert(json.loads(line), Request)
    try:
        return to_line(Reply(request.id, await handlers[request.name](**request.arguments)))
    except GnssdError as error:
        words = str(error)
        problem = words if isinstance(words, Reason) else Reason("daemon-refused", "{0}", words)
    except Exception:  # a fault in serving the page must not end the feed
        _log.exception("the page's request '%s' failed", request.name)
        problem = Reason("daemon-failed", "gnssd could not do that; its messages say why")
    return to_line(Reply(request.id, problem=problem.as_json()))
