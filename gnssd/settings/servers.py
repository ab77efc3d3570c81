"""The address of a server that gnssd calls: an NTRIP caster or an MQTT broker."""

from typing import NamedTuple
from urllib.parse import unquote, urlsplit

from gnssd.errors import UsageError

# With an `s` at its end, a scheme means TLS.
_DEFAULT_PORTS = {"ntrip": 2101, "ntrips": 443, "mqtt": 1883, "mqtts": 8883}


class ServerAddress(NamedTuple):
    host: str
    port: int
    path: str  # without its slashes: a caster's mountpoint
    uses_tls: bool

    @classmethod
    def parse(cls, text: str, scheme: str) -> "ServerAddress":
        """`SCHEME://HOST:PORT/PATH`. No error repeats the text, which may hold a password."""
        if "@" in text:
            raise UsageError(
                f"an address takes no user or password; set {scheme}_user and {scheme}_password "
                "in the configuration"
            )
        try:
            parts = urlsplit(text.strip())
            host, port = parts.hostname or "", parts.port
            host.encode("idna")
            if parts.scheme in (scheme, f"{scheme}s") and host and port != 0:
                port = port or _DEFAULT_PORTS[parts.scheme]
                return cls(host, port, unquote(parts.path).strip("/"), parts.scheme != scheme)
        except ValueError:
            pass
        tail = "/MOUNTPOINT" if scheme == "ntrip" else ""
        raise UsageError(f"write it as {scheme}://HOST:PORT{tail}, or {scheme}s:// for TLS")

    def __str__(self) -> str:
        return host_and_port(self.host, self.port)


def host_and_port(host: str, port: int) -> str:
    return f"[{host}]:{port}" if ":" in host else f"{host}:{port}"
