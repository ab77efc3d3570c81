"""What each kind of sentence says.

pynmea2 knows which field is which. Its conversions read an empty latitude as zero and call good
fixes invalid, and `parse` would check the checksum again, so the raw fields are converted here.
"""

from collections.abc import Callable
from operator import itemgetter
from typing import Any

import pynmea2
from msgspec import Struct

from gnssd.daemon.protocols.nmea.datum import foreign_by_dtm, foreign_name
from gnssd.daemon.protocols.nmea.fields import Stamp, count, day, last_digit, number, place, stamp
from gnssd.daemon.protocols.observation import METRES_A_DEGREE, Deviations, Place
from gnssd.text.nmea import KNOT_M_S

Fields = list[bytes]  # the address, then the data

_FOOT = 0.3048
_PADDING = b"," * 14  # older versions of the standard end sooner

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
    b"C": "gps",  # Quectel's
    b"E": "estimated",
    b"M": "manual",
}
_MODES_WITHOUT_A_FIX = (b"N", b"U", b"V")  # none, unsafe and void


class Position(Struct, gc=False):
    """GGA, GNS, RMC or GLL. `place` is None unless the receiver vouches for it."""

    address: bytes
    rank: int  # among sentences of one epoch, the highest gives the position
    stamp: Stamp | None
    stated: Place | None  # whether vouched for or not
    place: Place | None
    quality: str | None
    resolution: float = 1.0  # metres; as poor as can be, without a height
    sats: int | None = None
    hdop: float | None = None
    altitude: float | None = None
    separation: float | None = None
    correction_age: float | None = None
    station: int | None = None
    motion: "Motion | None" = None
    day: int | None = None

    @property
    def talker(self) -> bytes:
        return self.address[:2]


class Motion(Struct, gc=False):
    speed: float | None
    track: float | None


class Date(Struct, gc=False):
    stamp: Stamp | None
    day: int | None


class DatumName(Struct, gc=False):
    foreign: str | None  # None is WGS-84


class ErrorEstimate(Struct, gc=False):
    """GST."""

    stamp: Stamp | None
    deviations: Deviations


class Accuracy(Struct, gc=False):
    """A maker's own estimate, in metres. It has no time."""

    horizontal: float | None
    vertical: float | None
    is_awaited: bool


GLL_RANK, RMC_RANK, FULL_RANK = 0, 1, 2


def _picker(kind: Any, names: str) -> Callable[[Fields], Any]:
    return itemgetter(*(kind.name_to_idx[name] + 1 for name in names.split()))


_WHERE = "timestamp lat lat_dir lon lon_dir"
_GGA = _picker(
    pynmea2.GGA, f"{_WHERE} num_sats horizontal_dil altitude geo_sep age_gps_data ref_station_id"
)
_GGA_CODES = _picker(pynmea2.GGA, "gps_qual altitude_units")
_GNS = _picker(pynmea2.GNS, f"{_WHERE} num_sats hdop altitude geo_sep age_gps_data diferential")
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
    time, lat, ns, lon, ew, sats, hdop, altitude, separation, age, station = values
    stated = place(lat, ns, lon, ew)
    is_corrected = quality in ("dgps", "rtk-fixed", "rtk-float")  # else many send zeros
    return Position(
        address,
        FULL_RANK,
        stamp(time),
        stated,
        stated if quality else None,
        quality,
        max(last_digit(lat) * METRES_A_DEGREE / 60, last_digit(altitude)),
        count(sats),
        number(hdop, 0.01, 99),
        number(altitude, -12_000.0, 99_000.0),
        number(separation, -200.0, 200.0),
        number(age, 0, 9999) if is_corrected else None,
        count(station) if is_corrected else None,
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


def _quality(mode: bytes) -> str | None:
    """A letter of some maker's own does not cancel a fix that the status vouches for."""
    return None if mode in _MODES_WITHOUT_A_FIX else _MODE_QUALITY.get(mode, "gps")


def _rmc(fields: Fields) -> Position:
    time, lat, ns, lon, ew, status, mode, knots, track, date = _RMC(fields)
    stated, quality = place(lat, ns, lon, ew), _quality(mode)
    return Position(
        fields[0],
        RMC_RANK,
        stamp(time),
        stated,
        stated if quality and status in (b"A", b"D") else None,
        quality,
        motion=_motion(knots, track),
        day=day(date[:2], date[2:4], date[4:]),
    )


def _gll(fields: Fields) -> Position:
    time, lat, ns, lon, ew, status, mode = _GLL(fields)
    stated, quality = place(lat, ns, lon, ew), _quality(mode)
    is_valid = status == b"A" or not (status or mode)  # the oldest GLL has no status
    vouched_for = stated if quality and is_valid else None
    return Position(fields[0], GLL_RANK, stamp(time), stated, vouched_for, quality)


def _motion(speed: bytes, track: bytes, unit_m_s: float = KNOT_M_S) -> Motion:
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


def _gst(fields: Fields) -> ErrorEstimate:
    time, *values = _GST(fields)
    return ErrorEstimate(stamp(time), Deviations(*(number(value, 0, 99_000) for value in values)))


def _pqtmepe(fields: Fields) -> Accuracy:
    """Quectel's: a version, then north, east, down, 2-D and 3-D."""
    return Accuracy(_error_m(fields[5]), _error_m(fields[4]), is_awaited=True)


def _pgrme(fields: Fields) -> Accuracy:
    """Garmin's changes slowly, and at 4800 baud comes half a second after the position."""
    return Accuracy(_error_m(fields[1]), _error_m(fields[3]), is_awaited=False)


def _error_m(field: bytes) -> float | None:
    return number(field, 0, 99_000) or None


def _dtm(fields: Fields) -> DatumName | None:
    return DatumName(foreign_by_dtm(fields)) if fields[1] else None


def _pgrmm(fields: Fields) -> DatumName | None:
    return DatumName(foreign_name(fields[1].decode())) if fields[1] else None


Sentence = Position | Motion | Date | ErrorEstimate | Accuracy | DatumName

_READERS: dict[bytes, Callable[[Fields], Sentence | None]] = {
    b"GGA": _gga,
    b"GNS": _gns,
    b"RMC": _rmc,
    b"GLL": _gll,
    b"VTG": _vtg,
    b"ZDA": _zda,
    b"GST": _gst,
    b"DTM": _dtm,
    b"PGRMM": _pgrmm,
    b"PGRME": _pgrme,
    b"PQTMEPE": _pqtmepe,
}


def kind_of(sentence: bytes) -> bytes:
    """`GGA` for any talker's GGA; the whole address for a maker's own sentence, such as PGRMC."""
    is_makers_own = sentence[1] == ord("P") and not sentence.startswith(b"$PQGS")  # Qualcomm's sky
    return sentence[1:].partition(b",")[0] if is_makers_own else sentence[3:6]


def split(sentence: bytes, padding: bytes = b"") -> Fields:
    return (sentence[1:].partition(b"*")[0] + padding).replace(b" ", b"").split(b",")


def read(sentence: bytes, kind: bytes) -> Sentence | None:
    """None for a kind that says nothing of the fix."""
    reader = _READERS.get(kind)
    is_whole_address = len(kind) > 3 or sentence[6:7] == b","
    return reader(split(sentence, _PADDING)) if reader and is_whole_address else None
