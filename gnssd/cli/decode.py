"""`gnssd decode`."""

import sys
from collections.abc import Iterable
from io import BufferedReader
from pathlib import Path

import click

from gnssd import records
from gnssd.cli.options import config_option, geoid_option, grids_option
from gnssd.daemon.pipeline import Pipeline
from gnssd.daemon.protocols.decoder import Decoder
from gnssd.daemon.sources import recording
from gnssd.errors import GnssdError
from gnssd.settings import config


@click.command()
@click.argument("file", type=click.File("rb"))
@grids_option
@geoid_option
@config_option
def command(file: BufferedReader, config_file: Path | None, **flags: str | None) -> None:
    """Turn a recording into FIX records on stdout, at full speed.

    FILE holds NMEA, UBX or gpsd's JSON, and whatever lies between those is skipped. It may be
    gzipped, or `-` for standard input.
    """
    settings = config.load(config_file, flags)
    decoder = Decoder(settings.require_checksum, is_live=False, wants_sky=False)
    name = "standard input" if file is sys.stdin.buffer else click.format_filename(file.name)

    def tell(text: str) -> None:
        click.echo(f"gnssd: {name}: {text}", err=True)

    pipeline = Pipeline(settings)
    pipeline.advise = tell
    portions = recording.decoded(file, name, decoder)
    written = sum(_write_fixes(pipeline.events(portion)) for portion in portions)
    if not written:
        raise GnssdError(
            f"{name}: no GGA, GNS, RMC, GLL, NAV-PVT or NAV-SOL among its messages, so no positions"
        )
    framer = decoder.framer
    if framer.corrupt:
        tell(f"of its sentences, skipped {framer.corrupt} with a wrong checksum")
    if framer.without_checksum and settings.require_checksum:
        advice = "require_checksum = false admits them"
        tell(f"of its sentences, skipped {framer.without_checksum} with no checksum ({advice})")


def _write_fixes(events: Iterable[records.Event]) -> int:
    lines = [records.encode(event) for event in events if isinstance(event, records.Fix)]
    sys.stdout.buffer.write(b"".join(lines))
    sys.stdout.buffer.flush()
    return len(lines)
