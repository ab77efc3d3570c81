"""The routes to online maps. A browser names a map, never an address, and must choose it first."""

from functools import cached_property
from typing import TYPE_CHECKING

from aiohttp import web

from gnssd.errors import failure
from gnssd.page.exchange import answer
from gnssd.page.routes.mosaic import TILE_NUMBERS
from gnssd.settings.config import Config

if TYPE_CHECKING:
    from gnssd.maps.online.client import Client
    from gnssd.settings.online_maps import OnlineMap


class OnlineRoutes:
    def __init__(self, config: Config) -> None:
        self._config = config
        self._chosen = {config.online_map}
        self._client: Client | None = None

    def routes(self) -> list[web.RouteDef]:
        return [
            web.get("/api/online", self._list),
            web.post("/api/online/{name}", self._choose),
            web.get(f"/api/online/{{name}}/{TILE_NUMBERS}", self._tile),
        ]

    async def close(self, _app: web.Application) -> None:
        if self._client:
            await self._client.close()

    @cached_property
    def _maps(self) -> "dict[str, OnlineMap]":
        from gnssd.settings.online_maps import offered

        return offered(self._config.online_maps)

    def _named(self, request: web.Request) -> str:
        if (name := request.match_info["name"]) not in self._maps:
            raise failure("online-unknown", "there is no online map '{0}'", name[:40])
        return name

    async def _list(self, _request: web.Request) -> web.Response:
        return answer(
            [
                {
                    "name": name,
                    "title": online.title,
                    "host": online.host,
                    "credit": online.credit or online.host,
                    "grid": str(online.grid),
                    "max_zoom": online.max_zoom,
                }
                for name, online in self._maps.items()
            ]
        )

    async def _choose(self, request: web.Request) -> web.Response:
        self._chosen.add(self._named(request))
        return answer({})

    async def _tile(self, request: web.Request) -> web.Response:
        if (name := self._named(request)) not in self._chosen:
            raise failure("online-unchosen", "this online map has not been chosen")
        if self._client is None:
            from gnssd.maps.online.client import Client

            self._client = Client()
        z, x, y = (int(request.match_info[key]) for key in "zxy")
        tile = await self._client.tile(self._maps[name], z, x, y)
        headers = {"Cache-Control": "no-store", "Gnssd-Blank": str(int(tile.is_blank))}
        return web.Response(body=tile.png, content_type="image/png", headers=headers)
