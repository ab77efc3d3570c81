"""Binary receivers, and ports that are no receiver, through the running daemon."""

import json

from tests.daemon.protocols.ubx import nav, pvt
from tests.rig import Daemon, Receiver, epoch, program, repeating
from tests.support import free_port, gnssd, sentence, tool, wait_for

DEPTH = sentence("SDDPT,5.3,0.4")


def ubx_epoch(number):
    sky = nav("SAT", number, numSvs=1, svId_01=7, cno_01=40, elev_01=30, azim_01=50, svUsed_01=1)
    return pvt(number) + sky + nav("EOE", number)


def no_fix(number):
    return sentence(f"GPGGA,09{number // 60:02}{number % 60:02},,,,,0,00,,,M,,M,,")


def test_ubx_serves_nmea_clients_and_its_log_decodes_and_replays(daemon, receiver, tmp_path):
    feed, plotter, qgis = daemon.connect(), daemon.connect("nmea"), daemon.connect("gpsd")
    qgis.send(b'?WATCH={"enable":true,"nmea":true,"raw":true};')
    qgis.until("WATCH")
    receiver.send(b"".join(ubx_epoch(step / 10) for step in range(3)))
    live = [feed.until("FIX") for _ in range(3)]
    assert [fix["h_ellipsoid"] for fix in live] == [153.123] * 3
    for client in (plotter, qgis):
        lines = [client.line() for _ in range(5)]
        assert [line[3:6] for line in lines] == [b"RMC", b"GGA", b"GSA", b"GST", b"GSV"]
        assert lines[1] == sentence(
            "GPGGA,091500.00,5206.0000000,N,01924.0000000,E,1,19,,120.045,M,33.078,M,,"
        )
    daemon.stop()

    def timeless(fixes):
        return [fix | {"device": None} for fix in fixes if fix["class"] == "FIX"][:3]

    (raw,) = daemon.log_dir.glob("*.nmea")
    assert b"$GP" not in raw.read_bytes()
    assert timeless(map(json.loads, gnssd("decode", raw).stdout.splitlines())) == timeless(live)
    with Daemon(raw, tmp_path, log_dir=tmp_path / "again") as replay:
        wait_for(lambda: "the file has ended" in replay.messages(), "the end")
    assert timeless(replay.logged()) == timeless(live)


def test_auto_moves_on_until_a_port_has_positions(tmp_path, config):
    settings = config(f'search_ports = ["{tmp_path}/port*"]')
    with (
        Receiver(tmp_path / "port0") as sounder,
        repeating(sounder.send, lambda _: DEPTH),
        Daemon("auto", tmp_path, config=settings) as daemon,
    ):
        feed = daemon.connect()
        feed.until("STATUS", state="connected", device=str(sounder.path))
        with Receiver(tmp_path / "port1") as modem, repeating(modem.send, no_fix):
            feed.until("FIX", mode=1, device=str(modem.path))
            with Receiver(tmp_path / "port2") as gps, repeating(gps.send, ubx_epoch):
                feed.until("STATUS", state="connected", device=str(gps.path))
                found = [feed.until("FIX") for _ in range(5)]
                assert {(fix["mode"], fix["device"]) for fix in found} == {(3, str(gps.path))}
                # The other ports have been let go, so `devices` can open them.
                lines = gnssd("devices", sounder.path, modem.path).stdout.splitlines()
    assert [line.partition(" ")[2] for line in lines] == [
        "speaks NMEA at 9600 baud, but sends no positions",
        "speaks NMEA at 9600 baud, and has no fix yet",
    ]


def test_devices_names_the_protocols_and_points_others_to_gpsd(tmp_path):
    with (
        Receiver(tmp_path / "ublox") as ublox,
        Receiver(tmp_path / "sirf") as sirf,
        repeating(ublox.send, lambda number: epoch(number) + pvt(number)),
        repeating(sirf.send, lambda _: b"\xa0\xa2\x00\x02\x84\x00\x00\x84\xb0\xb3"),
    ):
        lines = gnssd("devices", ublox.path, sirf.path, "--baud", 4800).stdout.splitlines()
    assert lines[0].endswith("speaks NMEA and UBX at 4800 baud") and "gpsd://" in lines[1]


def test_through_gpsd_a_binary_receiver_keeps_its_height_and_accuracy(tmp_path, receiver):
    port = free_port()
    with (
        program(tool("gpsd"), "-N", "-n", "-b", "-S", port, receiver.terminal),
        repeating(receiver.send, ubx_epoch),
        Daemon(f"gpsd://127.0.0.1:{port}", tmp_path, nmea=True) as daemon,
    ):
        feed, plotter = daemon.connect(), daemon.connect("nmea")
        fix = feed.until("FIX", mode=3)
        assert (fix["lat"], fix["lon"], fix["h_ellipsoid"]) == (52.1, 19.4, 153.123)
        assert (fix["h_msl"], fix["accuracy"], fix["accuracy_vertical"]) == (120.045, 1.4, 2.3)
        assert b"120.045,M,33.078,M" in b"".join(plotter.line() for _ in range(8))
