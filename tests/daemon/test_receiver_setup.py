"""`--receiver-setup`, with boards played on pseudo-terminals and a loopback socket."""

import asyncio
import os
import socket
import subprocess
import sys
from contextlib import suppress

import pytest
from pyubx2 import GET, SET, SET_LAYER_RAM, TXN_NONE, UBXMessage, UBXReader

from gnssd.daemon.corrections.delivery import Delivery
from gnssd.daemon.outputs.hub import Hub
from gnssd.daemon.setup.source import SetUpSource
from gnssd.settings.config import Config
from tests.daemon.protocols.ubx import pvt
from tests.rig import Daemon, Receiver, repeating
from tests.support import gnssd, sentence, wait_for

SWITCHED_ON = [
    "CFG_NMEA_HIGHPREC",
    "CFG_MSGOUT_NMEA_ID_GST_USB",
    "CFG_MSGOUT_NMEA_ID_GST_UART1",
    "CFG_MSGOUT_UBX_NAV_STATUS_USB",
    "CFG_MSGOUT_UBX_NAV_STATUS_UART1",
]
VALSET = UBXMessage.config_set(SET_LAYER_RAM, TXN_NONE, [(k, 1) for k in SWITCHED_ON]).serialize()
QUECTEL = b"$PAIR062,8,1*37\r\n$PQTMCFGMSGRATE,W,GST,1*0B\r\n"
UNICORE = [b"MODE ROVER SURVEY", b"GPGGA 1", b"GPRMC 1", b"GPGSA 1", b"GPGST 1", b"GPGSV 1"]


def ubx_answer(kind, to=0x8A):
    return UBXMessage("ACK", f"ACK-{kind}", GET, clsID=6, msgID=to).serialize()


def unread(board, most=4096):
    from select import select

    with suppress(OSError):  # while nobody has the port open
        if select([board.master], [], [], 0)[0]:
            return os.read(board.master, most)
    return b""


def written(board, size):
    data = bytearray()
    wait_for(lambda: data.extend(unread(board, size - len(data))) or len(data) == size, "a command")
    return bytes(data)


def outcome(feed, state):
    while (setup := feed.until("STATUS")["receiver_setup"])["state"] != state:
        assert setup["state"] in ("waiting", "withheld")
    return setup.get("reason")


def test_a_u_blox_is_set_up_in_ram_after_each_replug(tmp_path, receiver):
    with Daemon(receiver.path, tmp_path, receiver_setup="u-blox") as daemon:
        feed = daemon.connect()
        for answer, state, reason in [
            (ubx_answer("ACK"), "accepted", "accepted the u-blox set-up"),
            (ubx_answer("NAK"), "refused", "refused CFG-VALSET"),
            (
                ubx_answer("ACK", to=1),
                "unanswered",
                "did not answer CFG-VALSET; is it a u-blox board?",
            ),
        ]:
            with repeating(receiver.send):
                command = written(receiver, len(VALSET))
                parsed = UBXReader.parse(command, msgmode=SET)
                assert (command, parsed.ram, parsed.bbr, parsed.flash) == (VALSET, 1, 0, 0)
                receiver.send(answer)
                assert outcome(feed, state) == f"{receiver.path} {reason}"
                wait_for(lambda reason=reason: reason in daemon.messages(), "the log's line")
                assert unread(receiver) == b""
            receiver.unplug()
            while feed.until("STATUS")["receiver_setup"]["state"] != "waiting":
                pass
            receiver.plug()


@pytest.mark.parametrize(("last", "state"), [(b"OK", "accepted"), (b"PARSING FAILD", "refused")])
def test_a_named_silent_unicore_is_woken_at_its_own_rate(tmp_path, receiver, last, state):
    with Daemon(receiver.path, tmp_path, receiver_setup="unicore") as daemon:
        feed = daemon.connect()
        for line, answer in zip(UNICORE, [b"OK"] * 5 + [last], strict=True):
            assert written(receiver, len(line) + 2) == line + b"\r\n"
            receiver.send(b"$command,%b,response: %b*00\r\n" % (line, answer))
        assert ("GPGSV 1" in outcome(feed, state)) == (state == "refused")
        with repeating(receiver.send):
            assert feed.until("STATUS", state="connected")["baud"] == 115200
            for _ in range(3):
                feed.until("FIX")
        assert unread(receiver) == b""


