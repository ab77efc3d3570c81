"""`gnssd mountpoints`."""

import asyncio
from pathlib import Path

import click

from gnssd import records
from gnssd.cli.feed import feed_options, first_position
from gnssd.cli.options import config_option
from gnssd.cli.typed_points import near_option
from gnssd.daemon.corrections import WrongPassword
from gnssd.daemon.corrections.caster import Caster, fetch_table
from gnssd.daemon.corrections.sourcetable import Mountpoint, sort_by_distance
from gnssd.errors import UsageError
from gnssd.settings import config
from gnssd.settings.servers import ServerAddress


@click.command()
@click.argument("url", required=False)
@near_option(help="The nearest to this place first.  [default: the daemon's position]")
@click.option("--json", "as_json", is_flag=True, help="One JSON object for each stream.")
@feed_options
@config_option
def command(
    url: str | None,
    near: tuple[float, float] | None,
    as_json: bool,
    config_file: Path | None,
    **flags: str | None,
) -> None:
    """List an NTRIP caster's streams, nearest first.

    URL is ntrip://HOST:PORT, or ntrips://HOST:PORT for TLS. Without it, the configured caster is
    asked. Your position is not sent.
    """
    settings = config.load(config_file, flags)
    address = ServerAddress.parse(url, "ntrip") if url else settings.server("ntrip")
    if address is None:
        raise UsageError("name a caster, as in ntrip://system.asgeupos.pl:2101")
    place = near or first_position(settings, bool(flags["socket"]))
    streams = asyncio.run(_fetch(address._replace(path=""), settings))
    if not streams:
        click.echo(f"gnssd: {address} has no streams just now", err=True)
        return
    if place:
        sort_by_distance(streams, place)
    else:
        click.echo("gnssd: no position is known; --near LAT,LON puts the nearest first", err=True)
    if as_json:
        click.echo(b"".join(map(records.encode, streams)), nl=False)
    else:
        _print_table(streams)


async def _fetch(address: ServerAddress, settings: config.Config) -> list[Mountpoint]:
    """The password goes only to a caster that asks for it, and never to another than its own."""
    try:
        return await fetch_table(Caster(address))
    except WrongPassword:
        own = settings.server("ntrip") or address
        is_own_caster = own.host == address.host and (address.uses_tls or not own.uses_tls)
        if not (is_own_caster and (settings.ntrip_user or settings.ntrip_password)):
            raise
    return await fetch_table(Caster(address, settings.ntrip_user, settings.ntrip_password))


def _print_table(streams: list[Mountpoint]) -> None:
    rows = [("MOUNTPOINT", "KM", "FORMAT", "SYSTEMS", "NEEDS POSITION", "PLACE")]
    for stream in streams:
        km = "" if stream.distance_km is None else f"{stream.distance_km:.0f}"
        needs_position = "yes" if stream.needs_position else "no"
        place = ", ".join(filter(None, [stream.place, stream.country]))
        rows.append((stream.mountpoint, km, stream.format, stream.systems, needs_position, place))
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    for row in rows:
        click.echo("  ".join(map(str.ljust, row, widths)).rstrip())
