"""Keeping a receiver connected, and telling the truth about it when it is not."""

import asyncio
import logging
import math
import time
from datetime import date
from typing import Protocol

from gnssd.daemon.pipeline import Pipeline
from gnssd.daemon.protocols.decoder import Decoded, Decoder, sentences_among
from gnssd.daemon.sentence_gate import SentenceGate
from gnssd.daemon.sources import Source, SourceError
from gnssd.daemon.sources.pace import Pace
from gnssd.errors import Reason
from gnssd.host.clock import now_s
from gnssd.records import DAY_S, Event, Fix, Sky, State
from gnssd.text import nmea
from gnssd.text.suspicion import what_leapt

_RETRY_S = 0.5
_REOPEN_AFTER_S = 5.0
_LONGEST_WAIT_S = 1.5
# Timers stand still while a laptop sleeps, so the clock is also looked at this often.
_LIVE_CHECK_S, _IDLE_CHECK_S = 0.5, 1.0
_UNIX_EPOCH_DAY = date(1970, 1, 1).toordinal()

_log = logging.getLogger("gnssd")


class Publisher(Protocol):
    def event(self, event: Event) -> None: ...
    def received(self, chunk: bytes, sentences: list[bytes]) -> None: ...
    def keep(self, messages: list[bytes]) -> None: ...
    def state(
        self, state: State, reason: str | None, device: str | None, baud: int | None
    ) -> None: ...


