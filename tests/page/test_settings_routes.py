"""The settings' routes, with the real daemon behind them."""

import base64
import json
import socket
import threading
from contextlib import ExitStack, closing, contextmanager, suppress
from pathlib import Path

import pytest
from geographiclib.geodesic import Geodesic

from gnssd.settings import config as settings
from gnssd.settings.store import read
from tests.daemon.corrections.casters import ICY, ScriptedCaster, frames, read_bytes
from tests.page.settings import NEWER_GEOID, TABLE, ask, change, flat_geoid, geoid_mirror, refusal
from tests.rig import Daemon, epoch
from tests.support import free_port, wait_for

pytest.importorskip("aiohttp")

UNAUTHORIZED = b"HTTP/1.1 401 Unauthorized\r\n\r\n"


@contextmanager
def sending(send, lat):
    def run():
        second = 0
        with suppress(OSError):
            while not stop.wait(0.1):
                send(epoch(second := second + 0.1, lat=lat, speed_knots=0))

    stop = threading.Event()
    (thread := threading.Thread(target=run)).start()
    try:
        yield
    finally:
        stop.set()
        thread.join()


def login(call):
    _, is_given, rest = call.request.partition(b"Authorization: Basic ")
    return base64.b64decode(rest.split()[0]).decode() if is_given else None


def stored(key):
    return read(Path(settings.load().origin.store))[key].value


@pytest.fixture
def own_file(home):
    return next(home.glob("*/gnssd/gnssd.toml"))


def test_the_pole_is_kept_for_the_commands_and_the_next_start(tmp_path):
    with Daemon("off", tmp_path, web=True) as daemon:
        shown = change(daemon, antenna_height=2.05, working_system="2000/7")
        assert (shown["values"]["antenna_height"], shown["fixed"]) == (2.05, ["source"])
        assert settings.load().antenna_height == 2.05
        assert "from 0 to 20 m" in refusal(daemon, antenna_offset=0.1, antenna_height=21)
        assert "was fixed" in refusal(daemon, source="auto")
        daemon.stop()
        daemon.start()
        assert ask(daemon, "GET", "settings")[1] == shown


def test_the_page_names_no_path_no_listener_and_no_token(tmp_path, own_file, receiver):
    own_file.write_text('source = "off"\nsearch_ports = ["nowhere"]')
    (recording := tmp_path / "drive.nmea").write_bytes(epoch())
    (system := tmp_path / "own.toml").write_text('[systems.own]\nbase = "2000/7"')
    (tmp_path / "outside.gtx").write_bytes(flat_geoid(30))
    with Daemon(None, tmp_path, web=True) as daemon:
        before = ask(daemon, "GET", "settings")
        for source in (recording, receiver.path, f"udp://127.0.0.1:{free_port()}", "file:///x"):
            assert "one of the ports found" in refusal(daemon, source=str(source))
        for own in ("feed", "web"):
            assert "gnssd itself" in refusal(daemon, source=f"tcp://{daemon.flags[own]}")
        for geoid in (str(tmp_path / "outside.gtx"), "../outside.gtx", ["egm96"]):
            assert "no such geoid" in refusal(daemon, geoid=geoid)
        assert "unknown system" in refusal(daemon, working_system=str(system))
        for key in set(settings.Config.__struct_fields__) - set(settings.PAGE_KEYS):
            assert refusal(daemon, **{key: "x"}) == f"the page cannot set '{key}'"
        for key in ("ntrip", "mqtt", "source"):
            assert "s3cret" not in refusal(daemon, **{key: f"{key}://jan:s3cret@127.0.0.1:1"})
        assert "s3cret" not in refusal(daemon, ntrip_password=["s3cret"])
        assert "cannot have" in refusal(daemon, vehicle="a\nb")
        assert ask(daemon, "GET", "settings") == before
        assert not Path(settings.load().origin.store).exists()


