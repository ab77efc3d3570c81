"""`gnssd measure`."""

import queue
import re
import sys
import time
from collections.abc import Iterator
from contextlib import suppress
from functools import partial
from io import BufferedReader
from pathlib import Path
from typing import Any

import click
from msgspec.structs import replace

from gnssd import records
from gnssd.cli.feed import feed_address, feed_options, listen
from gnssd.cli.options import config_option, geoid_option, grids_option
from gnssd.cli.output import tell
from gnssd.cli.readout import measured
from gnssd.cli.readout.view import FeedView, label
from gnssd.daemon.pipeline import Pipeline
from gnssd.daemon.protocols.decoder import Decoder
from gnssd.daemon.sources import recording
from gnssd.errors import GnssdError, UsageError
from gnssd.field import waypoints
from gnssd.field.shown import Showing
from gnssd.field.survey import findings
from gnssd.field.survey.occupation import WAIT_S, AntennaMoved, Occupation, Patience
from gnssd.field.survey.plan import GRADES, Plan
from gnssd.geodesy.system import System
from gnssd.records import Event, Fix
from gnssd.settings import config
from gnssd.systems.lookup import find_system
from gnssd.text.angles import parse_number

_EXAMPLES = """\b
Examples:
  gnssd measure 101 --antenna-height 2.00
  gnssd measure K1 --antenna-height 2.00 --check 1234
  gnssd measure gate --quality gps --epochs 120
  gnssd measure 101 --file standing.nmea --json
"""
_REDRAW_S = 0.5


def _metres(_context: click.Context, option: click.Parameter, text: str | None) -> float | None:
    try:
        return None if text is None else parse_number(text.strip().removesuffix("m"))
    except GnssdError:
        raise click.BadParameter(f"write metres like 1.85, not '{text}'.", param=option) from None


_in_metres = partial(click.option, metavar="M", callback=_metres)


@click.command(epilog=_EXAMPLES)
@click.argument("name")
@click.option("--epochs", type=int, metavar="N", help="[default: 30, or all of a recording]")
@click.option("--seconds", type=float, metavar="S", help="The least duration.")
@_in_metres("--antenna-height", help="The pole, from the ground to the antenna.  [default: 0]")
@_in_metres("--antenna-offset", help="From the pole's top to the phase centre.  [default: 0]")
@click.option(
    "--quality",
    type=click.Choice(list(GRADES), case_sensitive=False),
    help="The worst fix that counts.  [default: rtk-fixed]",
)
@_in_metres("--accuracy", help="The worst accuracy that counts.  [default: 0.05 for rtk-fixed]")
@click.option("--check", metavar="WAYPOINT", help="The daily check: compare with this known point.")
@click.option(
    "--file", type=click.File("rb"), metavar="RECORDING", help="Read this instead of the daemon."
)
@click.option("--start", metavar="HH:MM:SS", help="Begin a recording at this time, in UTC.")
@click.option(
    "--wait",
    type=click.FloatRange(min=0, min_open=True),
    default=WAIT_S,
    metavar="SECONDS",
    help=f"Give up when no epoch has counted for this long.  [default: {WAIT_S}]",
)
@click.option("--json", "as_json", is_flag=True, help="Print the result as one JSON object.")
@grids_option
@geoid_option
@feed_options
@config_option
def command(
    name: str,
    check: str | None,
    file: BufferedReader | None,
    start: str | None,
    wait: float,
    as_json: bool,
    config_file: Path | None,
    **options: Any,
) -> int:
    """Measure the point under the antenna as the mean of many epochs, and save it as a waypoint.

    The status is 1 if the antenna moved, if too few epochs counted, or if the check failed.
    """
    flags = {key: options.pop(key) for key in ("grids", "geoid", "feed", "socket")}
    if flags["geoid"] and not file:
        raise UsageError("live heights are the daemon's; give --geoid to `gnssd run`")
    if start and not file:
        raise UsageError("--start is for a recording; give --file")
    settings = config.load(config_file, flags)
    plan = Plan.configured(settings)
    plan = replace(plan, epochs=None, seconds=None) if file else plan
    given = {key: value for key, value in options.items() if value is not None}
    occupation = Occupation(replace(plan, **given), is_live=not file)
    # All that can be refused is refused before the wait.
    waypoints.new(name, lat=0, lon=0)
    find = partial(find_system, config=settings)
    systems = [find(grid) for grid in dict.fromkeys(settings.grids)]
    stored = Showing(settings.geoid).points(waypoints.read(settings.waypoints_path))
    known = findings.known_point(stored, check) if check else None

    if file:
        _read_recording(occupation, file, _time_of_day(start or "0:00"), settings)
    else:
        _read_feed(occupation, feed_address(settings, bool(flags["socket"])), wait)
        if not flags["grids"]:
            systems = _daemons_systems(occupation.fixes[-1], settings)
    found = findings.conclude(occupation, name, stored, known, find)
    point = found.point
    try:
        waypoints.add_all(settings.waypoints_path, [point])
    finally:  # a full disk must not cost the figures too
        if as_json:
            click.echo(records.encode(measured.as_json(found, systems)), nl=False)
        else:
            click.echo(measured.as_text(found, systems))
        for caution in found.cautions:
            tell(caution)
    assert point.measurement
    return 1 if point.measurement.check and not point.measurement.check.passed else 0


