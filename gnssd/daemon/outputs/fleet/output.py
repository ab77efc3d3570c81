"""The fleet as an output: it picks the fixes to share, and hands them to a thread."""

import logging
import math
import threading
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from time import monotonic

from gnssd.daemon.outputs import Output
from gnssd.daemon.outputs.fleet.forwarder import Forwarder
from gnssd.daemon.outputs.fleet.outbox import Outbox
from gnssd.fleet import owntracks
from gnssd.fleet.broker import Broker
from gnssd.records import Connection, Fix, Record
from gnssd.settings.config import Config

_MAX_JOBS = 10_000  # reached only if the disk hangs
_JITTER_S = 0.1  # a fix that is this early still counts as due
_CLOSING_TIMEOUT_S = 5

_log = logging.getLogger("gnssd")


class FleetOutput(Output):
    """`on_change` is called on the output's own thread."""

    def __init__(
        self, config: Config, on_change: Callable[[Connection], object], is_live: bool = True
    ) -> None:
        self.broker = broker = Broker(config)
        self._interval_s, self._on_change = config.mqtt_interval, on_change
        self._shared_at = -math.inf
        self._link = Connection("connecting")
        outbox = Outbox(config.outbox_path, f"{broker.address}/{broker.topic}")
        self._is_live, self._has_withheld = is_live, False
        self._shared_before = outbox.newest  # by an earlier run
        self._forwarder = Forwarder(broker, outbox, self._report, config.mqtt_backlog_minutes)
        self._thread = threading.Thread(target=self._forwarder.run, name="fleet", daemon=True)
        self._thread.start()

    def publish(self, record: Record, line: bytes) -> None:
        now, jobs = monotonic(), self._forwarder.jobs
        is_due = now - self._shared_at >= self._interval_s - min(_JITTER_S, self._interval_s / 10)
        if is_due and isinstance(record, Fix) and owntracks.is_fit_to_share(record):
            self._shared_at = now
            if not self._is_live and owntracks.would_mislead(record, self._shared_before):
                self._withhold()
            elif jobs.qsize() < _MAX_JOBS:
                jobs.put(partial(self._forwarder.share, record))

    def close(self) -> None:
        self._forwarder.jobs.put(None)
        self._thread.join(_CLOSING_TIMEOUT_S)

    def _withhold(self) -> None:
        if not self._has_withheld:
            self._has_withheld = True
            _log.warning(
                "the fleet gets no recorded fix that is undated, or older than the last one shared"
            )

    def _report(self, link: Connection) -> None:
        if (link.state, link.reason) != (self._link.state, self._link.reason):
            _log.info("fleet %s: %s", link.state, link.reason or self.broker.address)
        if link != self._link:
            self._link = link
            with suppress(RuntimeError):  # the daemon's loop has closed
                self._on_change(link)
