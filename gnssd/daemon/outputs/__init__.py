"""Where records go: the feed, gpsd's protocol, the log and the map page."""

from gnssd.records import ErrorEllipse, Record


class Output:
    """One destination. It overrides what it has a use for, and no method may wait."""

    def publish(self, record: Record, line: bytes) -> None:
        """A FIX, SKY or STATUS, and the same as a line of JSON."""

    def publish_error_ellipse(self, ellipse: ErrorEllipse) -> None:
        """The receiver's error estimate in full, which is not a record of the feed."""

    def relay(self, chunk: bytes, sentences: bytes) -> None:
        """The receiver's bytes as they came, and NMEA as lines: its own, or made from a fix."""

    def keep(self, messages: bytes) -> None:
        """The receiver's checked messages in any protocol, each followed by a line end."""

    def close(self) -> None:
        """The daemon is stopping."""
