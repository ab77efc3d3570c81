import signal
import subprocess
import sys

import pytest

pytestmark = pytest.mark.skipif(sys.platform == "win32", reason="it has no such signals")

SIGNALLED_IN_A_FINALIZER = """
import signal, sys
from gnssd.host.endings import ending_tidily

class Doomed:
    def __del__(self):
        signal.raise_signal(signal.SIGTERM)

with ending_tidily():
    try:
        Doomed()
        while True:
            pass
    finally:
        print("tidied")
"""


def test_a_signal_that_comes_during_a_finalizer_still_ends_the_process():
    command = [sys.executable, "-c", SIGNALLED_IN_A_FINALIZER]
    done = subprocess.run(command, capture_output=True, text=True, timeout=60)
    assert (done.returncode, done.stdout, done.stderr) == (128 + signal.SIGTERM, "tidied\n", "")
