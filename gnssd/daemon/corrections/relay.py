"""Keeping corrections flowing from the caster to the receiver, and their state in STATUS.

connecting -> waiting -> connected <-> silent      `blocked` stands for `connected`
                 ^            |           |        while the receiver takes no frames, and
                 +---- lost or refused <--+        `unusable` while the stream can correct nothing
"""

import asyncio
import logging
import math
from contextlib import suppress
from typing import Literal

from msgspec.structs import replace

from gnssd.daemon.corrections import CasterError, NoSuchMountpoint, WrongPassword, sourcetable
from gnssd.daemon.corrections.backoff import SHORTEST_WAIT_S, Backoff
from gnssd.daemon.corrections.base import Base
from gnssd.daemon.corrections.caster import Caster, CasterLink, connect, hung_up
from gnssd.daemon.corrections.delivery import Delivery
from gnssd.daemon.corrections.rtcm import RtcmFramer, Unframed
from gnssd.daemon.outputs import Output
from gnssd.daemon.outputs.hub import Hub
from gnssd.daemon.pipeline import Pipeline
from gnssd.daemon.sources import Source
from gnssd.errors import Reason, bad_usage
from gnssd.host.clock import now_s
from gnssd.records import Connection, Fix, Record, Status
from gnssd.settings.config import Config
from gnssd.text.nmea import gga

GGA_INTERVAL_S = 10.0
SILENT_AFTER_S = 5.0
GIVE_UP_AFTER_S = 20.0
FIRST_FIX_WAIT_S = 2.0  # so that a GGA can follow the caster's first reply at once
# Receivers go on using their last corrections for a minute, and some for five.
CORRECTIONS_LINGER_S = 300.0

_TICK_S = 0.5
_BUSY_TICK_S = 0.02  # while frames wait for room in the port
_BLOCKED_SHOWN_S = 5.0
_NATIONAL_CASTER = ".asgeupos.pl"
_CORRECTED_QUALITIES = "dgps", "rtk-float", "rtk-fixed"

_log = logging.getLogger("gnssd")


