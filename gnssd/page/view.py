"""What one browser is to show for the present fix: the sheet, the readout, the way to a target."""

import math
from collections.abc import Iterator
from contextlib import suppress

from msgspec import Struct

from gnssd.errors import CoordinateError
from gnssd.field.survey.known_points import Difference, difference
from gnssd.field.survey.rounding import is_rounded
from gnssd.field.waypoints import Waypoint
from gnssd.geodesy import geodesic, sheets
from gnssd.geodesy.catalog import LAT_LON
from gnssd.geodesy.ellipsoid import GRS80
from gnssd.geodesy.system import Grid, System, Zoned
from gnssd.maps.model import Scan, UnknownScan
from gnssd.page.exchange import Latitude, Longitude, Text
from gnssd.page.sheet_names import SheetName, SheetNamer
from gnssd.page.state import PageState
from gnssd.page.systems import Coordinates, read
from gnssd.page.trail import METRES_A_DEGREE
from gnssd.records import Fix

Place = tuple[Longitude, Latitude]

_SHEET_HYSTERESIS_M = 30


class Stake(Struct, frozen=True):
    point: Waypoint
    above_ground: float | None = None  # the antenna, in metres; by default as in the settings
    leads_readout: bool = True  # into the point's own grid


class StakeView(Struct):
    """The last metres to a point that is being staked out."""

    id: str  # the point's
    miss: Difference
    is_rounded: bool  # by the receiver, to 0.1 m in height


class ViewOptions(Struct, frozen=True):
    grid: Text = "auto"  # the working system
    sheet: Text = "auto"  # or "none", or a scan's id
    online_grid: Text = ""  # the one printed on the online map that is shown
    target: Place | None = None
    cursor: Place | None = None
    all_grids: bool = False
    stake: Stake | None = None


class Leg(Struct):
    """The way to the target. Bearings are in degrees."""

    metres: float
    bearing: float
    grid_bearing: float | None


class View(Struct, tag_field="class", tag="VIEW", omit_defaults=True):
    grid: str  # for the kilometre lines, which are drawn even with no fix
    series: str  # the working system, with no zone unless the user has pinned one
    printed: str | None = None  # the sheet's grid
    follows_target: bool = False  # `grid` is the target's own
    above_ground: float = 0  # the antenna, in metres
    sheet: str | None = None
    place: tuple[float, float] | None = None  # the last known; the FIX says if it still holds
    reading: Coordinates | None = None
    feed_zone: int | None = None  # where the feed has the reading's system in another zone
    sheet_names: dict[str, str] = {}
    sheet_name: SheetName | None = None  # for the readout
    older_sheet_names: list[SheetName] = []  # with `readings`
    readings: list[Coordinates] = []
    leg: Leg | None = None
    target: Coordinates | None = None
    cursor: Coordinates | None = None
    stake: StakeView | None = None


