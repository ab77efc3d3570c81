"""The installed daemon against RTKLIB's str2str and pygnssutils' gnssserver."""

import shutil
import socket
import subprocess
import sys
from base64 import b64encode
from contextlib import ExitStack
from pathlib import Path

import psutil
import pytest

from gnssd.daemon.corrections.rtcm import RtcmFramer
from tests.daemon.corrections.casters import read_bytes, write_certificate
from tests.field.rover import rtk_epoch
from tests.rig import Daemon, program, read_until, repeating
from tests.support import GNSSD, external, free_port, tool, wait_for

LOGIN = 'ntrip_user = "jan"\nntrip_password = "s3cret-word"\n'
SECRETS = b"s3cret-word", b64encode(b"jan:s3cret-word")


@pytest.fixture
def corrections():
    """Real frames of a base station."""
    return b"".join(RtcmFramer().feed(external("rtk/rtcm3.2.log").read_bytes())[:30])


def corrections_state(feed, *states):
    while True:
        link = feed.until("STATUS")["corrections"]
        if link["state"] in states:
            return link


def test_str2str(receiver, corrections, config, tmp_path):
    """It listens on every interface, so it runs in a network namespace that has only loopback."""
    if subprocess.run([tool("unshare"), "-rn", "true"]).returncode:
        pytest.skip("network namespaces are not allowed")
    start = f"{tool('ip')} link set lo up && exec {tool('str2str')} -out $0"
    with ExitStack() as stack:
        confined = "unshare", "-rn", "sh", "-c", start, "ntripc://jan:s3cret-word@:2101/TEST"
        caster = stack.enter_context(
            program(*confined, stdin=subprocess.PIPE, stderr=subprocess.PIPE)
        )
        read_until(caster.stderr, b"stream server start")
        beside = tool("nsenter"), "-t", caster.pid, "-U", "-n", "--preserve-credentials"
        stack.enter_context(repeating(receiver.send, rtk_epoch))

        def daemon(mountpoint, login):
            flags = "--web", "off", "--config", config(login)
            run = GNSSD, "run", receiver.path, "--ntrip", f"ntrip://127.0.0.1:2101/{mountpoint}"
            return program(*beside, *run, *flags, stderr=subprocess.STDOUT)

        with daemon("TEST", LOGIN) as running:
            read_until(running.stdout, b"corrections waiting")
            caster.stdin.write(corrections)
            caster.stdin.flush()
            assert read_bytes(receiver.master, len(corrections)) == corrections
        with daemon("TEST", LOGIN.replace("s3cret", "wrong")) as running:
            read_until(running.stdout, b"corrections refused: wrong password")
        with daemon("OTHER", LOGIN) as running:
            read_until(running.stdout, b"corrections refused: no such mountpoint")


def test_gnssserver_in_version_2_with_tls(
    receiver, corrections, config, tmp_path, home, monkeypatch
):
    server = shutil.which("gnssserver", path=Path(sys.executable).parent) or tool("gnssserver")
    port, (pem, _) = free_port(), write_certificate(tmp_path, "127.0.0.1")
    monkeypatch.setenv("SSL_CERT_FILE", str(pem))
    url = f"ntrips://127.0.0.1:{port}/pygnssutils"
    flags = ["--ntripversion", "2.0", "-T", 1, "--tlspempath", pem]
    flags += ["--timeout", 120]  # or it gives up on our base while a slow daemon starts
    with ExitStack() as stack:
        base = stack.enter_context(socket.create_server(("127.0.0.1", 0)))
        flags += ["-S", f"127.0.0.1:{base.getsockname()[1]}", "-H", "127.0.0.1", "-O", port]
        flags += ["-N", 1, "--ntripuser", "jan", "--ntrippassword", "s3cret-word"]
        caster = psutil.Process(stack.enter_context(program(server, *flags)).pid)
        station = stack.enter_context(base.accept()[0])
        station.sendall(rtk_epoch(0))  # it listens only once its base has spoken
        wait_for(lambda: "LISTEN" in {each.status for each in caster.net_connections()})
        stack.enter_context(repeating(receiver.send, rtk_epoch))
        daemon = stack.enter_context(
            Daemon(receiver.path, tmp_path, ntrip=url, config=config(LOGIN))
        )
        feed = daemon.connect()
        corrections_state(feed, "waiting")
        station.sendall(corrections)
        assert read_bytes(receiver.master, len(corrections)) == corrections
        assert corrections_state(feed, "connected") == {
            "state": "connected",
            "age": 0,
            "network": "127.0.0.1/pygnssutils",
            "frame": "national",
        }
        daemon.stop()

        ours = [path for path in (*tmp_path.rglob("*"), *home.rglob("*")) if path.is_file()]
        written = b"".join(path.read_bytes() for path in ours if path.name != "gnssd.toml")
        assert b'"corrections"' in written and b"corrections connected" in written
        assert not any(secret in written for secret in SECRETS)
