"""Handing each record to every output. It is encoded once, and the feed gets it first."""

import logging
import os
from collections.abc import Callable
from datetime import UTC, datetime

from msgspec.structs import replace

from gnssd import records
from gnssd.outputs.gpsd.server import GpsdServer
from gnssd.outputs.log.writer import Log
from gnssd.outputs.subscribers import Room, Subscriber
from gnssd.records import ErrorEllipse, Event, State, Status

# The system often wakes a subscriber on our own core, where it would wait out our housekeeping.
_let_subscribers_run = getattr(os, "sched_yield", lambda: None)

_log = logging.getLogger("gnssd")


class Hub:
    def __init__(self) -> None:
        self.status = Status(v=records.VERSION, time=_now(), state="searching", reason="starting")
        self.feed, self.nmea = Room(), Room()
        self.gpsd = GpsdServer(self.status)
        self.log: Log | None = None
        self.taps: list[Callable[[bytes], None]] = []  # further takers of the feed's lines
        self._has_yielded = False

    def greeting(self) -> bytes:
        return records.encode(self.status)

    def new_feed_subscriber(self) -> Subscriber:
        return Subscriber(self.feed, self.greeting)

    def event(self, event: Event) -> None:
        if isinstance(event, ErrorEllipse):
            self.gpsd.event(event)
        else:
            self._publish(event)

    def received(self, chunk: bytes, sentences: list[bytes]) -> None:
        self._has_yielded = False
        lines = b"\r\n".join([*sentences, b""])
        self.gpsd.received(chunk, lines)
        if lines:
            self.nmea.send(lines)
            if self.log:
                self.log.add_sentences(lines)

    def state(self, state: State, reason: str | None, device: str | None, baud: int | None) -> None:
        if self._change(state=state, reason=reason, device=device, baud=baud):
            rate = f" at {baud} baud" if baud else ""
            _log.info("%s: %s", state, reason or f"{device}{rate}")

    def log_fault(self, fault: str | None) -> None:
        self._change(log_error=fault)
        _log.warning("%s", f"{fault}; the feed goes on" if fault else "logging has resumed")

    def close(self) -> None:
        for room in (self.feed, self.nmea, self.gpsd.room):
            room.close()

    def _change(self, **changes: object) -> bool:
        status = replace(self.status, **changes)
        if status == self.status:
            return False
        self.status = replace(status, time=_now())
        self._publish(self.status)
        return True

    def _publish(self, record: records.Record) -> None:
        line = records.encode(record)
        self.feed.send(line)
        self.gpsd.event(record)
        if not self._has_yielded:  # once a read: on a busy computer each costs a time slice
            self._has_yielded = True
            _let_subscribers_run()
        for tap in self.taps:
            tap(line)
        if self.log:
            self.log.add_record(line)


def _now() -> str:
    return records.utc_text(datetime.now(UTC))
