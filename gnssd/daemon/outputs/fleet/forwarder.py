"""Store and forward: each position goes into the outbox, and leaves it once acknowledged.

A live position is sent at once, and retained. The backlog follows, oldest first and paced, and
ends with the newest position again, for subscribers that take the last message as the present.
"""

import queue
import time
from collections.abc import Callable
from functools import partial

from paho.mqtt.reasoncodes import ReasonCode

from gnssd.daemon.outputs.fleet.outbox import Outbox
from gnssd.fleet import owntracks
from gnssd.fleet.broker import Broker, BrokerSession, refused_topic, retry_delay_s
from gnssd.records import Connection, Fix

BACKLOG_PER_S = 100

_MAX_UNANSWERED = 20
_KEPT_FOR_LIVE = 5  # of those, so that the backlog cannot crowd out a live position
_REPORT_INTERVAL_S = 1
_NOT_STORED = 0  # in place of an id in the outbox


class Forwarder:
    """`run` is its thread. Other threads only put calls into `jobs`; None ends it."""

    def __init__(
        self, broker: Broker, outbox: Outbox, report: Callable[[Connection], object]
    ) -> None:
        self.jobs: queue.SimpleQueue[Callable[[], None] | None] = queue.SimpleQueue()
        self._broker, self._outbox, self._report = broker, outbox, report
        self._link = Connection("connecting")
        self._session: BrokerSession | None = None
        self._attempt = self._failures = 0
        self._connect_at = self._backlog_at = self._report_at = 0.0
        self._unanswered: dict[int, int] = {}  # MQTT's message id -> the id in the outbox
        self._backlog_id = 0  # the last that this session has sent
        self._live_id: int | None = None  # the newest position of this run
        self._owes_newest = False

    def run(self) -> None:
        while True:
            try:
                if (job := self.jobs.get(timeout=max(self._tick() - time.monotonic(), 0))) is None:
                    break
                job()
            except queue.Empty:
                pass
        if self._session:
            self._session.close()
        self._outbox.close()

    def share(self, fix: Fix) -> None:
        message = owntracks.location(fix, self._broker.vehicle)
        self._live_id = self._outbox.add(message)
        if self._has_room(_MAX_UNANSWERED):
            self._send(message, self._live_id, is_newest=True)

    def _tick(self) -> float:
        """Do what is due, and tell when to come again."""
        now = time.monotonic()
        if not self._session and now >= self._connect_at:
            self._connect()
        if now >= self._report_at:
            self._report_at = now + _REPORT_INTERVAL_S
            self._report(self._status())
        if now >= self._backlog_at and self._has_room(_MAX_UNANSWERED - _KEPT_FOR_LIVE):
            self._backlog_at = self._report_at
            if self._send_backlog():
                self._backlog_at = now + 1 / BACKLOG_PER_S
        return min(self._report_at, self._backlog_at) if self._backlog_at > now else self._report_at

    def _status(self) -> Connection:
        """A failing disk is told before a lost link, which is what makes it matter."""
        state, reason = self._link.state, self._link.reason
        if state != "refused":
            reason = self._outbox.fault or reason
        return Connection(state, reason, backlog=self._outbox.count)

    def _send_backlog(self) -> bool:
        while row := self._outbox.first_after(self._backlog_id):
            self._backlog_id, message = row
            if self._backlog_id not in self._unanswered.values():
                self._send(message, self._backlog_id, is_newest=message == self._outbox.newest)
                return True
        if self._owes_newest and self._outbox.newest:
            self._send(self._outbox.newest, _NOT_STORED, is_newest=True)
        return False

    def _has_room(self, limit: int) -> bool:
        return self._link.state == "connected" and len(self._unanswered) < limit

    def _send(self, message: bytes, outbox_id: int, is_newest: bool) -> None:
        assert self._session
        sent = self._session.client.publish(self._broker.topic, message, qos=1, retain=is_newest)
        self._unanswered[sent.mid] = outbox_id
        self._owes_newest = not is_newest

    def _connect(self) -> None:
        self._attempt += 1
        attempt = self._attempt
        self._session = BrokerSession(
            self._broker,
            lambda link: self.jobs.put(partial(self._changed, attempt, link)),
            client_id=f"gnssd/{self._broker.topic}",
            will=owntracks.last_will(),
            on_answer=lambda id, code: self.jobs.put(partial(self._answered, attempt, id, code)),
        )

    def _changed(self, attempt: int, link: Connection) -> None:
        if attempt != self._attempt or not self._session:
            return
        self._link, self._report_at, self._backlog_at = link, 0, 0
        if link.state == "connected":
            if self._live_id is not None and self._outbox.count and self._outbox.newest:
                self._send(self._outbox.newest, self._live_id, is_newest=True)
            return
        self._session.close()
        if self._unanswered:  # the broker's last may be an old position
            self._owes_newest = True
        self._session, self._unanswered, self._backlog_id = None, {}, 0
        self._failures += 1
        self._connect_at = time.monotonic() + retry_delay_s(link, self._failures)

    def _answered(self, attempt: int, message_id: int, code: ReasonCode) -> None:
        if attempt != self._attempt or message_id not in self._unanswered:
            return
        if code.is_failure:
            self._changed(attempt, refused_topic(self._broker.topic, code))
        else:
            self._failures = 0
            self._outbox.remove(self._unanswered.pop(message_id))
