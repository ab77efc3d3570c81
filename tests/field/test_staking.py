"""The miss that stake-out is told: the ground under the antenna, less the point."""

import pytest
from msgspec.structs import asdict

from gnssd.field import waypoints
from gnssd.field.survey.known_points import difference
from gnssd.field.waypoints import Origin
from gnssd.page.systems import OfferedSystems
from gnssd.records import Fix
from gnssd.settings.config import Config
from tests.field.rover import LAT, LON, grid_miss, moved


@pytest.mark.parametrize("grid", [None, "1965/1"])
@pytest.mark.parametrize(
    ("north", "east", "up"), [(3, 1, 0.2), (3, -1, -0.2), (-3, 1, -0.2), (-3, -1, 0.2)]
)
def test_the_miss_in_every_direction(grid, north, east, up):
    origin = Origin(system=grid or "wgs84")
    point = waypoints.new("K", lat=LAT, lon=LON, h_ellipsoid=151, h_normal=118, origin=origin)
    lat, lon = moved(north, east)
    heights = {"h_ellipsoid": 153.1 + up, "h_normal": 120.1 + up, "height_model": "flat"}
    fix = Fix(v=1, seq=0, mode=3, lat=lat, lon=lon, flags=[], **heights)

    miss = difference(fix, point, OfferedSystems(Config()).find, above_ground=2.1)

    dx, dy = grid_miss(grid, north, east) if grid else (north, east)
    expected = {"north": dx, "east": dy, "up": up, "grid": grid}
    expected |= {"height_model": "flat", "up_rests_on_egm96": False}
    assert asdict(miss) == pytest.approx(expected, abs=0.001)
