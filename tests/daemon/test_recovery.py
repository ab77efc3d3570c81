"""What happens to a receiver in a vehicle."""

import os
import shutil
import signal
import socket
import time

import pytest

from gnssd.daemon.sources.pace import Pace
from tests.rig import Daemon, Receiver, epoch, program, read_until, repeating
from tests.support import free_port, gnssd, sentence, tool, wait_for

fcntl, termios = pytest.importorskip("fcntl"), pytest.importorskip("termios")

RETURN_S = 3  # the promise in the manual


def expect_fix_soon(feed, send, first_second=100):
    began = time.monotonic()
    with repeating(send, lambda number: epoch(first_second + number)):
        fix = feed.until("FIX", mode=3)
    assert time.monotonic() - began < RETURN_S
    return fix


def test_a_daemon_started_without_a_receiver_waits_for_one(tmp_path):
    with (
        Receiver(tmp_path / "gps0", plugged=False) as receiver,
        Daemon(receiver.path, tmp_path) as daemon,
    ):
        feed = daemon.connect()
        status = feed.record()
        assert status["state"] == "searching" and "plugged in?" in status["reason"]
        receiver.plug()
        expect_fix_soon(feed, receiver.send)


@pytest.mark.parametrize("is_auto", [False, True], ids=["named", "auto"])
def test_an_unplugged_receiver_is_found_under_another_name(tmp_path, receiver, config, is_auto):
    settings = config(f'search_ports = ["{tmp_path}/gps*"]')
    with Daemon("auto" if is_auto else receiver.path, tmp_path, config=settings) as daemon:
        feed = daemon.connect()
        expect_fix_soon(feed, receiver.send, 0)
        receiver.unplug()
        assert "unplugged" in feed.until("STATUS", state="lost")["reason"]
        assert feed.until("FIX", mode=1)["flags"] == ["stale"]
        with Receiver(tmp_path / "gps1") as renamed:
            assert expect_fix_soon(feed, renamed.send)["device"] == str(renamed.path)


def test_another_port_is_not_mistaken_for_the_named_receiver(tmp_path, receiver, daemon):
    feed = daemon.connect()
    with Receiver(tmp_path / "gps1") as other, repeating(other.send, lambda n: epoch(n, lat=50)):
        expect_fix_soon(feed, receiver.send, 0)
        receiver.unplug()
        wait_for(lambda: "plugged in?" in daemon.messages(), "the search")
        receiver.plug()
        feed.until("FIX", mode=1)
        assert expect_fix_soon(feed, receiver.send)["lat"] == 52.1


def test_auto_finds_the_port_and_the_rate_and_writes_nothing(tmp_path, receiver, config):
    def at_4800_baud(number):
        is_right = termios.tcgetattr(receiver.master)[4] == termios.B4800
        return epoch(number) if is_right else b"\xf8\x80\x00$\xfe\x1e" * 20

    settings = config(f'search_ports = ["{tmp_path}/gps*"]')
    with (
        Receiver(tmp_path / "gps-modem") as modem,
        Daemon("auto", tmp_path, config=settings) as daemon,
        repeating(modem.send, lambda _: b"RING\r\n"),
        repeating(receiver.send, at_4800_baud),
    ):
        status = daemon.connect().until("STATUS", state="connected")
        assert (status["device"], status["baud"]) == (str(receiver.path), 4800)
        os.set_blocking(receiver.master, False)
        with pytest.raises(BlockingIOError):
            os.read(receiver.master, 1)


def test_silence_withdraws_the_position_then_reopens_and_drops_the_half_epoch(daemon, receiver):
    feed, poller = daemon.connect(), daemon.connect("gpsd")
    receiver.send(epoch(0) + epoch(0.2) + epoch(0.4, lat=50)[:100])
    feed.until("STATUS", state="silent")
    assert feed.record()["flags"] == ["stale"]
    poller.send(b"?POLL;")
    (report,) = poller.until("POLL")["tpv"]
    assert report["mode"] == 1 and "lat" not in report

    # After a sleep the old descriptor is dead: only a port opened anew delivers.
    dead = receiver.master
    receiver.plug()
    assert expect_fix_soon(feed, receiver.send)["lat"] == 52.1
    os.close(dead)


