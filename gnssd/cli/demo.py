"""`gnssd demo`."""

import logging
import os
import queue
import signal
import sys
import tempfile
import threading
from collections.abc import Callable, Coroutine, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

import click

from gnssd import records
from gnssd.cli.feed import News
from gnssd.cli.options import daemon_options
from gnssd.cli.readout import screen
from gnssd.cli.readout.view import FeedView
from gnssd.daemon.outputs import Output, page_process
from gnssd.daemon.wiring import Daemon
from gnssd.demo.rover import POLE_M
from gnssd.demo.wire import drive, wire
from gnssd.settings import changes, config

# The settings that lead the daemon to a simulation, and the job that plays it.
_Scene = tuple[dict[str, object], Callable[[config.Config], Coroutine[Any, Any, None]]]
_NOT_IN_FOOTER = ("searching", "connected", "corrections", "scans", "feed on /")


class _Footer(logging.Handler):
    """The daemon's messages, kept under the full-screen readout, which would paint over them."""

    def __init__(self) -> None:
        super().__init__()
        self.lines: list[str] = []

    def emit(self, record: logging.LogRecord) -> None:
        text = record.getMessage()
        if not text.startswith(_NOT_IN_FOOTER):
            self.lines[:] = [*self.lines[-4:], text]


@click.command()
@click.option("--rtk", is_flag=True, help="A caster and a rover instead: stake out and measure.")
@daemon_options(settings="none", maps="sheets that the demo draws", log="off")
def command(rtk: bool, config_file: Path | None, **flags: str | None) -> None:
    """Run the daemon on a simulated receiver that drives across zone borders, until Ctrl-C.

    It draws its own synthetic sheets, and leaves your settings, log, maps and waypoints alone.
    """
    footer = _Footer()
    handler = footer if sys.stdout.isatty() and sys.stderr.isatty() else logging.StreamHandler()
    logging.basicConfig(format="gnssd: %(message)s", level=logging.INFO, handlers=[handler])
    with (
        tempfile.TemporaryDirectory(prefix="gnssd-demo-") as folder,
        _survey() if rtk else _drive() as (scene_settings, play),
    ):
        scratch = Path(folder)
        own = {
            # A simulated position must reach no real caster, nor a real password ours.
            "ntrip": "off",
            "ntrip_user": "",
            "ntrip_password": "",
            "receiver_setup": "off",
            **scene_settings,
            "log_dir": flags["log_dir"] or "off",
            "maps": flags["maps"] or str(scratch / "maps"),
            "geoid_folder": str(scratch / "geoids"),
            "map_cache": str(scratch / "cache"),
            "waypoints": str(scratch / "waypoints.jsonl"),
        }
        settings = config.load(config_file or Path(os.devnull), flags | own, scratch / "store.json")
        if rtk:  # not as flags, so that the page may change them
            proposal = changes.propose(settings, {"antenna_height": POLE_M, "antenna_offset": 0})
            proposal.save()
            settings = proposal.config
        daemon = Daemon(settings)
        if rtk:
            daemon.pipeline.extra_flags.append("simulated")
            logging.getLogger("gnssd").info("in the page, choose Go to, and the stone 101")
        if daemon.page and page_process.is_installed() and not flags["maps"]:
            from gnssd.demo.overlay import write_overlay
            from gnssd.demo.sheets import draw_sheets

            settings.maps_path.mkdir()
            draw_sheets(settings.maps_path)
            write_overlay(settings.maps_path)

        news = News(maxsize=100)
        daemon.hub.add(_ToReadout(news))
        readout = threading.Thread(target=_read_out, args=[news, footer.lines], daemon=True)
        readout.start()
        try:
            daemon.run(lambda: play(settings))
        finally:
            with suppress(queue.Full):
                news.put_nowait(None)
            readout.join(1)


@contextmanager
def _drive() -> Iterator[_Scene]:
    with wire() as (source, send):
        yield {"source": source}, lambda _settings: drive(send)


@contextmanager
def _survey() -> Iterator[_Scene]:
    from gnssd.demo import rtk

    with rtk.scene() as scene:
        yield scene.settings, scene.play


class _ToReadout(Output):
    def __init__(self, news: News) -> None:
        self._news = news

    def publish(self, record: records.Record, line: bytes) -> None:
        with suppress(queue.Full):  # a terminal that has stopped must not stop the daemon
            self._news.put_nowait(record)


def _read_out(news: News, footer: list[str]) -> None:
    try:
        screen.show(FeedView("the demo", grid=None), news, footer)
    except BrokenPipeError:  # the reader left, as `head` does
        signal.raise_signal(signal.SIGTERM)
