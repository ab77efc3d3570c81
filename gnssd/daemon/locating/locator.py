"""What an observation says, checked, completed and flagged."""

from collections.abc import Collection
from dataclasses import dataclass
from typing import NamedTuple

from gnssd.daemon.locating import times
from gnssd.daemon.locating.elapsed import Moment
from gnssd.daemon.locating.heights import GeoidModel, HeightRules, StatedHeight
from gnssd.daemon.locating.jumps import JumpDetector
from gnssd.daemon.locating.tracks import Sighting
from gnssd.daemon.locating.trust import Trust
from gnssd.daemon.protocols.observation import Observation, Place
from gnssd.geodesy.datum import WGS84
from gnssd.geodesy.drift import itrf_on
from gnssd.geodesy.ellipsoid import degrees_of, normal_at
from gnssd.geodesy.numeric import FLOAT, Triple
from gnssd.geodesy.system import Area, System
from gnssd.records import VERSION, Fix
from gnssd.systems.live_grids import LiveGrids, degrees, metres

# ETRF2000 is fixed to this part of the Eurasian plate; elsewhere the ground drifts otherwise.
_STABLE_EUROPE = Area(south=43, west=-11, north=72, east=45)
_SMALLEST_ACCURACY_M = 0.001  # rounding must not make it 0


@dataclass(frozen=True)
class LocatorSettings:
    systems: list[System]
    geoid: GeoidModel  # gives normal heights
    world_geoid: GeoidModel  # stands in for a separation that the receiver leaves out
    altitude_is_ellipsoidal: bool
    drifting_qualities: Collection[str]  # fixes of these qualities have plate drift removed


class _Basis(NamedTuple):
    """All that a fix's coordinates depend on."""

    place: Place
    height: StatedHeight
    foreign_datum: str | None
    drift_day: int | None


class Locator:
    """`today` is the computer's date as an ordinal, and `came_s` its clock; None if not live."""

    def __init__(self, settings: LocatorSettings) -> None:
        self.heights = HeightRules(
            settings.geoid, settings.world_geoid, settings.altitude_is_ellipsoidal
        )
        self.drifting_qualities = settings.drifting_qualities
        self._grids = LiveGrids(settings.systems)
        self._jumps = JumpDetector()
        self.trust = Trust()
        self._seq = 0
        self._anticipated: tuple[_Basis, tuple[Fix, Triple]] | None = None

    def use_geoid(self, geoid: GeoidModel) -> None:
        self.heights.geoid, self._anticipated = geoid, None

    def stale(self, device: str | None) -> Fix:
        """The record that withdraws the last position when the epochs have stopped."""
        self._seq += 1
        return Fix(v=VERSION, seq=self._seq, device=device, mode=1, flags=["stale"])

    def anticipate(self, seen: Observation, today: int | None) -> None:
        """Do the geodesy of an unfinished epoch while the rest of it is still on the wire."""
        if seen.place and (seen.altitude is not None or seen.h_ellipsoid is not None):
            basis = self._basis(seen, seen.place, _true_day(seen.day, today) or today)
            if not self._anticipated or self._anticipated[0] != basis:
                self._anticipated = basis, self._coordinates(basis)

    def locate(
        self, seen: Observation, device: str | None, today: int | None, came_s: float | None = None
    ) -> Fix:
        day, ms = _true_day(seen.day, today), seen.ms
        if seen.place is None:
            fix = Fix(v=VERSION, seq=0, mode=1, flags=[])
        else:
            basis, early = self._basis(seen, seen.place, day or today), self._anticipated
            fix, normal = early[1] if early and early[0] == basis else self._coordinates(basis)
            _describe(fix, seen)
            if self._jumps.is_jump(normal, day, ms, fix.speed):
                fix.flags.append("jump")
        self._anticipated = None
        self._seq += 1
        fix.seq, fix.device, fix.sats = self._seq, device, seen.sats
        if seen.has_interference:
            fix.flags.append("interference")
        if day != seen.day:
            fix.flags.append("week_rollover")
        if ms is not None:
            if day:
                fix.time = times.timestamp(day, ms)
            else:
                fix.time_of_day = times.time_of_day(ms)
        if seen.place:
            height = None if seen.is_height_doubtful else fix.h_ellipsoid
            moment = Moment(day, ms, device, came_s)
            fix.suspicion = self.trust.judge(Sighting(fix, normal, height, moment))
            if fix.suspicion:
                fix.flags.append("suspect")
        return fix

    def _basis(self, seen: Observation, place: Place, day: int | None) -> _Basis:
        height = seen.altitude, seen.separation, seen.h_ellipsoid
        drift_day = day if seen.quality in self.drifting_qualities else None
        return _Basis(place, height, seen.foreign_datum, drift_day)

    def _coordinates(self, basis: _Basis) -> tuple[Fix, Triple]:
        """A record with all that follows from the position, and the normal there."""
        (lat, lon), height, foreign_datum, drift_day = basis
        fix = Fix(v=VERSION, seq=0, mode=2, flags=[])
        normal = normal_at(FLOAT, lat, lon)
        h = self.heights.above_ellipsoid(fix, height, lat, lon)
        if h is None:
            h = WGS84.sea_level
        else:
            fix.mode = 3
        if foreign_datum:  # the receiver has already shifted it, by parameters unknown to us
            fix.flags.append("foreign_datum")
            fix.datum, fix.lat, fix.lon = foreign_datum, degrees(lat), degrees(lon)
            return fix, normal
        if drift_day and _STABLE_EUROPE.holds(normal):
            normal, h = itrf_on(drift_day).shift(FLOAT, normal, h, WGS84)
            lat, lon = degrees_of(FLOAT, normal)
            fix.flags.append("plate_drift_removed")
        fix.lat, fix.lon = degrees(lat), degrees(lon)
        if fix.mode == 3:
            fix.h_ellipsoid = metres(h)
            self.heights.add_normal_height(fix, h, lat, lon)
        self._grids.fill(fix, lat, lon, normal, h)
        return fix, normal


def _describe(fix: Fix, seen: Observation) -> None:
    fix.quality, fix.hdop = seen.quality, seen.hdop
    fix.speed, fix.track = seen.speed and metres(seen.speed), seen.track
    fix.correction_age, fix.station = seen.correction_age, seen.station
    if seen.accuracy:
        fix.accuracy = max(metres(seen.accuracy), _SMALLEST_ACCURACY_M)
    if seen.accuracy_vertical and fix.mode == 3:
        fix.accuracy_vertical = max(metres(seen.accuracy_vertical), _SMALLEST_ACCURACY_M)
    if seen.is_height_doubtful and "height_doubtful" not in fix.flags:
        fix.flags.append("height_doubtful")


def _true_day(day: int | None, today: int | None) -> int | None:
    return times.undo_rollover(day, today) if day and today else day
