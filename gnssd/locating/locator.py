"""What an epoch says, checked, completed and flagged."""

from collections.abc import Collection
from dataclasses import dataclass
from functools import lru_cache
from typing import Protocol

from gnssd.errors import CoordinateError
from gnssd.geodesy.datum import WGS84, Datum
from gnssd.geodesy.drift import itrf_datum
from gnssd.geodesy.ellipsoid import degrees_of, normal_at
from gnssd.geodesy.numeric import FLOAT, Ops
from gnssd.geodesy.system import Area, System
from gnssd.locating import times
from gnssd.locating.grids import LiveGrids, degrees, metres
from gnssd.locating.jumps import JumpDetector
from gnssd.nmea.epoch import Epoch
from gnssd.nmea.sentences import Position
from gnssd.records import VERSION, Fix

# ETRF2000 is fixed to this part of the Eurasian plate; elsewhere the ground drifts otherwise.
_STABLE_EUROPE = Area(south=43, west=-11, north=72, east=45)


class GeoidModel(Protocol):
    @property
    def name(self) -> str: ...
    def separation(self, ops: Ops, lat: float, lon: float) -> float: ...


@dataclass(frozen=True)
class Settings:
    systems: list[System]
    geoid: GeoidModel  # gives normal heights
    world_geoid: GeoidModel  # stands in for a separation that the receiver leaves out
    altitude_is_ellipsoidal: bool
    drifting_qualities: Collection[str]  # fixes of these qualities have plate drift removed


class Locator:
    def __init__(self, settings: Settings) -> None:
        self._settings = settings
        self._grids = LiveGrids(settings.systems)
        self._jumps = JumpDetector()
        self._seq = 0

    def stale(self, device: str | None) -> Fix:
        """The record that withdraws the last position when the epochs have stopped."""
        self._seq += 1
        return Fix(v=VERSION, seq=self._seq, device=device, mode=1, flags=["stale"])

    def locate(self, epoch: Epoch, device: str | None, today: int | None) -> Fix:
        """`today` is the computer's date as an ordinal, or None where the epoch is not live."""
        self._seq += 1
        best = epoch.best()
        fix = Fix(v=VERSION, seq=self._seq, device=device, mode=1, sats=best.sats, flags=[])
        day, ms = epoch.day, epoch.stamp and epoch.stamp.ms
        if day and today and (day := times.undo_rollover(day, today)) != epoch.day:
            fix.flags.append("week_rollover")
        if ms is not None:
            if day:
                fix.time = times.timestamp(day, ms)
            else:
                fix.time_of_day = times.time_of_day(ms)
        if best.place is None or epoch.is_disowned():
            return fix

        lat, lon = best.place
        fix.mode = 3 if epoch.has_height(best) else 2
        self._describe(fix, epoch, best)
        normal = normal_at(FLOAT, lat, lon)
        if self._jumps.is_jump(normal, day, ms, fix.speed):
            fix.flags.append("jump")
        h = self._height(fix, best, lat, lon) if fix.mode == 3 else WGS84.sea_level

        if epoch.foreign_datum:  # the receiver has shifted it already, by who knows what
            fix.flags.append("foreign_datum")
            fix.datum, fix.lat, fix.lon = epoch.foreign_datum, degrees(lat), degrees(lon)
            return fix
        drifts = fix.quality in self._settings.drifting_qualities
        if drifts and (when := day or today) and _STABLE_EUROPE.holds(normal):
            normal, h = _itrf_on(when).shift(FLOAT, normal, h, WGS84)
            lat, lon = degrees_of(FLOAT, normal)
            fix.flags.append("plate_drift_removed")
        fix.lat, fix.lon = degrees(lat), degrees(lon)
        if fix.mode == 3:
            fix.h_ellipsoid = metres(h)
            self._add_normal_height(fix, h, lat, lon)
        self._grids.fill(fix, lat, lon, normal, h)
        return fix

    def _describe(self, fix: Fix, epoch: Epoch, best: Position) -> None:
        fix.quality, fix.hdop = epoch.quality(best), best.hdop
        if motion := epoch.motion:
            fix.speed, fix.track = motion.speed and metres(motion.speed), motion.track
        if epoch.deviations and (accuracy := epoch.deviations.horizontal):
            fix.accuracy = max(metres(accuracy), 0.001)

    def _height(self, fix: Fix, best: Position, lat: float, lon: float) -> float:
        """The ellipsoidal height. Also gives `fix` its height above the sea, where that is told."""
        altitude, separation = best.altitude, best.separation
        assert altitude is not None
        if self._settings.altitude_is_ellipsoidal:
            fix.h_msl = metres(altitude - separation) if separation else None
            return altitude
        fix.h_msl = metres(altitude)
        if separation is None:
            fix.flags.append("height_assumed")
            separation = self._settings.world_geoid.separation(FLOAT, lat, lon)
        return altitude + separation

    def _add_normal_height(self, fix: Fix, h: float, lat: float, lon: float) -> None:
        geoid = self._settings.geoid
        try:
            fix.h_normal = metres(h - geoid.separation(FLOAT, lat, lon))
        except CoordinateError:  # outside the model
            return
        fix.height_model = geoid.name


@lru_cache(maxsize=2)
def _itrf_on(day: int) -> Datum:
    return itrf_datum(1 + day / 365.2425)