def test_what_queued_up_while_the_daemon_was_stopped_is_not_shown_as_live(daemon, receiver):
    feed = daemon.connect()
    receiver.send(epoch(0) + epoch(1))
    feed.until("FIX", seq=2)
    daemon.process.send_signal(signal.SIGSTOP)
    os.waitpid(daemon.process.pid, os.WUNTRACED)
    receiver.send(epoch(2, lat=50) + epoch(3, lat=50))
    time.sleep(5.1)  # the length of the stop is the input
    daemon.process.send_signal(signal.SIGCONT)
    assert feed.until("FIX")["flags"] == ["stale"]
    assert expect_fix_soon(feed, receiver.send)["lat"] == 52.1


def test_a_receiver_that_sets_its_clock_does_not_pass_for_a_slow_one():
    corrected, slow = Pace(), Pace()
    for number in range(2):
        corrected.note_epoch(100 + number, 18_000 * number)
        slow.note_epoch(100 + 18 * number, 18_000 * number)
    assert (corrected.stale_after_s, slow.stale_after_s) == (3.5, 63)


def test_a_foreign_datum_outlives_a_replug_but_not_for_ever(daemon, receiver):
    feed = daemon.connect()
    receiver.send(sentence("GPDTM,999,,0.08,N,0.07,E,-47.7,W84") + epoch(0))
    feed.until("FIX", datum="999")
    receiver.unplug()
    feed.until("FIX", mode=1)
    receiver.plug()
    with repeating(receiver.send, lambda number: epoch(100 + number)):
        flags = [feed.until("FIX", mode=3)["flags"] for _ in range(11)]
    assert flags == [["foreign_datum"]] * 10 + [[]]


def test_a_port_that_stays_silent_is_reopened(daemon, receiver):
    def set_by_hand():
        settings = termios.tcgetattr(receiver.master)
        settings[4] = settings[5] = termios.B300
        termios.tcsetattr(receiver.master, termios.TCSANOW, settings)

    feed = daemon.connect()
    receiver.send(epoch())
    feed.until("FIX")
    set_by_hand()  # opening sets the rate again
    wait_for(lambda: termios.tcgetattr(receiver.master)[4] == termios.B9600, "a reopening")
    expect_fix_soon(feed, receiver.send)


def test_a_receiver_that_repeats_one_epoch_goes_stale(daemon, receiver):
    feed = daemon.connect()
    with repeating(receiver.send, lambda _: epoch(0)):
        assert [feed.until("FIX")["mode"] for _ in range(2)] == [3, 1]
        assert not feed.has_data(0.5)


def test_bluetooth_bursts_cut_mid_sentence_lose_nothing(daemon, receiver):
    feed = daemon.connect()
    stream = b"".join(map(epoch, range(6)))
    middle = len(stream) // 2 - 20
    bursts = [stream[:middle], stream[middle:]]
    with repeating(receiver.send, lambda number: b"".join(bursts[number:][:1]), interval_s=3):
        feed.until("STATUS", state="connected")
        found = [feed.record() for _ in range(6)]
    assert [(fix["seq"], fix["mode"], fix["speed"]) for fix in found] == [
        (seq, 3, 1.543) for seq in range(1, 7)
    ]


def test_a_busy_port_names_its_holder_and_is_taken_when_free(tmp_path, receiver):
    holder = shutil.copy(tool("flock"), tmp_path / "ModemManager")
    arguments = holder, "--close", receiver.path, "sh", "-c", "echo held; read line"
    with program(*arguments, stdin=-1) as process:
        read_until(process.stdout, b"held")
        with Daemon(receiver.path, tmp_path) as daemon:
            feed = daemon.connect()
            assert "held by ModemManager" in feed.record()["reason"]
            process.stdin.close()
            process.wait()
            expect_fix_soon(feed, receiver.send)
            assert "held by gnssd" in gnssd("devices", receiver.path).stdout


