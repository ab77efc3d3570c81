"""What a broker allows, as its CONNACK says (MQTT 5, 3.2.2.3). It hangs up on any excess."""

from typing import NamedTuple

from paho.mqtt.properties import Properties

_LARGEST_PACKET_BYTES = 2**28
_PUBLISH_HEADER_BYTES = 10  # at most, besides the topic


class Limits(NamedTuple):
    unanswered: int = 65_535
    can_retain: bool = True
    qos: int = 1
    packet_bytes: int = _LARGEST_PACKET_BYTES

    @classmethod
    def of(cls, connack: Properties | None) -> "Limits":
        usual = cls()
        return cls(
            getattr(connack, "ReceiveMaximum", usual.unanswered),
            bool(getattr(connack, "RetainAvailable", usual.can_retain)),
            min(getattr(connack, "MaximumQoS", usual.qos), usual.qos),
            getattr(connack, "MaximumPacketSize", usual.packet_bytes),
        )

    def message_bytes(self, topic: str) -> int:
        return self.packet_bytes - _PUBLISH_HEADER_BYTES - len(topic.encode())
