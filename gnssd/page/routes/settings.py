"""Showing and changing the settings. The daemon judges, applies and stores each change."""

import asyncio
from typing import Any

from aiohttp import web

from gnssd.daemon.corrections import WrongPassword
from gnssd.daemon.corrections.caster import Caster, fetch_table
from gnssd.daemon.corrections.sourcetable import sort_by_distance
from gnssd.daemon.sources import ports
from gnssd.errors import Reason
from gnssd.host.ports import real_name
from gnssd.page.exchange import answer, body
from gnssd.page.state import PageState
from gnssd.settings.changes import propose, refusal
from gnssd.settings.config import PAGE_KEYS, PASSWORDS, Config


class SettingsRoutes:
    def __init__(self, state: PageState) -> None:
        self._state = state

    def routes(self) -> list[web.RouteDef]:
        return [
            web.get("/api/settings", self._show),
            web.patch("/api/settings", self._change),
            web.get("/api/settings/ports", self._list_ports),
            web.post("/api/settings/streams", self._list_streams),
        ]

    async def _show(self, _request: web.Request) -> web.Response:
        return answer(_shown(self._state.config))

    async def _change(self, request: web.Request) -> web.Response:
        await self._state.change_settings(await body(request, dict[str, Any]))
        return await self._show(request)

    async def _list_ports(self, _request: web.Request) -> web.Response:
        return answer(await asyncio.to_thread(_ports_found, self._state.config))

    async def _list_streams(self, request: web.Request) -> web.Response:
        """The caster is sent a password only if it asks, and only the one that it would be sent
        were these settings saved. It is never sent the position.
        """
        changes = await body(request, dict[str, str])
        config = (await asyncio.to_thread(propose, self._state.config, changes)).config
        if not (address := config.server("ntrip")):
            raise refusal("ntrip")
        address = address._replace(path="")
        try:
            streams = await fetch_table(Caster(address))
        except WrongPassword:
            if not config.ntrip_password:
                raise
            streams = await fetch_table(Caster(address, config.ntrip_user, config.ntrip_password))
        if (fix := self._state.live.placed) and fix.lat is not None and fix.lon is not None:
            await asyncio.to_thread(sort_by_distance, streams, (fix.lat, fix.lon))
        return answer(streams)


def _ports_found(config: Config) -> list[dict[str, str | None]]:
    products = ports.products()
    found = ports.candidates(config.search_ports)
    return [{"port": port, "product": products.get(real_name(port))} for port in found]


def _shown(config: Config) -> dict[str, object]:
    """Of a password, only the server for which one is kept."""
    values = {key: getattr(config, key) for key in PAGE_KEYS if key not in PASSWORDS.values()}
    if config.geoid != "egm96":
        values["geoid"] = config.geoid.replace("\\", "/").rpartition("/")[2]
    for key, value in values.items():
        if isinstance(value, str):  # a path from the user's file need not be UTF-8
            values[key] = value.encode(errors="replace").decode()
    return {
        "values": values,
        "fixed": [key for key in PAGE_KEYS if key in config.origin.flag_keys],
        "password_for": config.origin.password_for,
        "faults": [Reason.from_json(fault) for fault in config.origin.faults.values()],
    }
