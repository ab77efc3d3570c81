"""What each kind of sentence says.

pynmea2 knows which field is which. Its conversions read an empty latitude as zero and call good
fixes invalid, and `parse` would check the checksum again, so the raw fields are converted here.
"""

from collections.abc import Callable
from math import hypot
from operator import itemgetter
from typing import Any

import pynmea2
from msgspec import Struct

from gnssd.daemon.protocols.nmea.fields import Stamp, count, day, number, place, stamp

Fields = list[bytes]  # the address, then the data

_KNOT = 1852 / 3600
_FOOT = 0.3048
_PADDING = b"," * 12  # older versions of the standard end sooner

_GGA_QUALITY = {
    b"1": "gps",
    b"2": "dgps",
    b"3": "pps",
    b"4": "rtk-fixed",
    b"5": "rtk-float",
    b"6": "estimated",
    b"7": "manual",
    b"8": "simulated",
    b"9": "dgps",  # NovAtel's code for SBAS
}
# GNS has a letter for each constellation; the first of these that it has counts.
_MODE_QUALITY = {
    b"S": "simulated",
    b"R": "rtk-fixed",
    b"F": "rtk-float",
    b"P": "pps",
    b"D": "dgps",
    b"A": "gps",
    b"E": "estimated",
    b"M": "manual",
}


class Position(Struct, gc=False):
    """GGA, GNS, RMC or GLL. `place` is None unless the receiver vouches for it."""

    address: bytes
    rank: int  # among sentences of one epoch, the highest gives the position
    stamp: Stamp | None
    place: tuple[float, float] | None
    quality: str | None
    sats: int | None = None
    hdop: float | None = None
    altitude: float | None = None
    separation: float | None = None
    motion: "Motion | None" = None
    day: int | None = None


class Motion(Struct, gc=False):
    speed: float | None
    track: float | None


class Date(Struct, gc=False):
    stamp: Stamp | None
    day: int | None


class DatumName(Struct, gc=False):
    foreign: str | None  # None is WGS-84


class Deviations(Struct, gc=False):
    """GST: standard deviations in metres, and the error ellipse's orientation in degrees."""

    stamp: Stamp | None
    rms: float | None
    major: float | None
    minor: float | None
    orientation: float | None
    lat: float | None
    lon: float | None
    alt: float | None

    @property
    def horizontal(self) -> float | None:
        pair = (self.lat, self.lon) if self.lat and self.lon else (self.major, self.minor)
        return hypot(pair[0], pair[1]) if pair[0] and pair[1] else None


GLL_RANK, RMC_RANK, FULL_RANK = 0, 1, 2


def _picker(kind: Any, names: str) -> Callable[[Fields], Any]:
    return itemgetter(*(kind.name_to_idx[name] + 1 for name in names.split()))


_WHERE = "timestamp lat lat_dir lon lon_dir"
_GGA = _picker(pynmea2.GGA, f"{_WHERE} num_sats horizontal_dil altitude geo_sep")
_GGA_CODES = _picker(pynmea2.GGA, "gps_qual altitude_units")
_GNS = _picker(pynmea2.GNS, f"{_WHERE} num_sats hdop altitude geo_sep")
_GNS_MODES = _picker(pynmea2.GNS, "mode_indicator")
_RMC = _picker(pynmea2.RMC, f"{_WHERE} status mode_indicator spd_over_grnd true_course datestamp")
_GLL = _picker(pynmea2.GLL, f"{_WHERE} status faa_mode")
_VTG = _picker(pynmea2.VTG, "true_track spd_over_grnd_kts spd_over_grnd_kmph faa_mode")
_ZDA = _picker(pynmea2.ZDA, "timestamp day month year")
_GST = _picker(
    pynmea2.GST,
    "timestamp rms std_dev_major std_dev_minor orientation "
    "std_dev_latitude std_dev_longitude std_dev_altitude",
)


