"""The page's process as the daemon runs it, its guards, and its answers."""

import asyncio
import http.client
import json
import os
import signal
import socket
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from urllib.parse import urlsplit

import msgspec
import numpy as np
import psutil
import pytest

from gnssd.settings.config import Config
from tests.geodesy import oracle
from tests.maps.scans import write_image
from tests.support import wait_for

aiohttp = pytest.importorskip("aiohttp")


class Child:
    def __init__(self, process):
        self.process = process
        self.said = process.stdout.readline().decode().strip()
        self.port = urlsplit(self.said).port

    def ask(self, path, content=None, method=None, **headers):
        if content is not None:
            headers = {"Content-Type": "application/json", **headers}
            content = content if isinstance(content, bytes) else json.dumps(content)
        connection = http.client.HTTPConnection("127.0.0.1", self.port, timeout=20)
        connection.request(method or ("POST" if content else "GET"), path, content, headers)
        response = connection.getresponse()
        response.body = response.read()
        connection.close()
        return response

    def json(self, *arguments, **options):
        return json.loads(self.ask(*arguments, **options).body)

    def feed(self, seq, **fields):
        fix = {"class": "FIX", "v": 1, "seq": seq, "mode": 2, "flags": [], **fields}
        self.process.stdin.write(json.dumps(fix).encode() + b"\n")
        self.process.stdin.flush()
        return fix

    def live(self, talk):
        """Runs `talk(connect)` to its end, in a thread: Playwright's loop may be in this one."""

        async def run():
            async with aiohttp.ClientSession(f"http://127.0.0.1:{self.port}") as session:
                return await talk(lambda **options: session.ws_connect("/live", **options))

        with ThreadPoolExecutor(1) as thread:
            return thread.submit(asyncio.run, run()).result()


@contextmanager
def child(folder, **settings):
    places = {key: str(folder / key) for key in ("maps", "map_cache", "waypoints")}
    config = Config(**{"web": "127.0.0.1:0", **places, **settings})
    pipes = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.PIPE)
    with subprocess.Popen([sys.executable, "-m", "gnssd.page"], **pipes) as process:
        process.stdin.write(json.dumps(msgspec.to_builtins(config)).encode() + b"\n")
        process.stdin.flush()
        try:
            yield Child(process)
            assert process.communicate(timeout=20) == (b"", b"")
        finally:
            process.kill()


@pytest.fixture(scope="module")
def server(tmp_path_factory):
    folder = tmp_path_factory.mktemp("server")
    write_image(folder / "maps/bare.png")
    (folder / "own.toml").write_text("secret")
    with child(folder) as server:
        server.folder = folder
        yield server


def test_it_yields_ignores_ctrl_c_and_ends_with_its_input(tmp_path):
    with child(tmp_path) as server:
        assert server.said == f"http://127.0.0.1:{server.port}/"
        assert psutil.Process(server.process.pid).nice() > psutil.Process().nice()
        server.process.send_signal(signal.SIGINT)
        server.process.stdin.write(b'torn {"class\n{"class":"NEWS"}\n')
        assert server.ask("/").status == 200
    assert server.process.returncode == 0


def test_it_serves_from_a_folder_whose_name_is_not_utf_8(tmp_path):
    folder = tmp_path / os.fsdecode(b"d\xb1b")
    (folder / "maps").mkdir(parents=True)
    write_image(tmp_path / "bare.png")
    (tmp_path / "bare.png").rename(folder / "maps/bare.png")
    with child(folder) as server:
        assert server.ask("/").status == 200
        wait_for(lambda: len(server.json("/api/sheets")) == 1, "the scan to be listed")


def test_a_failure_to_start_is_one_line(tmp_path):
    with socket.create_server(("127.0.0.1", 0)) as rival:
        taken = f"127.0.0.1:{rival.getsockname()[1]}"
        for web, words in (
            (taken, "already in use; choose another"),
            ("0.0.0.0:0", "set web_token"),
        ):
            with child(tmp_path, web=web) as server:
                assert server.said.startswith("error: ") and words in server.said
            assert server.process.returncode == 1


