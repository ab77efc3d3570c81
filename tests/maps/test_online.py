"""Online maps against a real MapServer, and against servers that misbehave."""

import asyncio
import io
import math
import ssl
import subprocess
import threading
from concurrent.futures import ThreadPoolExecutor
from urllib.parse import parse_qs, urlsplit

import numpy as np
import pytest
from PIL import Image

from gnssd.errors import GnssdError, UsageError
from gnssd.settings import config as settings
from gnssd.settings.online_maps import OnlineMap, offered
from tests.maps.map_server import MapServer
from tests.maps.scans import SIZE, Truth, write_image
from tests.support import tool

client = pytest.importorskip("gnssd.maps.online.client")

TRUTH, SPOT, ZOOM = Truth(2180, step=2.0), (430, 290), 16
LAT, LON = TRUTH.position(SPOT)
X = (LON / 360 + 0.5) * 2**ZOOM
Y = (0.5 - math.asinh(math.tan(math.radians(LAT))) / math.tau) * 2**ZOOM


@pytest.fixture
def server(tmp_path):
    tool("mapserv")
    bands = np.full((3, SIZE[1], SIZE[0]), 200, np.uint8)
    bands[0, SPOT[1] - 4 : SPOT[1] + 4, SPOT[0] - 4 : SPOT[0] + 4] = 0
    write_image(tmp_path / "old.tif", bands, crs="EPSG:2180", transform=TRUTH.transform)
    with MapServer(tmp_path, old=tmp_path / "old.tif") as server:
        yield server


def run(work):
    """`work(client)`, in a thread: Playwright's loop may be in this one."""

    async def with_client():
        asker = client.Client()
        try:
            return await work(asker)
        finally:
            await asker.close()

    with ThreadPoolExecutor(1) as thread:
        return thread.submit(asyncio.run, with_client()).result()


def fetch(url, z=ZOOM, layer="old", **keys):
    x, y = int(X) >> ZOOM - z, int(Y) >> ZOOM - z
    return run(lambda asker: asker.tile(OnlineMap(url, layer, **keys), z, x, y))


def pixels(tile):
    return np.asarray(Image.open(io.BytesIO(tile.png)), float)


def png(size, colour="red"):
    Image.new("RGB", size, colour).save(file := io.BytesIO(), "PNG")
    return file.getvalue()


def reply(body=b"", status="200 OK", header="X: y"):
    return lambda handler: handler.wfile.write(
        f"HTTP/1.0 {status}\r\n{header}\r\n\r\n".encode() + body
    )


def endless(handler):
    reply()(handler)
    while True:
        handler.wfile.write(bytes(65536))


@pytest.mark.parametrize("version", ["1.1.1", "1.3.0"])
@pytest.mark.parametrize("system", ["1992", "2000/6", "wgs84", "EPSG:3857", 32633])
def test_a_landmark_lies_on_its_pixel(server, version, system):
    tile = fetch(server.url, system=system, version=version)
    image = pixels(tile)
    darkness = np.maximum(198 - image[..., 0], 0)  # the server rounds the paper down
    middle = (np.indices(darkness.shape) * darkness).sum(axis=(1, 2)) / darkness.sum() + 0.5
    assert middle == pytest.approx([Y % 1 * 256, X % 1 * 256], abs=0.3)
    assert image[..., 3].min() == 255 and not tile.is_blank
    assert [f"VERSION={version}" in path for path in server.asked] == [True]


def test_a_copied_address_keeps_its_version_and_its_own_parameters(server):
    assert not fetch(f"{server.url}?request=GetCapabilities&version=1.1.1&Key=a%26b").is_blank
    query = parse_qs(urlsplit(server.asked[0]).query)
    assert (query["Key"], query["SRS"], "request" in query) == (["a&b"], ["EPSG:2180"], False)


def test_beyond_its_zoom_or_its_system_a_map_is_known_to_be_blank(server):
    assert fetch(server.url, z=12).is_blank and len(server.asked) == 1
    assert run(lambda asker: asker.tile(OnlineMap(server.url, "old"), 9, 5, 5)).is_blank
    assert len(server.asked) == 1


def test_xyz_tiles_are_asked_by_their_numbers(server):
    server.mishaps += [reply(png((512, 512))), reply(status="404 Not Found")]
    assert np.all(pixels(fetch(server.url + "/{z}/{x}/{y}.png")) == (255, 0, 0, 255))
    assert fetch(server.url + "/{z}/{x}/{-y}").is_blank
    assert server.asked == [
        f"/wms/16/{int(X)}/{int(Y)}.png",
        f"/wms/16/{int(X)}/{65535 - int(Y)}",
    ]


@pytest.mark.parametrize("version", ["1.1.1", "1.3.0"])
def test_an_xml_error_gives_its_text(server, version):
    with pytest.raises(GnssdError, match=r"the server says: .*Invalid layer"):
        fetch(server.url, layer="absent", version=version)


@pytest.mark.parametrize("drop", [lambda _: None, reply(b"half", header="Content-Length: 99")])
def test_a_dropped_link_is_tried_again(server, drop):
    server.mishaps.append(drop)
    assert not fetch(server.url).is_blank and len(server.asked) == 2
    server.mishaps += [drop] * 9
    with pytest.raises(GnssdError, match=r"no connection to 127\.0\.0\.1$"):
        fetch(server.url)
    assert len(server.asked) == 4


