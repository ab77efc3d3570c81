"""Reading gpsd's TPV, SKY and GST reports (`man gpsd_json`).

gpsd may report one epoch several times as it learns more, so reports are gathered by their time.
"""

import re
from collections import deque
from collections.abc import Callable
from datetime import date
from math import hypot
from typing import Annotated

import msgspec
from msgspec import Meta, Struct

from gnssd.daemon.protocols import constellations
from gnssd.daemon.protocols.cycle import Cycle
from gnssd.daemon.protocols.interference import Report
from gnssd.daemon.protocols.nmea.datum import foreign_name
from gnssd.daemon.protocols.nmea.talkers import allowed_silence_ms
from gnssd.daemon.protocols.observation import Deviations, Observation, SkyView, ms_between
from gnssd.records import Satellite

_TIME = re.compile(r"(\d{4}-\d\d-\d\d)T([01]\d|2[0-3]):([0-5]\d):((?:[0-5]\d|60)(?:\.\d+)?)Z", re.A)
_QUALITY = {
    2: "dgps",
    3: "rtk-fixed",
    4: "rtk-float",
    5: "estimated",
    7: "manual",
    8: "simulated",
    9: "pps",
}
_LONGEST_STEP_MS = 10_000
_JAMMED = 100  # `jam` runs from 0 to 255, and undisturbed receivers show up to 20
_GSTS_KEPT = 4  # the next epoch's may come before this one has ended
_UNTIMED_REPORTS_BEFORE_A_CHANGE = 30  # from other devices, while the followed one is silent

_Figure = Annotated[float, Meta(ge=-1e8, le=1e8)] | None


class _Tpv(Struct, tag_field="class", tag="TPV"):
    device: str | None = None
    mode: int = 0
    status: int = 1
    time: str | None = None
    lat: Annotated[float, Meta(ge=-90, le=90)] | None = None
    lon: Annotated[float, Meta(ge=-180, le=180)] | None = None
    altHAE: _Figure = None
    altMSL: _Figure = None
    alt: _Figure = None  # all that gpsd had before 3.20
    speed: _Figure = None
    track: _Figure = None
    eph: _Figure = None
    epx: _Figure = None
    epy: _Figure = None
    epv: _Figure = None
    dgpsAge: _Figure = None
    dgpsSta: int | None = None
    datum: str | None = None
    jam: _Figure = None

    @property
    def has_fix(self) -> bool:
        return self.mode >= 2 and self.lat is not None and self.lon is not None


class _Seen(Struct):
    PRN: int = 0
    gnssid: int | None = None
    svid: int | None = None
    used: bool = False
    el: _Figure = None
    az: _Figure = None
    ss: _Figure = None


class _SkyReport(Struct, tag_field="class", tag="SKY"):
    device: str | None = None
    pdop: _Figure = None
    hdop: _Figure = None
    vdop: _Figure = None
    uSat: int | None = None
    satellites: list[_Seen] | None = None


class _Gst(Struct, tag_field="class", tag="GST"):
    device: str | None = None
    time: str | None = None
    rms: _Figure = None
    major: _Figure = None
    minor: _Figure = None
    orient: _Figure = None
    lat: _Figure = None
    lon: _Figure = None
    alt: _Figure = None


_read = msgspec.json.Decoder(_Tpv | _SkyReport | _Gst).decode


