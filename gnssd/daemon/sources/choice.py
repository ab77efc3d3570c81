"""What a SOURCE argument names."""

import asyncio
import os
from urllib.parse import urlsplit

from gnssd.daemon.sources import ReadOnlySource, Sink, Source
from gnssd.daemon.sources.network import TcpSource, UdpSource
from gnssd.daemon.sources.ports import is_port_name
from gnssd.daemon.sources.replay import Replay
from gnssd.daemon.sources.serial_search import SerialSource
from gnssd.errors import Reason, UsageError, suggest
from gnssd.settings.config import GPSD_PORT, Address, Config
from gnssd.text.files import expanded

_DEFAULT_PORTS = {"tcp": 10110, "udp": 10110, "gpsd": GPSD_PORT}
_FILE_SUFFIXES = (".nmea", ".nma", ".log", ".txt", ".ubx", ".gz")


class NoReceiver(ReadOnlySource):
    """The source `off`, for a dispatcher who has only the map."""

    is_live = False

    async def stream(self, sink: Sink) -> None:
        sink.waiting(Reason("no-source", "the source is off"))
        await asyncio.Future()


def network_address(source: str) -> tuple[str, Address] | None:
    """The scheme and address of a source on the network."""
    if "://" not in source:
        return None
    if "@" in source or source.lower().startswith(("ntrip", "mqtt")):  # it may hold a password
        raise UsageError(
            "the source is the receiver, and takes no password; "
            "give a caster with --ntrip, and a broker with --mqtt"
        )
    try:
        url = urlsplit(source)
        host, port = url.hostname or "127.0.0.1", url.port
        host.encode("idna")
    except ValueError:
        raise UsageError(f"'{source}' is not an address like tcp://HOST:PORT") from None
    if url.scheme not in _DEFAULT_PORTS:
        raise UsageError(
            f"unknown kind of source '{source}'; {suggest(url.scheme, _DEFAULT_PORTS)}"
        )
    return url.scheme, Address(host, port or _DEFAULT_PORTS[url.scheme])


def choose(config: Config) -> Source:
    if config.source == "off":
        return NoReceiver()
    if network := network_address(config.source):
        return UdpSource(network[1]) if network[0] == "udp" else TcpSource(*network)
    if is_port_name(config.source):
        return SerialSource(config)
    path = expanded(config.source)
    if os.path.isdir(path):  # noqa: PTH112 (Path's own raises where it may not look)
        raise UsageError(f"{path} is a folder; name a device or an NMEA file")
    if os.path.isfile(path):  # noqa: PTH113
        return Replay(path, config.require_checksum)
    if path.suffix.lower() in _FILE_SUFFIXES:
        raise UsageError(f"there is no file {path}")
    return SerialSource(config)
