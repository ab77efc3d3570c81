"""A real MapServer behind a few lines of HTTP on loopback."""

import os
import subprocess
import threading
from contextlib import suppress
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from urllib.parse import urlsplit

_MAP = """MAP
  EXTENT 100000 100000 900000 850000
  PROJECTION "init=epsg:2180" END
  WEB METADATA
    "wms_enable_request" "*"
    "wms_onlineresource" "http://127.0.0.1/"
    "wms_srs" "EPSG:2180 EPSG:2177 EPSG:4326 EPSG:3857 EPSG:32633"
  END END
  {layers}
END"""
_LAYER = """LAYER
    NAME "{name}" TYPE RASTER STATUS ON DATA "{image}" MAXSCALEDENOM 23000
    PROJECTION "init=epsg:2180" END
    PROCESSING "RESAMPLE=BILINEAR"
  END"""


class MapServer(ThreadingHTTPServer):
    """`layers` are GeoTIFFs in 1992, by name. Each of `mishaps` answers one request instead."""

    def __init__(self, folder, **layers):
        super().__init__(("127.0.0.1", 0), _Handler)
        self.url = f"http://127.0.0.1:{self.server_port}/wms"
        self.asked, self.mishaps = [], []
        described = (_LAYER.format(name=name, image=image) for name, image in layers.items())
        (folder / "wms.map").write_text(_MAP.format(layers="\n".join(described)))
        self._settings = folder / "mapserver.conf"
        self._settings.write_text(f'CONFIG ENV MS_MAPFILE "{folder / "wms.map"}" END END')
        threading.Thread(target=self.serve_forever, args=(0.02,), daemon=True).start()

    def __exit__(self, *_):
        self.shutdown()
        self.server_close()

    def draw(self, query):
        cgi = {"REQUEST_METHOD": "GET", "QUERY_STRING": query}
        env = os.environ | cgi | {"MAPSERVER_CONFIG_FILE": str(self._settings)}
        return subprocess.run("mapserv", env=env, capture_output=True).stdout


class _Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        self.server.asked.append(self.path)
        with suppress(ConnectionError):
            if self.server.mishaps:
                self.server.mishaps.pop(0)(self)
            else:
                self.wfile.write(
                    b"HTTP/1.0 200 OK\r\n" + self.server.draw(urlsplit(self.path).query)
                )

    def log_message(self, *_):
        pass
