"""`gnssd convert`: a point list, or one point, from one system to another."""

import sys
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, ExitStack, nullcontext
from functools import cache
from io import BufferedIOBase, BytesIO
from pathlib import Path
from typing import TYPE_CHECKING, Any, cast

import click

from gnssd.cli.options import axes_option, config_option, layer_option
from gnssd.cli.output import STANDARD, opened, refuse_overwriting, tell
from gnssd.cli.typed_points import NEGATIVE_NUMBERS, refuse_options, typed_line
from gnssd.errors import GnssdError, UsageError, cause
from gnssd.geodesy import drift
from gnssd.geodesy.system import System
from gnssd.messages import Message, warning
from gnssd.points.text.dialect import is_figure
from gnssd.settings import config
from gnssd.vectors.choices import Axes

if TYPE_CHECKING:
    from gnssd.points.conversion import Conversion
    from gnssd.points.job import Job, Options
    from gnssd.points.text.encoding import Text
    from gnssd.points.text.table import Table


@click.command(context_settings=NEGATIVE_NUMBERS)
@click.argument("arguments", nargs=-1, metavar="[FILE | COORDINATES...]")
@click.option(
    "--from",
    "source",
    metavar="SYSTEM",
    help="The system that the input is in.  [default: as the file says]",
)
@click.option("--to", "target", required=True, metavar="SYSTEM", help="The system of the output.")
@click.option(
    "-o",
    "--output",
    type=click.Path(path_type=Path, dir_okay=False, allow_dash=True),
    default=STANDARD,
    metavar="FILE",
    help="Write here, in the format of the suffix.  [default: standard output]",
)
@click.option(
    "--columns",
    metavar="LIST",
    help="What a list's columns hold, as in id,lon,lat,h or id,northing,easting; - is any other.",
)
@layer_option
@axes_option
@click.option(
    "--angles",
    type=click.Choice(["degrees", "dd.mmss", "ddmmss", "ddmm", "grads", "radians"], False),
    help="What the input's plain angles are.  [default: as the list says, or degrees]",
)
@click.option(
    "--heights",
    type=click.Choice(["ellipsoidal", "normal"]),
    help="What the input's heights are.  "
    "[default: as the file says, or else ellipsoidal in a list of degrees and normal on a grid]",
)
@click.option(
    "--geoid",
    metavar="FILE",
    help="A GeoTIFF, a GTX or egm96. It makes ellipsoidal heights normal, "
    "and normal ones ellipsoidal in a list of degrees.",
)
@click.option(
    "--from-geoid",
    metavar="FILE",
    help="The input's normal heights are above this model, and go above that of --geoid.",
)
@click.option(
    "--epoch",
    type=float,
    metavar="YEAR",
    help="Remove plate drift: the input is ITRF at this date, such as 2026.9.",
)
@click.option("--factors", is_flag=True, help="Add the grid's scale and convergence (degrees).")
@click.option(
    "--decimals",
    type=click.IntRange(0, 9),
    default=3,
    metavar="N",
    help="Decimals of metres, 0 to 9; degrees get N + 6.  [default: 3]",
)
@click.option(
    "--dms/--no-dms",
    default=None,
    help="Write degrees, minutes and seconds.  [default: if the input has them]",
)
@click.option("--json", is_flag=True, help="Write one JSON object a point.")
@config_option
def command(
    arguments: tuple[str, ...],
    source: str | None,
    target: str,
    output: Path,
    layers: tuple[str, ...],
    axes: Axes | None,
    geoid: str | None,
    from_geoid: str | None,
    epoch: float | None,
    factors: bool,
    config_file: Path | None,
    **choices: Any,
) -> int:
    """Convert a point list, or one point, from one system to another.

    The list comes from FILE or standard input, as a surveyor or a spreadsheet saved it, and keeps
    its style. Latitude comes before longitude, and X (north) before Y (east), unless a header or
    --columns says otherwise. What had to be assumed is told on standard error. A bad row is
    reported and left out, and the exit status is then 1.

    FILE and -o may also be .xlsx, .shp, .zip, .gpkg, .geojson, .kml, .kmz, .gpx or .dxf, and FILE
    may be .gml, .ods, .wpt or .plt. Lines and polygons go vertex by vertex, with their attributes.

    \b
    Systems: wgs84, krasowski, wgs84-xyz, krasowski-xyz, 1942, 1942-3, 1965,
    1965-emp, gugik80, 1992, 2000, utm, mgrs, potsdam, dhdn, borowa-gora, wig,
    an EPSG code, or your own (a name in --config, or a .toml file). NAME/ZONE
    pins a zone, as in 1965/4; 2000/county is the zone that the county uses.

    \b
    gnssd convert --from wgs84 --to 1992 52.1 19.4
    gnssd convert --from 1965/4 --to 2000 old.txt -o new.txt
    """
    from gnssd.points.job import Options
    from gnssd.points.text.table import Table
    from gnssd.systems.lookup import find_system
    from gnssd.text.formats import is_text_list

    refuse_options(arguments)
    settings = config.load(config_file)
    start, end = find_system(source, settings) if source else None, find_system(target, settings)
    conversion_from = _conversions_to(end, geoid, from_geoid, epoch, factors, choices)

    if not start and (len(arguments) > 1 or any(map(is_figure, arguments))):
        raise UsageError("give the point's system with --from")
    if start:
        conversion_from(start)  # refuses wrong options before any input is awaited
    point = typed_line(arguments, start, choices["columns"]) if start else None
    if point and not choices["columns"]:
        choices |= {"columns": point.columns, "is_typed": True}
    options = Options(**choices, spare_geoid=settings.geoid)
    file = Path(arguments[0]) if arguments and not point else STANDARD
    name = "standard input" if file == STANDARD else str(file)
    if point:
        name = "the point"
    # Bad rows are left out of the result, so it must never take an input's place.
    definitions = (system for system in (source, target) if system and "." in system)
    others = [geoid or "", from_geoid or "", settings.file, *definitions]
    refuse_overwriting(output, [*map(Path, others), *([] if point else [file])])

    with ExitStack() as stack:

        def text_table() -> Table:
            stream = BytesIO(point.line) if point else stack.enter_context(_input(file))
            return Table(stream, name, point.dialect if point else None)

        if layers or axes or not is_text_list(None if file == STANDARD else file, output):
            from gnssd.cli.convert_files import FileConversion
            from gnssd.vectors.interpretation import Request

            request = Request(start, end, options, conversion_from, axes)
            return FileConversion(file, name, output, request, layers).run(text_table)
        return _convert_list(text_table(), output, start, conversion_from, options, bool(point))


