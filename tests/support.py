"""What tests of every layer share: outside data and tools, the installed command, waiting."""

import os
import shutil
import socket
import subprocess
import sys
import time
from functools import reduce
from operator import xor
from pathlib import Path

import pytest

ROOT = Path(__file__).parent.parent
EXTERNAL = Path(os.environ.get("GNSSD_TEST_DATA", ROOT.parent / "shared" / "external"))
DATA_IS_ABSENT = "outside test data is absent"
GNSSD = shutil.which("gnssd", path=Path(sys.executable).parent)


def external(name):
    """A file or folder of the outside test data; skips the test where it is absent."""
    path = EXTERNAL / name
    if not path.exists():
        pytest.skip(f"{DATA_IS_ABSENT}: {path} (set GNSSD_TEST_DATA)")
    return path


def tool(name):
    """The path of an outside program; skips the test where it is absent."""
    return shutil.which(name) or pytest.skip(f"{name} is not installed")


def gnssd(*arguments, stdin=None, text=True, **options):
    """Run the installed command to its end."""
    command = [GNSSD, *map(str, arguments)]
    encoding = "utf-8" if text else None
    return subprocess.run(command, input=stdin, capture_output=True, encoding=encoding, **options)


def wait_for(condition, what="the condition", timeout=45, longest_step=0.1):
    """Poll until `condition()` is true, and return its value."""
    began = time.monotonic()
    while not (value := condition()):
        waited = time.monotonic() - began
        assert waited < timeout, f"timed out waiting for {what}"
        time.sleep(min(0.01 + waited / 10, longest_step))  # hasty polling starves what is awaited
    return value


def free_port():
    """Left in TIME_WAIT, so that the system gives it to no other test before ours binds it."""
    with socket.create_server(("127.0.0.1", 0)) as probe:
        with socket.create_connection(probe.getsockname()):
            probe.accept()[0].close()
        return probe.getsockname()[1]


def sentence(body):
    """An NMEA sentence around `body`, with its checksum and line end."""
    return f"${body}*{reduce(xor, body.encode()):02X}\r\n".encode()
