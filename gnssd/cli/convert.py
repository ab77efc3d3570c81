"""`gnssd convert`: a point list, or one point, from one system to another."""

import os
import signal
import stat
import sys
from collections.abc import Iterator
from contextlib import AbstractContextManager, ExitStack, contextmanager, nullcontext
from io import BufferedIOBase, BytesIO
from pathlib import Path
from typing import IO, TYPE_CHECKING, Any, BinaryIO, cast

import click

from gnssd import config
from gnssd.cli.options import config_option
from gnssd.cli.typed_points import NEGATIVE_NUMBERS, refuse_options
from gnssd.errors import GnssdError, UsageError, cause
from gnssd.files import replacing

if TYPE_CHECKING:
    from gnssd.points.job import Job
    from gnssd.points.text import Text

_STDIN = ((), ("-",))


@click.command(context_settings=NEGATIVE_NUMBERS)
@click.argument("arguments", nargs=-1, metavar="[FILE | COORDINATES...]")
@click.option("--from", "source", required=True, metavar="SYSTEM", help="The points' system.")
@click.option("--to", "target", required=True, metavar="SYSTEM", help="The system wanted.")
@click.option(
    "-o",
    "--output",
    type=click.Path(path_type=Path, dir_okay=False, allow_dash=True),
    metavar="FILE",
    help="Write here, whole or not at all.  [default: standard output]",
)
@click.option(
    "--columns",
    metavar="LIST",
    help="What the columns hold, as in id,lon,lat,h or id,northing,easting; - is any other.",
)
@click.option(
    "--heights",
    type=click.Choice(["ellipsoidal", "normal"]),
    help="What the input's heights are.  [default: ellipsoidal with degrees, normal on a grid]",
)
@click.option(
    "--geoid",
    metavar="FILE",
    help="Turn ellipsoidal heights into normal ones, or back, with a GeoTIFF, a GTX or egm96.",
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
    help="Digits of metres, 0 to 9; degrees get N + 6.  [default: 3]",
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
    source: str,
    target: str,
    output: Path | None,
    geoid: str | None,
    epoch: float | None,
    factors: bool,
    config_file: Path | None,
    **choices: Any,
) -> int:
    """Convert a point list, or one point, from one system to another.

    The list comes from FILE or standard input, as a surveyor or a spreadsheet saved it, and keeps
    its style. Latitude comes before longitude, and X (north) before Y (east), unless a header or
    --columns says otherwise. A bad row is reported and left out, and the exit status is then 1.

    \b
    Systems: wgs84, krasowski, wgs84-xyz, krasowski-xyz, 1942, 1942-3, 1965,
    1965-emp, gugik80, 1992, 2000, utm, mgrs, an EPSG code, or your own (a name
    in --config, or a .toml file). NAME/ZONE pins a zone, as in 1965/4.

    \b
    gnssd convert --from wgs84 --to 1992 52.1 19.4
    gnssd convert --from 1965/4 --to 2000 old.txt -o new.txt
    """
    from gnssd import geoids
    from gnssd.points.arguments import typed_line
    from gnssd.points.conversion import Conversion, usual_heights
    from gnssd.points.job import Job, Options
    from gnssd.points.progress import Progress
    from gnssd.points.table import Table
    from gnssd.user_systems import find_system

    refuse_options(arguments)
    if epoch is not None and not 1980 <= epoch <= 2100:
        raise UsageError(f"--epoch {epoch:g} is not a year from 1980 to 2100; write it like 2026.9")
    settings = config.load(config_file)
    start, end = find_system(source, settings), find_system(target, settings)
    if choices["dms"] and (end.kind != "geographic" or choices["json"]):
        raise UsageError("--dms needs degrees as --to, and no --json")
    heights = choices["heights"] or usual_heights(start)
    model = geoids.load(geoid) if geoid else None
    conversion = Conversion(start, end, heights, model, epoch, factors)
    output = None if output == Path("-") else output

    point = typed_line(arguments, start)
    choices["columns"] = choices["columns"] or (point and point.columns)
    options = Options(**choices, spare_geoid=settings.geoid)
    name = "the point" if point else "standard input" if arguments in _STDIN else arguments[0]

    with ExitStack() as stack:
        stream = BytesIO(point.line) if point else stack.enter_context(_input(arguments))
        _protect(
            output, stream, geoid or "", settings.file, *(n for n in (source, target) if "." in n)
        )
        table = Table(stream, name)
        size = status.st_size if (status := _status(stream)) else None
        progress = stack.enter_context(Progress(name, size, to_stdout=not output))

        def report(line: int | None, message: str) -> None:
            place = "" if point else f"{name}: " if line is None else f"{name}, line {line}: "
            progress.say(f"gnssd: {place}{message}")

        job = Job(table, conversion, options, report)
        sink = stack.enter_context(_output(output))
        for block in _encoded(job, table.text, options.json, sink.isatty()):
            sink.write(block)
            sink.flush()
            progress.update(table.text.bytes_read, job.converted)
        if not job.converted and (output or not point):
            kept = f"; {output} was not written" if output else ""
            raise GnssdError(f"{name}: no point was converted{kept}")
    if job.refused and not point:
        total = job.converted + job.refused
        raise GnssdError(f"{name}: {job.refused} of {total} rows could not be converted")
    return 1 if job.refused or job.heightless else 0


def _input(arguments: tuple[str, ...]) -> AbstractContextManager[BufferedIOBase]:
    if arguments in _STDIN:
        if sys.stdin.isatty():
            click.echo("Type the points, one to a line, and end with Ctrl-D.", err=True)
        return nullcontext(cast(BufferedIOBase, sys.stdin.buffer))
    try:
        return Path(arguments[0]).open("rb")
    except OSError as error:
        raise GnssdError(f"cannot read {arguments[0]}: {cause(error)}") from None


def _status(file: IO[Any] | BufferedIOBase | Path | str) -> os.stat_result | None:
    """Of a regular file, by its name or open; None for anything else."""
    try:
        status = Path(file).stat() if isinstance(file, Path | str) else os.fstat(file.fileno())
    except OSError:
        return None
    return status if stat.S_ISREG(status.st_mode) else None


def _protect(output: Path | None, *inputs: BufferedIOBase | str) -> None:
    """Bad rows are left out of the result, so it must never take an input's place."""
    if written := _status(output or sys.stdout):
        for given in filter(None, map(_status, inputs)):
            if given.st_size and os.path.samestat(given, written):
                raise UsageError(f"{output or 'the output'} is an input too; write to another file")


@contextmanager
def _output(path: Path | None) -> Iterator[BinaryIO]:
    if path is None:
        yield sys.stdout.buffer
        return
    # Ending by an exception lets the unfinished draft be removed.
    for ending in (signal.SIGTERM, getattr(signal, "SIGHUP", signal.SIGTERM)):
        if signal.getsignal(ending) == signal.SIG_DFL:  # and not ignored, as under nohup
            signal.signal(ending, lambda number, _: sys.exit(128 + number))
    try:
        with replacing(path) as file:
            yield file
    except OSError as error:
        raise GnssdError(f"cannot write {path}: {cause(error)}") from None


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
