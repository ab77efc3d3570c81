"""`gnssd run`."""

import logging
from pathlib import Path

import click

from gnssd.cli.options import baud_option, daemon_options
from gnssd.daemon.wiring import Daemon
from gnssd.settings import config


@click.command()
@click.argument("source", required=False)
@baud_option
@click.option(
    "--receiver-setup", metavar="MAKER", help="Set up a u-blox, unicore or quectel RTK board."
)
@click.option("--ntrip", metavar="URL", help="RTK corrections from ntrip://HOST:PORT/MOUNTPOINT.")
@click.option("--mqtt", metavar="URL", help="Share positions through mqtt://HOST:PORT.")
@click.option(
    "--online-map",
    metavar="NAME",
    help="Show an online map, such as 1965-10k. Its server learns where you look.",
)
@daemon_options()
def command(config_file: Path | None, **flags: str | None) -> None:
    """Run the daemon until Ctrl-C. It waits for a receiver, and finds it again if it is lost.

    \b
    SOURCE is one of:
      auto                 search the serial ports (the default)
      /dev/ttyUSB0, COM3   this port
      tcp://HOST:PORT      a phone, or a boat's network
      udp://HOST:PORT      datagrams sent to this address of ours
      gpsd://HOST:PORT     a gpsd that owns the receiver
      FILE                 a recording, replayed at its own pace
      off                  no receiver: only the map, and the fleet

    Every listener, and the log, takes `off`. A flag beats the configuration file.
    """
    logging.basicConfig(format="gnssd: %(message)s", level=logging.INFO)
    Daemon(config.load(config_file, flags)).run()
