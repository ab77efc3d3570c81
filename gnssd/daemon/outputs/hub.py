"""Handing each record to every output, and keeping the STATUS. A record is encoded once."""

import logging
import os
from datetime import UTC, datetime

from msgspec.structs import replace

from gnssd import records
from gnssd.daemon.outputs import Output
from gnssd.records import ErrorEllipse, Event, State, Status

# A subscriber is often woken on our own core. Yielding lets it read before we do the rest.
_let_subscribers_run = getattr(os, "sched_yield", lambda: None)

_log = logging.getLogger("gnssd")


class Hub:
    def __init__(self) -> None:
        self.status = Status(v=records.VERSION, time=_now(), state="searching", reason="starting")
        self._urgent: list[Output] = []
        self._others: list[Output] = []
        self._has_yielded = False

    def add(self, output: Output, *, is_urgent: bool = False) -> None:
        """Urgent outputs have subscribers waiting, and get each record first."""
        (self._urgent if is_urgent else self._others).append(output)

    def remove(self, output: Output) -> None:
        self._others.remove(output)

    def greeting(self) -> bytes:
        return records.encode(self.status)

    def event(self, event: Event) -> None:
        if isinstance(event, ErrorEllipse):
            for output in self._urgent + self._others:
                output.publish_error_ellipse(event)
        else:
            self._publish(event)

    def received(self, chunk: bytes, sentences: list[bytes]) -> None:
        self._has_yielded = False
        lines = b"\r\n".join([*sentences, b""])
        for output in self._urgent + self._others:
            output.relay(chunk, lines)

    def keep(self, messages: list[bytes]) -> None:
        lines = b"\r\n".join([*messages, b""])
        for output in self._others:
            output.keep(lines)

    def state(self, state: State, reason: str | None, device: str | None, baud: int | None) -> None:
        if self.change_status(state=state, reason=reason, device=device, baud=baud):
            rate = f" at {baud} baud" if baud else ""
            _log.info("%s: %s", state, reason or f"{device}{rate}")

    def log_fault(self, fault: str | None) -> None:
        self.change_status(log_error=fault)
        _log.warning("%s", f"{fault}; the feed goes on" if fault else "logging has resumed")

    def change_status(self, **changes: object) -> bool:
        """Publish a new STATUS if any of these fields differs, and tell whether one did."""
        status = replace(self.status, **changes)
        if status == self.status:
            return False
        self.status = replace(status, time=_now())
        self._publish(self.status)
        return True

    def close(self) -> None:
        for output in self._urgent + self._others:
            output.close()

    def _publish(self, record: records.Record) -> None:
        line = records.encode(record)
        for output in self._urgent:
            output.publish(record, line)
        if not self._has_yielded:  # only once a read: on a busy computer each costs a time slice
            self._has_yielded = True
            _let_subscribers_run()
        for output in self._others:
            output.publish(record, line)


def _now() -> str:
    return records.utc_text(datetime.now(UTC))
