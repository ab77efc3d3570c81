"""Moving a whole sheet by some metres, to fit the place where the user stands."""

import math

from gnssd.errors import failure
from gnssd.geodesy.ellipsoid import GRS80
from gnssd.maps.model import Shift

# Old sheets are up to 250 m off. Much more is a slip of the finger, or a wrong calibration.
MOST_METRES = 1000
MOST_PIXELS = 50  # where that is more, as on a map of the whole country


def metres_a_degree(lat: float) -> tuple[float, float]:
    """Of latitude, and of longitude."""
    along, across = GRS80.radii(math.sin(math.radians(lat)))
    return math.radians(along), math.radians(across * math.cos(math.radians(lat)))


def onto(shown: tuple[float, float], true: tuple[float, float], before: Shift | None) -> Shift:
    """The whole shift that brings what a sheet now shows at one (lat, lon) to another."""
    north, east = metres_a_degree(true[0])
    before = before or Shift(0, 0)
    return Shift(
        round(before.north + (true[0] - shown[0]) * north, 2),
        round(before.east + (true[1] - shown[1]) * east, 2),
    )


def check(shift: Shift, metres_per_pixel: float) -> None:
    most = max(MOST_METRES, MOST_PIXELS * metres_per_pixel)
    if not shift.metres <= most:
        template = (
            "that would shift the sheet by {0} m, and the limit is {1} m; "
            "if it is so far off, calibrate it"
        )
        raise failure("shift-too-far", template, f"{shift.metres:.0f}", f"{most:.0f}")
