"""What an epoch says, checked, completed and flagged."""

from collections.abc import Collection
from dataclasses import dataclass
from functools import lru_cache
from typing import Protocol

from gnssd.daemon.locating import times
from gnssd.daemon.locating.jumps import JumpDetector
from gnssd.daemon.protocols.nmea.epoch import Epoch
from gnssd.daemon.protocols.nmea.sentences import FULL_RANK, Position
from gnssd.errors import CoordinateError
from gnssd.geodesy.datum import WGS84, Datum
from gnssd.geodesy.drift import itrf_datum
from gnssd.geodesy.ellipsoid import degrees_of, normal_at
from gnssd.geodesy.numeric import FLOAT, Ops, Triple
from gnssd.geodesy.system import Area, System
from gnssd.records import VERSION, Fix
from gnssd.systems.live_grids import LiveGrids, degrees, metres

# ETRF2000 is fixed to this part of the Eurasian plate; elsewhere the ground drifts otherwise.
_STABLE_EUROPE = Area(south=43, west=-11, north=72, east=45)

_Basis = tuple[Position, int, str | None, int | None]  # all that the coordinates depend on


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
    """`today` is the computer's date as an ordinal, or None where the epoch is not live."""

    def __init__(self, settings: Settings) -> None:
        self._settings = settings
        self._grids = LiveGrids(settings.systems)
        self._jumps = JumpDetector()
        self._seq = 0
        self._anticipated: tuple[_Basis, tuple[Fix, Triple]] | None = None

    def stale(self, device: str | None) -> Fix:
        """The record that withdraws the last position when the epochs have stopped."""
        self._seq += 1
        return Fix(v=VERSION, seq=self._seq, device=device, mode=1, flags=["stale"])

    def anticipate(self, epoch: Epoch, today: int | None) -> None:
        """Do the geodesy of an unfinished epoch while the rest of it is still on the wire."""
        best = epoch.best()
        if best.place and best.rank == FULL_RANK:
            basis = self._basis(epoch, best, today)
            if not self._anticipated or self._anticipated[0] != basis:
                self._anticipated = basis, self._coordinates(*basis)

    def locate(self, epoch: Epoch, device: str | None, today: int | None) -> Fix:
        best, day, ms = epoch.best(), epoch.day, epoch.ms
        if day and today:
            day = times.undo_rollover(day, today)
        if best.place is None or epoch.rmc_says_invalid():
            fix = Fix(v=VERSION, seq=0, mode=1, flags=[])
        else:
            basis, early = self._basis(epoch, best, day or today), self._anticipated
            fix, normal = early[1] if early and early[0] == basis else self._coordinates(*basis)
            self._describe(fix, epoch, best)
            if self._jumps.is_jump(normal, day, ms, fix.speed):
                fix.flags.append("jump")
        self._anticipated = None
        self._seq += 1
        fix.seq, fix.device, fix.sats = self._seq, device, best.sats
        if day != epoch.day:
            fix.flags.append("week_rollover")
        if ms is not None:
            if day:
                fix.time = times.timestamp(day, ms)
            else:
                fix.time_of_day = times.time_of_day(ms)
        return fix

    def _basis(self, epoch: Epoch, best: Position, day: int | None) -> _Basis:
        drifting = self._settings.drifting_qualities
        drift_day = day if drifting and epoch.quality(best) in drifting else None
        return best, 3 if epoch.has_height(best) else 2, epoch.foreign_datum, drift_day

    def _coordinates(
        self, best: Position, mode: int, foreign_datum: str | None, drift_day: int | None
    ) -> tuple[Fix, Triple]:
        """A record with all that follows from the position, and the normal there."""
        assert best.place
        lat, lon = best.place
        fix = Fix(v=VERSION, seq=0, mode=mode, flags=[])
        normal = normal_at(FLOAT, lat, lon)
        h = self._height(fix, best, lat, lon) if mode == 3 else WGS84.sea_level
        if foreign_datum:  # the receiver has shifted it already, by who knows what
            fix.flags.append("foreign_datum")
            fix.datum, fix.lat, fix.lon = foreign_datum, degrees(lat), degrees(lon)
            return fix, normal
        if drift_day and _STABLE_EUROPE.holds(normal):
            normal, h = _itrf_on(drift_day).shift(FLOAT, normal, h, WGS84)
            lat, lon = degrees_of(FLOAT, normal)
            fix.flags.append("plate_drift_removed")
        fix.lat, fix.lon = degrees(lat), degrees(lon)
        if mode == 3:
            fix.h_ellipsoid = metres(h)
            self._add_normal_height(fix, h, lat, lon)
        self._grids.fill(fix, lat, lon, normal, h)
        return fix, normal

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
