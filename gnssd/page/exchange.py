"""What every route needs: JSON in and out, and failures and messages as answers."""

import asyncio
import sys
from collections.abc import AsyncIterator
from contextlib import AbstractContextManager, asynccontextmanager
from contextvars import ContextVar
from typing import Annotated, TypeVar

import msgspec
from aiohttp import web
from aiohttp.typedefs import Handler

from gnssd import records
from gnssd.errors import OUT_OF_MEMORY, GnssdError
from gnssd.maps.model import NotReady, UnknownScan
from gnssd.messages import Level, Messages

Latitude = Annotated[float, msgspec.Meta(ge=-90, le=90)]
Longitude = Annotated[float, msgspec.Meta(ge=-180, le=180)]
Text = Annotated[str, msgspec.Meta(max_length=200)]
Fields = Annotated[list[Text], msgspec.Meta(max_length=3)]  # of a typed point

MESSAGES_SHOWN = 20  # of each level

_Shape = TypeVar("_Shape")
_STATUS = {UnknownScan: 404, NotReady: 503}
_wants_codes = ContextVar("wants_codes", default=False)  # the page does; scripts get plain text


async def body(request: web.Request, shape: type[_Shape]) -> _Shape:
    if request.content_type != "application/json":  # which no form on another site can send
        raise web.HTTPUnsupportedMediaType(text="Send application/json.\n")
    try:
        return msgspec.json.decode(await request.read(), type=shape)
    except (msgspec.DecodeError, UnicodeDecodeError, RecursionError) as error:
        raise GnssdError(f"bad request: {error}") from None


def answer(content: object, status: int = 200) -> web.Response:
    return web.Response(
        body=records.encode(content, b"", _wants_codes.get()),
        status=status,
        content_type="application/json",
    )


def by_level(messages: Messages) -> dict[str, object]:
    """The first `faults`, `warnings` and `notes`, and how many more are `unshown`."""
    levels = {f"{level}s": messages.of(level) for level in Level}
    unshown = sum(len(heard[MESSAGES_SHOWN:]) for heard in levels.values())
    return {**{name: heard[:MESSAGES_SHOWN] for name, heard in levels.items()}, "unshown": unshown}


@asynccontextmanager
async def in_thread(manager: AbstractContextManager[_Shape]) -> AsyncIterator[_Shape]:
    """A `with` whose beginning and end use the disk, and so must not hold up the loop."""
    entered = await asyncio.to_thread(manager.__enter__)
    try:
        yield entered
    finally:
        await asyncio.to_thread(manager.__exit__, *sys.exc_info())


@web.middleware
async def explain(request: web.Request, handler: Handler) -> web.StreamResponse:
    _wants_codes.set(request.headers.get("Gnssd-Reasons") == "codes")
    try:
        if request.headers.get("Content-Encoding", "identity").lower() not in ("", "identity"):
            raise GnssdError("bad request: send the body as it is, with no Content-Encoding")
        return await handler(request)
    except GnssdError as error:
        return answer({"problem": str(error)}, _STATUS.get(type(error), 400))
    except MemoryError:
        return answer({"problem": OUT_OF_MEMORY}, 400)
