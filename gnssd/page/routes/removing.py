"""Removing scans, overlays and imported lists, and undoing that. No request holds a path."""

import asyncio
import os
import posixpath
import threading
from collections.abc import Callable
from pathlib import Path
from typing import Literal

from aiohttp import web
from msgspec import Struct

from gnssd.errors import GnssdError, failure
from gnssd.field import waypoints
from gnssd.maps import naming
from gnssd.maps.folder import File
from gnssd.page.bin import KEPT_DAYS, Bin, Removal
from gnssd.page.exchange import Text, answer, body
from gnssd.page.state import PageState

_EMPTY_EVERY_S = 3600


class _Unwanted(Struct):
    kind: Literal["scan", "overlay", "list"]
    id: Text  # a list's is the name that its waypoints carry


class RemovingRoutes:
    def __init__(self, state: PageState) -> None:
        self._state, self._folder = state, state.library.folder
        self._files_bin, self._lists_bin = Bin(self._folder), Bin(state.waypoints_path.parent)
        self._one_at_a_time = threading.Lock()

    def routes(self) -> list[web.RouteDef]:
        return [
            web.get("/api/bin", self._list),
            web.post("/api/bin", self._remove),
            web.post("/api/bin/{id:[0-9a-f]+}/restore", self._restore),
        ]

    async def empty_bins(self) -> None:
        while True:
            for each in (self._files_bin, self._lists_bin):
                await asyncio.to_thread(each.empty_old)
            await asyncio.sleep(_EMPTY_EVERY_S)

    async def _list(self, _request: web.Request) -> web.Response:
        removals = await asyncio.to_thread(self._removals)
        rows = [{"id": each.id, "name": each.name, "kind": each.kind} for each in removals]
        return answer({"removals": rows, "days": KEPT_DAYS})

    async def _remove(self, request: web.Request) -> web.Response:
        unwanted = await body(request, _Unwanted)
        remove = self._remove_list if unwanted.kind == "list" else self._remove_files
        return await self._change(remove, unwanted.id)

    async def _restore(self, request: web.Request) -> web.Response:
        return await self._change(self._put_back, request.match_info["id"])

    async def _change(self, change: Callable[[str], None], its_id: str) -> web.Response:
        def run() -> None:
            with self._one_at_a_time:
                self._refresh()
                change(its_id)
                self._refresh()

        await asyncio.to_thread(run)
        for topic in ("sheets", "overlays"):
            self._state.live.announce(topic)
        await self._state.announce_waypoints()
        return answer(None)

    def _refresh(self) -> None:
        self._state.library.refresh()
        self._state.overlays.refresh()

    def _removals(self) -> list[Removal]:
        """The latest first."""
        files = [each for each in self._files_bin.removals() if each.kind == "files"]
        lists = [each for each in self._lists_bin.removals() if each.kind == "list"]
        return sorted(files + lists, key=lambda removal: -removal.time)

    def _remove_files(self, its_id: str) -> None:
        """All the maps and layers of one container go together, as they are one file."""
        users = [*self._state.library.files().items(), *self._state.overlays.files().items()]
        main = next((self._on_disk(files[0]) for key, files in users if key == its_id), None)
        if main is None or (self._folder / main).is_dir():
            raise _gone()
        names = [[self._on_disk(file) for file in files] for _, files in users]
        own = {name for files in names if files[0] == main for name in files}
        shared = {name for files in names if files[0] != main for name in files}
        self._files_bin.take(naming.plain(main), files=[main, *sorted(own - shared - {main})])

    def _on_disk(self, file: File) -> str:
        """One of several maps in a container has a name that no file has."""
        if os.path.lexists(self._folder / file.name):
            return file.name
        return posixpath.join(posixpath.dirname(file.name), Path(file.path).name)

    def _remove_list(self, name: str) -> None:
        with waypoints.taking_out(self._state.waypoints_path, name) as lines:
            if not lines:
                raise _gone()
            self._lists_bin.take(name, lines=lines)

    def _put_back(self, its_id: str) -> None:
        removal = next((each for each in self._removals() if each.id == its_id), None)
        if removal is None:
            raise _gone()
        if removal.kind == "files":
            self._files_bin.restore(removal)
        else:
            waypoints.put_back(self._state.waypoints_path, removal.lines)
            self._lists_bin.forget(removal)


def _gone() -> GnssdError:
    return failure("bin-no-such", "it is not there any more")
