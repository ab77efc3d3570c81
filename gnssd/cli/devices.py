"""`gnssd devices`."""

import asyncio
from contextlib import suppress
from pathlib import Path

import click

from gnssd.cli.options import baud_option, config_option
from gnssd.daemon.sources import SourceError, ports
from gnssd.daemon.sources.probe import TRIAL_S, Probe, rates_to_try
from gnssd.host.ports import real_name
from gnssd.settings import config

_SILENCE_S = 3


@click.command()
@click.argument("named", metavar="[PORT]...", nargs=-1)
@baud_option
@config_option
def command(named: tuple[str, ...], baud: str | None, config_file: Path | None) -> None:
    """List serial ports, which of them speak NMEA, and why one cannot be opened.

    It only listens, and never writes to a port. Trying every baud rate takes about 15 seconds.
    """
    settings = config.load(config_file, {"baud": baud})
    paths = list(dict.fromkeys(named)) or ports.candidates(settings.search_ports)
    if not paths:
        click.echo("No serial ports. Plug in a receiver; bind a Bluetooth one with rfcomm first.")
        return
    asyncio.run(_examine_all(paths, settings))


async def _examine_all(paths: list[str], settings: config.Config) -> None:
    products = ports.products()
    findings = [asyncio.create_task(_examine(path, settings)) for path in paths]
    for path, finding in zip(paths, findings, strict=True):
        product = products.get(real_name(path))
        click.echo(await finding + (f" [{product}]" if product else ""))


async def _examine(path: str, settings: config.Config) -> str:
    rates = rates_to_try(settings)
    probe = Probe(path, rates, settings.require_checksum)
    try:
        with suppress(TimeoutError):
            async with asyncio.timeout(_SILENCE_S + len(rates) * TRIAL_S * 1.3):
                if await probe.listen(_SILENCE_S, on_progress=lambda _: None):
                    return f"{path} speaks NMEA at {probe.port.baud} baud"
        return probe.verdict()
    except SourceError as error:
        return str(error)
    finally:
        probe.port.close()
