"""The web server: the routes put together, and the page's own files."""

import asyncio
import logging
from functools import partial
from pathlib import Path

from aiohttp import web
from aiohttp.typedefs import Handler

from gnssd.errors import GnssdError, Reason, UsageError, cause
from gnssd.page import guards
from gnssd.page.exchange import explain
from gnssd.page.jobs import Job, supervise
from gnssd.page.routes import channel, downloads, places, position
from gnssd.page.routes.fleet import FleetRoutes
from gnssd.page.routes.geoids import GeoidRoutes
from gnssd.page.routes.importing import ImportRoute
from gnssd.page.routes.measuring import MeasuringRoutes
from gnssd.page.routes.online import OnlineRoutes
from gnssd.page.routes.overlays import OverlayRoutes
from gnssd.page.routes.placing import PlacingRoutes
from gnssd.page.routes.removing import RemovingRoutes
from gnssd.page.routes.ruler import measure_line
from gnssd.page.routes.settings import SettingsRoutes
from gnssd.page.routes.setup import SetupRoutes
from gnssd.page.routes.sheets import SheetRoutes
from gnssd.page.routes.trips import TripRoutes
from gnssd.page.routes.uploads import UploadRoutes
from gnssd.page.routes.waypoints import WaypointRoutes
from gnssd.page.state import PageState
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


class Server:
    def __init__(self, config: Config) -> None:
        if (address := config.address("web")) is None:
            raise UsageError("the page is off; set web to HOST:PORT")
        self._address, self._token = address, config.web_token
        guard = guards.Guard(address, config.web_token)
        self.state = state = PageState(config)
        sheets, overlays, trips = SheetRoutes(state), OverlayRoutes(state), TripRoutes(state)
        removing, online = RemovingRoutes(state), OnlineRoutes(config)
        fleet = FleetRoutes(state)

        app = web.Application(
            middlewares=[self._limit, guard.admit, explain], client_max_size=MAX_REQUEST_BYTES
        )
        app.on_response_prepare.append(guards.add_headers)
        app.on_cleanup.append(online.close)
        app.add_routes(
            [
                *_files(),
                web.get("/live", partial(channel.serve, state)),
                web.get("/api/downloads/{ticket}", partial(downloads.tell_outcome, state)),
                web.post("/api/position/accept", partial(position.accept, state)),
                web.post("/api/ruler", measure_line),
                *GeoidRoutes(state).routes(),
                *SettingsRoutes(state).routes(),
                *SetupRoutes(state).routes(),
                *MeasuringRoutes(state).routes(),
                *PlacingRoutes(state).routes(),
                *UploadRoutes(state).routes(),
                *WaypointRoutes(state).routes(),
                *ImportRoute(state).routes(),
                *online.routes(),
                *removing.routes(),
                *places.routes(),
                *sheets.routes(),
                *overlays.routes(),
                *trips.routes(),
                *fleet.routes(),
            ]
        )
        self._jobs: dict[Reason, Job] = {
            Reason("job-scans", "look for scans"): sheets.watch,
            Reason("job-overlays", "look for overlays"): overlays.watch,
            Reason("job-waypoints", "watch the waypoints"): state.watch,
            Reason("job-bin", "empty the bin"): removing.empty_bins,
            Reason("job-trail", "restore the trail"): trips.restore_trail,
            Reason("job-fleet", "follow the fleet"): fleet.run,
        }
        # Cancelling drops the tiles that a browser has stopped waiting for.
        self._runner = web.AppRunner(
            app,
            access_log=None,
            shutdown_timeout=0.2,
            handler_cancellation=True,
            auto_decompress=False,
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
            asyncio.create_task(supervise(self.state.live, task, job))
            for task, job in self._jobs.items()
        ]
        bound_host, port, *_ = self._runner.addresses[0]
        return Address(bound_host, port).page_url(self._token)

    async def stop(self) -> None:
        for task in self._tasks:
            task.cancel()
        # aiohttp logs a traceback of its own if a request ends just as its time to do so runs out.
        logging.getLogger("aiohttp.server").disabled = True
        await self._runner.cleanup()
        self.state.overlays.close()
        self.state.library.close()

    @web.middleware
    async def _limit(self, request: web.Request, handler: Handler) -> web.StreamResponse:
        assert self._runner.server is not None
        if len(self._runner.server.connections) > MAX_CONNECTIONS:
            refusal = web.Response(status=503, text="Too many connections.\n")
            refusal.force_close()
            return refusal
        return await handler(request)


def _files() -> list[web.RouteDef]:
    """A route for each of the page's files: no path is ever taken from a request."""

    async def send(file: Path, _request: web.Request) -> web.StreamResponse:
        content_type = f"{_TYPES[file.suffix]}; charset=utf-8"
        return web.FileResponse(file, headers={"Content-Type": content_type})

    files = (file for file in _STATIC.rglob("*") if file.suffix in _TYPES)
    addresses = {f"/{file.relative_to(_STATIC).as_posix()}": file for file in files}
    addresses["/"] = addresses.pop("/index.html")
    return [web.get(address, partial(send, file)) for address, file in addresses.items()]
