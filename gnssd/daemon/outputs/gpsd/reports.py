"""Our records in gpsd's schema, and nothing beyond it: its C client chokes on anything else."""

from typing import Any

import msgspec

from gnssd import __version__
from gnssd.records import ErrorEllipse, Fix, Satellite, Sky, Status, encode

Report = dict[str, Any]

VERSION = {
    "class": "VERSION",
    "release": "3.22",  # of gpsd: some clients compare it with their own
    "rev": f"gnssd {__version__}",
    "proto_major": 3,
    "proto_minor": 14,
}

_MAX_SATELLITES = 90  # keeps a line, POLL's too, under 8 kB
_STATUS = {
    "dgps": 2,
    "rtk-fixed": 3,
    "rtk-float": 4,
    "estimated": 5,
    "manual": 7,
    "simulated": 8,
    "pps": 9,
}
# gnssid, and how far gpsd's PRN lies above the constellation's own numbering.
_CONSTELLATIONS = {
    "gps": (0, 0),
    "sbas": (1, 0),
    "galileo": (2, 300),
    "beidou": (3, 400),
    "qzss": (5, 192),
    "glonass": (6, 64),
    "navic": (7, 800),
}
_DRMS_TO_95_PERCENT = 2.0


def line(report: Report) -> bytes:
    return encode(report, b"\r\n")


def _report(kind: str | None, **fields: object) -> Report:
    return {key: value for key, value in {"class": kind, **fields}.items() if value is not None}


def tpv(fix: Fix) -> Report:
    h, h_msl = fix.h_ellipsoid, fix.h_normal if fix.h_msl is None else fix.h_msl
    return _report(
        "TPV",
        device=fix.device,
        status=_STATUS.get(fix.quality or ""),
        mode=fix.mode,
        time=fix.time,
        lat=fix.lat,
        lon=fix.lon,
        altHAE=h,
        altMSL=h_msl,
        alt=h_msl,
        geoidSep=None if h is None or h_msl is None else round(h - h_msl, 3),
        track=fix.track,
        speed=fix.speed,
        eph=fix.accuracy and fix.accuracy * _DRMS_TO_95_PERCENT,
        datum=fix.datum and fix.datum[:30],
    )


def sky(view: Sky | None, fix: Fix) -> Report:
    """Without GSV there are no satellites to list, but POLL must still have a SKY."""
    if view is None:
        return _report("SKY", device=fix.device, hdop=fix.hdop, uSat=fix.sats)
    satellites = sorted(view.satellites, key=lambda each: not each.used)[:_MAX_SATELLITES]
    return _report(
        "SKY",
        device=view.device,
        time=view.time,
        hdop=view.hdop,
        vdop=view.vdop,
        pdop=view.pdop,
        nSat=len(satellites),
        uSat=sum(each.used for each in satellites),
        satellites=[_satellite(each) for each in satellites],
    )


def _satellite(satellite: Satellite) -> Report:
    gnssid, offset = _CONSTELLATIONS[satellite.system]
    svid = satellite.prn - offset if 0 < satellite.prn - offset < 64 else satellite.prn % 100
    prn = offset + svid
    if satellite.system == "sbas":
        svid = satellite.prn + 87 if satellite.prn < 100 else satellite.prn
        prn = svid - 87
    return _report(
        None,
        PRN=prn,
        el=satellite.elevation,
        az=satellite.azimuth,
        ss=satellite.snr or 0.0,
        used=satellite.used,
        gnssid=gnssid,
        svid=svid,
    )


def gst(ellipse: ErrorEllipse) -> Report:
    return _report("GST", **msgspec.structs.asdict(ellipse))


def device(status: Status, activated: str | None) -> Report:
    if activated is None:
        return _report("DEVICE", path=status.device, activated=0)
    serial = {"bps": status.baud, "parity": "N", "stopbits": 1} if status.baud else {}
    return _report(
        "DEVICE", path=status.device, driver="NMEA0183", activated=activated, flags=1, **serial
    )
