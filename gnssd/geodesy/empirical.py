"""Kadaj's corrections between the mathematical 1965 system and its real control network.

Source: Kadaj (2003), one pair of polynomials of degree 12 or 16 for each zone and direction.
Error: 0.03 m within the zone. Outside it they diverge: 1.7 m at 10 km, 500 m at 50 km.
"""

import json
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any, Literal

from gnssd.errors import Reason
from gnssd.geodesy import outlines
from gnssd.geodesy.ellipsoid import degrees_of
from gnssd.geodesy.numeric import Ops, Pair, Real, polynomial
from gnssd.geodesy.system import Projection

CLOSURE_M = 0.001

Direction = Literal["math_to_empirical", "empirical_to_math"]


@cache
def _tables() -> Any:
    return json.loads((Path(__file__).parent / "data/corrections_1965.json").read_bytes())


def correct(direction: Direction, zone: int, northing: Real, easting: Real) -> Pair:
    """The bare polynomials, wherever the point lies."""
    table = _tables()[direction][str(zone)]
    u = (northing - table["x_in"]) * table["scale"]
    v = (easting - table["y_in"]) * table["scale"]
    return (
        table["x_out"] + polynomial([polynomial(row, v) for row in table["a"]], u),
        table["y_out"] + polynomial([polynomial(row, v) for row in table["b"]], u),
    )


def undo(ops: Ops, zone: int, northing: Real, easting: Real, slack_m: float = CLOSURE_M) -> Pair:
    """From empirical to mathematical, wherever the point lies.

    The two directions were fitted apart, and near a zone's edge miss each other by up to 13 mm.
    What exceeds `slack_m` is taken out, so that round trips close there too.
    """
    x, y = correct("empirical_to_math", zone, northing, easting)
    again = correct("math_to_empirical", zone, x, y)
    north, east = again[0] - northing, again[1] - easting
    return (
        x - north + ops.clip(north, -slack_m, slack_m),
        y - east + ops.clip(east, -slack_m, slack_m),
    )


@dataclass(frozen=True, slots=True)
class EmpiricalCorrection:
    zone: int
    projection: Projection
    conformal = False

    def forward(self, ops: Ops, northing: Real, easting: Real) -> Pair:
        return correct("math_to_empirical", self.zone, *self._guarded(ops, northing, easting))

    def inverse(self, ops: Ops, northing: Real, easting: Real) -> Pair:
        return undo(ops, self.zone, *self._guarded(ops, northing, easting))

    def _guarded(self, ops: Ops, northing: Real, easting: Real) -> Pair:
        # Judged before the correction: a diverged result could land anywhere.
        lat, lon = degrees_of(ops, self.projection.inverse(ops, northing, easting))
        is_near = outlines.is_near(ops, self.zone, lat, lon)
        return ops.require(is_near, northing, _diverging(self.zone)), easting


@cache
def _diverging(zone: int) -> Reason:
    template = (
        "the point lies more than {0} km outside 1965 zone {1}, where the empirical corrections "
        "diverge; use 1965/{1} or another zone"
    )
    return Reason("corrections-diverge", template, outlines.NEAR_KM, zone)