def _time_of_day(text: str) -> str:
    if not (found := re.fullmatch(r"([01]?\d|2[0-3]):([0-5]\d)(?::([0-5]\d))?", text.strip())):
        raise UsageError(f"--start: write a time like 13:07:59, not '{text}'")
    return ":".join(part.zfill(2) for part in found.groups("0"))


def _read_recording(
    occupation: Occupation, file: BufferedReader, start: str, settings: config.Config
) -> None:
    name = "standard input" if file is sys.stdin.buffer else click.format_filename(file.name)
    has_started = start == "00:00:00"
    for event in _events(file, name, settings):
        if isinstance(event, Fix) and not has_started:
            has_started = ((event.time or "")[11:] or event.time_of_day or "") >= start
        if has_started:
            try:
                occupation.take(event)
            except AntennaMoved as error:
                raise GnssdError(f"{name}: {error}; choose with --start and --epochs") from None
        if occupation.is_complete:
            return
    if not has_started:
        raise GnssdError(f"{name} ends before {start}")
    count, wanted = len(occupation.fixes), occupation.plan.epochs
    if count and occupation.seconds < (seconds := occupation.plan.seconds or 0):
        raise GnssdError(f"{name}: epochs count for {occupation.seconds:g} s of {seconds:g} s")
    if wanted or not count:
        why = f"; in the last of the others {occupation.objection}" if occupation.objection else ""
        of_wanted = f" of the {wanted} wanted" if wanted else ""
        raise GnssdError(f"{name}: {count} epochs count{of_wanted}{why}")


def _events(file: BufferedReader, name: str, settings: config.Config) -> Iterator[Event]:
    pipeline, decoder = Pipeline(settings), Decoder(settings.require_checksum, is_live=False)
    for part in recording.decoded(file, name, decoder):
        yield from pipeline.events(part)


def _read_feed(occupation: Occupation, address: str | Path, wait_s: float) -> None:
    news, view = listen(address), FeedView(str(address), grid=None)
    patience = Patience(occupation, wait_s, time.monotonic())
    with measured.ProgressLine() as progress:
        while not occupation.is_complete:
            with suppress(queue.Empty):
                item = news.get(timeout=_REDRAW_S)
                assert item is not None
                view.take(item, time.monotonic())
                if isinstance(item, OSError):
                    raise GnssdError(view.trouble())
                occupation.take(item)
            now = time.monotonic()
            obstacle = occupation.objection if view.live_fix(now) else view.trouble()
            if obstacle and (corrections := view.corrections_trouble()):
                obstacle = f"{obstacle}; {corrections}"
            patience.check(now, obstacle)
            progress.show(measured.progress_of(occupation), obstacle or "")


def _daemons_systems(fix: Fix, settings: config.Config) -> list[System]:
    """The feed's grids in the feed's zones, but for any that only the daemon knows."""
    systems = []
    for name, point in fix.grids.items():
        with suppress(UsageError):
            systems.append(find_system(label(name, point), settings))
    return systems
