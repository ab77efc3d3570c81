"""A trip or the waypoints as a file for the browser to save, just as `gnssd export` writes it."""

import asyncio
from collections.abc import Iterator, Sequence
from contextlib import suppress
from itertools import islice
from pathlib import Path

from aiohttp import web

from gnssd.errors import GnssdError, suggest
from gnssd.field.export.formats import FORMATS, renderer
from gnssd.field.trips import logs
from gnssd.field.trips.period import Period
from gnssd.field.trips.trip import GAP_S, Trip
from gnssd.messages import Messages
from gnssd.page.systems import OfferedSystems

_PIECES_A_WRITE = 100


async def download(
    request: web.Request, stem: str, files: Sequence[Path], systems: OfferedSystems
) -> web.StreamResponse:
    """The query has `format`, and may have `decimal_comma`, and a `grid` to come first."""
    if (kind := request.query.get("format", "gpx")) not in FORMATS:
        raise GnssdError(f"unknown format '{kind}'; {suggest(kind, FORMATS)}")
    chosen = [systems.find(request.query["grid"])] if "grid" in request.query else []
    grids = {system.label: system for system in (*chosen, *systems.configured)}
    messages = Messages()
    render = renderer(kind, list(grids.values()), "decimal_comma" in request.query, messages.say)
    pieces = render(Trip(Period(), GAP_S).parts(logs.read_entries(files, messages.say)))

    response = web.StreamResponse()
    response.content_type = "application/octet-stream"
    response.headers["Content-Disposition"] = f'attachment; filename="{stem}.{kind}"'
    block = await asyncio.to_thread(_next_block, pieces)  # a refusal can still be an answer
    await response.prepare(request)
    with suppress(ConnectionError):  # the user has cancelled it
        while block:
            await response.write(block)
            block = await asyncio.to_thread(_next_block, pieces)
    return response


def _next_block(pieces: Iterator[str]) -> bytes:
    return "".join(islice(filter(None, pieces), _PIECES_A_WRITE)).encode()