def test_a_token_is_needed_once_and_then_a_cookie(tmp_path):
    with child(tmp_path, web="0.0.0.0:0", web_token="żółw &1") as server:
        for path in ("/", "/?token=wrong", "/?token=", "/api/setup", "/js/main.js", "/live"):
            assert server.ask(path).status == 403
        welcome = server.ask(f"/?{urlsplit(server.said).query}")
        assert (welcome.status, welcome.headers["Location"]) == (303, "/")
        assert "HttpOnly" in welcome.headers["Set-Cookie"]
        cookie = welcome.headers["Set-Cookie"].partition(";")[0]
        assert server.ask("/api/setup", Cookie=cookie).status == 200
        assert server.ask("/api/setup", Cookie=cookie[:-1]).status == 403
        assert server.ask("/", Cookie=cookie, Host="192.0.2.7:2992").status == 200
        assert server.ask("/", Cookie=cookie, Host="maps.example").status == 403


@pytest.mark.parametrize(
    ("headers", "status"),
    [
        ({"Host": "localhost:8000", "Origin": "http://localhost:8000"}, 200),
        ({"Host": "[::1]:2992"}, 200),
        ({"Host": "maps.example"}, 403),
        ({"Host": "127.0.0.1.maps.example"}, 403),
        ({"Host": "192.0.2.7"}, 403),
        ({"Origin": "http://maps.example"}, 403),
        ({"Origin": "http://127.0.0.1:1"}, 403),
        ({"Origin": "null"}, 403),
        ({"Sec-Fetch-Site": "cross-site"}, 403),
    ],
)
def test_a_foreign_host_or_origin_is_refused(server, headers, status):
    response = server.ask("/api/setup", **headers)
    assert response.status == status
    policy = response.headers["Content-Security-Policy"]
    assert "default-src 'none'" in policy and "unsafe" not in policy


def test_no_request_names_a_file(server):
    for path in (
        "/../server.py",
        "/js/..%2f..%2fserver.py",
        "/api/sheets/..%2fown.toml/calibration",
    ):
        assert server.ask(path).status == 404
    assert server.ask("/api/sheets/abc/tile/1/0/0").status == 404
    typed = {"system": str(server.folder / "own.toml"), "fields": ["1", "2"]}
    assert server.json("/api/place", typed)["problem"].startswith("unknown system")


def test_bad_requests_are_refused_with_a_reason(server):
    (scan,) = wait_for(lambda: server.json("/api/sheets"), "the scan")
    assert server.ask("/api/place", b" " * 200_000).status == 413
    assert server.ask("/api/place", b"{}", **{"Content-Type": "text/plain"}).status == 415
    for path in ("place", "lines", "waypoints", f"sheets/{scan['id']}/fit"):
        for content in (b"{", b"[]", b"\xff", b'{"x":' + b"[" * 50_000, b'{"system":"\xff"}'):
            assert server.json(f"/api/{path}", content)["problem"].startswith("bad request")
    assert server.ask(f"/api/sheets/{scan['id']}/tile/1/0/0").status == 400
    assert server.ask(f"/api/sheets/{scan['id']}/pixels/99/999999999/0").status < 500


def test_only_a_live_fix_in_wgs84_can_be_marked(server):
    server.feed(1, mode=1)
    server.feed(2, lat=52.0, lon=19.0, flags=["foreign_datum"])
    server.feed(3, lat=52.3, lon=19.0)
    server.feed(4, lat=52.4, lon=19.0)
    wait_for(lambda: server.ask("/api/waypoints", {"name": "a", "seq": 4}).status == 200)
    assert server.json("/api/waypoints", {"name": "b", "seq": 3})["lat"] == 52.3
    for seq in (1, 2, 5):
        assert "no position" in server.json("/api/waypoints", {"name": "c", "seq": seq})["problem"]


def test_a_slow_browser_gets_the_newest_fix_and_no_backlog(server):
    async def talk(connect):
        async with connect() as browser:
            await browser.send_str("{}")
            await browser.receive()
            for seq in range(100, 400):
                fix = server.feed(seq, lat=50 + seq / 1000, lon=19.0)
            wait_for(lambda: server.ask("/api/waypoints", {"name": "z", "seq": 399}).status == 200)
            await browser.send_str("{}")
            return fix, [json.loads(line) for line in (await browser.receive_str()).splitlines()]

    fix, (record, _, pulse) = server.live(talk)
    assert record == fix
    assert len(pulse["trail"]) == 300


