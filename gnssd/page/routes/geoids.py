"""Getting a geoid model into gnssd's folder, by download or from the user, and into use."""

import asyncio
import io
from pathlib import Path

from aiohttp import web
from msgspec import Struct

from gnssd.errors import GnssdError, UsageError, failure
from gnssd.page.exchange import Text, answer, body
from gnssd.page.routes.uploads import safe_name
from gnssd.page.state import PageState
from gnssd.systems import geoids
from gnssd.systems.geoids import download, folder
from gnssd.systems.geoids.download import NATIONAL_GEOIDS, PublishedGeoid

MAX_GEOID_BYTES = 100 << 20

_ANNOUNCE_EVERY_S = 0.2


class _Wanted(Struct):
    name: Text


class _Download(Struct):
    name: str
    fraction: float = 0
    problem: str | None = None


class GeoidRoutes:
    def __init__(self, state: PageState) -> None:
        self._state, self._folder = state, state.config.geoids_path
        self._download: _Download | None = None  # the one that is running, or has failed
        self._task: asyncio.Task[None] | None = None
        state.live.editions["geoids"] = 0

    def routes(self) -> list[web.RouteDef]:
        return [
            web.get("/api/geoids", self._list),
            web.put("/api/geoids", self._add),
            web.post("/api/geoids/download", self._start_download),
        ]

    async def _list(self, _request: web.Request) -> web.Response:
        kept = await asyncio.to_thread(folder.kept_geoids, self._folder)
        national = [{"name": model.file, "title": model.title} for model in NATIONAL_GEOIDS]
        names = [path.name for path in kept if path.name.isprintable()]
        return answer({"national": national, "kept": names, "download": self._download})

    async def _start_download(self, request: web.Request) -> web.Response:
        """It goes on without the browser, and ends by putting the model into use."""
        name = (await body(request, _Wanted)).name
        model = next((model for model in NATIONAL_GEOIDS if model.file == name), None)
        if not model:
            raise GnssdError("bad request: only the national geoids can be downloaded")
        if self._task and not self._task.done():
            raise failure("geoid-downloading", "a geoid is being downloaded already")
        self._download = _Download(name)
        self._task = asyncio.create_task(self._fetch(model, self._download))
        return await self._list(request)

    async def _fetch(self, model: PublishedGeoid, progress: _Download) -> None:
        def note(fraction: float) -> None:
            progress.fraction = fraction

        mirror, live = self._state.config.geoid_mirror, self._state.live
        fetching = asyncio.create_task(
            asyncio.to_thread(download.fetch, model, mirror, self._folder, note)
        )
        while not fetching.done():
            live.announce("geoids")
            await asyncio.wait([fetching], timeout=_ANNOUNCE_EVERY_S)
        try:
            fetching.result()
            await self._state.change_settings({"geoid": model.file})
            self._download = None
        except GnssdError as error:
            progress.problem = str(error)
        live.announce("geoids")

    async def _add(self, request: web.Request) -> web.Response:
        name = safe_name(request.query.get("name", ""))
        if not 0 < (request.content_length or 0) <= MAX_GEOID_BYTES:
            raise failure(
                "geoid-size", "a geoid's file may have up to {0} MB", MAX_GEOID_BYTES >> 20
            )
        if Path(name).suffix.lower() not in folder.SUFFIXES:
            raise _not_a_geoid(name, "it must end in .tif or .gtx")
        await asyncio.to_thread(_keep, self._folder / name, await request.content.read())
        self._download = self._download if self._task and not self._task.done() else None
        self._state.live.announce("geoids")
        await self._state.change_settings({"geoid": name})
        return answer({"name": name})


def _keep(path: Path, content: bytes) -> None:
    """A model is never replaced: measured points name it."""
    try:
        geoids.read(io.BytesIO(content), path.stem)
    except UsageError as error:
        raise _not_a_geoid(path.name, str(error)) from None
    try:
        is_taken = path.read_bytes() != content
    except OSError:
        is_taken = False
    if is_taken:
        text = "gnssd has another geoid named {0}; rename the file"
        raise failure("geoid-name-taken", text, path.name)
    folder.save(path, content)


def _not_a_geoid(name: str, why: str) -> GnssdError:
    return failure("not-a-geoid", "{0} is not a geoid model that gnssd reads: {1}", name, why)
