"""A trip or the waypoints as a file for the browser to save, just as `gnssd export` writes it.

The file streams, so its messages are known only at its end. The header `Gnssd-Messages` has the
address at which to ask for them then.
"""

import asyncio
import os
from collections.abc import Iterator, Sequence
from contextlib import suppress
from itertools import islice
from pathlib import Path
from urllib.parse import quote

from aiohttp import web

from gnssd.errors import GnssdError, suggest
from gnssd.field.export.formats import FORMATS, Export
from gnssd.field.trips import logs
from gnssd.field.trips.period import Period
from gnssd.field.trips.trip import GAP_S, Trip
from gnssd.geodesy.system import System
from gnssd.messages import Level, Messages
from gnssd.page.exchange import answer, by_level
from gnssd.page.state import PageState

_PIECES_A_WRITE = 100
_DOWNLOADS_KEPT = 64


async def download(
    request: web.Request, state: PageState, stem: str, files: Sequence[Path]
) -> web.StreamResponse:
    """The query has `format`, and may have `decimal_comma`, and a `grid` to come first."""
    if (kind := request.query.get("format", "gpx")) not in FORMATS:
        raise GnssdError(f"unknown format '{kind}'; {suggest(kind, FORMATS)}")
    chosen = [state.systems.find(request.query["grid"])] if "grid" in request.query else []
    grids = {system.label: system for system in (*chosen, *state.systems.configured)}
    return await stream(request, state, f"{stem}.{kind}", files, kind, list(grids.values()))


async def stream(
    request: web.Request,
    state: PageState,
    name: str,
    files: Sequence[Path],
    kind: str,
    systems: Sequence[System],
) -> web.StreamResponse:
    messages, trip, ticket = Messages(), Trip(Period(), GAP_S), os.urandom(8).hex()
    export = Export(
        kind,
        systems,
        (await asyncio.to_thread(state.waypoints)).showing,
        messages.say,
        decimal_comma="decimal_comma" in request.query,
        language="pl" if request.query.get("language") == "pl" else "en",
    )
    pieces = export.render(trip.parts(export.shown(logs.read_entries(files, messages.say))))
    block = await asyncio.to_thread(_next_block, pieces)  # a refusal can still be an answer

    response = web.StreamResponse(headers={"Gnssd-Messages": f"/api/downloads/{ticket}"})
    response.content_type = "application/octet-stream"
    response.headers["Content-Disposition"] = f'attachment; filename="{name}"'
    if kind not in FORMATS:  # a survey table is made whole at once, and its system names it
        response.headers["Content-Disposition"] = f"attachment; filename*=UTF-8''{quote(name)}"
        response.headers["Gnssd-Left-Out"] = str(len(messages.of(Level.FAULT)))
    await response.prepare(request)
    with suppress(ConnectionError):  # the user has cancelled it
        while block:
            await response.write(block)
            block = await asyncio.to_thread(_next_block, pieces)

    trip.tell_doubts(messages, ", ".join(map(str, files)))
    outcomes = state.download_outcomes
    outcomes[ticket] = {**by_level(messages), "is_empty": trip.is_empty}
    if len(outcomes) > _DOWNLOADS_KEPT:
        del outcomes[next(iter(outcomes))]
    return response


async def tell_outcome(state: PageState, request: web.Request) -> web.Response:
    if outcome := state.download_outcomes.get(request.match_info["ticket"]):
        return answer(outcome)
    raise web.HTTPNotFound(text="That download has not ended, or is long past.\n")


def _next_block(pieces: Iterator[str]) -> bytes:
    return "".join(islice(filter(None, pieces), _PIECES_A_WRITE)).encode()
