"""The two outputs whose subscribers only listen: the feed, and the NMEA port."""

from collections.abc import Callable

from gnssd.daemon.outputs import Output
from gnssd.daemon.outputs.subscribers import Subscriber, SubscriberGroup
from gnssd.records import Record


class _Stream(Output):
    def __init__(self, greeting: Callable[[], bytes] = bytes) -> None:
        self._group, self._greeting = SubscriberGroup(), greeting

    def new_subscriber(self) -> Subscriber:
        return Subscriber(self._group, self._greeting)

    def close(self) -> None:
        self._group.close()


class Feed(_Stream):
    def publish(self, record: Record, line: bytes) -> None:
        self._group.send(line)


class NmeaPort(_Stream):
    def relay(self, chunk: bytes, sentences: bytes) -> None:
        if sentences:
            self._group.send(sentences)