def _full_position(address: bytes, quality: str | None, values: Fields) -> Position:
    time, lat, ns, lon, ew, sats, hdop, altitude, separation = values
    return Position(
        address,
        FULL_RANK,
        stamp(time),
        place(lat, ns, lon, ew) if quality else None,
        quality,
        count(sats),
        number(hdop, 0.01, 99),
        number(altitude, -12_000.0, 99_000.0),
        number(separation, -200.0, 200.0),
    )


def _gga(fields: Fields) -> Position:
    code, unit = _GGA_CODES(fields)
    position = _full_position(fields[0], _GGA_QUALITY.get(code.lstrip(b"0")), _GGA(fields))
    if unit in (b"F", b"f"):
        position.altitude = position.altitude and position.altitude * _FOOT
        position.separation = position.separation and position.separation * _FOOT
    return position


def _gns(fields: Fields) -> Position:
    modes = _GNS_MODES(fields)
    quality = next((name for letter, name in _MODE_QUALITY.items() if letter in modes), None)
    return _full_position(fields[0], quality, _GNS(fields))


def _rmc(fields: Fields) -> Position:
    time, lat, ns, lon, ew, status, mode, knots, track, date = _RMC(fields)
    quality = _MODE_QUALITY.get(mode or b"A")
    return Position(
        fields[0],
        RMC_RANK,
        stamp(time),
        place(lat, ns, lon, ew) if quality and status in (b"A", b"D") else None,
        quality,
        motion=_motion(knots, track),
        day=day(date[:2], date[2:4], date[4:]),
    )


def _gll(fields: Fields) -> Position:
    time, lat, ns, lon, ew, status, mode = _GLL(fields)
    quality = _MODE_QUALITY.get(mode or b"A")
    valid = status == b"A" or not (status or mode)  # the oldest GLL has no status
    return Position(
        fields[0],
        GLL_RANK,
        stamp(time),
        place(lat, ns, lon, ew) if quality and valid else None,
        quality,
    )


def _motion(speed: bytes, track: bytes, unit_m_s: float = _KNOT) -> Motion:
    value, degrees = number(speed, 0, 9000), number(track, 0, 360)
    return Motion(value and value * unit_m_s, degrees and degrees % 360)


def _vtg(fields: Fields) -> Motion:
    if fields[4][:1].isdigit():  # the oldest VTG has speed where later ones have a unit's letter
        return _motion(fields[3], fields[1])
    track, knots, kmh, mode = _VTG(fields)
    if mode == b"N":
        return Motion(None, None)
    return _motion(knots, track) if knots else _motion(kmh, track, 1 / 3.6)


def _zda(fields: Fields) -> Date:
    time, *date = _ZDA(fields)
    return Date(stamp(time), day(*date))


def _gst(fields: Fields) -> Deviations:
    time, *values = _GST(fields)
    return Deviations(stamp(time), *(number(value, 0, 99_000) for value in values))


def _datum(fields: Fields) -> DatumName | None:
    """DTM, or Garmin's PGRMM."""
    name = fields[1].decode()[:40]
    if not name:
        return None
    is_wgs84 = name.upper().replace("-", "") in ("W84", "WGS84")
    return DatumName(None if is_wgs84 else name)


Sentence = Position | Motion | Date | Deviations | DatumName

_READERS: dict[bytes, Callable[[Fields], Sentence | None]] = {
    b"GGA": _gga,
    b"GNS": _gns,
    b"RMC": _rmc,
    b"GLL": _gll,
    b"VTG": _vtg,
    b"ZDA": _zda,
    b"GST": _gst,
    b"DTM": _datum,
    b"PGRMM": _datum,
}


def kind_of(sentence: bytes) -> bytes:
    """`GGA` for any talker's GGA; the whole address for a maker's own sentence, such as PGRMC."""
    return sentence[1:6] if sentence[1] == 0x50 else sentence[3:6]


def split(sentence: bytes, padding: bytes = b"") -> Fields:
    return (sentence[1:].partition(b"*")[0] + padding).replace(b" ", b"").split(b",")


def read(sentence: bytes, kind: bytes) -> Sentence | None:
    """None for a kind that says nothing of the fix."""
    reader = _READERS.get(kind)
    return reader(split(sentence, _PADDING)) if reader and sentence[6:7] == b"," else None
