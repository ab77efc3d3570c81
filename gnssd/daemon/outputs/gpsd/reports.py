"""Our records in gpsd's schema, and nothing beyond it: its C client chokes on anything else."""

from math import sqrt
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
_SBAS_OFFSET = 87  # NMEA's 33 is satellite 120
_SIGMAS_FOR_95_PERCENT = 2  # gpsd's error estimates are at about that confidence


def line(report: Report) -> bytes:
    return encode(report, b"\r\n")


def _report(kind: str | None, **fields: object) -> Report:
    return {key: value for key, value in {"class": kind, **fields}.items() if value is not None}


def tpv(fix: Fix, ellipse: ErrorEllipse | None = None) -> Report:
    h, h_msl = fix.h_ellipsoid, fix.h_normal if fix.h_msl is None else fix.h_msl
    east, north = _sigmas(fix, ellipse)
    return _report(
        "TPV",
        device=fix.device,
        status=_STATUS.get("simulated" if "simulated" in fix.flags else fix.quality or ""),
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
        epx=_at_95_percent(east),
        epy=_at_95_percent(north),
        epv=_at_95_percent(fix.accuracy_vertical),
        eph=_at_95_percent(fix.accuracy),
        dgpsAge=fix.correction_age,
        dgpsSta=fix.station,
        datum=fix.datum and fix.datum[:30],
    )


def _sigmas(fix: Fix, ellipse: ErrorEllipse | None) -> tuple[float | None, float | None]:
    """East and north: from the fix's own ellipse, or else an even share of its accuracy."""
    if not fix.accuracy:
        return None, None
    if ellipse and ellipse.lon and ellipse.lat and ellipse.time == fix.time:
        return ellipse.lon, ellipse.lat
    return fix.accuracy / sqrt(2), fix.accuracy / sqrt(2)


def _at_95_percent(sigma: float | None) -> float | None:
    return sigma and round(sigma * _SIGMAS_FOR_95_PERCENT, 4)


def sky(view: Sky | None, fix: Fix) -> Report:
    """Without GSV there are no satellites to list, but POLL must still have a SKY."""
    if view is None:
        return _report("SKY", device=fix.device, hdop=fix.hdop, uSat=fix.sats)
    if not view.satellites:
        dops = {"hdop": view.hdop, "vdop": view.vdop, "pdop": view.pdop}
        return _report("SKY", device=view.device, time=view.time, **dops, uSat=fix.sats)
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
    is_numbered_as_in_gpsd = 0 < satellite.prn - offset < 64
    svid = satellite.prn - offset if is_numbered_as_in_gpsd else satellite.prn % 100
    prn = offset + svid
    if satellite.system == "sbas":
        svid = satellite.prn + _SBAS_OFFSET if satellite.prn < 100 else satellite.prn
        prn = svid - _SBAS_OFFSET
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