def test_a_port_that_gpsd_holds_is_read_through_gpsd(tmp_path, receiver):
    port = free_port()
    with (
        program(tool("gpsd"), "-N", "-n", "-b", "-S", port, receiver.terminal) as gpsd,
        repeating(receiver.send),
    ):
        wait_for(lambda: "held by gpsd" in gnssd("devices", receiver.path).stdout, "gpsd to open")
        with Daemon(f"gpsd://127.0.0.1:{port}", tmp_path) as daemon:
            feed = daemon.connect()
            assert feed.until("FIX", mode=3)["grids"]["1965"]["zone"] == 1
            gpsd.send_signal(signal.SIGTERM)
            feed.until("STATUS", state="lost")


def test_a_tcp_source_is_reconnected(tmp_path):
    address = "127.0.0.1", free_port()
    with Daemon("tcp://{}:{}".format(*address), tmp_path) as daemon:
        feed = daemon.connect()
        assert "refused" in feed.record()["reason"]
        for start in (0, 100):
            with socket.create_server(address) as phone, phone.accept()[0] as link:
                expect_fix_soon(feed, link.sendall, start)
            feed.until("STATUS", state="lost")
            assert feed.until("FIX", mode=1)["flags"] == ["stale"]


def test_a_udp_source_goes_stale_and_recovers(tmp_path):
    address = "127.0.0.1", free_port()
    with (
        Daemon("udp://{}:{}".format(*address), tmp_path) as daemon,
        socket.socket(type=socket.SOCK_DGRAM) as boat,
    ):
        feed = daemon.connect()
        expect_fix_soon(feed, lambda data: boat.sendto(data, address), 0)
        feed.until("FIX", mode=1)
        expect_fix_soon(feed, lambda data: boat.sendto(data, address))


def test_a_file_is_replayed_at_its_own_pace_with_its_own_dates(tmp_path):
    trip = tmp_path / "trip.nmea"
    trip.write_bytes(b"".join(epoch(step / 2, date="060507") for step in range(4)))
    began = time.monotonic()
    with Daemon(trip, tmp_path) as daemon:
        wait_for(lambda: "the file has ended" in daemon.messages(), "the end")
        assert time.monotonic() - began > 1.5
    fixes = [record for record in daemon.logged() if record["class"] == "FIX"]
    assert [fix.get("time", "")[:10] for fix in fixes] == ["2007-05-06"] * 4 + [""]


def test_devices_explains_each_port(tmp_path, receiver, config):
    (tmp_path / "gps-file").touch()
    with (
        Receiver(tmp_path / "gps-mute"),
        Receiver(tmp_path / "gps-lax") as lax,
        repeating(receiver.send),
        repeating(lax.send, lambda _: sentence("GPGLL,1,2")[:-5] + b"\r\n"),
    ):
        settings = config(f'search_ports = ["{tmp_path}/gps*"]')
        output = gnssd("devices", "--config", settings, "--baud", 4800).stdout
    assert output.replace(f"{tmp_path}/", "").splitlines() == [
        "gps-file is not a serial port",
        "gps-lax sends data, but its sentences have no checksum; "
        "set require_checksum = false to admit them",
        "gps-mute sends nothing, so no NMEA",
        "gps0 speaks NMEA at 4800 baud",
    ]


def test_devices_names_the_group_that_a_port_needs(receiver):
    os.chmod(receiver.terminal, 0)  # noqa: PTH101
    as_user = [tool("setpriv"), "--bounding-set=-dac_override"] if os.geteuid() == 0 else []
    with program(*as_user, gnssd("--version").args[0], "devices", receiver.path) as process:
        assert b"you are not in group" in process.stdout.read()