def test_only_the_page_itself_with_the_token_may_change_settings(tmp_path, own_file):
    own_file.write_text('web_token = "t0ken"')
    with Daemon("off", tmp_path, web=True) as daemon:
        with socket.create_connection(daemon.address("web")) as browser:
            browser.sendall(b"GET /?token=t0ken HTTP/1.0\r\nHost: localhost\r\n\r\n")
            cookie = browser.makefile().read().partition("Set-Cookie: ")[2].partition(";")[0]
        strangers = [{}, {"Cookie": "gnssd=t0ken"}]
        strangers += [{"Cookie": cookie, name: "x.example"} for name in ("Host", "Origin")]
        routes = "PATCH settings", "POST settings/streams", "PUT geoids", "POST geoids/download"
        for headers in strangers:
            for route in routes:
                assert ask(daemon, *route.split(), {"antenna_height": 2}, **headers)[0] == 403
        assert settings.load().antenna_height == 0
        status, shown = ask(daemon, "PATCH", "settings", {"antenna_height": 2}, Cookie=cookie)
        assert status == 200 and "t0ken" not in json.dumps(shown)


def test_the_receiver_changes_under_a_subscriber_and_returns_if_the_new_one_fails(
    tmp_path, own_file, receiver
):
    own_file.write_text(f'source = "off"\nsearch_ports = ["{receiver.path}"]')
    with ExitStack() as stack:
        daemon = stack.enter_context(Daemon(None, tmp_path, web=True))
        feed = daemon.connect()
        (found,) = ask(daemon, "GET", "settings/ports")[1]
        change(daemon, source=found["port"])
        stack.enter_context(sending(receiver.send, 52.1))
        first = feed.until("FIX", lat=52.1)

        assert "old setting stays" in refusal(daemon, source=f"tcp://127.0.0.1:{free_port()}")
        feed.until("FIX", flags=["stale"])
        assert feed.until("FIX", lat=52.1)["seq"] > first["seq"]
        assert stored("source") == str(receiver.path)

        phone = stack.enter_context(socket.create_server(("127.0.0.1", 0)))

        def answer_the_call():
            line = stack.enter_context(phone.accept()[0])
            stack.enter_context(sending(line.sendall, 52.10001))

        threading.Thread(target=answer_the_call, daemon=True).start()
        address = f"tcp://127.0.0.1:{phone.getsockname()[1]}"
        change(daemon, source=address)
        assert feed.until("FIX", lat=52.10001)["device"] == address == stored("source")


def test_a_password_goes_to_its_own_caster_only(tmp_path, own_file, receiver):
    correction = frames(1)[0]

    def serve(call):
        if login(call) not in ("jan:from-file", "jan:from-page"):
            return call.send(UNAUTHORIZED)
        call.send(TABLE if call.request.startswith(b"GET / ") else ICY)
        call.line()  # the position
        call.send(correction)
        return call.linger()

    with ExitStack() as stack:
        own, other = (stack.enter_context(ScriptedCaster(serve)) for _ in range(2))
        own_file.write_text(
            f'ntrip = "{own.url}"\nntrip_user = "jan"\nntrip_password = "from-file"'
        )
        daemon = stack.enter_context(Daemon(receiver.path, tmp_path, web=True))
        stack.enter_context(sending(receiver.send, 52.1))
        assert read_bytes(receiver.master, len(correction)) == correction

        streams = ask(daemon, "POST", "settings/streams", {"ntrip": own.url})[1]
        # A degree of latitude is 111.3 km here.
        nearest_first = [(each["mountpoint"], each["distance_km"]) for each in streams]
        assert nearest_first == [("NEAR", 11.1), ("FAR", 111.3)]
        assert ask(daemon, "POST", "settings/streams", {"ntrip": other.url})[0] == 400
        assert "wrong password" in refusal(daemon, ntrip=other.url)
        assert {login(call) for call in other.calls} == {None, "jan:"}
        assert read_bytes(receiver.master, len(correction)) == correction  # from the old one again

        shown = change(daemon, ntrip=other.url, ntrip_password="from-page")
        assert read_bytes(receiver.master, len(correction)) == correction
        assert shown["password_for"] == {"ntrip": other.url.removesuffix("/TEST")}
        change(daemon, ntrip="off")
        assert "corrections" not in daemon.connect().record()
        change(daemon, ntrip=other.url.replace("TEST", "NEAR"))
        assert login(other.calls[-1]) == "jan:from-page"

        change(daemon, ntrip=own.url)
        assert {login(call) for call in own.calls} == {None, "jan:from-file"}
        heard = json.dumps([shown, daemon.logged()]) + daemon.messages()
        heard += Path(settings.load().origin.store).read_text()
        assert "from-page" not in heard and "from-file" not in heard


