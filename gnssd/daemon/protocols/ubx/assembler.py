"""Gathering UBX's navigation messages into epochs, by the time of week that each carries."""

from collections.abc import Callable, Iterable

from gnssd.daemon.protocols.cycle import Cycle
from gnssd.daemon.protocols.interference import Report
from gnssd.daemon.protocols.observation import DAY_MS, Observation, SkyView
from gnssd.daemon.protocols.ubx import alarms, clock, messages, sky
from gnssd.daemon.protocols.ubx.messages import LAYOUTS, READERS, TIME_OF_WEEK_AT, Solution

_WEEK_HOLDS_MS = 60_000  # so long does a time of week borrow the week of an earlier message
_LONGEST_DELAY_MS = 2000
_POSITIONS = {messages.PVT, messages.SOL, messages.POSLLH, messages.POSECEF, messages.HPPOSLLH}


class UbxAssembler:
    def __init__(
        self, on_epoch_end: Callable[[], None], is_live: bool, on_report: Callable[[Report], None]
    ) -> None:
        self._on_report = on_report
        self._on_epoch_end, self._is_live = on_epoch_end, is_live
        self._cycle = Cycle()
        self._leap_seconds: int | None = None
        self.interrupt()

    def interrupt(self) -> None:
        self.is_waiting = self._is_released = False
        self._time_of_week = b""
        self._payloads: dict[int, bytes] = {}  # the epoch's, by kind
        self._solution: Solution | None = None  # of those, once it has been asked for
        self._gps_ms: int | None = None  # the last time that came with its week
        self._sky: tuple[int, bytes] | None = None

    def add(self, message: bytes) -> None:
        if message[2] == messages.NAV:
            self._add_navigation(message)
        if report := alarms.report_in(message, self._leap_seconds):
            self._on_report(report)

    def _add_navigation(self, message: bytes) -> None:
        kind, payload = message[3], message[6:-2]
        layout = LAYOUTS.get(kind)
        if not layout or len(payload) < layout.size:
            return
        if kind in (messages.SAT, messages.SVINFO):
            if not self._sky or self._sky[0] <= kind:  # SAT is the better, and the higher
                self._sky = kind, payload
            return
        at = TIME_OF_WEEK_AT.get(kind, 0)
        if (time_of_week := payload[at : at + 4]) != self._time_of_week:
            if kind not in _POSITIONS and self._is_late(time_of_week):
                return
            self._begin(time_of_week)
        self._payloads[kind], self._solution = payload, None
        if kind in _POSITIONS and not self._is_released:
            self.is_waiting = True

    def observe(self) -> Observation:
        solution = self._solve()
        status, at = solution.status, solution.coordinates
        seen = Observation(*self._instant(solution), sats=status.sats if status else None)
        says_no_fix = solution.is_position_invalid or (status and not status.quality)
        if says_no_fix or not (at and at.is_possible()):
            return seen
        seen.place, seen.resolution, seen.accuracy = at.place, at.resolution, at.accuracy or None
        if not status or status.is_3d:
            seen.h_ellipsoid, seen.altitude = at.h_ellipsoid, at.h_msl
            seen.accuracy_vertical = at.accuracy_vertical or None
        seen.speed, seen.track = solution.motion(at.place)
        seen.hdop = solution.dops[1]
        if status:
            seen.quality, seen.correction_age = status.quality, status.correction_age
            if status.quality in ("rtk-fixed", "rtk-float"):
                seen.station = solution.station
        return seen

    def release(self) -> Observation:
        self.is_waiting, self._is_released = False, True
        return self.observe()

    def is_complete(self) -> bool:
        if messages.EOE in self._payloads:
            return True
        settled = self._payloads.keys() | messages.superseded(self._payloads)
        if self._leap_seconds is not None and messages.SOL in settled:  # it then tells UTC alone
            settled |= {messages.TIMEGPS, messages.TIMEUTC}
        return self._cycle.is_met(self._week_ms() % DAY_MS, _as_parts(settled))

    def take_sky(self) -> SkyView | None:
        satellites = sky.satellites(*self._sky) if self._sky else []
        self._sky, dops = None, self._solve().dops
        return SkyView(satellites, *dops) if satellites or any(dops) else None

    def _is_late(self, time_of_week: bytes) -> bool:
        return 0 < self._week_ms() - int.from_bytes(time_of_week, "little") <= _LONGEST_DELAY_MS

    def _begin(self, time_of_week: bytes) -> None:
        if self._payloads:
            self._on_epoch_end()
            self._solve()  # its week and leap seconds may have come after its release
            if self._is_live and self._is_released:
                useful = messages.useful(tuple(self._payloads))
                self._cycle.learn(self._week_ms() % DAY_MS, _as_parts(useful))
        self._time_of_week, self._payloads = time_of_week, {}
        self.is_waiting = self._is_released = False

    def _solve(self) -> Solution:
        if self._solution is None:
            solution = self._solution = Solution()
            for kind in messages.useful(tuple(self._payloads)):
                READERS[kind](solution, *LAYOUTS[kind].unpack_from(self._payloads[kind]))
            self._gps_ms = solution.gps_ms or self._gps_ms
            self._leap_seconds = solution.leap_seconds or self._leap_seconds
        return self._solution

    def _instant(self, solution: Solution) -> tuple[int | None, int | None]:
        if solution.utc:
            return solution.utc
        if solution.is_time_invalid:
            return None, None
        if solution.gps_ms:
            return clock.from_gps(solution.gps_ms, self._leap_seconds)
        if self._gps_ms:
            since_ms = (self._week_ms() - self._gps_ms) % clock.WEEK_MS
            if since_ms <= _WEEK_HOLDS_MS:
                return clock.from_gps(self._gps_ms + since_ms, self._leap_seconds)
        if solution.status and not solution.status.quality:  # it counts from the power-on
            return None, None
        return clock.from_time_of_week(self._week_ms(), self._leap_seconds), None

    def _week_ms(self) -> int:
        return int.from_bytes(self._time_of_week, "little")


def _as_parts(kinds: Iterable[int]) -> int:
    return sum(1 << kind for kind in kinds)
