"""A scripted caster on loopback, and RTCM frames whose CRC is pyrtcm's."""

import os
import random
import select
import socket
import ssl
import subprocess
import threading
import time
from contextlib import suppress

import pytest

from tests.support import tool

USER, PASSWORD = "firma/jan@example.pl", "Zażółć:s3cret"
CREDENTIALS = f'ntrip_user = "{USER}"\nntrip_password = "{PASSWORD}"\n'
ICY = b"ICY 200 OK\r\n"
CHUNKED = b"HTTP/1.1 200 OK\r\nContent-Type: gnss/data\r\nTransfer-Encoding: chunked\r\n\r\n"


def frame(message):
    start = b"\xd3" + len(message).to_bytes(2) + message
    return start + pytest.importorskip("pyrtcm").calc_crc24q(start).to_bytes(3)


def frames(count, seed=0, size=200):
    """Of every byte value, so that a terminal which is not raw would show itself."""
    chance = random.Random(seed)
    return [frame(chance.randbytes(chance.randrange(2, size))) for _ in range(count)]


def in_chunks(data, size):
    pieces = (data[start : start + size] for start in range(0, len(data), size))
    return b"".join(b"%x\r\n%b\r\n" % (len(piece), piece) for piece in pieces)


class Call:
    """One connection to the caster."""

    def __init__(self, connection):
        self.socket, self.began = connection, time.monotonic()
        self._lines = connection.makefile("rb")
        self.request = b"".join(iter(self.line, b"\r\n"))

    def line(self):
        if not (line := self._lines.readline()):
            raise ConnectionError("the client has left")
        return line

    def send(self, data):
        self.socket.sendall(data)

    def linger(self):
        self._lines.read()


class ScriptedCaster:
    """Each script serves one call, and the last one serves the rest. Bytes are sent as they are."""

    def __init__(self, *scripts, tls=None):
        self._scripts, self._tls = scripts, tls
        self._server = socket.create_server(("127.0.0.1", 0))
        self.port = self._server.getsockname()[1]
        self.url = f"ntrip{'s' * bool(tls)}://127.0.0.1:{self.port}/TEST"
        self.calls = []
        threading.Thread(target=self._accept, daemon=True).start()

    def _accept(self):
        with suppress(OSError):
            while connection := self._server.accept()[0]:
                threading.Thread(target=self._serve, args=[connection], daemon=True).start()

    def _serve(self, connection):
        with suppress(OSError), connection:
            if self._tls:
                connection = self._tls.wrap_socket(connection, server_side=True)
            script = self._scripts[min(len(self.calls), len(self._scripts) - 1)]
            self.calls.append(call := Call(connection))
            if callable(script):
                script(call)
            else:
                call.send(script)
                call.linger()
            connection.shutdown(socket.SHUT_RDWR)

    def __enter__(self):
        return self

    def __exit__(self, *_):
        with suppress(OSError):
            self._server.shutdown(socket.SHUT_RDWR)
        self._server.close()


def read_bytes(descriptor, count):
    """So many bytes of what a receiver is sent."""
    data = b""
    while len(data) < count:
        assert select.select([descriptor], [], [], 20)[0], f"{len(data)} of {count} bytes came"
        try:
            data += os.read(descriptor, count - len(data))
        except OSError:  # a pseudo-terminal that the daemon has yet to open
            time.sleep(0.01)
    return data


def write_certificate(folder, address):
    """A self-signed key and certificate in one file, and a server's TLS context for them."""
    pem = folder / "caster.pem"
    options = "req -x509 -newkey ec -pkeyopt ec_paramgen_curve:prime256v1 -nodes -subj /CN=caster"
    files = ["-keyout", pem, "-out", pem, "-addext", f"subjectAltName=IP:{address}"]
    subprocess.run([tool("openssl"), *options.split(), *files], check=True, capture_output=True)
    context = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    context.load_cert_chain(pem)
    return pem, context
