"""Keeping a receiver connected, and telling the truth about it when it is not."""

import asyncio
import math
import time
from collections.abc import Iterable
from datetime import date
from typing import Protocol

from gnssd.daemon.pipeline import Pipeline
from gnssd.daemon.protocols.nmea.epoch import Epoch
from gnssd.daemon.protocols.nmea.framer import Framer
from gnssd.daemon.sources import Source, SourceError
from gnssd.daemon.sources.pace import Pace
from gnssd.host.clock import now_s
from gnssd.records import Event, Fix, State

_RETRY_S = 0.5
_REOPEN_AFTER_S = 5.0
_LONGEST_WAIT_S = 1.5
# Timers stand still while a laptop sleeps, so the clock is also looked at this often.
_LIVE_CHECK_S, _IDLE_CHECK_S = 0.5, 1.0
_UNIX_EPOCH_DAY = date(1970, 1, 1).toordinal()


class Publisher(Protocol):
    def event(self, event: Event) -> None: ...
    def received(self, chunk: bytes, sentences: list[bytes]) -> None: ...
    def state(
        self, state: State, reason: str | None, device: str | None, baud: int | None
    ) -> None: ...


class Receiver:
    """The source's sink: it drives the pipeline, with the timers that a pure one cannot have."""

    def __init__(
        self, source: Source, pipeline: Pipeline, publisher: Publisher, require_checksum: bool
    ) -> None:
        self._source, self._pipeline, self._publisher = source, pipeline, publisher
        self._framer = Framer(require_checksum)
        self._loop = asyncio.get_running_loop()
        self._pace = Pace()
        self._state: State = "searching"
        self._baud: int | None = None
        self._pause_timer: asyncio.TimerHandle | None = None
        self._waiting: Epoch | None = None
        self._waited_s = self._chunk_at = self._sentence_at = 0.0
        self._epoch_at: float | None = None  # None while no record needs withdrawing
        self._reopen_at = math.inf  # unless a sentence comes first
        self.has_tried = asyncio.Event()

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
                self._lose("the file has ended")
                await asyncio.Future()

    def stop(self) -> None:
        """Publish the last epoch, so that the log has it."""
        self._flush()
        self._close()

    def waiting(self, reason: str) -> None:
        self.has_tried.set()
        if self._state != "silent" or not reason.startswith("listening"):
            self._tell(self._state, reason)

    def opened(self, device: str, baud: int | None = None) -> None:
        self._pipeline.device, self._baud = device, baud
        self._note_life(now_s())
        if baud is None:  # a serial port is handed over only once it speaks
            self.waiting(f"listening to {device}")

    def data(self, chunk: bytes) -> None:
        now = now_s()
        if now >= self._reopen_at:  # we slept or were stopped: these bytes may be of any age
            return
        if sentences := self._framer.feed(chunk):
            if self._state != "connected":
                self._tell("connected", None)
            today = self._today()
            self._publish(self._pipeline.feed(sentences, today))
            self._pipeline.anticipate(today)
            self._note_life(now)
        self._publisher.received(chunk, sentences)
        self._await_pause(since_last_s=now - self._chunk_at)
        self._chunk_at = now

    def _note_life(self, now: float) -> None:
        self._sentence_at = now
        if self._source.is_live:
            self._reopen_at = now + max(_REOPEN_AFTER_S, self._pace.stale_after_s + 1)

    def _await_pause(self, since_last_s: float) -> None:
        assembler = self._pipeline.assembler
        if assembler.waiting is not self._waiting:
            self._waiting, self._waited_s = assembler.waiting, 0.0
        elif self._waiting:
            # On a line busy with other talk the pause never comes, and the fix must not grow old.
            self._waited_s += min(since_last_s, assembler.patience_s)
            if self._waited_s > _LONGEST_WAIT_S:
                self._publish(self._pipeline.fall_silent(self._today()))
        if self._pause_timer:
            self._pause_timer.cancel()
        self._pause_timer = self._loop.call_later(assembler.patience_s, self._flush)

    def _flush(self) -> None:
        """Let go of an epoch that is only waiting for a pause, unless it is cut short or old."""
        if not self._framer.unfinished and now_s() < self._reopen_at:
            self._publish(self._pipeline.fall_silent(self._today()))

    def _publish(self, events: Iterable[Event]) -> None:
        for event in events:
            self._publisher.event(event)
            if isinstance(event, Fix):
                self._epoch_at = now_s()
                self._pace.note_epoch(self._epoch_at, self._pipeline.last_ms)

    async def _supervise(self, streaming: asyncio.Task[None]) -> None:
        """Withdraw a position that grows old. Return when the stream ends or must be reopened."""
        while not streaming.done() and (now := now_s()) < self._reopen_at:
            wait_s = _IDLE_CHECK_S
            if self._epoch_at is not None:
                allowed_s = self._pace.stale_after_s
                wait_s = min(self._epoch_at + allowed_s - now, _LIVE_CHECK_S)
                if wait_s <= 0:
                    # A receiver that repeats one frozen epoch is stale too, but not silent.
                    if now - self._sentence_at > allowed_s / 2:
                        self._fall_silent()
                    self._withdraw()
            await asyncio.wait([streaming], timeout=min(wait_s, self._reopen_at - now))

    def _fall_silent(self) -> None:
        device = self._pipeline.device
        if self._state == "connected":
            self._tell("silent", f"{device} has stopped sending NMEA")
            self._pipeline.assembler.forget_time()

    def _lose(self, reason: str) -> None:
        self._flush()
        self.has_tried.set()
        self._tell("searching" if self._state == "searching" else "lost", reason)
        self._withdraw()
        self._close()
        self._pipeline.change_receiver()

    def _close(self) -> None:
        """Nothing more comes on this connection: drop what is half built."""
        if self._pause_timer:
            self._pause_timer.cancel()
        self._reopen_at, self._framer.unfinished = math.inf, b""
        self._pipeline.assembler.interrupt()

    def _withdraw(self) -> None:
        if self._epoch_at is not None:
            self._epoch_at = None
            self._publisher.event(self._pipeline.stale())

    def _tell(self, state: State, reason: str | None) -> None:
        self._state = state
        self._publisher.state(state, reason, self._pipeline.device, self._baud)

    def _today(self) -> int | None:
        return _UNIX_EPOCH_DAY + int(time.time() // 86400) if self._source.is_live else None