class Viewer:
    def __init__(self, state: PageState) -> None:
        self._state, self._systems, self._library = state, state.systems, state.library
        self._best: str | None = None
        self._usual = next(iter(state.systems.configured), LAT_LON).name  # then the last sheet's

    def view(self, options: ViewOptions, fix: Fix | None) -> View:
        """`fix` is the last one that had a position."""
        place = None if fix is None or fix.lat is None or fix.lon is None else (fix.lon, fix.lat)
        sheet = self._sheet(options, place)
        if printed := self._printed_on(sheet, options):
            self._usual = printed.name
        system = self._system(options, printed, fix)
        series = system.label if system.label == self._wanted(options) else system.name
        stake = options.stake
        own = self._systems.grid_of(stake.point) if stake and stake.leads_readout else None
        if own:
            system = self._in_zone(own, printed, fix)
            if self._wanted(options) == "auto":
                series = own.name
        view = View(system.label, series, sheet=sheet.id if sheet else None, place=place)
        view.printed, view.follows_target = printed.label if printed else None, own is not None
        config = self._state.config
        view.above_ground = config.antenna_height + config.antenna_offset
        h = fix.h_ellipsoid if fix else None  # a target without a height is as high as its seeker
        if stake:
            view.target = self._systems.read_waypoint(system, stake.point, h)
        elif options.target:
            view.target = self._systems.read_anywhere(system, options.target, h)
        if options.cursor:
            beneath = sheet if options.sheet != "auto" else self._best_at(options.cursor)
            there = own or self._system(options, self._printed_on(beneath, options), None)
            view.cursor = self._systems.read_anywhere(there, options.cursor)
        if fix and place:
            view.reading = reading = self._systems.read_anywhere(system, place, fix.h_ellipsoid)
            view.grid = reading.label
            fed = fix.grids.get(system.name)
            if fed and isinstance(system, Grid) and fed.zone != system.zone:
                view.feed_zone = fed.zone
            view.sheet_names = sheets.sheets_at(place[1], place[0])
            namer = SheetNamer(self._state.sheet_origins, sheet, place[1], place[0])
            view.sheet_name = namer.for_grid(reading.label)
            if options.all_grids:
                view.older_sheet_names = namer.in_older_series()
                view.readings = list(self._all_readings(printed, fix, place))
            if options.target:
                view.leg = _leg(place, options.target, reading.convergence)
            if stake:
                pole = view.above_ground if stake.above_ground is None else stake.above_ground
                miss = difference(fix, stake.point, self._systems.find, pole)
                view.stake = StakeView(stake.point.id, miss, is_rounded(fix))
        return view

    def _sheet(self, options: ViewOptions, place: Place | None) -> Scan | None:
        if options.sheet == "none":
            return None
        if chosen := self._usable(options.sheet):
            return chosen
        if place is None:
            return None
        best = self._best_at(place)
        if self._best and (best is None or best.id != self._best):
            for nearby in _around(place):
                if (kept := self._best_at(nearby)) and kept.id == self._best:
                    return kept
        self._best = best.id if best else None
        return best

    def _best_at(self, place: Place) -> Scan | None:
        return next(iter(self._library.sheets_at(place[1], place[0])), None)

    def _usable(self, scan_id: str) -> Scan | None:
        with suppress(UnknownScan):
            if (scan := self._library.scan(scan_id)).problem is None:
                return scan
        return None

    def _printed_on(self, sheet: Scan | None, options: ViewOptions) -> System | None:
        """Where nothing tells the printed grid, that of the file is the best guess."""
        name = (sheet.fit.grid or sheet.fit.system) if sheet and sheet.fit else options.online_grid
        system = self._systems.get(name) if name else None
        return system if system and system.kind == "grid" else None

    def _wanted(self, options: ViewOptions) -> str:
        return self._state.config.working_system if options.grid == "auto" else options.grid

    def _system(self, options: ViewOptions, printed: System | None, fix: Fix | None) -> System:
        wanted = self._systems.get(self._wanted(options))
        if wanted is None or wanted.kind == "geocentric":
            wanted = self._systems.find(printed.name if printed else self._usual)
        return self._in_zone(wanted, printed, fix)

    def _in_zone(self, system: System, printed: System | None, fix: Fix | None) -> System:
        """The sheet's zone, else the feed's, which does not flicker, else a configured one."""
        if not isinstance(system, Zoned):
            return system
        if isinstance(printed, Grid) and _series(printed) == _series(system):
            return self._systems.find(printed.label.replace(printed.name, system.name, 1))
        if fix and (point := fix.grids.get(system.name)) and point.zone:
            return system.zones[-point.zone if point.hemisphere == "S" else point.zone]
        return next((own for own in self._systems.configured if own.name == system.name), system)

    def _all_readings(
        self, printed: System | None, fix: Fix, place: Place
    ) -> Iterator[Coordinates]:
        for system in self._systems.known.values():
            if system.kind != "geocentric":
                with suppress(CoordinateError):
                    zone = self._in_zone(system, printed, fix)
                    yield read(zone, place[1], place[0], fix.h_ellipsoid)


def _series(system: System) -> str:
    return "1965" if system.name == "1965-emp" else system.name


def _around(place: Place) -> Iterator[Place]:
    lon, lat = place
    step = _SHEET_HYSTERESIS_M / METRES_A_DEGREE
    for eighth in range(8):
        east, north = math.sin(eighth * math.tau / 8), math.cos(eighth * math.tau / 8)
        yield lon + east * step / math.cos(math.radians(lat)), lat + north * step


def _leg(start: Place, end: Place, convergence: float | None) -> Leg:
    metres, bearing, _ = geodesic.between(GRS80, start[1], start[0], end[1], end[0])
    return Leg(metres, bearing, None if convergence is None else (bearing - convergence) % 360)
