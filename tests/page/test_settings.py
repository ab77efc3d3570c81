"""Setting gnssd up in the page, with no file touched and no command given once it runs."""

from tests.daemon.corrections.casters import ICY, ScriptedCaster, frames, read_bytes
from tests.mosquitto import Mosquitto
from tests.page import settings
from tests.page.test_fleet import location, now_at
from tests.page.trip import UNNAMED
from tests.support import wait_for


def test_a_rescuer_joins_a_fleet_and_goes_to_a_pasted_position(trip, tmp_path, monkeypatch):
    broker = trip.enter_context(Mosquitto(tmp_path))
    monkeypatch.setenv("SSL_CERT_FILE", str(broker.certificate))  # as if a known authority's
    phone = broker.phone()
    phone.publish("owntracks/rescue/phone", location(), retain=True)
    trip.expects_refusals = True
    page = trip.start(size=(390, 780), locale="pl-PL")
    trip.send(now_at(52.1, 19.4))

    with settings.section(page, "receiver") as form:
        assert form.locator("select[name=source]").is_disabled()
        assert form.get_by_text("Ustalone przy uruchomieniu").is_visible()
    with settings.section(page, "fleet") as form:
        settings.fill(form, mqtt=f"127.0.0.1:{broker.port}", fleet="rescue", vehicle="alfa")
        settings.fill(form, mqtt_user="alfa", mqtt_password="a slip")
        form.locator("#mqtt-tls").check()
        form.get_by_text("Dołącz").click()
        trip.expect("#setup-fleet [role=alert]").to_contain_text("błędne hasło")
        settings.fill(form, mqtt_password="alfa-secret")
        form.get_by_text("Dołącz").click()
        trip.expect("#setup-fleet > summary").to_contain_text("rescue · połączono")
        trip.expect("[name=mqtt_password]").to_have_value("")
    wait_for(lambda: any(said.get("lat") == 52.1 for _, said in phone.heard), "our position")

    page.click("[data-opens=goto]")
    trip.expect("#fleet-list button").to_contain_text(["phone"])
    page.fill("#waypoint-search", "52°06′3.6″N 19°24′7.2″E")
    page.click("#goto-meanings .choice")
    trip.expect("#leg-distance").to_have_text("177 m")  # 111.3 m north and 137.0 m east

    broker.stop()
    trip.expect("#fleet-warning").to_contain_text("Flota Cię nie widzi")
    page.click("#fleet-warning")
    page.click("#setup-fleet button:text-is('Wyłącz')")
    trip.expect("#fleet-warning").to_be_hidden()
    assert "alfa-secret" not in trip.daemon.messages()


def test_the_receiver_a_caster_the_geoid_and_the_pole_are_set_in_the_dialog(trip, home):
    correction = frames(1)[0]

    def serve(call):
        call.send(settings.TABLE if call.request.startswith(b"GET / ") else ICY)
        call.line()  # the position
        call.send(correction)
        call.linger()

    caster = trip.enter_context(ScriptedCaster(serve))
    next(home.glob("*/gnssd/gnssd.toml")).write_text(
        f'source = "off"\nsearch_ports = ["{trip.receiver.path}"]\n'
        f'geoid_mirror = "{trip.enter_context(settings.geoid_mirror())}"'
    )
    page = trip.start(source=UNNAMED, size=(1280, 720))
    page.click("#welcome-receiver")
    page.select_option("select[name=source]", str(trip.receiver.path))
    page.click("#setup-receiver .primary")
    trip.expect("#setup-receiver > summary").to_contain_text(str(trip.receiver.path))
    trip.arrive(52.1, 19.4)
    page.click("#setup > header button")

    settings.set_up_caster(trip, caster.port, "NEAR", "jan", "s3cret")
    assert read_bytes(trip.receiver.master, len(correction)) == correction
    settings.change(trip.daemon, ntrip_frame="itrf")
    with settings.section(page, "corrections") as form:
        trip.expect("select[name=ntrip_frame]").to_have_value("itrf")
        settings.fill(form, ntrip="127.0.0.1:9")  # only typed
        trip.expect("select[name=ntrip_frame]").to_have_value("national")
    settings.download_geoid(trip)
    settings.set_pole(trip, "1.85")
    values = settings.ask(trip.daemon, "GET", "settings")[1]["values"]
    assert (values["geoid"], values["antenna_height"]) == (settings.NEWER_GEOID, 1.85)

    page.set_input_files(
        "#file-picker", {"name": "flat.gtx", "mimeType": "", "buffer": settings.flat_geoid(30)}
    )
    trip.expect("#geoids [aria-pressed=true]").to_have_text("flat.gtx")
