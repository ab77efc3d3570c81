"""Writing records as NMEA 0183, for clients and casters that read nothing else.

Each function returns sentences without their line ends.
"""

from functools import reduce
from math import sqrt
from operator import xor

from gnssd.records import Fix, Satellite, Sky

KNOT_M_S = 1852 / 3600

# GGA's quality digit, and RMC's mode letter.
_QUALITY_CODES = {
    "gps": (1, "A"),
    "dgps": (2, "D"),
    "pps": (3, "P"),
    "rtk-fixed": (4, "R"),
    "rtk-float": (5, "F"),
    "estimated": (6, "E"),
    "manual": (7, "M"),
    "simulated": (8, "S"),
}
# The talker of a constellation's GSV, and its system id in GSA (NMEA 4.11).
_CONSTELLATIONS = {
    "gps": ("GP", 1),
    "sbas": ("GP", 1),
    "glonass": ("GL", 2),
    "galileo": ("GA", 3),
    "beidou": ("GB", 4),
    "qzss": ("GQ", 5),
    "navic": ("GI", 6),
}
_GSA_SLOTS, _SATELLITES_A_PAGE = 12, 4


def checksum(body: bytes) -> int:
    return reduce(xor, body, 0)


def sentence(*fields: object) -> bytes:
    """`$`, the fields and the checksum. None is an empty field."""
    body = ",".join("" if field is None else str(field) for field in fields).encode()
    return b"$%b*%02X" % (body, checksum(body))


def gga(fix: Fix) -> bytes:
    """Altitude and separation add up to `h_ellipsoid`. Without a position the quality is 0."""
    altitude = fix.h_normal if fix.h_msl is None else fix.h_msl
    separation = None
    if fix.h_ellipsoid is not None:
        altitude = fix.h_ellipsoid if altitude is None else altitude
        separation = fix.h_ellipsoid - altitude
    return sentence(
        "GPGGA",
        _clock(fix),
        *_place(fix),
        _codes(fix)[0],
        _figure(fix.sats, "02"),
        _figure(fix.hdop, ".2f"),
        _figure(altitude, ".3f") + ",M",
        _figure(separation, ".3f") + ",M",
        _figure(fix.correction_age, ".1f"),
        _figure(fix.station, "04"),
    )


def fix_sentences(fix: Fix, sky: Sky | None = None) -> list[bytes]:
    """RMC, GGA and GSA; also GST where the accuracy is known, and DTM for a foreign datum."""
    sentences = [_rmc(fix), gga(fix), *_gsa(fix, sky)]
    if fix.datum:
        sentences.insert(0, sentence("GPDTM,999,,,,,,,W84"))
    if fix.accuracy:
        each_axis = f"{fix.accuracy / sqrt(2):.4f}"
        vertical = _figure(fix.accuracy_vertical, ".3f")
        sentences.append(sentence("GPGST", _clock(fix), ",,,", each_axis, each_axis, vertical))
    return sentences


def sky_sentences(sky: Sky) -> list[bytes]:
    """GSV, in pages for each talker."""
    sentences = []
    for (talker, _), satellites in _by_constellation(sky.satellites).items():
        starts = range(0, len(satellites), _SATELLITES_A_PAGE)
        for page, start in enumerate(starts, 1):
            fields = [f"{talker}GSV", len(starts), page, f"{len(satellites):02}"]
            for each in satellites[start : start + _SATELLITES_A_PAGE]:
                angles = _figure(each.elevation, "02.0f"), _figure(each.azimuth, "03.0f")
                fields += [_number(each), *angles, _figure(each.snr, "02.0f")]
            sentences.append(sentence(*fields))
    return sentences


def _rmc(fix: Fix) -> bytes:
    return sentence(
        "GPRMC",
        _clock(fix),
        "V" if fix.lat is None else "A",
        *_place(fix),
        _figure(fix.speed and fix.speed / KNOT_M_S, ".3f"),
        _figure(fix.track, ".2f"),
        fix.time and fix.time[8:10] + fix.time[5:7] + fix.time[2:4],
        ",",  # no magnetic variation
        _codes(fix)[1],
    )


def _gsa(fix: Fix, sky: Sky | None) -> list[bytes]:
    pdop, vdop = (sky.pdop, sky.vdop) if sky else (None, None)
    dops = [_figure(dop, ".2f") for dop in (pdop, fix.hdop, vdop)]
    used = [each for each in sky.satellites if each.used] if sky and fix.mode > 1 else []
    sentences = []
    for (_, system_id), satellites in (_by_constellation(used) or {("GP", 1): []}).items():
        slots = [*map(_number, satellites), *[""] * _GSA_SLOTS][:_GSA_SLOTS]
        sentences.append(sentence("GNGSA", "A", fix.mode, *slots, *dops, system_id))
    return sentences


def _by_constellation(satellites: list[Satellite]) -> dict[tuple[str, int], list[Satellite]]:
    groups: dict[tuple[str, int], list[Satellite]] = {}
    for satellite in satellites:
        groups.setdefault(_CONSTELLATIONS[satellite.system], []).append(satellite)
    return groups


def _number(satellite: Satellite) -> str:
    """NMEA numbers SBAS from 33 and GLONASS from 65."""
    prn = satellite.prn
    if satellite.system == "sbas" and 120 <= prn <= 151:
        prn -= 87
    elif satellite.system == "glonass" and prn <= 32:
        prn += 64
    return f"{prn:02}"


def _codes(fix: Fix) -> tuple[int, str]:
    return (0, "N") if fix.lat is None else _QUALITY_CODES[fix.quality or "gps"]


def _clock(fix: Fix) -> str:
    """hhmmss.ss, with a third decimal only where it is needed."""
    clock = fix.time[11:-1] if fix.time else fix.time_of_day or ""
    return clock.replace(":", "").removesuffix("0")


def _place(fix: Fix) -> tuple[str, str, str, str]:
    if fix.lat is None or fix.lon is None:
        return "", "", "", ""
    ns, ew = "S" if fix.lat < 0 else "N", "W" if fix.lon < 0 else "E"
    return _angle(fix.lat, 2), ns, _angle(fix.lon, 3), ew


def _angle(degrees: float, digits: int) -> str:
    """Seven decimals of a minute are 0.2 mm."""
    whole, minutes = divmod(round(abs(degrees) * 60, 7), 60)
    return f"{whole:0{digits}.0f}{minutes:010.7f}"


def _figure(value: float | None, form: str) -> str:
    return "" if value is None else format(value, form)
