"""The last metres to a point that a browser is staking out."""

from msgspec import Struct

from gnssd.field.survey.known_points import Difference, difference
from gnssd.field.waypoints import Waypoint
from gnssd.page.systems import OfferedSystems
from gnssd.records import Fix


class Stake(Struct, frozen=True):
    point: Waypoint
    above_ground: float  # the antenna, in metres


class StakeView(Struct):
    id: str  # the point's
    miss: Difference


def stake_view(stake: Stake, fix: Fix, systems: OfferedSystems) -> StakeView:
    return StakeView(stake.point.id, difference(fix, stake.point, systems.find, stake.above_ground))
