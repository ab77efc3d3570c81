"""Files that the user adds: what each is, and streaming the maps among them into their folder."""

import asyncio
import re
import shutil
import unicodedata
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import BinaryIO

from aiohttp import web

from gnssd.errors import GnssdError, cause, failure
from gnssd.host.files import replace
from gnssd.maps.folder import folded
from gnssd.page import file_kinds
from gnssd.page.exchange import answer, in_thread
from gnssd.page.state import PageState
from gnssd.text.files import draft_beside, filling, make_lasting_folder, sweep_drafts

MAX_FILE_BYTES = 1 << 30
SPARE_DISK_BYTES = 100 << 20  # left free for the log and the waypoints

_MAX_NAME_BYTES = 200  # leaves room for a sidecar's suffix
_CHUNK_BYTES = 1 << 20
_UNSAFE = re.compile(r'[<>:"|?*]')
_WINDOWS_DEVICE = re.compile(r"(con|prn|aux|nul|com\d|lpt\d) *\.", re.IGNORECASE)


class _NoScan(Exception):
    """A TIFF has turned out to be a geoid, which the settings take."""


class UploadRoutes:
    def __init__(self, state: PageState) -> None:
        self._state, self._folder = state, state.library.folder
        sweep_drafts(self._folder)

    def routes(self) -> list[web.RouteDef]:
        return [
            web.post("/api/files/kind", self._kind),
            web.get("/api/files", self._offer),
            web.put("/api/files", self._upload),
        ]

    async def _kind(self, request: web.Request) -> web.Response:
        """The body is the start of the file."""
        name = safe_name(request.query.get("name", ""))
        return answer({"kind": file_kinds.kind_of(name, await request.read(), _size(request))})

    async def _offer(self, request: web.Request) -> web.Response:
        """Asked first, as a browser reads no answer until it has sent the whole file."""
        path = await asyncio.to_thread(self._admitted, request, _size(request))
        return answer({"name": path.name})

    async def _upload(self, request: web.Request) -> web.Response:
        if request.content_length is None:
            raise web.HTTPLengthRequired(text="Send Content-Length.\n")
        path = await asyncio.to_thread(self._admitted, request, request.content_length)
        try:
            async with in_thread(_saving(path)) as file:
                async for chunk in request.content.iter_chunked(_CHUNK_BYTES):
                    await asyncio.to_thread(file.write, chunk)
        except _NoScan:
            return answer({"kind": "geoid"})
        for refresh in (self._state.library.refresh, self._state.overlays.refresh):
            await asyncio.to_thread(refresh)
        return answer({"name": path.name})

    def _admitted(self, request: web.Request, size: int) -> Path:
        """Where the file goes, if it may."""
        name = safe_name(request.query.get("name", ""))
        file_kinds.check_for_maps_folder(name)
        if size == 0:
            raise file_kinds.empty(name)
        if size > MAX_FILE_BYTES:
            template = "{0} is larger than {1} MB; copy it into the maps folder instead"
            raise failure("upload-too-large", template, name, MAX_FILE_BYTES >> 20)
        try:
            make_lasting_folder(self._folder)
            taken = {folded(file.name) for file in self._folder.iterdir()}
            free = shutil.disk_usage(self._folder).free
        except OSError as error:
            raise _cannot_save(name, error) from None
        if folded(name) in taken:
            raise _already_there(name)
        if size + SPARE_DISK_BYTES > free:
            raise failure("upload-no-room", "the disk has no room for {0}", name)
        return self._folder / name


def _size(request: web.Request) -> int:
    size = request.query.get("size", "")
    if not re.fullmatch("[0-9]{1,18}", size):
        raise GnssdError("bad request: size must be a number of bytes")
    return int(size)


def safe_name(given: str) -> str:
    """The last part of a path, as a name that every system takes and that hides nothing."""
    name = unicodedata.normalize("NFC", re.split(r"[/\\]", given)[-1])
    name = _UNSAFE.sub("_", "".join(c if c.isprintable() else "_" for c in name))
    name = name.strip(". ").lstrip("-. ")
    if not name or len(name.encode()) > _MAX_NAME_BYTES:
        raise failure("upload-name", "a file's name must have 1 to {0} characters", _MAX_NAME_BYTES)
    return f"_{name}" if _WINDOWS_DEVICE.match(name) else name


@contextmanager
def _saving(path: Path) -> Iterator[BinaryIO]:
    try:
        with draft_beside(path) as draft:
            with filling(draft, like=path) as file:
                yield file
            if path.suffix.lower() in (".tif", ".tiff") and file_kinds.is_geoid(draft):
                raise _NoScan
            path.touch(exist_ok=False)  # claims the name, even on a stick that has no hard links
            replace(draft, path)
    except FileExistsError:
        raise _already_there(path.name) from None
    except OSError as error:
        raise _cannot_save(path.name, error) from None


def _already_there(name: str) -> GnssdError:
    return failure("upload-exists", "{0} is already in the maps folder", name)


def _cannot_save(name: str, error: OSError) -> GnssdError:
    return failure("upload-failed", "cannot save {0}: {1}", name, cause(error))
