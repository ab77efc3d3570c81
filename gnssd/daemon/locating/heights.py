"""A fix's three heights, from the one or two that a receiver states.

With N the geoid's height above the ellipsoid (its separation): h_ellipsoid = h_msl + N.
"""

from typing import Protocol

from gnssd.errors import CoordinateError
from gnssd.geodesy.numeric import FLOAT, Ops
from gnssd.records import Fix
from gnssd.systems.live_grids import metres

_NEVER_ZERO_M = 5.0  # where N is beyond this, a receiver that states 0 has applied no geoid

# An observation's altitude, separation and h_ellipsoid.
StatedHeight = tuple[float | None, float | None, float | None]


class GeoidModel(Protocol):
    @property
    def name(self) -> str: ...
    def separation(self, ops: Ops, lat: float, lon: float) -> float: ...


class HeightRules:
    def __init__(
        self, geoid: GeoidModel, world_geoid: GeoidModel, altitude_is_ellipsoidal: bool
    ) -> None:
        self.geoid, self._world_geoid = geoid, world_geoid
        self._altitude_is_ellipsoidal = altitude_is_ellipsoidal
        self.has_met_zero_separation = False

    def above_ellipsoid(
        self, fix: Fix, stated: StatedHeight, lat: float, lon: float
    ) -> float | None:
        """Also gives `fix` its height above the sea, where that is told, and the height's flags."""
        altitude, separation, h_ellipsoid = stated
        if altitude is None or h_ellipsoid is not None:
            fix.h_msl = altitude and metres(altitude)
            return h_ellipsoid
        if self._altitude_is_ellipsoidal:
            fix.h_msl = metres(altitude - separation) if separation else None
            return altitude
        if not separation:
            modelled = self._world_geoid.separation(FLOAT, lat, lon)
            if separation is None:
                fix.flags.append("height_assumed")
                separation = modelled
            elif abs(modelled) > _NEVER_ZERO_M:
                fix.flags.append("height_doubtful")
                self.has_met_zero_separation = True
                return altitude
        fix.h_msl = metres(altitude)
        return altitude + separation

    def add_normal_height(self, fix: Fix, h: float, lat: float, lon: float) -> None:
        try:
            fix.h_normal = metres(h - self.geoid.separation(FLOAT, lat, lon))
        except CoordinateError:  # outside the model
            return
        fix.height_model = self.geoid.name
