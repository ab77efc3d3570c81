"""Measuring from the page. It runs here, as a browser skips fixes and a phone falls asleep."""

import asyncio
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from pathlib import Path
from typing import Annotated

from aiohttp import web
from msgspec import Meta, Struct
from msgspec.structs import replace

from gnssd.errors import CoordinateError, GnssdError, Reason, failure
from gnssd.field import waypoints
from gnssd.field.survey import findings
from gnssd.field.survey.occupation import WAIT_S, AntennaMoved, Occupation, Patience
from gnssd.field.survey.plan import Plan
from gnssd.field.waypoints import Waypoint
from gnssd.geodesy.catalog import LAT_LON
from gnssd.messages import Message
from gnssd.page.exchange import Text, answer, body
from gnssd.page.routes.downloads import stream
from gnssd.page.state import PageState
from gnssd.page.systems import Coordinates, read
from gnssd.records import Record, Sky, Status
from gnssd.text.files import check_not_gone, make_lasting_folder

_MOST_DOTS = 300
_PATIENCE_TICK_S = 0.25


class _Order(Struct):
    name: str
    plan: Plan
    grid: Text  # to show the result in
    check: Text | None = None  # the id of a known point
    wait: Annotated[float, Meta(gt=0)] = WAIT_S


class _Mean(Struct):
    point: Waypoint
    reading: Coordinates
    count: int


class _Progress(Struct, omit_defaults=True):
    """`state` is measuring, saved or failed. `scatter` is metres north and east of the mean."""

    state: str
    name: str
    wanted: int | None
    epochs: int = 0
    wanted_seconds: float | None = None
    seconds: float = 0
    scatter: list[tuple[float, float]] = []
    reason: str | None = None  # why the last epoch did not count, or why it all failed
    point: Waypoint | None = None
    reading: Coordinates | None = None
    mean: _Mean | None = None
    cautions: list[Message] = []
    was_interrupted: bool = False


class _UnfinishedNote:
    """A file with the name of the point being measured, which tells the next run of its loss."""

    def __init__(self, waypoints_path: Path) -> None:
        self._path = waypoints_path.with_name(f".{waypoints_path.name}.measuring")
        self._writer = ThreadPoolExecutor(1)  # off the loop, and in order

    def take(self) -> str | None:
        with suppress(OSError):
            name = self._path.read_text(encoding="utf-8", errors="replace")
            self._path.unlink()
            return name
        return None

    def leave(self, name: str) -> None:
        self._writer.submit(self._write, name)

    def remove(self) -> None:
        self._writer.submit(self.take)

    def _write(self, name: str) -> None:
        with suppress(OSError, GnssdError):  # saving the point will name the fault
            check_not_gone(self._path.parent)
            make_lasting_folder(self._path.parent)
            self._path.write_text(name, encoding="utf-8")


