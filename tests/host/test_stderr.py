import io
import sys
import threading

from gnssd.host import stderr
from tests.support import wait_for


class PausedConsole(io.RawIOBase):
    def __init__(self):
        self.shown, self.resumed = b"", threading.Event()

    def writable(self):
        return True

    def write(self, data):
        self.resumed.wait()
        self.shown += data[:40]  # like a pipe, it may take only a part
        return len(data[:40])


def test_a_paused_console_gets_the_first_messages_and_a_count_of_the_rest(monkeypatch):
    console = PausedConsole()
    monkeypatch.setattr(sys, "stderr", io.TextIOWrapper(io.BufferedWriter(console), "utf-8"))
    monkeypatch.setattr(stderr, "MAX_BACKLOG", 1000)
    lines = [f"ż {number:096}" for number in range(25)]  # 100 bytes with a line feed
    with stderr.queued():
        for line in lines:
            print(line, file=sys.stderr)
        console.resumed.set()
        wait_for(lambda: console.shown.count(b"\n") == 10)
        print("again", file=sys.stderr)
    lost = "gnssd: 15 lines were lost, as nothing read them"
    assert console.shown.decode().splitlines() == [*lines[:10], lost, "again"]
