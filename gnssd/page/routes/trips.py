"""The routes to the log's days, and the trail's return from the log after a restart."""

import asyncio
import logging
from concurrent.futures import ThreadPoolExecutor
from datetime import UTC, datetime

from aiohttp import web

from gnssd.errors import GnssdError, failure
from gnssd.field.export.formats import FORMATS
from gnssd.field.trips.logbook import Logbook, LoggedDay
from gnssd.page.exchange import answer
from gnssd.page.routes.downloads import download
from gnssd.page.state import PageState

_WAIT_S = 0.7  # then the answer tells the progress, and the page asks again
_READERS = 2  # so that a chosen day need not wait for one that the list is summing up


class _Reading:
    """A day that is being read. All who ask for it meanwhile share the work."""

    def __init__(self, logbook: Logbook, day: str, readers: ThreadPoolExecutor) -> None:
        self.fraction = 0.0
        job = readers.submit(logbook.read, day, self._note)
        self.result: asyncio.Future[LoggedDay] = asyncio.wrap_future(job)

    def _note(self, fraction: float) -> None:
        self.fraction = fraction


class TripRoutes:
    def __init__(self, state: PageState) -> None:
        self._state, self._live = state, state.live
        folder, cache = state.config.log_path, state.config.trips_cache_path
        self._logbook = Logbook(folder, cache) if folder else None
        self._readers = ThreadPoolExecutor(_READERS)
        self._readings: dict[str, _Reading] = {}

    def routes(self) -> list[web.RouteDef]:
        day = "/api/trips/{day:[0-9]{4}-[0-9]{2}-[0-9]{2}}"
        return [
            web.get("/api/trips", self._list),
            web.get(day, self._trip),
            web.get(f"{day}/file", self._download),
            web.delete("/api/trail", self._clear_trail),
        ]

    async def restore_trail(self) -> None:
        if not self._logbook:
            return
        trail, edition = self._live.trail, self._live.trail.edition
        try:
            points = await asyncio.to_thread(self._logbook.trail, datetime.now(UTC))
        except GnssdError as error:
            logging.getLogger("gnssd").warning("the trail starts empty: %s", error)
            return
        was_cleared = trail.edition != edition
        if points and not was_cleared:
            trail.restore(points)
            self._live.announce()

    async def _clear_trail(self, _request: web.Request) -> web.Response:
        self._live.trail.clear()
        self._live.announce()
        if self._logbook:
            await asyncio.to_thread(self._logbook.clear_trail, datetime.now(UTC))
        return answer(None)

    async def _list(self, _request: web.Request) -> web.Response:
        days = await asyncio.to_thread(self._logbook.days) if self._logbook else None
        return answer({"days": days, "formats": FORMATS})

    async def _trip(self, request: web.Request) -> web.Response:
        """The day's figures, with its points if the query has `points`; or else the progress."""
        logbook, day = await self._logged_day(request)
        if not (reading := self._readings.get(day)):
            reading = self._readings[day] = _Reading(logbook, day, self._readers)
            reading.result.add_done_callback(lambda _: self._readings.pop(day))
        await asyncio.wait([reading.result], timeout=_WAIT_S)
        if not reading.result.done():
            return answer({"progress": reading.fraction})
        logged = reading.result.result()
        track = logged.track
        return answer(
            {
                "metres": track.metres,
                "moving_s": track.moving_s,
                "start": track.start,
                "end": track.end,
                "is_empty": not track.points,
                "is_damaged": logged.is_damaged,
                "points": track.points if "points" in request.query else None,
            }
        )

    async def _download(self, request: web.Request) -> web.StreamResponse:
        logbook, day = await self._logged_day(request)
        files = await asyncio.to_thread(logbook.files, day)
        return await download(request, self._state, day, files)

    async def _logged_day(self, request: web.Request) -> tuple[Logbook, str]:
        day = request.match_info["day"]
        if not (self._logbook and day in await asyncio.to_thread(self._logbook.days)):
            raise failure("day-not-logged", "the log has nothing for {0}", day)
        return self._logbook, day
