"""gnssd on a Windows Python, started from Linux."""

import os
import signal
import subprocess
from pathlib import Path

from tests.rig import Daemon
from tests.support import wait_for

PYTHON = ("wine", os.environ["GNSSD_WINE_PYTHON"])
GNSSD = (*PYTHON, "-m", "gnssd")
INSTALLED = ("wine", Path(PYTHON[1]).with_name("gnssd.exe"))  # the launcher that pip makes

_START_S = 90


def gnssd(*arguments):
    command = [*INSTALLED, *map(str, arguments)]
    return subprocess.run(
        command, input="", capture_output=True, encoding="utf-8", errors="replace"
    )


class WineDaemon(Daemon):
    """Always give it a port by name: wine's COM1 is this computer's real one."""

    def __init__(self, source, folder, program=GNSSD, popen=None, **flags):
        self._program, self._said = program, bytearray()
        pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE}  # wine cannot use files
        super().__init__(source, folder, socket=None, popen=pipes | (popen or {}), **flags)

    def start(self, wait=True):
        self.arguments[:1] = self._program
        super().start(wait=False)
        if wait:  # for longer than on Linux: under wine, the demo is slow to draw its sheets
            wait_for(lambda: self._accepts("feed"), "the daemon to listen", _START_S)
        if wait and self.flags["web"] != "off":
            wait_for(lambda: "map page at" in self.messages(), "the page", _START_S)

    def messages(self):
        if stderr := self.process.stderr:
            os.set_blocking(stderr.fileno(), False)
            self._said += stderr.read() or b""
        return self._said.decode(errors="replace")

    def stop(self, how=signal.SIGINT):
        """Wine turns SIGINT into a console's Ctrl-C."""
        return super().stop(how)

    def until_said(self, words):
        wait_for(lambda: words in self.messages(), f"the message '{words}'")
