"""Keeping a receiver connected, and telling the truth about it when it is not."""

import asyncio
import time
from collections import deque
from collections.abc import Iterable
from datetime import date
from typing import Protocol

from gnssd.nmea.assembler import DAY_MS
from gnssd.nmea.epoch import Epoch
from gnssd.nmea.framer import Framer
from gnssd.pipeline import Pipeline
from gnssd.records import Event, Fix, State
from gnssd.sources import Source, SourceError

_RETRY_S = 0.5
_REOPEN_AFTER_S = 5.0
_LONGEST_WAIT_S = 1.5
_UNIX_EPOCH_DAY = date(1970, 1, 1).toordinal()


class Audience(Protocol):
    def event(self, event: Event) -> None: ...
    def received(self, chunk: bytes, sentences: list[bytes]) -> None: ...
    def state(
        self, state: State, reason: str | None, device: str | None, baud: int | None
    ) -> None: ...


class Pace:
    """How long the next epoch may take before the last position counts as stale."""

    def __init__(self) -> None:
        self._steps_s: deque[float] = deque(maxlen=5)  # by the receiver's clock
        self._gaps_s: deque[float] = deque(maxlen=5)  # by ours, where they are long: Bluetooth
        self._last: tuple[float, int | None] | None = None
        self.stale_after_s = 3.5

    def note_epoch(self, now: float, ms: int | None) -> None:
        if self._last:
            then, last_ms = self._last
            if ms is not None and last_ms is not None and 0 < (ms - last_ms) % DAY_MS <= 30_000:
                step_s = (ms - last_ms) % DAY_MS / 1000
                self._steps_s.append(step_s)
                if step_s + 0.5 < now - then < 5:
                    self._gaps_s.append(now - then)
        self._last = now, ms
        if self._steps_s:
            step_s = sorted(self._steps_s)[(len(self._steps_s) - 1) // 2]
            self.stale_after_s = max(3.5 * step_s, 1.5 * max(self._gaps_s, default=1.0))


class Receiver:
    """The source's sink: it drives the pipeline, with the timers that a pure one cannot have."""

    def __init__(
        self, source: Source, pipeline: Pipeline, audience: Audience, require_checksum: bool
    ) -> None:
        self._source, self._pipeline, self._audience = source, pipeline, audience
        self._framer = Framer(require_checksum)
        self._loop = asyncio.get_running_loop()
        self._pace = Pace()
        self._state: State = "searching"
        self._baud: int | None = None
        self._pause_timer: asyncio.TimerHandle | None = None
        self._waiting: Epoch | None = None
        self._waited_s = 0.0
        self._epoch_at: float | None = None  # None while no record needs withdrawing
        self._sentence_at: float | None = None  # None while nothing is open
        self._wall_clock = time.time()
        self._wake = asyncio.Event()
        self.has_tried = asyncio.Event()

    async def run(self) -> None:
        """Serve the source until cancelled, reconnecting for ever."""
        while True:
            streaming = asyncio.create_task(self._source.stream(self))
            streaming.add_done_callback(lambda _: self._wake.set())
            try:
                await self._supervise(streaming)
            finally:
                streaming.cancel()
                await asyncio.wait([streaming])
                self._sentence_at = None
            if streaming.cancelled():  # silent for too long: reopen at once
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
        if self._pause_timer:
            self._pause_timer.cancel()

    def _flush(self) -> None:
        """Let go of an epoch that is only waiting for a pause, unless it was cut short."""
        if not self._framer.unfinished:
            self._publish(self._pipeline.fall_silent(self._today()))

    def waiting(self, reason: str) -> None:
        self.has_tried.set()
        if self._state != "silent" or not reason.startswith("listening"):
            self._tell(self._state, reason)

    def opened(self, device: str, baud: int | None = None) -> None:
        self._pipeline.device, self._baud = device, baud
        self._sentence_at = self._loop.time()
        self._wake.set()
        if baud is None:  # a serial port is handed over only once it speaks
            self.waiting(f"listening to {device}")

    def data(self, chunk: bytes) -> None:
        wall_clock, before = time.time(), self._wall_clock
        self._wall_clock = wall_clock
        if wall_clock - before > self._reopen_after_s and self._source.is_live:
            self._forget_half_built()  # the laptop has slept, which our timers cannot see
        if sentences := self._framer.feed(chunk):
            if self._state != "connected":
                self._tell("connected", None)
            self._publish(self._pipeline.feed(sentences, self._today()))
            self._pipeline.anticipate(self._today())
            self._sentence_at = self._loop.time()
        self._audience.received(chunk, sentences)
        self._await_pause(since_last_s=wall_clock - before)

    def _await_pause(self, since_last_s: float) -> None:
        assembler = self._pipeline.assembler
        if assembler.waiting is not self._waiting:
            self._waiting, self._waited_s = assembler.waiting, 0.0
        elif self._waiting:
            # On a line busy with other talk the pause never comes, and the fix must not grow old.
            self._waited_s += min(max(since_last_s, 0), assembler.patience_s)
            if self._waited_s > _LONGEST_WAIT_S:
                self._publish(self._pipeline.fall_silent(self._today()))
        if self._pause_timer:
            self._pause_timer.cancel()
        self._pause_timer = self._loop.call_later(assembler.patience_s, self._flush)

    async def _supervise(self, streaming: asyncio.Task[None]) -> None:
        """Return when the stream has ended or must be reopened. Sleeps until the next deadline."""
        while not streaming.done():
            now, allowed = self._loop.time(), self._pace.stale_after_s
            deadlines = []
            if self._epoch_at is not None:
                if now >= self._epoch_at + allowed:
                    self._go_stale(now - allowed / 2)
                else:
                    deadlines.append(self._epoch_at + allowed)
            if self._sentence_at is not None and self._source.is_live:
                deadlines.append(self._sentence_at + self._reopen_after_s)
                if now >= deadlines[-1]:
                    self._fall_silent()
                    self._forget_half_built()
                    return
            self._wake.clear()
            timer = self._loop.call_at(min(deadlines), self._wake.set) if deadlines else None
            await self._wake.wait()
            if timer:
                timer.cancel()

    def _publish(self, events: Iterable[Event]) -> None:
        for event in events:
            self._audience.event(event)
            if isinstance(event, Fix):
                allowed, was_idle = self._pace.stale_after_s, self._epoch_at is None
                self._epoch_at = self._loop.time()
                self._pace.note_epoch(self._epoch_at, self._pipeline.last_ms)
                if was_idle or self._pace.stale_after_s < allowed:
                    self._wake.set()

    def _go_stale(self, quiet_since: float) -> None:
        # A receiver that repeats one frozen epoch is stale too, but not silent.
        if self._sentence_at is None or self._sentence_at < quiet_since:
            self._fall_silent()
        self._withdraw()

    def _fall_silent(self) -> None:
        device = self._pipeline.device
        if self._state == "connected":
            self._tell("silent", f"{device} has stopped sending NMEA")
            self._pipeline.assembler.forget_time()

    def _lose(self, reason: str) -> None:
        self._flush()
        self._forget_half_built()
        self._pipeline.change_receiver()
        self.has_tried.set()
        self._tell("searching" if self._state == "searching" else "lost", reason)
        self._withdraw()

    def _withdraw(self) -> None:
        if self._epoch_at is not None:
            self._epoch_at = None
            self._audience.event(self._pipeline.stale())

    def _forget_half_built(self) -> None:
        self._framer.unfinished = b""
        self._pipeline.assembler.interrupt()

    def _tell(self, state: State, reason: str | None) -> None:
        self._state = state
        self._audience.state(state, reason, self._pipeline.device, self._baud)

    @property
    def _reopen_after_s(self) -> float:
        return max(_REOPEN_AFTER_S, self._pace.stale_after_s + 1)

    def _today(self) -> int | None:
        return _UNIX_EPOCH_DAY + int(self._wall_clock // 86400) if self._source.is_live else None
