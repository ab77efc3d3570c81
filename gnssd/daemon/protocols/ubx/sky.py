"""The satellites in view, from NAV-SAT or the older NAV-SVINFO."""

from struct import Struct as Layout

from gnssd.daemon.protocols import constellations
from gnssd.daemon.protocols.ubx.messages import SAT
from gnssd.records import Satellite

_HEADER = 8  # bytes
_SAT_ENTRY, _SVINFO_ENTRY = Layout("<3Bbh2xI"), Layout("<x2BxBbh4x")
_UNKNOWN = 255  # the number of a GLONASS satellite that is known only by its frequency


def satellites(kind: int, payload: bytes) -> list[Satellite]:
    entries = payload[_HEADER : len(payload) - (len(payload) - _HEADER) % _SAT_ENTRY.size]
    if kind == SAT:
        return [
            _satellite(constellations.BY_GNSS_ID[gnss], prn, flags & 0b1000, *signal)
            for gnss, prn, *signal, flags in _SAT_ENTRY.iter_unpack(entries)
            if gnss in constellations.BY_GNSS_ID and 0 < prn < _UNKNOWN
        ]
    return [
        _satellite(*_svinfo_identity(number), flags & 1, *signal)
        for number, flags, *signal in _SVINFO_ENTRY.iter_unpack(entries)
        if 0 < number < _UNKNOWN
    ]


def _svinfo_identity(number: int) -> tuple[str, int]:
    if 33 <= number <= 64:
        return "beidou", number - 27
    if 159 <= number <= 163:
        return "beidou", number - 158
    if 211 <= number <= 246:
        return "galileo", number - 210
    return constellations.by_number(number), number


def _satellite(
    system: str, prn: int, used: int, snr: int, elevation: int, azimuth: int
) -> Satellite:
    if abs(elevation) > 90 or not 0 <= azimuth <= 360:  # the orbit is not known yet
        return Satellite(system, prn, bool(used), None, None, float(snr) or None)
    return Satellite(system, prn, bool(used), float(elevation), float(azimuth), float(snr) or None)
