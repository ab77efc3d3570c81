"""`gnssd export`: a logged trip, or waypoints, for other programs."""

import locale
import os
from collections.abc import Sequence
from itertools import chain
from pathlib import Path

import click

from gnssd.cli.options import Respelt, config_option
from gnssd.cli.output import STANDARD, refuse_overwriting, tell, write
from gnssd.errors import UsageError
from gnssd.field.export.formats import FORMATS, LANGUAGES, SURVEY_FORMATS, WITH_GRIDS, Export
from gnssd.field.shown import Showing
from gnssd.field.trips import logs
from gnssd.field.trips.period import Period
from gnssd.field.trips.spans import Days, days_within
from gnssd.field.trips.trip import GAP_S, Trip
from gnssd.messages import Level, Messages, counted
from gnssd.settings import config as settings
from gnssd.systems.lookup import find_system

_EXAMPLES = """\b
Examples:
  gnssd export --since today -o today.gpx
  gnssd export 2026-05-04.jsonl.gz --grids 1965,2000 --decimal-comma -o trip.csv
  gnssd export --only-waypoints -o marks.kml
  gnssd export --since today --language pl -o report.html
  gnssd decode drive.nmea | gnssd export - -o drive.geojson
"""


@click.command(epilog=_EXAMPLES)
@click.argument("paths", metavar="[LOG]...", nargs=-1, type=click.Path(path_type=Path))
@click.option(
    "-o",
    "--output",
    type=click.Path(path_type=Path),
    default=STANDARD,
    metavar="FILE",
    help="Write here, whole or not at all.  [default: standard output]",
)
@click.option(
    "--format",
    "kind",
    type=click.Choice(FORMATS + SURVEY_FORMATS, case_sensitive=False),
    help="xyh is measured points as nr X Y H, survey a table of their details, and report "
    "a page to print and sign.  "
    "[default: the suffix of the output, or gpx]",
)
@click.option(
    "--since",
    "--from",
    cls=Respelt,
    metavar="TIME",
    help="2026-05-04, 2026-05-04T09:15, today or yesterday. UTC, unless it ends like +02:00.",
)
@click.option(
    "--until", "--to", cls=Respelt, metavar="TIME", help="Likewise. A date includes its whole day."
)
@click.option(
    "--gap",
    type=click.FloatRange(min=0, min_open=True),
    default=GAP_S,
    show_default=True,
    metavar="SECONDS",
    help="A longer pause between fixes begins a new segment.",
)
@click.option(
    "--grids",
    "--grid",
    cls=Respelt,
    metavar="LIST",
    multiple=True,
    help="CSV: the systems to add as columns, logged or not.  "
    "[default: the configured grids; for measured points, the working system]",
)
@click.option(
    "--decimal-comma", is_flag=True, help="CSV: semicolons and decimal commas, for Polish Excel."
)
@click.option("--waypoints", is_flag=True, help="Add the stored waypoints.")
@click.option("--only-waypoints", is_flag=True, help="Those waypoints, and no log.")
@click.option(
    "--geoid",
    metavar="FILE",
    help="The model for the normal heights of measured and marked points, or egm96.  "
    "[default: the configured one]",
)
@click.option(
    "--language",
    type=click.Choice(LANGUAGES, case_sensitive=False),
    help="Of a report.  [default: the locale's]",
)
@config_option
def command(
    paths: tuple[Path, ...],
    output: Path,
    kind: str | None,
    since: str | None,
    until: str | None,
    gap: float,
    grids: tuple[str, ...],
    decimal_comma: bool,
    waypoints: bool,
    only_waypoints: bool,
    geoid: str | None,
    language: str | None,
    config_file: Path | None,
) -> int:
    """Write a logged trip or waypoints as GPX, CSV, GeoJSON or KML.

    LOG is a .jsonl or .jsonl.gz log, a waypoints file, a folder of them, or - for standard input.
    Without one, the daemon's log folder is read.
    """
    if only_waypoints and paths:
        raise UsageError("--only-waypoints takes no LOG; use --waypoints to export both")
    config = settings.load(config_file, {"grids": ",".join(grids) if grids else None})
    messages = Messages()
    has_csv_options = bool(grids) or decimal_comma
    kind = kind or _kind_of(output, has_csv_options)
    only_waypoints = only_waypoints or (kind in SURVEY_FORMATS and not paths)
    if has_csv_options and kind not in WITH_GRIDS:
        raise UsageError("--grids and --decimal-comma are for CSV; other formats hold only WGS-84")
    names = dict.fromkeys(config.grids if kind in WITH_GRIDS else ())
    if kind in SURVEY_FORMATS and not grids and config.working_system != "auto":
        names = {config.working_system: None}
    export = Export(
        kind,
        [find_system(name, config) for name in names],
        Showing.chosen(geoid) if geoid else Showing(config.geoid),
        messages.say,
        decimal_comma=decimal_comma,
        language=language or _locales_language(),
    )
    period = Period.parse(since, until)
    trip = Trip(period, gap)

    days = _days(() if only_waypoints else paths or _log_folder(config), period, config)
    files = logs.find_files(days.wanted)
    if waypoints or only_waypoints:
        files = logs.find_files([*_existing(config.waypoints_path), *files])
    files.sort(key=lambda file: not logs.holds_waypoints(file))  # GPX wants them first
    inputs = [*files, config.waypoints_path, Path(geoid or config.geoid)]
    if output != STANDARD and output.is_file() and logs.DAY_NAME.fullmatch(output.resolve().name):
        inputs += logs.find_files(paths or _log_folder(config))  # also a day that is not read
    refuse_overwriting(output, inputs)

    parts = trip.parts(export.shown(logs.read_entries(files, messages.say)))
    if first := next(parts, None):
        write(export.render(chain([first], parts)), output)
    else:  # so that the trip can tell when there are positions
        next(trip.parts(logs.read_entries(logs.find_files(days.outermost), messages.say)), None)
    places = [config.waypoints_path] if only_waypoints else paths or [config.log_path]
    looked_in = ", ".join("standard input" if path == STANDARD else str(path) for path in places)
    trip.tell_doubts(messages, looked_in)
    for message in messages:
        tell(message)
    if first and output != STANDARD:
        click.echo(f"gnssd: wrote {_contents(trip)} to {output}", err=True)
    return 1 if messages.of(Level.FAULT) else 0