def test_browsers_are_limited_in_number_and_origin(server):
    async def talk(connect):
        with pytest.raises(aiohttp.WSServerHandshakeError, match="403"):
            await connect(origin="http://maps.example")
        browsers = []
        with pytest.raises(aiohttp.WSServerHandshakeError, match="503"):
            while len(browsers) <= 16:
                browsers.append(await connect())
        for browser in browsers:
            await browser.send_str("nonsense")
            assert (await browser.receive()).type == aiohttp.WSMsgType.CLOSE

    server.live(talk)


@pytest.mark.parametrize(
    ("system", "grid", "fields"),
    [
        ("1965", "1965/4", ["5 592 357,5", "3801162.25"]),
        ("1965/4", "1965/4", ["5592.3575", "3801,16225"]),
        ("1965", "1965/4", ["5592357.5, 3801162.25", ""]),
        ("1965", "1965/4", ["5\u202f592\u202f357,5 3\u202f801\u202f162,25", ""]),  # as shown
        ("1965", "1965/4", ["5,592,357.5 3,801,162.25", ""]),
        ("2000/6", "2000/6", ["5592357,5", "501162,25"]),
    ],
)
def test_a_point_may_be_typed_as_sheets_and_people_write_it(server, system, grid, fields):
    lon, lat = server.json("/api/place", {"system": system, "fields": fields})
    north, east, _ = oracle.grid(grid, *np.array([[lat], [lon], [34]]))
    assert (north[0], east[0] % 1e5) == pytest.approx((5592357.5, 1162.25), abs=0.01)


@pytest.mark.parametrize(
    ("system", "fields"),
    [
        ("wgs84", ["52°06′N 19°24′E"]),
        ("wgs84", ["52.1,19.4"]),
        ("wgs84", ["52,1 19.4"]),
        ("wgs84", ["52.1; 19,4"]),
        ("wgs84", ["52 06", "19,4"]),
        ("wgs84-xyz", [str(axis) for axis in oracle.geocentric(52.1, 19.4, 100)]),
        ("mgrs", [pytest.importorskip("mgrs").MGRS().toMGRS(52.1, 19.4)]),
    ],
)
def test_a_point_may_be_typed_in_any_system(server, system, fields):
    place = server.json("/api/place", {"system": system, "fields": fields})
    assert place == pytest.approx([19.4, 52.1], abs=2e-5)


def lines_at(server, system, lat, lon, reach=0.03, metres_per_pixel=4):
    box = {"south": lat - reach, "north": lat + reach, "west": lon - reach, "east": lon + reach}
    return server.json(
        "/api/lines", {"system": system, "metres_per_pixel": metres_per_pixel, **box}
    )


def test_kilometre_lines_lie_on_whole_kilometres(server):
    grid = lines_at(server, "1942", 51.35, 18.01)
    assert (grid["label"], grid["step"]) == ("1942/4", 1000)
    assert len(grid["lines"]) >= 6 + 4  # the window is 6.7 by 4.2 km
    for line in grid["lines"]:
        lon, lat = np.transpose(line["path"])
        found = oracle.grid("1942/4", lat, lon, lat * 0 + 34)[line["axis"] == "east"]
        oracle.assert_within(found, round(line["value"], -3), 0.01)
    (((lon, lat), *_),) = grid["borders"]
    assert oracle.krasowski([lat], [lon], [34])[1] == pytest.approx([18], abs=1e-6)


@pytest.mark.parametrize(
    ("lat", "lon", "reach", "metres_per_pixel", "label"),
    [
        (-33.9, 18.4, 0.03, 4, "utm/34s"),
        (0, 179.9, 0.1, 20, "utm/60"),
        (84.9, 10, 0.1, 20, "wgs84"),
        (0, 0, 85, 20_000, "wgs84"),
    ],
)
def test_there_are_lines_everywhere(server, lat, lon, reach, metres_per_pixel, label):
    grid = lines_at(server, "1965/1", lat, lon, reach, metres_per_pixel)
    assert grid["label"] == label
    assert {line["axis"] for line in grid["lines"]} == {"north", "east"}
