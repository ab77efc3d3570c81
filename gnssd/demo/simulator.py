"""The NMEA of a receiver that drives the demo's route, and says that it is simulated."""

import math
from datetime import datetime
from itertools import pairwise

from msgspec.structs import replace

from gnssd.demo.route import ROUTE, SPEED_M_S
from gnssd.geodesy.ellipsoid import GRS80
from gnssd.geodesy.geodesic import between
from gnssd.records import VERSION, Fix, Satellite, Sky, utc_text
from gnssd.text import nmea

_LEGS = [(a, b, *between(GRS80, *a, *b)[:2]) for a, b in pairwise([*ROUTE, ROUTE[0]])]
_LAP_M = sum(length for _, _, length, _ in _LEGS)
_SEPARATION_M = 38.4
# Number, elevation, azimuth, signal.
_SATELLITES = (
    (2, 71, 118, 47),
    (5, 52, 284, 44),
    (7, 34, 61, 41),
    (9, 18, 152, 35),
    (13, 44, 203, 43),
    (15, 23, 312, 37),
    (18, 12, 28, 30),
    (20, 61, 341, 45),
    (27, 28, 246, 39),
    (29, 6, 96, 22),
    (30, 4, 182, 17),
    (31, 8, 352, 19),
)
_USED = 9
_SKY = Sky(
    v=VERSION,
    hdop=0.9,
    vdop=1.3,
    pdop=1.6,
    satellites=[
        Satellite("gps", prn, index < _USED, elevation, azimuth, snr)
        for index, (prn, elevation, azimuth, snr) in enumerate(_SATELLITES)
    ],
)


def epoch(moment: datetime, elapsed_s: float) -> bytes:
    """The drive, `elapsed_s` seconds from its start."""
    along = elapsed_s * SPEED_M_S % _LAP_M
    for start, end, length, track in _LEGS:  # noqa: B007
        if along <= length:
            break
        along -= length
    lat, lon = (a + (b - a) * along / length for a, b in zip(start, end, strict=True))
    altitude = round(165 + 12 * math.sin(elapsed_s / 40), 1)
    fix = Fix(v=VERSION, seq=0, mode=3, quality="simulated", lat=lat, lon=lon, flags=[])
    fix.h_msl, fix.h_ellipsoid = altitude, altitude + _SEPARATION_M
    fix.speed, fix.track = SPEED_M_S, track
    fix.accuracy, fix.accuracy_vertical = 3.2, 4.2
    return sentences(moment, fix)


def sentences(moment: datetime, fix: Fix) -> bytes:
    """A whole epoch: `fix` at that moment, under the demo's sky."""
    fix = replace(fix, time=utc_text(moment), sats=_USED, hdop=_SKY.hdop)
    return b"\r\n".join([*nmea.fix_sentences(fix, _SKY), *nmea.sky_sentences(_SKY), b""])
