"""The NMEA of a receiver that drives the demo's route, and says that it is simulated."""

import math
from datetime import datetime
from itertools import pairwise

from gnssd.daemon.protocols.nmea.framer import checksum
from gnssd.demo.route import ROUTE, SPEED_M_S
from gnssd.geodesy.ellipsoid import GRS80
from gnssd.geodesy.geodesic import between

_LEGS = [(a, b, *between(GRS80, *a, *b)[:2]) for a, b in pairwise([*ROUTE, ROUTE[0]])]
_LAP_M = sum(length for _, _, length, _ in _LEGS)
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


def epoch(moment: datetime, elapsed_s: float) -> bytes:
    along = elapsed_s * SPEED_M_S % _LAP_M
    for start, end, length, track in _LEGS:  # noqa: B007
        if along <= length:
            break
        along -= length
    lat, lon = (a + (b - a) * along / length for a, b in zip(start, end, strict=True))
    place = f"{_angle(lat, 2)},N,{_angle(lon, 3)},E"
    clock = f"{moment:%H%M%S}.{moment.microsecond // 10_000:02}"
    altitude = 165 + 12 * math.sin(elapsed_s / 40)
    knots = SPEED_M_S * 3600 / 1852
    used = ",".join(f"{satellite[0]:02}" for satellite in _SATELLITES[:_USED])
    in_view = [",".join(f"{value:02}" for value in satellite) for satellite in _SATELLITES]
    bodies = [
        f"GPGGA,{clock},{place},8,{_USED:02},0.9,{altitude:.1f},M,38.4,M,,",
        f"GPRMC,{clock},A,{place},{knots:.2f},{track % 360:.1f},{moment:%d%m%y},,,S",
        f"GPGSA,A,3,{used}{',' * (12 - _USED)},1.6,0.9,1.3",
        f"GPGST,{clock},3.1,2.6,1.9,35.0,2.4,2.1,4.2",
        *(f"GPGSV,3,{page + 1},12,{','.join(in_view[4 * page :][:4])}" for page in range(3)),
    ]
    return b"".join(b"$%b*%02X\r\n" % (body, checksum(body)) for body in map(str.encode, bodies))


def _angle(degrees: float, digits: int) -> str:
    whole, minutes = divmod(round(degrees * 60, 5), 60)
    return f"{whole:0{digits}.0f}{minutes:08.5f}"
