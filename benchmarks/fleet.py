"""500 vehicles, each on its own TLS connection, through one mosquitto to a dispatcher's page."""

import json
import statistics
import tempfile
import time
from pathlib import Path

import psutil
from paho.mqtt.client import Client, MQTTv5
from paho.mqtt.enums import CallbackAPIVersion
from playwright.sync_api import sync_playwright

from benchmarks.peers import Row
from tests.mosquitto import Mosquitto
from tests.page.conftest import FLAGS
from tests.rig import Daemon
from tests.support import tool

VEHICLES, ROUNDS = 500, 20  # each vehicle sends once a second

# A vehicle's accuracy is the number of its round, so the page can tell when each was drawn.
_WATCH = """async () => {
  const { map, view, project } = await import("./js/map.js");
  view.animate({ center: project([19.4, 52.1]), zoom: 11, duration: 0 });
  window.drawnAt = {};
  map.on("postrender", () => {
    for (const layer of map.getAllLayers())
      for (const feature of layer.getSource()?.getFeatures?.() ?? []) {
        const vehicle = feature.get("vehicle");
        if (vehicle) drawnAt[`${vehicle.name} ${vehicle.accuracy}`] ??= Date.now();
      }
  });
}"""


def _vehicle(broker: Mosquitto, number: int) -> Client:
    client = Client(CallbackAPIVersion.VERSION2, f"v{number}", protocol=MQTTv5)
    client.username_pw_set("phone", "phone-secret")
    client.tls_set(str(broker.certificate))
    client.connect("127.0.0.1", broker.port)
    client.loop_read()
    return client


def _drive(vehicles: list[Client]) -> dict[str, float]:
    """When each position was sent, in milliseconds."""
    sent_at, start = {}, time.time()
    for lap in range(1, ROUNDS + 1):
        for number, client in enumerate(vehicles):
            time.sleep(max(start + lap + number / VEHICLES - time.time(), 0))
            place = {"lat": 52 + number % 25 / 125 + lap / 1e4, "lon": 19.2 + number // 25 / 50}
            message = {"_type": "location", "tst": int(time.time()), "acc": lap, **place}
            sent_at[f"v{number} {lap}"] = time.time() * 1000
            client.publish(f"owntracks/rescue/v{number}", json.dumps(message), retain=True)
    return sent_at


def measure() -> list[Row]:
    with (
        tempfile.TemporaryDirectory() as folder,
        Mosquitto(Path(folder), open_to_all=True) as broker,
        Daemon("off", folder, web=True, config=broker.config("alfa", mqtt_outbox=folder)) as daemon,
        sync_playwright() as driver,
    ):
        browser = driver.chromium.launch(executable_path=tool("chromium"), args=FLAGS.split())
        page = browser.new_page()
        page.goto(daemon.url)
        page.wait_for_selector("#fleet", state="attached")
        page.evaluate(_WATCH)
        vehicles = [_vehicle(broker, number) for number in range(VEHICLES)]
        (server,) = psutil.Process(daemon.process.pid).children()
        server.cpu_percent()
        sent_at = _drive(vehicles)
        busy = server.cpu_percent()
        time.sleep(2)
        drawn_at = page.evaluate("drawnAt")
    delays = [drawn_at[key] - sent_at[key] for key in drawn_at]
    work = f"{VEHICLES} vehicles at 1 Hz"
    return [
        (f"{work}: from sending to drawing, p50", statistics.median(delays), None, "ms"),
        (f"{work}: the same, p99", statistics.quantiles(delays, n=100)[98], None, "ms"),
        (f"{work}: positions drawn", 100 * len(drawn_at) / len(sent_at), None, "%"),
        (f"{work}: the page's server, share of a core", busy, None, "%"),
    ]