def test_a_caster_that_is_returned_to_may_still_hold_the_last_session(tmp_path, receiver):
    with ExitStack() as stack:
        caster = stack.enter_context(ScriptedCaster(ICY, UNAUTHORIZED))
        daemon = stack.enter_context(Daemon(receiver.path, tmp_path, web=True))
        stack.enter_context(sending(receiver.send, 52.1))
        change(daemon, ntrip=caster.url, ntrip_password="right")
        assert "old setting stays" in refusal(daemon, ntrip_password="wrong")
        wait_for(lambda: "login that just worked" in daemon.messages(), "a patient retry")
        assert stored("ntrip_password") == "right"


def test_a_casters_frame_changes_while_the_daemon_runs(tmp_path, receiver):
    def metres_moved(frame):
        change(daemon, ntrip_frame=frame)
        with closing(daemon.connect()) as feed:
            feed.until("FIX")  # it may be the last one from before
            fix = feed.until("FIX")
        return Geodesic.WGS84.Inverse(52.1, 19.4, fix["lat"], fix["lon"])["s12"]

    with Daemon(receiver.path, tmp_path, web=True) as daemon, sending(receiver.send, 52.1):
        daemon.connect().until("FIX", lat=52.1)
        assert 0.85 < metres_moved("itrf") < 1  # 2.5 cm a year since 1989
        assert metres_moved("national") < 0.001


def test_a_geoid_is_dropped_or_downloaded_and_a_lost_one_does_not_lock_the_page(
    tmp_path, own_file, receiver
):
    with ExitStack() as stack:
        own_file.write_text(f'geoid_mirror = "{stack.enter_context(geoid_mirror())}"')
        daemon = stack.enter_context(Daemon(receiver.path, tmp_path, web=True))
        stack.enter_context(sending(receiver.send, 52.1))
        feed = daemon.connect()
        assert ask(daemon, "PUT", "geoids?name=../flat.gtx", flat_geoid(30))[0] == 200
        assert feed.until("FIX", height_model="flat")["h_normal"] == 123.1  # 120 + 33.1 - 30
        assert (
            "another geoid"
            in ask(daemon, "PUT", "geoids?name=flat.gtx", flat_geoid(31))[1]["problem"]
        )
        assert ask(daemon, "PUT", "geoids?name=cut.gtx", flat_geoid(30)[:-1])[0] == 400
        assert ask(daemon, "POST", "geoids/download", {"name": "../flat.gtx"})[0] == 400

        ask(daemon, "POST", "geoids/download", {"name": NEWER_GEOID})
        feed.until("FIX", height_model="geoid2021-PL-EVRF2007-NH")
        wait_for(lambda: not ask(daemon, "GET", "geoids")[1]["download"], "the download's end")
        assert ask(daemon, "GET", "geoids")[1]["kept"] == ["flat.gtx", NEWER_GEOID]
        assert ask(daemon, "GET", "settings")[1]["values"]["geoid"] == NEWER_GEOID

        daemon.stop()
        Path(settings.load().geoid).unlink()
        daemon.start()
        shown = change(daemon, antenna_height=2)
        assert shown["values"]["geoid"] == "egm96" and NEWER_GEOID in shown["faults"][0]
        assert change(daemon, geoid="flat.gtx")["faults"] == []


def test_a_setting_that_cannot_be_stored_is_not_in_force(tmp_path, receiver):
    with Daemon(receiver.path, tmp_path, web=True) as daemon, ScriptedCaster(ICY) as caster:
        Path(settings.load().origin.store).parent.write_text("a file where the folder should be")
        assert "cannot save the settings" in refusal(daemon, ntrip=caster.url, antenna_height=2)
        assert "corrections" not in daemon.connect().record()
        assert ask(daemon, "GET", "settings")[1]["values"]["antenna_height"] == 0
