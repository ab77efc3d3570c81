"""The web server: its parts put together, the page's own files, and the small routes."""

import asyncio
import os
from functools import partial
from pathlib import Path
from typing import Annotated
from urllib.parse import quote

import msgspec
from aiohttp import web
from aiohttp.typedefs import Handler

from gnssd.errors import GnssdError, Reason, UsageError, cause
from gnssd.geodesy import outlines
from gnssd.maps.library import Library
from gnssd.page import channel, gridlines, guards
from gnssd.page.exchange import Text, answer, body, explain
from gnssd.page.jobs import Job, supervise
from gnssd.page.live import Live
from gnssd.page.routes.importing import ImportRoute
from gnssd.page.routes.measuring import MeasuringRoutes
from gnssd.page.routes.overlays import OverlayRoutes
from gnssd.page.routes.placing import PlacingRoutes
from gnssd.page.routes.ruler import measure_line
from gnssd.page.routes.sheets import SheetRoutes
from gnssd.page.routes.trips import TripRoutes
from gnssd.page.routes.uploads import UploadRoutes
from gnssd.page.routes.waypoints import WaypointRoutes
from gnssd.page.systems import OfferedSystems, typed_position
from gnssd.settings.config import Address, Config

MAX_REQUEST_BYTES = 128 * 1024
MAX_CONNECTIONS = 128

_STATIC = Path(__file__).with_name("static")
# Not left to the platform: Windows may know .js as plain text, which a browser will not run.
_TYPES = {
    ".html": "text/html",
    ".css": "text/css",
    ".js": "text/javascript",
    ".svg": "image/svg+xml",
}
_LOOPBACK_FOR = {"0.0.0.0": "127.0.0.1", "::": "::1"}


class _TypedPlace(msgspec.Struct):
    system: Text
    fields: Annotated[list[Text], msgspec.Meta(max_length=3)]


class Server:
    def __init__(self, config: Config) -> None:
        if (address := config.address("web")) is None:
            raise UsageError("the page is off; set web to HOST:PORT")
        self._address, self._token = address, config.web_token
        guard = guards.Guard(address, config.web_token)
        self.live = Live()
        self._systems = OfferedSystems(config)
        self._library = Library(config)
        self._sheets = SheetRoutes(self._library, self._systems, self.live)
        waypoints = WaypointRoutes(config.waypoints_path, self._systems, self.live)
        trips = TripRoutes(config, self._systems, self.live)
        self._overlays = overlays = OverlayRoutes(config, self._systems, self.live)
        uploads = UploadRoutes(self._library.folder, self._library.refresh, overlays.refresh)

        app = web.Application(
            middlewares=[self._limit, guard.admit, explain], client_max_size=MAX_REQUEST_BYTES
        )
        app.on_response_prepare.append(guards.add_headers)
        app.add_routes(
            [
                *_files(),
                web.get("/live", partial(channel.serve, self.live, self._systems, self._library)),
                web.get("/api/setup", self._setup),
                web.post("/api/lines", self._lines),
                web.post("/api/place", self._place),
                web.post("/api/ruler", measure_line),
                *self._sheets.routes(),
                *MeasuringRoutes(config, self._systems, self.live).routes(),
                *PlacingRoutes(self._library, self.live).routes(),
                *uploads.routes(),
                *overlays.routes(),
                *waypoints.routes(),
                *ImportRoute(config.waypoints_path, self._systems, waypoints.announce).routes(),
                *trips.routes(),
            ]
        )
        self._jobs: dict[Reason, Job] = {
            Reason("job-scans", "look for scans"): self._sheets.watch,
            Reason("job-overlays", "look for overlays"): overlays.watch,
            Reason("job-waypoints", "watch the waypoints"): waypoints.watch,
            Reason("job-trail", "restore the trail"): trips.restore_trail,
        }
        self._has_fleet = config.server("mqtt") is not None
        if self._has_fleet:
            from gnssd.page.fleet import FleetRoutes

            fleet = FleetRoutes(config, self._systems, self.live)
            app.add_routes(fleet.routes())
            self._jobs[Reason("job-fleet", "follow the fleet")] = fleet.run
        # Cancelling drops the tiles that a browser has stopped waiting for.
        self._runner = web.AppRunner(
            app, access_log=None, shutdown_timeout=0.2, handler_cancellation=True
        )

    async def start(self) -> str:
        """Listen, and give the page's address."""
        await self._runner.setup()
        host, port = self._address
        try:
            await web.TCPSite(self._runner, host, port).start()
        except OSError as error:
            reason = cause(error)
            raise GnssdError(
                f"the page cannot listen on {self._address}: {reason}; choose another with --web"
            ) from None
        self._tasks = [
            asyncio.create_task(supervise(self.live, task, job)) for task, job in self._jobs.items()
        ]
        bound_host, port, *_ = self._runner.addresses[0]
        query = f"?token={quote(self._token, safe='')}" if self._token else ""
        return f"http://{Address(_LOOPBACK_FOR.get(bound_host, bound_host), port)}/{query}"

    async def stop(self) -> None:
        for task in self._tasks:
            task.cancel()
        await self._runner.cleanup()
        self._overlays.close()
        self._library.close()

    @web.middleware
    async def _limit(self, request: web.Request, handler: Handler) -> web.StreamResponse:
        assert self._runner.server is not None
        if len(self._runner.server.connections) > MAX_CONNECTIONS:
            refusal = web.Response(status=503, text="Too many connections.\n")
            refusal.force_close()
            return refusal
        return await handler(request)

    async def _setup(self, _request: web.Request) -> web.Response:
        return answer(
            {
                "systems": self._systems.menu(),
                "zones": {
                    zone: [(lon, lat) for lat, lon in ring]
                    for zone, ring in outlines.rings().items()
                },
                "has_fleet": self._has_fleet,
                "folder": os.fsencode(self._library.folder).decode(errors="replace"),
            }
        )

    async def _lines(self, request: web.Request) -> web.Response:
        return answer(gridlines.lines_in(await body(request, gridlines.Window), self._systems))

    async def _place(self, request: web.Request) -> web.Response:
        typed = await body(request, _TypedPlace)
        lat, lon = typed_position(self._systems.find(typed.system), typed.fields)
        return answer((lon, lat))


def _files() -> list[web.RouteDef]:
    """A route for each of the page's files: no path is ever taken from a request."""

    async def send(file: Path, _request: web.Request) -> web.StreamResponse:
        content_type = f"{_TYPES[file.suffix]}; charset=utf-8"
        return web.FileResponse(file, headers={"Content-Type": content_type})

    return [
        web.get(f"/{file.relative_to(_STATIC).as_posix()}".removesuffix("index.html"), handler)
        for file in _STATIC.rglob("*")
        if file.suffix in _TYPES
        for handler in [partial(send, file)]
    ]