class CorrectionRelay(Output):
    """As an output it hears of the position, for the caster, and of the receiver's state."""

    def __init__(self, config: Config, source: Source, pipeline: Pipeline, hub: Hub) -> None:
        self._caster = configured_caster(config, source)
        self._source, self._pipeline, self._hub = source, pipeline, hub
        self._reference_frame = _reference_frame(config, self._caster)
        self._backoff, self._base = Backoff(), Base()
        self._delivery = Delivery(self._write)
        self._frames_wait = asyncio.Event()
        self._fix: Fix | None = None
        self._has_fix = asyncio.Event()
        self._has_receiver = False
        self._frame_at: float | None = None
        self._has_flowed = False  # in this session
        self._state = "connecting"
        self._reason: str | None = Reason(
            "ntrip-connecting", "connecting to {0}", self._caster.address
        )
        hub.change_status(corrections=self._link(self._state, self._reason))

    def publish(self, record: Record, line: bytes) -> None:
        if isinstance(record, Fix):
            self._fix = record if record.lat is not None and not record.is_suspect else None
            if self._fix:
                self._has_fix.set()
            else:
                self._has_fix.clear()
        elif isinstance(record, Status):
            self._has_receiver = record.state == "connected"
            if not self._has_receiver:
                self._delivery.abandon_frame()

    async def run(self) -> None:
        """Until cancelled."""
        await asyncio.gather(self._keep_connected(), self._keep_delivering())

    def trust_password(self) -> None:
        """It has just worked, so a refusal means that the last session still holds the account."""
        self._backoff.note_login()

    def leave(self) -> asyncio.TimerHandle:
        """Once cancelled. The timer ends our say on the frame when the last corrections expire."""
        self._hub.change_status(corrections=None)
        loop = asyncio.get_running_loop()
        return loop.call_later(CORRECTIONS_LINGER_S, self._pipeline.keep_frame_of, ())

    async def _keep_connected(self) -> None:
        await self._wait_for_fix(FIRST_FIX_WAIT_S)
        while True:
            self._has_flowed = False
            try:
                async with connect(self._caster) as link:
                    self._backoff.note_login()
                    await self._relay(link)
            except CasterError as error:
                await self._wait_after(error)

    async def _wait_after(self, error: CasterError) -> None:
        lacked_fix = self._state == "waiting" and not self._fix and not error.retry_after_s
        is_refused = isinstance(error, WrongPassword | NoSuchMountpoint)
        if isinstance(error, WrongPassword) and self._backoff.trusts_password:
            text = "{0} refuses the login that just worked; it may still hold the last session"
            self._enter("lost", Reason("account-held", text, self._caster.address))
        else:
            self._enter("refused" if is_refused else "lost", str(error))
        wait_s = self._backoff.wait_s(error)
        if lacked_fix and not is_refused:  # the caster tired of waiting, so a fix is the cure
            await asyncio.sleep(SHORTEST_WAIT_S)
            await self._wait_for_fix(wait_s - SHORTEST_WAIT_S)
        else:
            await asyncio.sleep(wait_s)

    async def _wait_for_fix(self, seconds: float) -> None:
        with suppress(TimeoutError):
            await asyncio.wait_for(self._has_fix.wait(), seconds)

    async def _relay(self, link: CasterLink) -> None:
        """Serve one connection until it fails."""
        address, framer = self._caster.address, RtcmFramer()
        silence = Reason("ntrip-silent", "{0} is silent", address)
        gga_at, quiet_since, unframed = -math.inf, now_s(), Unframed()
        while True:
            if self._fix and now_s() - gga_at >= GGA_INTERVAL_S:
                link.send(_whole_gga(self._fix))
                gga_at = now_s()
            chunk = await self._read(link)
            now = now_s()
            if not self._fix and not self._has_flowed and not unframed.fault():
                quiet_since = now  # the caster may be waiting for us
            # This comes before the chunk is used: after a laptop's sleep it may be of any age.
            if now - quiet_since > GIVE_UP_AFTER_S:
                raise CasterError(unframed.fault() or silence)
            if not self._has_flowed and chunk.lstrip().startswith(sourcetable.LINE_STARTS):
                raise self._caster.no_such_mountpoint()
            unframed.add(chunk)
            if frames := framer.feed(chunk):
                quiet_since, unframed = now, Unframed()
                self._take(frames, now)
            elif now - quiet_since > SILENT_AFTER_S:
                fault = unframed.fault()
                self._enter("unusable" if fault else "silent", fault or silence)
            elif not self._has_flowed:
                self._enter("waiting", self._why_waiting())

    async def _read(self, link: CasterLink) -> bytes:
        """What comes within a tick, which may be nothing."""
        with suppress(TimeoutError):
            async with asyncio.timeout(_TICK_S):
                if chunk := await link.read():
                    return chunk
                raise hung_up(self._caster.address)
        return b""

    def _why_waiting(self) -> Reason:
        if self._fix:
            return Reason("ntrip-waiting", "nothing yet from {0}", self._caster.address)
        return Reason("ntrip-needs-position", "no position yet, which the caster may be awaiting")

    def _take(self, frames: list[bytes], now: float) -> None:
        if not self._has_flowed:
            self._backoff.note_frames()
            self._base.begin_stream(now)
        self._frame_at, self._has_flowed = now, True
        self._base.take(frames, now)
        self._delivery.add(frames, now)
        self._deliver(now)
        if self._delivery.is_busy:
            self._frames_wait.set()
        self._enter("connected", None)

    async def _keep_delivering(self) -> None:
        while True:
            self._frames_wait.clear()
            if self._delivery.is_busy and self._has_receiver:
                await asyncio.sleep(_BUSY_TICK_S)
            else:
                with suppress(TimeoutError):
                    await asyncio.wait_for(self._frames_wait.wait(), _TICK_S)
            self._deliver(now_s())
            self._report()

    def _deliver(self, now: float) -> None:
        self._delivery.flush(now)
        are_in_use = now - self._delivery.written_at < CORRECTIONS_LINGER_S
        are_national = are_in_use and self._reference_frame == "national"
        self._pipeline.keep_frame_of(_CORRECTED_QUALITIES if are_national else ())

    def _write(self, data: bytes) -> int:
        """Nothing goes to a port or peer until it has shown itself to be a receiver."""
        return self._source.write(data) if self._has_receiver else 0

    def _enter(self, state: str, reason: str | None) -> None:
        self._state, self._reason = state, reason
        self._report()

    def _report(self) -> None:
        state, reason, now = self._state, self._reason, now_s()
        self._base.measure_from(self._fix)
        if state == "connected" and not self._has_receiver:
            state, reason = "blocked", Reason("ntrip-no-receiver", "no receiver is there for them")
        elif state == "connected" and now - self._delivery.dropped_at < _BLOCKED_SHOWN_S:
            state = "blocked"
            template = "the receiver does not take them all; raise its baud rate"
            reason = Reason("ntrip-port-full", template)
        elif state == "connected":
            state, reason = self._verdict_on_base()
        before = self._hub.status.corrections
        if not before or (before.state, before.reason) != (state, reason):
            _log.info("corrections %s: %s", state, reason or self._caster.address)
        age = None if self._frame_at is None else stepped_age(now - self._frame_at)
        self._hub.change_status(corrections=self._link(state, reason, age))

    def _verdict_on_base(self) -> tuple[str, Reason | None]:
        if self._base.lacks_observations:
            text = "the stream has no observations of satellites; choose another mountpoint"
            return "unusable", Reason("no-observations", text)
        if self._base.is_far:  # its frames still serve for `dgps`
            text = "the base is {0} km away, too far for RTK; choose a nearer mountpoint"
            return "connected", Reason("base-far", text, round((self._base.distance_m or 0) / 1000))
        return "connected", None

    def _link(self, state: str, reason: str | None, age: float | None = None) -> Connection:
        address = self._caster.address
        return Connection(
            state,
            reason,
            age,
            network=f"{address.host}/{address.path}",
            base_distance=self._base.distance_m,
            frame=self._reference_frame,
        )


