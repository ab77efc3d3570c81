"""Store and forward: each position goes into the outbox, and leaves it once acknowledged.

A live position is sent at once, and retained. The backlog follows, oldest first and paced, and
ends with the newest position again, for subscribers that take the last message as the present.
"""

import queue
import time
from collections.abc import Callable
from functools import partial
from typing import Literal

from paho.mqtt.reasoncodes import ReasonCode

from gnssd.daemon.outputs.fleet.outbox import Outbox
from gnssd.errors import Reason
from gnssd.fleet import owntracks
from gnssd.fleet.broker import Broker, BrokerSession, refused_topic, retry_delay_s
from gnssd.fleet.limits import Limits
from gnssd.records import Connection, Fix

BACKLOG_PER_S = 100

_MAX_UNANSWERED = 20
_BACKLOG_SHARE = 0.75  # of those, so that the backlog cannot crowd out a live position
_MOST_PASSED_AT_ONCE = 500  # dropping a long backlog must not hold up a live position either
_REPORT_INTERVAL_S = 1
_NOT_STORED = 0  # in place of an id in the outbox


class Forwarder:
    """`run` is its thread. Other threads only put calls into `jobs`; None ends it."""

    def __init__(
        self,
        broker: Broker,
        outbox: Outbox,
        report: Callable[[Connection], object],
        backlog_minutes: float | Literal["all"] = "all",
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
        self._owes_newest = self._live_waits = False
        self._limits = Limits()
        self._backlog_minutes = backlog_minutes
        self._receiver_ahead_s = 0.0  # of the computer's clock, which may be wrong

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
        self._receiver_ahead_s = owntracks.time_of(message) - time.time()
        if self._has_room():
            self._send(message, self._live_id, is_newest=True)
        else:  # a single place cannot be kept free, so the live position is next in it
            self._live_waits = self._limits.unanswered == 1

    def _tick(self) -> float:
        """Do what is due, and tell when to come again."""
        now = time.monotonic()
        if not self._session and now >= self._connect_at:
            self._connect()
        if now >= self._report_at:
            self._report_at = now + _REPORT_INTERVAL_S
            self._outbox.retry()
            self._report(self._status())
        if self._live_waits and self._has_room():
            self._send_live()
        if now >= self._backlog_at and self._has_room(_BACKLOG_SHARE):
            self._backlog_at = self._report_at
            if self._send_backlog():
                self._backlog_at = now + 1 / BACKLOG_PER_S
        return min(self._report_at, self._backlog_at) if self._backlog_at > now else self._report_at

    def _status(self) -> Connection:
        """A failing disk is told before a lost link, which is what makes it matter."""
        state, reason = self._link.state, self._link.reason
        if state != "refused":
            reason = self._outbox.fault or reason or self._outbox.damage
        return Connection(state, reason, backlog=self._outbox.count)

    def _send_backlog(self) -> bool:
        """Send one position, and tell whether there may be more."""
        if self._outbox.has_reopened:  # its file may hold positions older than those sent
            self._outbox.has_reopened, self._backlog_id = False, 0
        for _ in range(_MOST_PASSED_AT_ONCE):
            if not (row := self._outbox.first_after(self._backlog_id)):
                if self._owes_newest and self._outbox.newest:
                    self._send(self._outbox.newest, _NOT_STORED, is_newest=True)
                return False
            self._backlog_id, message = row
            is_newest = message == self._outbox.newest
            if self._backlog_id in self._unanswered.values():
                continue
            if is_newest or not self._is_too_old(message):
                self._send(message, self._backlog_id, is_newest)
                break
            self._outbox.remove(self._backlog_id)
        return True

    def _is_too_old(self, message: bytes) -> bool:
        if self._backlog_minutes == "all":
            return False
        age_s = time.time() + self._receiver_ahead_s - owntracks.time_of(message)
        return age_s > self._backlog_minutes * 60

    def _send_live(self) -> None:
        self._live_waits = False
        if self._live_id is not None and self._outbox.count and self._outbox.newest:
            self._send(self._outbox.newest, self._live_id, is_newest=True)

    def _has_room(self, share: float = 1) -> bool:
        limit = max(int(min(_MAX_UNANSWERED, self._limits.unanswered) * share), 1)
        return self._link.state == "connected" and len(self._unanswered) < limit

    def _send(self, message: bytes, outbox_id: int, is_newest: bool) -> None:
        assert self._session
        limits, topic = self._limits, self._broker.topic
        if not (fitting := owntracks.shortened(message, limits.message_bytes(topic))):
            text = "the broker takes packets of up to {0} bytes, too few for a position"
            reason = Reason("broker-packets", text, limits.packet_bytes)
            self._changed(self._attempt, Connection("refused", reason))
            return
        retain = is_newest and limits.can_retain
        sent = self._session.client.publish(topic, fitting, qos=limits.qos, retain=retain)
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
            self._limits = self._session.limits
            self._send_live()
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