class GpsdAssembler:
    def __init__(
        self,
        on_epoch_end: Callable[[], None],
        is_live: bool,
        on_report: Callable[[Report], None],
        on_other_device: Callable[[], None],
    ) -> None:
        self._on_report, self._on_other_device = on_report, on_other_device
        self._on_epoch_end, self._is_live = on_epoch_end, is_live
        self._cycle = Cycle()
        self.interrupt()

    def interrupt(self) -> None:
        self.is_waiting = False
        self._tpv: _Tpv | None = None
        self._gsts: deque[_Gst] = deque(maxlen=_GSTS_KEPT)
        self._sky = _SkyReport()
        self._sats: int | None = None
        self._counts_signals = False  # gpsd may list and count a satellite once for each
        self._step_ms = 0  # between the followed device's epochs
        self._first_ms: dict[str | None, int] = {}  # by each other's clock, since its last report
        self._untimed_reports = 0

    def add(self, message: bytes) -> None:
        try:
            report = _read(message)
        except (msgspec.DecodeError, UnicodeDecodeError, RecursionError):
            return
        if self._tpv and report.device != self._tpv.device:
            self._on_other_device()
            if not self._changes_to(report):
                return
        if isinstance(report, _Tpv):
            self._add_tpv(report)
        elif isinstance(report, _Gst):
            self._gsts.appendleft(report)
        else:
            self._add_sky(report)

    def observe(self) -> Observation:
        tpv = self._tpv or _Tpv()
        seen = Observation(*_instant(tpv.time), sats=self._sats or None)
        if not tpv.has_fix:
            return seen
        seen.place, seen.quality = (tpv.lat or 0.0, tpv.lon or 0.0), _QUALITY.get(tpv.status, "gps")
        if tpv.mode >= 3:
            seen.altitude = tpv.alt if tpv.altMSL is None and tpv.altHAE is None else tpv.altMSL
            if seen.altitude is None:
                seen.h_ellipsoid = tpv.altHAE
            elif tpv.altHAE is not None:  # `geoidSep` may be from another geoid than `altMSL`
                seen.separation = tpv.altHAE - seen.altitude
        seen.speed, seen.track, seen.hdop = tpv.speed, tpv.track and tpv.track % 360, self._sky.hdop
        seen.accuracy = tpv.eph or hypot(tpv.epx or 0, tpv.epy or 0) or None
        seen.accuracy_vertical = tpv.epv
        own = (gst for gst in self._gsts if (gst.time, gst.device) == (tpv.time, tpv.device))
        if tpv.time and (gst := next(own, None)):
            seen.deviations = Deviations(*msgspec.structs.astuple(gst)[2:])
            seen.accuracy = seen.deviations.horizontal or seen.accuracy
            seen.accuracy_vertical = gst.alt or tpv.epv
        seen.correction_age, seen.station = tpv.dgpsAge, tpv.dgpsSta
        seen.foreign_datum = foreign_name(tpv.datum or "")
        return seen

    def release(self) -> Observation:
        self.is_waiting = False
        return self.observe()

    def is_complete(self) -> bool:
        seen = self.observe()
        return self._cycle.is_met(seen.ms, _parts(seen))

    def take_sky(self) -> SkyView | None:
        sky = self._sky
        satellites, sky.satellites = list(map(_satellite, sky.satellites or ())), None
        dops = sky.pdop, sky.hdop, sky.vdop
        return SkyView(satellites, *dops) if satellites or any(dops) else None

    def _changes_to(self, report: _Tpv | _SkyReport | _Gst) -> bool:
        """gpsd may serve several receivers. Keep to one for as long as it has a fix."""
        if not (isinstance(report, _Tpv) and report.has_fix and self._tpv):
            return False
        if not self._tpv.has_fix:
            return True
        if (ms := _instant(report.time)[0]) is None:
            self._untimed_reports += 1
            return self._untimed_reports > _UNTIMED_REPORTS_BEFORE_A_CHANGE
        waited_ms = abs(ms_between(self._first_ms.setdefault(report.device, ms), ms))
        return waited_ms > allowed_silence_ms(self._step_ms)

    def _add_tpv(self, new: _Tpv) -> None:
        old = self._tpv
        self._first_ms, self._untimed_reports = {}, 0
        if old and old.device == new.device:
            self._step_ms = _step_ms(old, new) or self._step_ms
        if not old or not new.time or new.time != old.time or old.has_fix > new.has_fix:
            self._on_epoch_end()
            if old and old.has_fix and self._is_live:
                seen = self.observe()
                self._cycle.learn(seen.ms, _parts(seen))
            self.is_waiting = True
        elif new.has_fix > old.has_fix:
            self.is_waiting = True
        self._tpv = new
        if new.jam is not None and new.jam >= 0:
            self._on_report(Report("jam", new.jam >= _JAMMED, _instant(new.time)[0]))

    def _add_sky(self, report: _SkyReport) -> None:
        if (signals := report.satellites) is not None:
            report.satellites = _each_once(signals)
            self._sats = sum(each.used for each in report.satellites)
            self._counts_signals = self._sats < sum(each.used for each in signals)
        if report.uSat and not self._counts_signals:
            self._sats = report.uSat
        report.satellites = report.satellites or self._sky.satellites
        self._sky = report


def _each_once(signals: list[_Seen]) -> list[_Seen]:
    """A satellite has its strongest signal, and is used if any of its signals is."""
    satellites: dict[tuple[int | None, int], _Seen] = {}
    for signal in signals:
        key = signal.gnssid, signal.PRN or signal.svid or 0
        known = satellites.get(key, signal)
        strongest = max(known, signal, key=lambda each: each.ss or 0)
        satellites[key] = msgspec.structs.replace(strongest, used=known.used or signal.used)
    return list(satellites.values())


def _step_ms(old: _Tpv, new: _Tpv) -> int:
    """0 within an epoch, and across a gap."""
    old_ms, new_ms = _instant(old.time)[0], _instant(new.time)[0]
    step_ms = 0 if old_ms is None or new_ms is None else ms_between(old_ms, new_ms)
    return step_ms if 0 < step_ms <= _LONGEST_STEP_MS else 0


def _parts(seen: Observation) -> int:
    """What the epoch has, as the cycle's bits."""
    height = seen.h_ellipsoid if seen.altitude is None else seen.altitude
    values = seen.place, height, seen.speed, seen.accuracy, seen.deviations
    return sum(1 << bit for bit, value in enumerate(values) if value is not None)


def _instant(time: str | None) -> tuple[int | None, int | None]:
    """The time of day and the date."""
    if not (parts := _TIME.fullmatch(time or "")):
        return None, None
    ms = (int(parts[2]) * 60 + int(parts[3])) * 60_000 + round(float(parts[4]) * 1000)
    try:
        return ms, date.fromisoformat(parts[1]).toordinal()
    except ValueError:
        return ms, None


def _satellite(seen: _Seen) -> Satellite:
    system = constellations.BY_GNSS_ID.get(seen.gnssid) or constellations.by_number(seen.PRN)
    return Satellite(system, seen.PRN, seen.used, seen.el, seen.az, seen.ss or None)
