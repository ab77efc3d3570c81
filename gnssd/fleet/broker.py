"""One MQTT 5 connection to the fleet's broker. The daemon publishes on one; the page listens."""

import socket
import ssl
import threading
from collections.abc import Callable

from paho.mqtt.client import Client, MQTTMessage, MQTTv5
from paho.mqtt.enums import CallbackAPIVersion
from paho.mqtt.packettypes import PacketTypes
from paho.mqtt.properties import Properties
from paho.mqtt.reasoncodes import ReasonCode

from gnssd.errors import Reason, UsageError, bad_usage, cause
from gnssd.fleet.limits import Limits
from gnssd.records import Connection
from gnssd.settings.config import Config

MAX_MESSAGE_BYTES = 16_384  # the broker drops larger messages instead of sending them to us
MAX_NAME = 64

_KEEPALIVE_S = 20
_LONGEST_RETRY_S = 15
_RETRY_AFTER_REFUSAL_S = 60
_BAD_PASSWORD, _NOT_AUTHORIZED, _TAKEN_OVER, _QOS_NOT_SUPPORTED = 0x86, 0x87, 0x8E, 0x9B


class Broker:
    """The checked settings of the fleet."""

    def __init__(self, config: Config) -> None:
        address = config.server("mqtt")
        assert address
        self.address, self.credentials = address, (config.mqtt_user, config.mqtt_password)
        own_name = socket.gethostname().partition(".")[0]
        self.vehicle = own_name if config.vehicle == "auto" else config.vehicle
        for key, name in (("fleet", config.fleet), ("vehicle", self.vehicle)):
            if len(name) > MAX_NAME or not name.isprintable() or set(name) & set("/+#"):
                text = "{0}: a name is up to {1} characters, without / + or #"
                raise bad_usage("bad-fleet-name", text, config.place(key), MAX_NAME)
        if address.path:
            text = "{0}: end it at the port; set fleet and vehicle"
            raise bad_usage("broker-has-path", text, config.place("mqtt"))
        self.topic = f"owntracks/{config.fleet}/{self.vehicle}"
        self.fleet_topics = f"owntracks/{config.fleet}/+"
        self.tls = _tls_context(config) if address.uses_tls else None
        self.will_qos = 1  # a will is sent before the broker can tell its limits


def _tls_context(config: Config) -> ssl.SSLContext:
    file = None if config.mqtt_ca_file == "auto" else config.mqtt_ca_file
    try:
        return ssl.create_default_context(cafile=file)
    except OSError as error:
        fault = "it holds no PEM certificate" if isinstance(error, ssl.SSLError) else cause(error)
        raise UsageError(f"{config.place('mqtt_ca_file')}: cannot use {file}: {fault}") from None


def retry_delay_s(ending: Connection, failures: int) -> float:
    if ending.state == "refused":
        return _RETRY_AFTER_REFUSAL_S
    return min(2.0 ** min(failures - 1, 10), _LONGEST_RETRY_S)


def refused_topic(topic: str, code: ReasonCode) -> Connection:
    reason = Reason("topic-refused", "the broker refuses the topic {0}: {1}", topic, code)
    return Connection("refused", reason)


class BrokerSession:
    """It is never reconnected: paho would first send the old positions that it still holds.

    The callbacks run on other threads. `on_state` gets `connected`, and last `lost` or `refused`.
    """

    def __init__(
        self,
        broker: Broker,
        on_state: Callable[[Connection], object],
        *,
        client_id: str = "",
        will: bytes | None = None,
        on_answer: Callable[[int, ReasonCode], None] = lambda _id, _code: None,
        on_message: Callable[[MQTTMessage], None] = lambda _message: None,
    ) -> None:
        self._broker, self._on_state = broker, on_state
        self._has_ended = threading.Event()
        self._was_accepted = False
        self.limits = Limits()
        self.client = client = Client(
            CallbackAPIVersion.VERSION2, client_id, protocol=MQTTv5, reconnect_on_failure=False
        )
        user, password = broker.credentials
        if user or password:
            client.username_pw_set(user, password or None)
        if broker.tls:
            client.tls_set_context(broker.tls)
        if will:
            client.will_set(broker.topic, will, qos=broker.will_qos)
        client.on_connect = lambda _c, _u, _flags, code, connack: self._connected(code, connack)
        client.on_disconnect = lambda _c, _u, _flags, code, _p: self._disconnected(code)
        client.on_publish = lambda _c, _u, id, code, _p: on_answer(id, code)
        client.on_subscribe = lambda _c, _u, id, codes, _p: on_answer(id, codes[0])
        client.on_message = lambda _c, _u, message: on_message(message)
        threading.Thread(target=self._connect, name="mqtt", daemon=True).start()

    def close(self) -> None:
        """The broker publishes our will, so the others learn that we have gone."""
        self._has_ended.set()
        # These refer back to us, and paho closes some sockets only when its client is freed.
        self.client.on_connect = self.client.on_disconnect = None
        self.client.disconnect(ReasonCode(PacketTypes.DISCONNECT, "Disconnect with will message"))

    def _connect(self) -> None:
        address, limits = self._broker.address, Properties(PacketTypes.CONNECT)  # type: ignore[no-untyped-call]
        limits.MaximumPacketSize = MAX_MESSAGE_BYTES
        try:
            self.client.connect(address.host, address.port, _KEEPALIVE_S, properties=limits)
        except ssl.SSLCertVerificationError as error:
            template = "the broker's certificate is not trusted: {0}; see mqtt_ca_file"
            self._end("refused", Reason("broker-certificate", template, error.verify_message))
        except ssl.SSLError:
            self._end("lost", self._not_a_broker())
        except OSError as error:
            fault = "timed out" if isinstance(error, TimeoutError) else cause(error)
            self._end("lost", Reason("no-broker", "cannot reach {0}: {1}", address, fault))
        else:
            self.client.loop_start()
            if self._has_ended.is_set():
                self.close()

    def _connected(self, code: ReasonCode, connack: Properties | None) -> None:
        refusal = Reason("broker-refuses", "the broker refuses us: {0}", code)
        if not code.is_failure:
            self._was_accepted, self.limits = True, Limits.of(connack)
            self._on_state(Connection("connected"))
        elif code.value == _QOS_NOT_SUPPORTED and self._broker.will_qos:
            self._broker.will_qos = 0
            self._end("lost", refusal)
        elif code.value in (_BAD_PASSWORD, _NOT_AUTHORIZED):
            self._end("refused", Reason("broker-password", "wrong password or user for the broker"))
        else:
            self._end("refused", refusal)

    def _disconnected(self, code: ReasonCode) -> None:
        if code.value == _TAKEN_OVER:
            reason = Reason("vehicle-twice", "another vehicle is named {0}", self._broker.vehicle)
        elif self._was_accepted:
            reason = Reason("broker-lost", "lost the connection to {0}", self._broker.address)
        else:
            reason = self._not_a_broker()
        self._end("lost", reason)

    def _not_a_broker(self) -> Reason:
        template = "no broker answers at {0}; check the port, and mqtt:// or mqtts://"
        return Reason("broker-mute", template, self._broker.address)

    def _end(self, state: str, reason: str) -> None:
        if not self._has_ended.is_set():
            self._has_ended.set()
            self._on_state(Connection(state, reason))