def _whole_gga(fix: Fix) -> bytes:
    """UBX's PVT has no HDOP, and a caster need not accept an empty field."""
    return gga(replace(fix, hdop=fix.hdop or 1.0)) + b"\r\n"


def stepped_age(seconds: float) -> float:
    """Rounded down in ever wider steps, as each change is a STATUS in the feed and the log."""
    step = 2 if seconds < 20 else 10 if seconds < 120 else 60
    return seconds // step * step


def configured_caster(config: Config, source: Source) -> Caster:
    address = config.server("ntrip")
    assert address
    if not address.path:
        scheme = "ntrips" if address.uses_tls else "ntrip"
        template = "{0}: add a mountpoint to the address; `gnssd mountpoints {1}` lists them"
        raise bad_usage(
            "needs-mountpoint", template, config.place("ntrip"), f"{scheme}://{address}"
        )
    if not source.is_writable:
        template = (
            "{0}: corrections cannot be sent to {1}; "
            "read the receiver on a serial port or tcp://, or turn them off"
        )
        raise bad_usage("takes-no-corrections", template, config.place("ntrip"), config.source)
    return Caster(address, config.ntrip_user, config.ntrip_password)


def _reference_frame(config: Config, caster: Caster) -> Literal["national", "itrf"]:
    """ASG-EUPOS is national, whatever was set for another caster."""
    is_asg_eupos = f".{caster.address.host}".rstrip(".").endswith(_NATIONAL_CASTER)
    is_set_to_itrf = config.ntrip_frame == "itrf" or not config.national_frame_qualities
    return "itrf" if is_set_to_itrf and not is_asg_eupos else "national"
