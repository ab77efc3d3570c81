"""Telling a receiver that rounds away its centimetres.

Unless it is set to high precision, a u-blox RTK receiver writes NMEA with five decimals of a minute
(2 cm) and one of a metre. Its epochs then agree in height exactly, and may all be 0.1 m off.
"""

from math import remainder

from gnssd.records import Fix

_MINUTE_STEP, _HEIGHT_STEP_M = 1e-5, 0.1
_TYPED_MINUTE_STEP = 1e-3  # a place this round is made up, and says nothing of a receiver
_MINUTE_SLACK = 4e-8  # a FIX has nine decimals of a degree


def is_rounded(fix: Fix) -> bool:
    """By chance, about one finer fix in a million looks so too."""
    if fix.quality != "rtk-fixed" or fix.lat is None or fix.lon is None or fix.h_ellipsoid is None:
        return False
    minutes = fix.lat * 60, fix.lon * 60

    def is_in_steps_of(step: float) -> bool:
        return all(abs(remainder(each, step)) < _MINUTE_SLACK for each in minutes)

    has_round_height = abs(remainder(fix.h_ellipsoid, _HEIGHT_STEP_M)) < 1e-6
    has_round_place = is_in_steps_of(_MINUTE_STEP) and not is_in_steps_of(_TYPED_MINUTE_STEP)
    return has_round_height and has_round_place
