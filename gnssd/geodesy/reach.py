"""How far a receiver can have moved in a given time."""

from math import asin, dist

from gnssd.geodesy.numeric import Triple

_EARTH_RADIUS_M = 6_371_000
_NOISE_M = 150
_FASTEST_CAR_M_S = 70
_FASTEST_AIRCRAFT_M_S = 400
_FASTEST_TRAIN_M_S = 85
_AIRLINER_M_S = 285
_ACCELERATION_M_S2 = 3
_BOARDING_S = 1800  # nobody gets from the ground to a cruise sooner


def is_reachable(old: Triple, new: Triple, seconds: float, speed: float | None) -> bool:
    """Whether a receiver that reports `speed` can get from one normal to the other in time."""
    metres = dist(old, new) * _EARTH_RADIUS_M
    if metres <= _NOISE_M:
        return True
    top_speed = min(max(_FASTEST_CAR_M_S, 1.5 * (speed or 0)), _FASTEST_AIRCRAFT_M_S)
    return metres <= _NOISE_M + top_speed * abs(seconds)


def metres_apart(old: Triple, new: Triple) -> float:
    """Between two normals, on a sphere: within 0.6%."""
    return 2 * _EARTH_RADIUS_M * asin(min(dist(old, new) / 2, 1.0))


def reach_m(pace_m_s: float | None, seconds: float) -> float:
    """The furthest that one can get from this pace: by speeding up, and in time by flying."""
    if pace_m_s is None or pace_m_s >= _FASTEST_AIRCRAFT_M_S:
        return _FASTEST_AIRCRAFT_M_S * seconds
    top_m_s = min(max(_FASTEST_TRAIN_M_S, 1.5 * pace_m_s), _FASTEST_AIRCRAFT_M_S)
    speeding_up_s = min((top_m_s - pace_m_s) / _ACCELERATION_M_S2, seconds)
    metres = pace_m_s * speeding_up_s + _ACCELERATION_M_S2 * speeding_up_s**2 / 2
    metres += top_m_s * (seconds - speeding_up_s)
    return metres + max(_AIRLINER_M_S - top_m_s, 0) * max(seconds - _BOARDING_S, 0)
