"""`gnssd devices`."""

import asyncio
from contextlib import suppress
from pathlib import Path

import click

from gnssd.cli.options import baud_option, config_option
from gnssd.daemon.sources import SourceError, ports
from gnssd.daemon.sources.probe import TRIAL_S, Offer, Probe, rates_to_try
from gnssd.settings import config

_SILENCE_S = 3
_LACKS = {
    Offer.MESSAGES: ", but sends no positions",
    Offer.EPOCHS: ", and has no fix yet",
    Offer.POSITIONS: "",
}
_THROUGH_GPSD = (
    "; for another binary protocol, such as SiRF or TSIP, let gpsd read the port "
    "and use `gnssd run gpsd://127.0.0.1`"
)


@click.command()
@click.argument("named", metavar="[PORT]...", nargs=-1)
@baud_option
@config_option
def command(named: tuple[str, ...], baud: str | None, config_file: Path | None) -> None:
    """List serial ports, which of them speak NMEA or UBX, and why one cannot be opened.

    It only listens, and never writes to a port. Trying every baud rate takes about 15 seconds.
    """
    settings = config.load(config_file, {"baud": baud})
    paths = list(dict.fromkeys(named)) or ports.candidates(settings.search_ports)
    if not paths:
        click.echo("No serial ports. Plug in a receiver; bind a Bluetooth one with rfcomm first.")
        return
    asyncio.run(_examine_all(paths, settings))


async def _examine_all(paths: list[str], settings: config.Config) -> None:
    findings = [asyncio.create_task(_examine(path, settings)) for path in paths]
    for path, finding in zip(paths, findings, strict=True):
        product = ports.product(path)
        click.echo(await finding + (f" [{product}]" if product else ""))


async def _examine(path: str, settings: config.Config) -> str:
    rates = rates_to_try(settings)
    probe = Probe(path, rates, settings.require_checksum)
    try:
        with suppress(TimeoutError):
            async with asyncio.timeout(_SILENCE_S + len(rates) * TRIAL_S * 1.3):
                await probe.listen(_SILENCE_S, on_progress=lambda _: None)
        if probe.offer:
            await asyncio.sleep(TRIAL_S)  # a whole cycle shows all that it sends
            protocols = " and ".join(probe.protocols)
            return f"{path} speaks {protocols} at {probe.port.baud} baud{_LACKS[probe.offer]}"
        return probe.verdict() + (_THROUGH_GPSD if probe.may_be_another_protocol else "")
    except SourceError as error:
        return str(error)
    finally:
        probe.port.close()