def _conversions_to(
    end: System,
    geoid: str | None,
    from_geoid: str | None,
    epoch: float | None,
    factors: bool,
    choices: dict[str, Any],
) -> Callable[[System], "Conversion"]:
    """What the options ask for, from any system that the input may turn out to be in."""
    from gnssd.points.conversion import Conversion, usual_heights
    from gnssd.systems import geoids

    if epoch is not None and not drift.FIRST_YEAR <= epoch <= drift.LAST_YEAR:
        raise UsageError(
            f"--epoch {epoch:g} is not a year from {drift.FIRST_YEAR} to {drift.LAST_YEAR}; "
            "write it like 2026.9"
        )
    if choices["dms"] and (end.kind != "geographic" or choices["json"]):
        raise UsageError("--dms needs degrees as --to, and no --json")
    model, from_model = (geoids.load(name) if name else None for name in (geoid, from_geoid))

    @cache  # so that it warns once
    def conversion_from(start: System) -> Conversion:
        heights = choices["heights"] or ("normal" if from_model else usual_heights(start))
        conversion = Conversion(start, end, heights, model, epoch, factors, from_model)
        for option, reason in _idle_options(start, end, choices):
            tell(warning("idle-option", "{0} has no effect, since {1}", option, reason))
        return conversion

    return conversion_from


def _convert_list(
    table: "Table",
    output: Path,
    start: System | None,
    conversion_from: Callable[[System], "Conversion"],
    options: "Options",
    is_one_point: bool,
) -> int:
    """From text to text, as a stream. Returns the exit status."""
    from gnssd.cli.progress import ProgressBar
    from gnssd.points.job import Job
    from gnssd.points.stated_system import stated_system, system_taken

    name = table.name
    with ProgressBar(name, table.text.size, output == STANDARD) as progress:

        def say(message: Message) -> None:
            progress.say(message.at(line=0) if is_one_point else message.at(file=name))

        if not start:
            if not (start := stated_system(table)):
                raise UsageError(f"{name} does not name its system; give it with --from")
            say(system_taken(start))
        job = Job(table, conversion_from(start), options, say)
        with opened(output) as sink:
            for block in _encoded(job, table.text, options.json, sink.isatty()):
                sink.write(block)
                sink.flush()
                progress.update(table.text.bytes_read, job.converted)
            if not job.converted and output != STANDARD:
                raise GnssdError(f"{name}: no point was converted; {output} was not written")
    if not job.converted and not is_one_point:
        raise GnssdError(f"{name}: no point was converted")
    if job.refused and not is_one_point:
        total = job.converted + job.refused
        raise GnssdError(f"{name}: {job.refused} of {total} rows could not be converted")
    return 1 if job.refused or job.heightless else 0


def _idle_options(start: System, end: System, choices: dict[str, Any]) -> Iterator[tuple[str, str]]:
    """Each option that these systems leave without effect, and why."""
    if choices["angles"] and start.kind != "geographic":
        yield "--angles", f"{start.label} has no angles"
    if choices["dms"] is False and end.kind != "geographic":
        yield "--no-dms", f"{end.label} has no angles"
    given = click.get_current_context().get_parameter_source("decimals")
    if end.kind == "mgrs" and given == click.core.ParameterSource.COMMANDLINE:
        yield "--decimals", "MGRS is written to the metre; only heights follow it"


def _input(file: Path) -> AbstractContextManager[BufferedIOBase]:
    if file == STANDARD:
        if sys.stdin.isatty():
            click.echo("Type the points, one to a line, and end with Ctrl-D.", err=True)
        return nullcontext(cast(BufferedIOBase, sys.stdin.buffer))
    try:
        return file.open("rb")
    except OSError as error:
        raise GnssdError(f"cannot read {file}: {cause(error)}") from None


def _encoded(job: "Job", text: "Text", json: bool, to_terminal: bool) -> Iterator[bytes]:
    if json:
        yield from job.output()
    elif to_terminal:
        for block in job.output():
            shown = text.decode(block.replace(b"\r", b"\n"))[0]
            yield shown.encode(sys.stdout.encoding, "replace")
    else:
        yield text.mark
        yield from map(text.restore, job.output())
