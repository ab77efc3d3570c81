"""JSON in and out of a route, and expected failures as answers."""

from contextvars import ContextVar
from typing import Annotated, TypeVar

import msgspec
from aiohttp import web
from aiohttp.typedefs import Handler

from gnssd import records
from gnssd.errors import GnssdError
from gnssd.maps.model import NotReady, UnknownScan

Latitude = Annotated[float, msgspec.Meta(ge=-90, le=90)]
Longitude = Annotated[float, msgspec.Meta(ge=-180, le=180)]
Text = Annotated[str, msgspec.Meta(max_length=200)]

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


@web.middleware
async def explain(request: web.Request, handler: Handler) -> web.StreamResponse:
    _wants_codes.set(request.headers.get("Gnssd-Reasons") == "codes")
    try:
        return await handler(request)
    except GnssdError as error:
        return answer({"problem": str(error)}, _STATUS.get(type(error), 400))
