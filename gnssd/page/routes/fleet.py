"""The fleet's vehicles, from whichever broker the settings name. Without one, paho stays out."""

import asyncio
from operator import attrgetter
from typing import TYPE_CHECKING

from aiohttp import web

from gnssd.page.exchange import answer
from gnssd.page.state import PageState
from gnssd.records import Connection

if TYPE_CHECKING:
    from gnssd.page.fleet import FleetListener

_membership = attrgetter("mqtt", "mqtt_user", "mqtt_password", "fleet", "vehicle")


class FleetRoutes:
    def __init__(self, state: PageState) -> None:
        self._state = state
        self._listener: FleetListener | None = None
        state.live.editions["fleet"] = 0

    def routes(self) -> list[web.RouteDef]:
        return [web.get("/api/fleet", self._list)]

    async def run(self) -> None:
        state = self._state
        while True:
            joined, self._listener = _membership(state.config), None
            async with asyncio.TaskGroup() as tasks:
                listening = tasks.create_task(self._listen())
                while _membership(state.config) == joined:
                    await state.next_settings()
                listening.cancel()

    async def _listen(self) -> None:
        self._state.live.announce("fleet")
        if self._state.config.server("mqtt"):
            from gnssd.page.fleet import FleetListener

            self._listener = FleetListener(self._state.config, self._state.live)
            await self._listener.run()

    async def _list(self, request: web.Request) -> web.Response:
        if not self._listener:
            return answer({"link": Connection("off"), "vehicles": []})
        vehicles, systems = self._listener.roster.vehicles(), self._state.systems
        if system := systems.get(request.query.get("grid")):
            for vehicle in vehicles:
                vehicle.coordinates = systems.read_anywhere(system, vehicle.place)
        return answer({"link": self._listener.link, "vehicles": vehicles})
