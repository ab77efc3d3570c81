"""The NMEA of an RTK rover near one point, and a geoid whose heights are easy to foresee."""

import struct

import numpy as np
import pytest

from tests.geodesy import oracle
from tests.support import sentence

LAT, LON = 52.1, 19.4


def write_flat_geoid(path):
    """A GTX file with 33 m all over central Poland."""
    path.write_bytes(struct.pack(">4d2i4f", 50, 17, 4, 4, 2, 2, *[33] * 4))
    return path


def moved(north, east, at=(LAT, LON)):
    """The latitude and longitude so many metres from `at`."""
    geodesic = pytest.importorskip("geographiclib.geodesic").Geodesic.WGS84
    return geodesic.Direct(*at[:2], 0, north)["lat2"], geodesic.Direct(*at[:2], 90, east)["lon2"]


def grid_miss(grid, north, east):
    """By the oracle, what so many true metres from the rover's point are along a grid's axes."""
    lats, lons = np.transpose([(LAT, LON), moved(north, east)])
    return np.diff(oracle.grid(grid, lats, lons, np.full(2, 153.1))[:2]).ravel().tolist()


def rtk_epoch(
    second,
    north=0,
    east=0,
    up=0,
    quality=4,
    sigma=0.01,
    pdop=1.5,
    knots=0,
    date="040526",
    at=(LAT, LON, 153.1),
    sats=12,
    age=1.0,
    station=17,
):
    """`north`, `east` and `up` are metres from the point `at`, and `second` counts from 09:15."""
    lat, lon = moved(north, east, at)
    hour, minute = divmod(9 * 60 + 15 + second // 60, 60)
    clock = f"{hour:02.0f}{minute:02.0f}{second % 60:05.2f}"
    place = f"{lat // 1:02.0f}{lat % 1 * 60:010.7f},N,{lon // 1:03.0f}{lon % 1 * 60:010.7f},E"
    mode = {1: "A", 2: "D", 4: "R", 5: "F", 6: "E"}[quality]
    heights = f"{at[2] - 33.1 + up:.3f},M,33.1,M"
    bodies = [
        f"GNRMC,{clock},A,{place},{knots},0,{date},,,{mode}",
        f"GNGGA,{clock},{place},{quality},{sats},0.9,{heights},{age},{station:04}",
        f"GNGSA,A,3,01,02,03,04,,,,,,,,,{pdop},0.9,1.2",
        "GPGSV,1,1,04,01,70,10,45,02,50,100,44,03,40,200,43,04,30,300,42",
        f"GNGST,{clock},0.5,,,,{sigma:.5f},{sigma:.5f},{2 * sigma:.5f}",
    ]
    return b"".join(map(sentence, bodies))
