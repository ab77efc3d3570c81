"""Changing the settings, by their routes and through the dialog."""

import json
import re
import struct
import threading
from contextlib import contextmanager
from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer
from urllib.error import HTTPError
from urllib.request import Request, urlopen

from tests.support import external

NEWER_GEOID = "pl_gugik_geoid2021-PL-EVRF2007-NH.tif"
TABLE = (
    b"SOURCETABLE 200 OK\r\n\r\n"
    b"STR;FAR;Daleko;RTCM 3.2;;2;GPS;;POL;53.1;19.4;1\r\n"
    b"STR;NEAR;Blisko;RTCM 3.2;;2;GPS;;POL;52.2;19.4;1\r\n"
    b"ENDSOURCETABLE\r\n"
)


def ask(daemon, method, path, content=None, **headers):
    """The status and the body of the answer. Bytes are sent as they are."""
    if content is not None and not isinstance(content, bytes):
        content = json.dumps(content).encode()
        headers = {"Content-Type": "application/json", **headers}
    request = Request(f"{daemon.url}api/{path}", content, headers, method=method)
    try:
        with urlopen(request, timeout=30) as answer:
            return answer.status, json.load(answer)
    except HTTPError as error:
        with error:
            body = error.read()
        return error.code, json.loads(body) if body.startswith(b"{") else body.decode()


def change(daemon, **changes):
    status, answer = ask(daemon, "PATCH", "settings", changes)
    assert status == 200, answer
    return answer


def refusal(daemon, **changes):
    status, answer = ask(daemon, "PATCH", "settings", changes)
    assert status == 400, answer
    return answer["problem"]


def flat_geoid(separation):
    return struct.pack(">4d2i4f", 48, 13, 8, 12, 2, 2, *[separation] * 4)


@contextmanager
def geoid_mirror():
    """The address of the national geoids on loopback, for the key `geoid_mirror`."""
    handler = partial(SimpleHTTPRequestHandler, directory=external(f"geoid/{NEWER_GEOID}").parent)
    with ThreadingHTTPServer(("127.0.0.1", 0), handler) as server:
        threading.Thread(target=server.serve_forever, args=[0.01], daemon=True).start()
        try:
            yield f"http://127.0.0.1:{server.server_port}"
        finally:
            server.shutdown()


@contextmanager
def section(page, name):
    """Opens one section of the dialog, as a user would, and closes the dialog afterwards."""
    page.click("[data-opens=settings]")
    page.click("#open-setup")
    page.click(f"#setup-{name} > summary")
    yield page.locator(f"#setup-{name}")
    page.click("#setup > header button")


def set_up_caster(trip, port, stream, user="", password=""):
    with section(trip.page, "corrections") as form:
        fill(form, ntrip=f"127.0.0.1:{port}", ntrip_user=user, ntrip_password=password)
        form.locator("#list-streams").click()
        form.locator(f"#streams button:has(b:text-is('{stream}'))").click()
        trip.expect("#setup-corrections > summary small").to_contain_text(stream)


def download_geoid(trip):
    """gnssd must have been started with a `geoid_mirror`."""
    with section(trip.page, "geoid") as form:
        form.locator("button:has-text('PL-geoid-2021')").click()
        trip.expect("#setup-geoid > summary small").to_contain_text("PL-geoid-2021")


def set_pole(trip, metres):
    with section(trip.page, "pole") as form:
        form.locator("#setup-pole-height").fill(metres)
        trip.page.keyboard.press("Tab")
        trip.expect("#setup-pole > summary small").to_contain_text(re.compile(metres))


def fill(form, **texts):
    for key, text in texts.items():
        form.locator(f"input[name={key}]").fill(text)