@pytest.mark.parametrize(
    ("mishap", "words"),
    [
        (endless, "over 4 MB"),
        (reply(), "not a picture"),
        (reply(b"<html>Log in to the hotel's network</html>"), "not a picture"),
        (reply(png((2000, 2000))), "wrong size, 2000 × 2000"),
        (reply(png((256, 256))), "wrong size"),
        (reply(status="503 Busy"), "HTTP 503"),
    ],
)
def test_a_bad_reply_is_refused(server, mishap, words):
    server.mishaps.append(mishap)
    with pytest.raises(GnssdError, match=words):
        fetch(server.url)


def test_a_reply_that_never_ends_is_given_up(server, monkeypatch):
    monkeypatch.setattr(client, "PATIENCE_S", 0.2)
    server.mishaps.append(lambda handler: reply(b"\x89PNG")(handler) and handler.rfile.read())
    with pytest.raises(GnssdError, match="does not answer in time"):
        fetch(server.url)


def test_a_redirect_is_followed_only_on_the_same_server(server, tmp_path):
    server.mishaps += [reply(status="302 Found", header="Location: /new"), reply(png((256, 256)))]
    assert not fetch(server.url + "/{z}/{x}/{y}").is_blank and server.asked[1] == "/new"
    with MapServer(tmp_path) as other:
        server.mishaps.append(reply(status="302 Found", header=f"Location: {other.url}"))
        with pytest.raises(GnssdError, match="elsewhere"):
            fetch(server.url)
    assert other.asked == []


def test_an_untrusted_certificate_is_refused(server, tmp_path):
    pem = tmp_path / "own.pem"
    making = ["req", "-x509", "-newkey", "ed25519", "-nodes", "-subj", "/CN=127.0.0.1"]
    subprocess.run([tool("openssl"), *making, "-keyout", pem, "-out", pem], check=True)
    tls = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    tls.load_cert_chain(pem)
    accept = server.get_request
    server.get_request = lambda: (tls.wrap_socket(accept()[0], server_side=True), ("", 0))
    with pytest.raises(GnssdError, match="not trusted"):
        fetch(server.url.replace("http", "https"))
    assert server.asked == []


@pytest.mark.parametrize("is_geoportal", [False, True])
def test_only_geoportal_may_lack_secure_renegotiation(server, monkeypatch, is_geoportal):
    # TLS 1.2's ServerHello with ECDHE-RSA-AES128-GCM-SHA256, and without RFC 5746's extension.
    hello = bytes.fromhex("160303002a 02000026 0303" + "11" * 32 + "00 c02f 00")
    alert = bytes.fromhex("1503030002 0231")  # access denied: read only if the hello is accepted

    def greet(link, *_):
        link.recv(4096)
        link.sendall(hello + alert)

    server.finish_request = greet
    if is_geoportal:
        monkeypatch.setattr(client, "GEOPORTAL_HOST", "127.0.0.1")
    with pytest.raises(GnssdError, match="no connection") as raised:
        fetch(server.url.replace("http", "https"))
    ending = "ACCESS_DENIED" if is_geoportal else "UNSAFE_LEGACY_RENEGOTIATION_DISABLED"
    assert ending in str(raised.value.__context__)


def test_few_are_asked_at_once_and_those_given_up_are_dropped(server):
    hung_up = threading.Semaphore(0)
    server.mishaps += [lambda handler: (handler.rfile.read(), hung_up.release())] * 8

    async def give_up(asker):
        online = OnlineMap(server.url, "old")
        screen = asyncio.gather(*(asker.tile(online, ZOOM, int(X) + n, int(Y)) for n in range(8)))
        while len(server.asked) < 3:
            await asyncio.sleep(0.01)
        screen.cancel()
        return [await asyncio.to_thread(hung_up.acquire, timeout=20) for _ in range(3)]

    assert run(give_up) == [True] * 3 and len(server.asked) == 3


def test_a_table_changes_only_its_own_keys_of_a_preset():
    changed = offered({"1942-50k": {"url": "http://127.0.0.1/"}})["1942-50k"]
    assert (changed.host, changed.layer, changed.grid) == ("127.0.0.1", "Raster_50_1942", "1942")


@pytest.mark.parametrize(
    ("text", "advice"),
    [
        ('online_map = "releif"', "did you mean 'relief'"),
        ('[online_maps.a]\nlayers = "b"', "online_maps.a: unknown key 'layers'"),
        ('[online_maps.a]\nurl = "file:///a"', "begins with http"),
        ('[online_maps.a]\nurl = "http://127.0.0.1/"', "needs a layer"),
        ('[online_maps.a]\nurl = "http://127.0.0.1/{z}/{x}"', "no other braces"),
        ('[online_maps.relief]\nsystem = "2000"', "one zone"),
        ('[online_maps.relief]\ngrid = "1956"', "did you mean '1965'"),
    ],
)
def test_a_wrong_setting_is_refused_at_the_start(config, text, advice):
    with pytest.raises(UsageError, match=advice):
        settings.load(config(text))
