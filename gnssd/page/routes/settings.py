"""Showing and changing the settings. The daemon judges, applies and stores each change."""

from typing import Any

from aiohttp import web

from gnssd.errors import Reason
from gnssd.page.exchange import answer, body
from gnssd.page.state import PageState
from gnssd.settings.config import PAGE_KEYS, PASSWORDS, Config


class SettingsRoutes:
    def __init__(self, state: PageState) -> None:
        self._state = state

    def routes(self) -> list[web.RouteDef]:
        return [web.get("/api/settings", self._show), web.patch("/api/settings", self._change)]

    async def _show(self, _request: web.Request) -> web.Response:
        return answer(_shown(self._state.config))

    async def _change(self, request: web.Request) -> web.Response:
        await self._state.change_settings(await body(request, dict[str, Any]))
        return await self._show(request)


def _shown(config: Config) -> dict[str, object]:
    """Of a password, only the server for which one is kept."""
    values = {key: getattr(config, key) for key in PAGE_KEYS if key not in PASSWORDS.values()}
    if config.geoid != "egm96":
        values["geoid"] = config.geoid.replace("\\", "/").rpartition("/")[2]
    return {
        "values": values,
        "fixed": [key for key in PAGE_KEYS if key in config.origin.flag_keys],
        "password_for": config.origin.password_for,
        "faults": [Reason.from_json(fault) for fault in config.origin.faults],
    }
