"""The last metres to a point that a browser is staking out."""

from msgspec import Struct

from gnssd.field.survey.known_points import Difference, difference
from gnssd.field.survey.rounding import is_rounded
from gnssd.field.waypoints import Waypoint
from gnssd.page.systems import OfferedSystems
from gnssd.records import Fix


class Stake(Struct, frozen=True):
    point: Waypoint
    above_ground: float  # the antenna, in metres


class StakeView(Struct):
    id: str  # the point's
    miss: Difference
    is_rounded: bool  # by the receiver, to 0.1 m in height


def stake_view(stake: Stake, fix: Fix, systems: OfferedSystems) -> StakeView:
    miss = difference(fix, stake.point, systems.find, stake.above_ground)
    return StakeView(stake.point.id, miss, is_rounded(fix))