class MeasuringRoutes:
    """There is one antenna, so there is one measurement at a time, which every browser sees."""

    def __init__(self, state: PageState) -> None:
        self._state, self._systems, self._live = state, state.systems, state.live
        self._unfinished = _UnfinishedNote(state.waypoints_path)
        self._progress: _Progress | None = None
        if name := self._unfinished.take():
            reason = Reason("measuring-interrupted", "gnssd stopped meanwhile; measure it again")
            self._progress = _Progress("failed", name, None, reason=reason, was_interrupted=True)
        self._running: tuple[Occupation, _Order, Waypoint | None] | None = None
        self._sky: Sky | None = None
        self._status: Status | None = None
        self._waiting: asyncio.Task[None] | None = None
        self._saving: asyncio.Task[None] | None = None
        state.live.editions["measurement"] = 0
        state.live.observers.append(self._take)

    def routes(self) -> list[web.RouteDef]:
        return [
            web.get("/api/measurement", self._show),
            web.post("/api/measurement", self._start),
            web.delete("/api/measurement", self._cancel),
            web.get("/api/measured.{suffix:txt|csv|html}", self._download),
        ]

    async def _show(self, _request: web.Request) -> web.Response:
        if self._running and self._progress:
            self._progress.scatter = _dots(self._running[0])
        return answer({"defaults": Plan.configured(self._state.config), "progress": self._progress})

    async def _start(self, request: web.Request) -> web.Response:
        order = await body(request, _Order)
        name = waypoints.new(order.name, lat=0, lon=0).name  # refuses a bad name before the wait
        plan = order.plan
        if plan.seconds is None:
            plan = replace(plan, seconds=Plan.configured(self._state.config).seconds).unhurried()
        occupation = Occupation(plan, is_live=True)
        self._systems.find(order.grid)
        known = await self._known_point(order.check) if order.check else None
        if self._progress and self._progress.state == "measuring":
            raise failure("already-measuring", "{0} is being measured", self._progress.name)
        occupation.take(self._sky)
        occupation.take(self._status)
        self._running = occupation, order, known
        self._progress = _Progress("measuring", name, plan.epochs, wanted_seconds=plan.seconds)
        self._unfinished.leave(name)
        self._waiting = asyncio.create_task(self._give_up_in_time(occupation, order.wait))
        self._live.announce("measurement")
        return answer(None)

    async def _give_up_in_time(self, occupation: Occupation, wait_s: float) -> None:
        """By the clock, as a silent receiver brings no record."""
        patience = Patience(occupation, wait_s, time.monotonic())
        try:
            while self._running and self._running[0] is occupation:
                patience.check(time.monotonic(), occupation.objection)
                await asyncio.sleep(_PATIENCE_TICK_S)
        except GnssdError as error:
            self._fail(occupation, error)

    def _fail(self, occupation: Occupation, error: GnssdError) -> None:
        assert self._progress
        self._progress.state, self._progress.reason = "failed", str(error)
        self._running, self._progress.scatter = None, _dots(occupation)
        self._unfinished.remove()
        self._live.announce("measurement")

    async def _cancel(self, _request: web.Request) -> web.Response:
        self._running = self._progress = None
        self._unfinished.remove()
        self._live.announce("measurement")
        return answer(None)

    async def _download(self, request: web.Request) -> web.StreamResponse:
        """The list, table or report of all measured points, in the query's `grid`."""
        working = self._state.config.working_system
        system = self._systems.find(
            request.query.get("grid", "2000" if working == "auto" else working)
        )
        suffix = request.match_info["suffix"]
        # The bare list does not say its system, so the file's name does.
        name = f"measured-{system.label.replace('/', '-')}.{suffix}"
        kind = {"txt": "xyh", "csv": "survey", "html": "report"}[suffix]
        return await stream(
            request, self._state, name, [self._state.waypoints_path], kind, [system]
        )

    async def _known_point(self, waypoint_id: str) -> Waypoint:
        stored = await asyncio.to_thread(lambda: self._state.waypoints().all)
        return findings.known_point_behind(stored, waypoints.with_id(stored, waypoint_id))

    def _take(self, record: Record) -> None:
        if isinstance(record, Sky):
            self._sky = record
        elif isinstance(record, Status):  # it may bring another receiver
            self._sky, self._status = None, record
        if not (self._running and (progress := self._progress)):
            return
        occupation, order, known = self._running
        try:
            occupation.take(record)
        except AntennaMoved as error:
            self._fail(occupation, error)
            return
        progress.epochs, progress.reason = len(occupation.fixes), occupation.objection
        progress.seconds = occupation.seconds
        if occupation.is_complete:
            self._running, progress.scatter = None, _dots(occupation)
            self._saving = asyncio.create_task(self._save(occupation, order, known, progress))
        self._live.announce("measurement")

    async def _save(
        self, occupation: Occupation, order: _Order, known: Waypoint | None, progress: _Progress
    ) -> None:
        point = occupation.waypoint(order.name)  # a failing disk must not cost the figures too
        progress.point, progress.reading = point, self._reading(point, order.grid)
        path = self._state.waypoints_path
        try:
            stored = await asyncio.to_thread(lambda: self._state.waypoints().all)
            found = findings.conclude(occupation, order.name, stored, known, self._systems.find)
            progress.point, progress.cautions = found.point, found.cautions
            if found.mean:
                reading = self._reading(found.mean, order.grid)
                progress.mean = _Mean(found.mean, reading, found.measurements)
            await asyncio.to_thread(waypoints.add_all, path, [found.point])
            progress.state = "saved"
        except GnssdError as error:
            progress.state, progress.reason = "failed", str(error)
        self._unfinished.remove()
        self._live.announce("measurement")
        await self._state.announce_waypoints()

    def _reading(self, point: Waypoint, grid: str) -> Coordinates:
        """Degrees stand in for a system that cannot show the point as north and east."""
        with suppress(CoordinateError):
            if (system := self._systems.find(grid)).kind != "geocentric":
                return read(system, point.lat, point.lon, point.h_ellipsoid)
        return read(LAT_LON, point.lat, point.lon)


def _dots(occupation: Occupation) -> list[tuple[float, float]]:
    return [(round(dot.north, 4), round(dot.east, 4)) for dot in occupation.scatter(_MOST_DOTS)]