def _kind_of(output: Path, has_csv_options: bool) -> str:
    if output == STANDARD:
        return "csv" if has_csv_options else "gpx"
    suffix = output.suffix.lower().removeprefix(".")
    if suffix in ("html", "htm"):
        return "report"
    if suffix not in (*FORMATS, "json"):
        raise UsageError(f"the name {output} tells no format; add --format {'|'.join(FORMATS)}")
    return "geojson" if suffix == "json" else suffix


def _locales_language() -> str:
    chosen = (os.environ.get(name) for name in ("LC_ALL", "LC_MESSAGES", "LANG"))
    name = next(filter(None, chosen), None) or locale.setlocale(locale.LC_CTYPE)
    return "pl" if name.lower().startswith(("pl", "polish")) else "en"


def _days(paths: Sequence[Path], period: Period, config: settings.Config) -> Days:
    days = Days([], [])
    for path in paths:
        if period.is_unlimited or path == STANDARD or not path.is_dir():
            days.wanted.append(path)
        else:
            within = days_within(path, period, config.trips_cache_path)
            days.wanted.extend(within.wanted)
            days.outermost.extend(within.outermost)
    return days


def _log_folder(config: settings.Config) -> list[Path]:
    if config.log_path is None:
        raise UsageError("the log is off in the settings; name a log file or folder")
    return _existing(config.log_path)


def _existing(path: Path) -> list[Path]:
    return [path] if path.exists() else []


def _contents(trip: Trip) -> str:
    track = f"{counted(trip.points, 'point')} in {counted(trip.segments, 'segment')}"
    marks = counted(trip.waypoints, "waypoint")
    if trip.points and trip.waypoints:
        return f"{track} and {marks}"
    return track if trip.points else marks
