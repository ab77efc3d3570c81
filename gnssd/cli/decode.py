"""`gnssd decode`."""

import sys
from collections.abc import Iterable
from io import BufferedReader
from pathlib import Path

import click

from gnssd import records
from gnssd.cli.options import config_option, geoid_option, grids_option
from gnssd.daemon.pipeline import Pipeline
from gnssd.daemon.protocols.nmea.framer import Framer
from gnssd.daemon.sources.nmea_file import chunks
from gnssd.errors import GnssdError
from gnssd.settings import config


@click.command()
@click.argument("file", type=click.File("rb"))
@grids_option
@geoid_option
@config_option
def command(file: BufferedReader, config_file: Path | None, **flags: str | None) -> None:
    """Turn an NMEA file into FIX records on stdout, at full speed.

    FILE may be gzipped, or `-` for standard input. Whatever lies between its sentences is skipped.
    """
    settings = config.load(config_file, flags)
    framer = Framer(settings.require_checksum)
    pipeline = Pipeline(settings, only_fixes=True)
    name = "standard input" if file is sys.stdin.buffer else click.format_filename(file.name)
    written = 0
    try:
        for chunk in chunks(file, name):
            written += _write(pipeline.feed(framer.feed(chunk)))
    finally:
        written += _write(pipeline.fall_silent())
    if not framer.accepted:
        raise GnssdError(f"{name}: {framer.complaint()}")
    if not written:
        raise GnssdError(f"{name}: no GGA, GNS, RMC or GLL among its sentences, so no positions")
    if framer.corrupt:
        _note(name, f"skipped {framer.corrupt} with a wrong checksum")
    if framer.without_checksum and settings.require_checksum:
        advice = "require_checksum = false admits them"
        _note(name, f"skipped {framer.without_checksum} with no checksum ({advice})")


def _write(events: Iterable[records.Event]) -> int:
    lines = [records.encode(event) for event in events if isinstance(event, records.Fix)]
    sys.stdout.buffer.write(b"".join(lines))
    sys.stdout.buffer.flush()
    return len(lines)


def _note(name: str, text: str) -> None:
    click.echo(f"gnssd: {name}: of its sentences, {text}", err=True)
