"""A real mosquitto on loopback, set up from the manual's own text, and a client of it."""

import json
import os
import pwd
import re
import shutil
import socket
import subprocess
import threading
from contextlib import ExitStack, suppress

import pytest

from tests.support import ROOT, free_port, tool, wait_for

USERS = "alfa", "bravo", "phone"


class Mosquitto(ExitStack):
    def __init__(self, folder, open_to_all=False, options=""):
        super().__init__()
        self.folder, self.port = folder / "mosquitto", free_port()
        self.folder.mkdir()
        self.certificate = self.folder / "broker.crt"
        self._program = shutil.which("mosquitto", path="/usr/sbin") or tool("mosquitto")
        manual = (ROOT / "docs/fleet.md").read_text("utf-8")
        for name, text in re.findall(r"```text\n# (\S+)\n(.*?)```", manual, re.DOTALL):
            text = re.sub("/(etc|var/lib)/mosquitto", str(self.folder), text)
            text = text.replace("listener 8883", f"listener {self.port} 127.0.0.1")
            (self.folder / name).write_text(text)
        if open_to_all:
            (self.folder / "topics").write_text("pattern readwrite owntracks/#\n")
        with (self.folder / "mosquitto.conf").open("a") as file:  # or root's would change user
            file.write(f"user {pwd.getpwuid(os.getuid()).pw_name}\n{options}\n")
        self._run(
            "openssl req -x509 -newkey ec -pkeyopt ec_paramgen_curve:prime256v1 -nodes -subj /CN=b "
            "-addext subjectAltName=IP:127.0.0.1 -keyout broker.key -out broker.crt"
        )
        (self.folder / "passwords").write_text("".join(f"{u}:{u}-secret\n" for u in USERS))
        self._run("mosquitto_passwd -U passwords")
        self.start()
        self.callback(self.stop)

    def _run(self, command):
        name, *arguments = command.split()
        subprocess.run([tool(name), *arguments], cwd=self.folder, check=True, capture_output=True)

    def start(self):
        command = [self._program, "-c", self.folder / "mosquitto.conf"]
        self.process = subprocess.Popen(command, stderr=subprocess.DEVNULL)
        wait_for(self._listens, "mosquitto")

    def _listens(self):
        with suppress(OSError), socket.create_connection(("127.0.0.1", self.port)):
            return True

    def stop(self):
        self.process.terminate()
        self.process.wait()

    def config(self, vehicle, **changes):
        """A file with the manual's settings for one vehicle."""
        keys = {
            "mqtt": f"mqtts://127.0.0.1:{self.port}",
            "mqtt_ca_file": str(self.certificate),
            "mqtt_user": vehicle,
            "mqtt_password": f"{vehicle}-secret",
            "mqtt_interval": 0,
            "fleet": "rescue",
            "vehicle": vehicle,
            "grids": ["1992"],
            **changes,
        }
        path = self.folder / f"{vehicle}.toml"
        path.write_text("".join(f"{key} = {json.dumps(value)}\n" for key, value in keys.items()))
        return path

    def phone(self):
        """A subscriber whose session outlasts an outage. Its `heard` has (retained, message)."""
        mqtt = pytest.importorskip("paho.mqtt.client")
        client = mqtt.Client(mqtt.CallbackAPIVersion.VERSION2, "phone", protocol=mqtt.MQTTv5)
        client.username_pw_set("phone", "phone-secret")
        client.tls_set(str(self.certificate))
        client.reconnect_delay_set(0.2, 0.2)
        client.heard, is_subscribed = [], threading.Event()
        options = mqtt.SubscribeOptions(qos=1, noLocal=True, retainAsPublished=True)
        client.on_subscribe = lambda *_: is_subscribed.set()
        client.on_message = lambda _c, _u, m: client.heard.append((m.retain, json.loads(m.payload)))
        lasting = mqtt.Properties(mqtt.PacketTypes.CONNECT)
        lasting.SessionExpiryInterval = 600
        client.connect("127.0.0.1", self.port, clean_start=False, properties=lasting)
        client.subscribe("owntracks/rescue/+", options=options)
        client.loop_start()
        self.callback(client.loop_stop)
        self.callback(client.disconnect)
        wait_for(is_subscribed.is_set, "the subscription")
        return client
