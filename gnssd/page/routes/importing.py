"""The route that imports a list, sent from the browser, as waypoints."""

import asyncio
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import TYPE_CHECKING, Literal, TypeVar, cast

import msgspec
from aiohttp import BodyPartReader, web
from msgspec import Struct

from gnssd.errors import GnssdError, Reason, cause, failure
from gnssd.field import waypoints
from gnssd.field.importing import MAX_FILE_MB, PointImport, plan_import, read_list, too_large
from gnssd.field.waypoints import Waypoint
from gnssd.geodesy import geodesic
from gnssd.geodesy.ellipsoid import GRS80
from gnssd.messages import Message, Messages
from gnssd.page.exchange import Latitude, Longitude, Text, answer, by_level, in_thread
from gnssd.page.routes.uploads import safe_name
from gnssd.page.state import PageState
from gnssd.page.systems import NEAR_M
from gnssd.text.files import scratch_folder
from gnssd.text.formats import COMPANIONS
from gnssd.vectors.choices import Axes, Choices

if TYPE_CHECKING:
    from gnssd.points.named import NamedPoint

_MAX_FILES = 12
_AT_FEET_M = 200  # 2000 and the 3° zones of 1942 put the same figures some 550 m apart
_MOST_TRIED_BYTES = 1 << 20  # a list is read once in each system that is tried
_Words = TypeVar("_Words", bound=str)


class _Query(Struct):
    system: Text = ""
    columns: Text = ""
    layer: Text = ""
    name_field: Text = ""
    axes: Axes | Literal[""] = ""
    replace: bool = False  # take the corrections of stored points
    trial: bool = False  # tell what would be added, and add nothing
    lat: Latitude | None = None  # of the user, who is told how far off the points lie
    lon: Longitude | None = None


class ImportRoute:
    def __init__(self, state: PageState) -> None:
        self._state, self._path = state, state.waypoints_path

    def routes(self) -> list[web.RouteDef]:
        return [web.post("/api/waypoints/import", self._import)]

    async def _import(self, request: web.Request) -> web.Response:
        try:
            query = msgspec.convert(dict(request.query), _Query, strict=False)
        except msgspec.ValidationError as error:
            raise GnssdError(f"bad request: {error}") from None
        layers = [query.layer] if query.layer else []
        choices = Choices(layers, query.name_field or None, query.axes or None)
        async with in_thread(_scratch_folder()) as scratch:
            file = _the_list(await _receive(request, scratch))
            folder = str(file).removesuffix(file.name)
            try:
                planned = await asyncio.to_thread(self._plan, file, query, choices)
            except GnssdError as error:
                problem = _without(folder, str(error))
                refusal: dict[str, object] = {
                    "problem": problem,
                    "choices": choices.offer,
                    "fitting": [],
                }
                if getattr(problem, "code", None) == "system-needed":
                    refusal["fitting"] = await asyncio.to_thread(
                        self._fitting, file, query, choices
                    )
                return answer(refusal, 400)
        if not query.trial:
            await asyncio.to_thread(planned.store, self._path, query.replace)
            await self._state.announce_waypoints()
        summary = await asyncio.to_thread(_summary, planned, query, folder)
        return answer({**summary, "choices": choices.offer})

    def _plan(self, file: Path, query: _Query, choices: Choices) -> PointImport:
        source = self._state.systems.find(query.system) if query.system else None
        stored = waypoints.read(self._path)
        return plan_import(file, stored, source, query.columns or None, choices=choices)

    def _fitting(self, file: Path, query: _Query, choices: Choices) -> list[str]:
        """The systems that put the list at the user's feet, or else nearby."""
        if query.lat is None or query.lon is None or file.stat().st_size > _MOST_TRIED_BYTES:
            return []
        metres = {}
        for system in self._state.systems.grids_at(query.lat, query.lon):
            with suppress(GnssdError):
                listed = read_list(file, system, query.columns or None, None, choices).points
                metres[system.label] = _nearest_metres(listed, query.lat, query.lon)
        at_feet = [label for label in metres if metres[label] <= _AT_FEET_M]
        return at_feet or [label for label in metres if metres[label] <= NEAR_M]


def _nearest_metres(points: "Sequence[Waypoint | NamedPoint]", lat: float, lon: float) -> float:
    nearest = min(points, key=lambda to: geodesic.short_distance(GRS80, lat, lon, to.lat, to.lon))
    return geodesic.between(GRS80, lat, lon, nearest.lat, nearest.lon)[0]


@contextmanager
def _scratch_folder() -> Iterator[Path]:
    try:
        with scratch_folder() as folder:
            yield folder
    except OSError as error:
        template = "cannot keep the list for reading: {0}"
        raise failure("list-unkept", template, cause(error)) from None


async def _receive(request: web.Request, folder: Path) -> list[Path]:
    """The files of a form, which are several for a Shapefile."""
    if request.content_type != "multipart/form-data":
        raise web.HTTPUnsupportedMediaType(text="Send multipart/form-data.\n")
    paths: list[Path] = []
    size = 0
    try:
        async for part in await request.multipart():
            if not isinstance(part, BodyPartReader) or len(paths) == _MAX_FILES:
                raise _one_at_a_time()
            paths.append(folder / safe_name(part.filename or ""))
            async with in_thread(await asyncio.to_thread(paths[-1].open, "wb")) as file:
                while chunk := await part.read_chunk(1 << 16):
                    if (size := size + len(chunk)) > MAX_FILE_MB << 20:
                        raise too_large(paths[-1].name)
                    await asyncio.to_thread(file.write, chunk)
    except (ValueError, AssertionError) as error:  # aiohttp raises both for a malformed form
        raise GnssdError(f"bad request: {error}") from None
    return paths


def _the_list(paths: list[Path]) -> Path:
    lists = [path for path in paths if not path.name.lower().endswith(COMPANIONS)]
    if len(lists) != 1:
        raise _one_at_a_time()
    return lists[0]


def _one_at_a_time() -> GnssdError:
    return failure("one-list", "choose one list, or all the parts of one Shapefile")


def _summary(planned: PointImport, query: _Query, folder: str) -> dict[str, object]:
    new, nearest_metres = planned.new, None
    if new and (lat := query.lat) is not None and (lon := query.lon) is not None:
        nearest_metres = _nearest_metres(new, lat, lon)
    messages = Messages()
    for heard in (*planned.faults, *planned.notes, *planned.differences()):
        place = heard.place._replace(file=heard.place.file.removeprefix(folder))
        messages.say(Message(heard.level, _without(folder, heard.reason), place, heard.count))
    taken = [*new, *(each.listed for each in planned.corrections if query.replace)]
    lons, lats = [point.lon for point in taken], [point.lat for point in taken]
    return {
        "added": len(new),
        "known": planned.known,
        "differing": len(planned.corrections),
        "left_out": sum(fault.count for fault in planned.faults),
        **by_level(messages),
        "systems": sorted({point.origin.system or "" for point in new if point.origin}),
        "nearest_metres": nearest_metres,
        "corners": [(min(lons), min(lats)), (max(lons), max(lats))] if taken else [],
    }


def _without(folder: str, words: _Words) -> _Words:
    """With the file under the user's own name for it. A Reason keeps its code."""
    text = words.replace(folder, "")
    if isinstance(words, Reason):
        text = Reason(words.code, "{0}", text)
        text.values = tuple(_without(folder, value) for value in words.values)
    return cast(_Words, text)
