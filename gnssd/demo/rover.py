"""A simulated RTK rover that walks from one made-up boundary stone to the next."""

import math
import random
from datetime import datetime

from gnssd.demo import simulator
from gnssd.field import waypoints
from gnssd.field.waypoints import Origin, Waypoint
from gnssd.geodesy import catalog
from gnssd.geodesy.numeric import FLOAT
from gnssd.geodesy.route import Route
from gnssd.records import VERSION, Fix

POLE_M = 2.0
GRID = "1965-emp/4"
# Number, X, Y and normal height: a parcel beside the demo's drive.
STONES = (
    ("101", 5592580.42, 3798520.17, 164.82),
    ("102", 5592587.95, 3798523.61, 164.97),
    ("103", 5592584.70, 3798531.08, 165.21),
    ("104", 5592577.13, 3798527.55, 165.06),
)

_START = 5592572.0, 3798508.0
_WALK_M_S = 1.2
_CLOSING_SHARE_S = 0.7  # of the distance left, in a second: one slows down near the stone
_AT_STONE_M = 0.01
_STAND_S = 60  # unless the stone is measured sooner
_CONVERGES_S = 4  # from the first correction to a fixed solution
_CORRECTIONS_HOLD_S = 10
_TREE_STONE, _TREE_SHADE_M = 2, (0.3, 3)  # on the way to this stone the fix drops to float
_NOISE_M = {"gps": 0.8, "rtk-fixed": 0.005, "rtk-float": 0.1}
_STATION = 1965

_TO_DEGREES = Route(catalog.find(GRID), catalog.LAT_LON)


def stones() -> list[Waypoint]:
    """As `gnssd waypoints import` would store them."""
    listed = []
    for order, (name, north, east, height) in enumerate(STONES, start=1):
        lat, lon, *_ = _TO_DEGREES.run(FLOAT, north, east, height)
        origin = Origin(file="simulated.txt", order=order, system=GRID, coordinates=(north, east))
        listed.append(
            waypoints.new(
                name, lat=lat, lon=lon, h_normal=height, flags=("simulated",), origin=origin
            )
        )
    return listed


class Rover:
    """`separation_m` is the geoid's height at the stones. Times are seconds from the start."""

    def __init__(self, separation_m: float) -> None:
        self._separation_m = separation_m
        self._random = random.Random(1965)
        self._north, self._east = _START
        self._stone = 0
        self._now_s = self._stood_s = 0.0
        self._first_correction_s = self._last_correction_s = -math.inf

    def take_correction(self) -> None:
        if self._now_s - self._last_correction_s > _CORRECTIONS_HOLD_S:
            self._first_correction_s = self._now_s
        self._last_correction_s = self._now_s

    def leave_stone(self) -> None:
        if self._stood_s:
            self._stone, self._stood_s = (self._stone + 1) % len(STONES), 0

    def epoch(self, moment: datetime, elapsed_s: float) -> bytes:
        speed, track, left_m = self._walk(elapsed_s - self._now_s)
        self._now_s = elapsed_s
        quality = self._quality(left_m)
        noise_m = _NOISE_M[quality]
        north, east = (self._random.gauss(true, noise_m) for true in (self._north, self._east))
        height = self._random.gauss(STONES[self._stone][3] + POLE_M, 2 * noise_m)
        lat, lon, *_ = _TO_DEGREES.run(FLOAT, north, east, height)
        fix = Fix(v=VERSION, seq=0, mode=3, quality=quality, lat=lat, lon=lon, flags=[])
        fix.h_msl, fix.h_ellipsoid = height, height + self._separation_m
        fix.speed, fix.track = speed, track % 360
        fix.accuracy, fix.accuracy_vertical = math.hypot(noise_m, noise_m), 2 * noise_m
        if quality != "gps":
            fix.correction_age, fix.station = elapsed_s - self._last_correction_s, _STATION
        return simulator.sentences(moment, fix)

    def _walk(self, seconds: float) -> tuple[float, float, float]:
        """Speed, course, and the metres still to go."""
        _, north, east, _ = STONES[self._stone]
        left_m = math.hypot(north - self._north, east - self._east)
        course = math.atan2(east - self._east, north - self._north)
        speed = min(_WALK_M_S, _CLOSING_SHARE_S * left_m)
        step_m = min(speed * seconds, left_m)
        self._north += step_m * math.cos(course)
        self._east += step_m * math.sin(course)
        if left_m < _AT_STONE_M:
            self._stood_s += seconds
        if self._stood_s > _STAND_S:
            self.leave_stone()
        return speed, math.degrees(course), left_m

    def _quality(self, left_m: float) -> str:
        if self._now_s - self._last_correction_s > _CORRECTIONS_HOLD_S:
            return "gps"
        is_converging = self._now_s - self._first_correction_s < _CONVERGES_S
        is_shaded = self._stone == _TREE_STONE and _TREE_SHADE_M[0] < left_m < _TREE_SHADE_M[1]
        return "rtk-float" if is_converging or is_shaded else "rtk-fixed"