class Receiver:
    """The source's sink: it drives the decoder and the pipeline, which have no timers."""

    def __init__(
        self, source: Source, pipeline: Pipeline, publisher: Publisher, require_checksum: bool
    ) -> None:
        self._source, self._pipeline, self._publisher = source, pipeline, publisher
        self._decoder = Decoder(require_checksum, is_live=source.is_live)
        pipeline.advise = _log.warning
        self._sky: Sky | None = None
        self._loop = asyncio.get_running_loop()
        self._pace = Pace()
        self._gate = SentenceGate()
        self._was_suspect = False
        self._state: State = "searching"
        self._baud: int | None = None
        self._pause_timer: asyncio.TimerHandle | None = None
        self._chunk_at = self._message_at = 0.0
        self._waited_s: float | None = None  # by the epoch that is waiting
        self._epoch_at: float | None = None  # None while no record needs withdrawing
        self._reopen_at = math.inf  # unless a message comes first
        self.has_tried = asyncio.Event()
        self.has_failed = False

    async def run(self) -> None:
        """Serve the source until cancelled, reconnecting for ever."""
        while True:
            streaming = asyncio.create_task(self._source.stream(self))
            try:
                await self._supervise(streaming)
            finally:
                streaming.cancel()
                await asyncio.wait([streaming])
            if streaming.cancelled():  # silent for too long: reopen at once
                self._fall_silent()
                self._withdraw()
                self._close()
                continue
            try:
                streaming.result()
            except SourceError as error:
                self._lose(str(error))
                await asyncio.sleep(_RETRY_S)
            else:
                self._lose(Reason("file-ended", "the file has ended"))
                await asyncio.Future()

    def stop(self) -> None:
        """Publish the last epoch, so that the log has it."""
        self._flush()
        self._close()

    def leave(self) -> None:
        """Give way to another source, and withdraw the last position of this one."""
        self.stop()
        self._withdraw()
        self._pipeline.device = self._baud = None
        self._tell("searching", Reason("source-changed", "changing the receiver"))

    def waiting(self, reason: str) -> None:
        self.has_tried.set()
        if self._state != "silent" or not reason.startswith("listening"):
            self._tell(self._state, reason)

    def opened(self, device: str, baud: int | None = None) -> None:
        if self._state == "connected":  # the search has found a better port
            self._close()
            self._state = "searching"
        if device != self._pipeline.device:
            self._decoder.change_receiver()
        self._pipeline.device, self._baud = device, baud
        self._note_life(now_s())
        if baud is None:  # a serial port is handed over only once it speaks
            self.waiting(Reason("listening", "listening to {0}", device))

    def data(self, chunk: bytes) -> None:
        now = now_s()
        if now >= self._reopen_at:  # we slept or were stopped: these bytes may be of any age
            return
        decoder, gap_s = self._decoder, now - self._chunk_at
        self._chunk_at = now
        decoder.note_gap(gap_s)
        if messages := decoder.framer.feed(chunk):
            if self._state != "connected":
                self._tell("connected", None)
            self._publish(decoder.decode(messages))
            self._pipeline.anticipate(decoder.preview(), self._today())
            self._note_life(now)
            self._publisher.keep(messages)
        self._relay(chunk, sentences_among(messages))
        self._await_pause(gap_s)

    def _relay(self, chunk: bytes, sentences: list[bytes]) -> None:
        sentences = self._gate.let_through(sentences, self._decoder.is_waiting)
        self._publisher.received(chunk, sentences)

    def _note_life(self, now: float) -> None:
        self._message_at = now
        if self._source.is_live:
            self._reopen_at = now + max(_REOPEN_AFTER_S, self._pace.stale_after_s + 1)

    def _await_pause(self, gap_s: float) -> None:
        decoder = self._decoder
        patience_s = decoder.patience_s
        if not decoder.is_waiting:
            self._waited_s = None
        elif self._waited_s is None:
            self._waited_s = 0.0
        else:
            # On a line busy with other talk the pause never comes, and the fix must not grow old.
            self._waited_s += min(gap_s, patience_s)
            if self._waited_s > _LONGEST_WAIT_S:
                self._release()
        if self._pause_timer:
            self._pause_timer.cancel()
        self._pause_timer = self._loop.call_later(patience_s, self._flush)

    def _flush(self) -> None:
        """Let go of an epoch that is only waiting for a pause, unless it is cut short or old."""
        if not self._decoder.is_cut_short and now_s() < self._reopen_at:
            self._release()

    def _release(self) -> None:
        self._publish(self._decoder.fall_silent())
        self._relay(b"", [])

    def _publish(self, decoded: list[Decoded]) -> None:
        if not decoded:
            return
        came_s = self._chunk_at if self._source.is_live else None
        for event in self._pipeline.events(decoded, self._today(), came_s):
            self._publisher.event(event)
            if isinstance(event, Fix):
                self._epoch_at, self._waited_s = now_s(), None
                self._pace.note_epoch(self._epoch_at, self._decoder.last_ms)
                self._note_verdict(event)
            elif isinstance(event, Sky):
                self._sky = event
            self._stand_in_for_nmea(event)

    def _note_verdict(self, fix: Fix) -> None:
        self._gate.note_verdict(fix.is_suspect)
        if fix.mode > 1 and fix.is_suspect != self._was_suspect:
            self._was_suspect = fix.is_suspect
            if fix.suspicion:
                _log.warning("suspect: %s", what_leapt(fix.suspicion))
            else:
                _log.info("the position is trusted again")

    def _stand_in_for_nmea(self, event: Event) -> None:
        """Make sentences for the clients that read nothing else, where they get no others."""
        if isinstance(event, Fix) and (self._gate.is_shut or self._decoder.lacks_nmea):
            self._publisher.received(b"", nmea.fix_sentences(event.unless_suspect(), self._sky))
        elif isinstance(event, Sky) and self._decoder.lacks_nmea:
            self._publisher.received(b"", nmea.sky_sentences(event))

    async def _supervise(self, streaming: asyncio.Task[None]) -> None:
        """Withdraw a position that grows old. Return when the stream ends or must be reopened."""
        while not streaming.done() and (now := now_s()) < self._reopen_at:
            wait_s = _IDLE_CHECK_S
            if self._epoch_at is not None:
                allowed_s = self._pace.stale_after_s
                wait_s = min(self._epoch_at + allowed_s - now, _LIVE_CHECK_S)
                if wait_s <= 0:
                    # A receiver that repeats one frozen epoch is stale too, but not silent.
                    if now - self._message_at > allowed_s / 2:
                        self._fall_silent()
                    self._withdraw()
            await asyncio.wait([streaming], timeout=min(wait_s, self._reopen_at - now))

    def _fall_silent(self) -> None:
        device = self._pipeline.device
        if self._state == "connected":
            self._tell("silent", Reason("stopped-sending", "{0} has stopped sending NMEA", device))
            self._decoder.forget_time()

    def _lose(self, reason: str) -> None:
        self._flush()
        self.has_tried.set()
        self.has_failed = True
        self._tell("searching" if self._state == "searching" else "lost", reason)
        self._withdraw()
        self._close()
        self._decoder.change_receiver()
        self._pipeline.change_receiver()

    def _close(self) -> None:
        """Nothing more comes on this connection: drop what is half built."""
        if self._pause_timer:
            self._pause_timer.cancel()
        self._reopen_at, self._sky = math.inf, None
        self._decoder.interrupt()
        self._publisher.received(b"", self._gate.abandon())

    def _withdraw(self) -> None:
        if self._epoch_at is not None:
            self._epoch_at = None
            self._publisher.event(stale := self._pipeline.stale())
            self._stand_in_for_nmea(stale)

    def _tell(self, state: State, reason: str | None) -> None:
        self._state = state
        self._publisher.state(state, reason, self._pipeline.device, self._baud)

    def _today(self) -> int | None:
        return _UNIX_EPOCH_DAY + int(time.time() // DAY_S) if self._source.is_live else None