@pytest.mark.parametrize(
    ("answers", "state"),
    [
        (["PAIR001,062,4", "PQTMCFGMSGRATE,OK"], "accepted"),
        (["PAIR001,062,1", "PAIR001,062,0", "PQTMCFGMSGRATE,ERROR,1"], "accepted"),
        (["PAIR001,062,3", "PQTMCFGMSGRATE,ERROR,1"], "refused"),
    ],
)
def test_a_quectel_on_the_network_need_accept_only_one_of_two(tmp_path, answers, state):
    with socket.create_server(("127.0.0.1", 0)) as server:
        server.settimeout(20)
        source = f"tcp://127.0.0.1:{server.getsockname()[1]}"
        with (
            Daemon(source, tmp_path, receiver_setup="quectel") as daemon,
            server.accept()[0] as board,
        ):
            feed = daemon.connect()
            board.settimeout(20)
            with board.makefile("rb") as lines:
                assert lines.readline() + lines.readline() == QUECTEL
            board.sendall(b"".join(map(sentence, answers)))
            assert outcome(feed, state).startswith(f"{source} {state}")


def test_a_search_writes_only_to_a_port_that_speaks_the_makers_protocol(tmp_path, config):
    settings = config(f'search_ports = ["{tmp_path}/port*"]\nreceiver_setup = "u-blox"')
    with (
        Receiver(tmp_path / "port0") as silent,
        Receiver(tmp_path / "port1") as board,
        Daemon("auto", tmp_path, config=settings) as daemon,
    ):
        feed = daemon.connect()
        wait_for(lambda: "may need --receiver-setup" in daemon.messages(), "the hint")
        with repeating(board.send):
            assert "name the port" in outcome(feed, "withheld")
            for _ in range(3):
                feed.until("FIX")
        assert unread(board) == b""
        board.send(pvt())
        assert written(board, len(VALSET)) == VALSET
        assert unread(silent) == b""


def test_nothing_is_written_unasked_and_a_silent_port_points_to_the_flag(daemon, receiver):
    feed = daemon.connect()
    hint = f"{receiver.path} sends nothing, so no NMEA; a new RTK board may need --receiver-setup"
    wait_for(lambda: hint in daemon.messages(), "the hint")
    with repeating(receiver.send, pvt):
        assert "receiver_setup" not in feed.until("STATUS", state="connected")
        for _ in range(3):
            feed.until("FIX")
    assert unread(receiver) == b""


def test_it_is_not_imported_when_off():
    code = (
        "import sys; from gnssd.daemon.wiring import Config, Daemon; Daemon(Config(web='off'));"
        "print([name for name in sys.modules if name.startswith('gnssd.daemon.setup')])"
    )
    assert subprocess.check_output([sys.executable, "-c", code]).strip() == b"[]"


@pytest.mark.parametrize(
    ("source", "maker", "said"),
    [("off", "u-blox", "nothing can be sent to off"), ("off", "trimble", "unicore")],
)
def test_what_cannot_be_set_up_is_refused(source, maker, said):
    result = gnssd("run", source, "--receiver-setup", maker, timeout=20)
    assert (result.returncode, said in result.stderr) == (2, True)


def test_commands_go_between_frames_of_corrections_on_a_port_that_takes_little():
    class Narrow:
        is_writable, taken, room = True, b"", 0

        def write(self, data):
            size = min(self.room, len(data))
            self.taken, self.room = self.taken + data[:size], self.room - size
            return size

        async def stream(self, sink):
            sink.opened("tcp://board")
            delivery = Delivery(sink.write)
            delivery.add(frames, 0)
            while delivery.is_busy or len(self.taken) < len(b"".join(frames) + VALSET):
                self.room = 7
                delivery.flush(0)
                await asyncio.sleep(0.005)

        def opened(self, device, baud):
            """It stands in for the daemon's sink too."""

    frames, port = [bytes([0xD3, n]) * 10 for n in range(3)], Narrow()
    source = SetUpSource(port, Config(receiver_setup="u-blox"), Hub())
    asyncio.run(asyncio.wait_for(source.stream(port), 20))
    assert port.taken == frames[0] + VALSET + frames[1] + frames[2]
