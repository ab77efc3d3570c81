"""Telling a receiver that rounds away its centimetres.

Unless it is set to high precision, a u-blox RTK receiver writes NMEA with five decimals of a minute
(2 cm) and one of a metre. Its epochs then agree in height exactly, and may all be 0.1 m off. Others
write six decimals or more beside such heights.
"""

from collections.abc import Sequence
from datetime import UTC, date, datetime
from math import remainder

from gnssd.geodesy.datum import WGS84
from gnssd.geodesy.drift import itrf_on
from gnssd.geodesy.ellipsoid import degrees_of, normal_at
from gnssd.geodesy.numeric import FLOAT
from gnssd.records import Fix

_MINUTE_STEP, _FINE_MINUTE_STEP, _HEIGHT_STEP_M = 1e-5, 1e-6, 0.1
_TYPED_MINUTE_STEP = 1e-3  # a place this round is made up, and says nothing of a receiver
_MINUTE_SLACK = 4e-8  # a FIX has nine decimals of a degree
_HEIGHT_SLACK_M = 0.0006  # and three of a metre
_ENOUGH_PLACES = 5  # so many with round heights are no chance


def is_rounded(fix: Fix) -> bool:
    """By chance, about one finer fix in 5000 looks so too."""
    if not (minutes := _minutes_beside_round_height(fix)):
        return False
    # One axis alone falls on the fine step too often to tell anything.
    has_typed_axis = any(_is_in_steps([each], _TYPED_MINUTE_STEP) for each in minutes)
    return _is_in_steps(minutes, _MINUTE_STEP if has_typed_axis else _FINE_MINUTE_STEP)


def are_rounded(fixes: Sequence[Fix]) -> bool:
    """Several epochs tell it by their heights alone, however fine their places."""
    places = set(map(_minutes_beside_round_height, fixes))
    return None not in places and (len(places) >= _ENOUGH_PLACES or all(map(is_rounded, fixes)))


def _minutes_beside_round_height(fix: Fix) -> tuple[float, float] | None:
    """The place as the receiver stated it, in minutes of arc."""
    if fix.quality != "rtk-fixed" or fix.lat is None or fix.lon is None or fix.h_ellipsoid is None:
        return None
    lat, lon, h = fix.lat, fix.lon, fix.h_ellipsoid
    if "plate_drift_removed" in fix.flags:
        day = date.fromisoformat(fix.time[:10]) if fix.time else datetime.now(UTC).date()
        normal, h = WGS84.shift(FLOAT, normal_at(FLOAT, lat, lon), h, itrf_on(day.toordinal()))
        lat, lon = degrees_of(FLOAT, normal)
    heights = [height for height in (h, fix.h_msl) if height is not None]
    is_round = any(abs(remainder(each, _HEIGHT_STEP_M)) < _HEIGHT_SLACK_M for each in heights)
    minutes = lat * 60, lon * 60
    return minutes if is_round and not _is_in_steps(minutes, _TYPED_MINUTE_STEP) else None


def _is_in_steps(minutes: Sequence[float], step: float) -> bool:
    return all(abs(remainder(each, step)) < _MINUTE_SLACK for each in minutes)
