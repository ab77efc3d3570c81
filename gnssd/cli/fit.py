"""`gnssd fit`: a local system from control points."""

import re
from io import BufferedIOBase
from pathlib import Path
from typing import cast

import click

from gnssd.cli.options import config_option
from gnssd.cli.output import STANDARD, refuse_overwriting, tell, write
from gnssd.errors import GnssdError, UsageError, suggest
from gnssd.geodesy import fitting
from gnssd.geodesy.hausbrandt import HausbrandtCorrection
from gnssd.geodesy.local import MAX_DEGREE
from gnssd.messages import Message, warning
from gnssd.points.fit import control_points, verdict
from gnssd.points.fit.control_points import CommonPoint
from gnssd.points.fit.definition import base_table, definition, on_base
from gnssd.points.text.table import Table
from gnssd.settings import config as settings
from gnssd.systems.lookup import find_system, name_fault


@click.command()
@click.argument("file", type=click.Path(path_type=Path))
@click.option(
    "--from",
    "source",
    required=True,
    metavar="SYSTEM",
    help="The system that the known coordinates are in.",
)
@click.option(
    "--degree",
    type=click.IntRange(1, MAX_DEGREE),
    default=1,
    metavar="N",
    help=f"1 to {MAX_DEGREE}. Degree 1 is a shift, a rotation and a scale.  [default: 1]",
)
@click.option(
    "--hausbrandt",
    is_flag=True,
    help="Spread the residuals, so that the control points keep their coordinates exactly.",
)
@click.option(
    "-o",
    "--output",
    type=click.Path(path_type=Path),
    metavar="FILE",
    help="Write the definition to this .toml file, or with - to standard output.  "
    "[default: only report the fit]",
)
@click.option(
    "--name", metavar="NAME", help="The system's name.  [default: the output's, or local]"
)
@click.option(
    "--exclude", metavar="IDS", multiple=True, help="Points to show but not to fit, as in 104,107."
)
@click.option(
    "--base",
    metavar="SYSTEM",
    help="The grid that the local one was derived from.  "
    "[default: --from, or for degrees a plane through the points]",
)
@click.option(
    "--columns",
    metavar="LIST",
    help="What the columns hold, as in id,local_y,local_x,northing,easting; - is any other.",
)
@config_option
def command(
    file: Path,
    source: str,
    degree: int,
    hausbrandt: bool,
    output: Path | None,
    name: str | None,
    exclude: tuple[str, ...],
    base: str | None,
    columns: str | None,
    config_file: Path | None,
) -> None:
    """Fit a local system, such as a town's own grid, to control points.

    Each row of FILE (- is standard input) has a point's id, its local X (north) and Y (east), and
    its coordinates in the known system. Residuals are in metres, given minus computed.

    \b
    gnssd fit control.txt --from 2000 -o town.toml
    gnssd convert --from town.toml --to wgs84 plots.txt
    """
    config = settings.load(config_file)
    known = find_system(source, config)
    if known.kind == "mgrs":
        raise UsageError("MGRS is too coarse for control points; give them in utm or wgs84")
    if output:
        if output != STANDARD and output.suffix.lower() != ".toml":
            raise UsageError(f"a definition's file name must end in .toml, unlike {output}")
        refuse_overwriting(output, [file, *map(Path, (config.file, source, base or ""))])
    if name is not None and (fault := name_fault(name)):
        raise UsageError(f"--name: {fault}; choose another")

    warnings: list[Message] = []
    with click.open_file(file, "rb") as stream:
        shown = "standard input" if file == STANDARD else str(file)
        table = Table(cast(BufferedIOBase, stream), shown)
        points = control_points.read(table, known, columns, warnings.append)
    excluded = _excluded(points, exclude)
    used = [point for point in points if point.id not in excluded]
    plane = base_table(used or points, known, base or source, config)
    places = dict(zip(points, on_base(points, known, plane), strict=True))
    fit = fitting.fit([places[point] for point in used], [point.local for point in used], degree)

    ids = [point.id for point in used]
    warnings += verdict.warnings(fit, ids)
    remarks = dict.fromkeys(excluded, "excluded") | {ids[i]: "outlier" for i in fit.outliers}
    rows = [(p.id, p.local - fit.polynomial.at(places[p]), remarks.get(p.id, "")) for p in points]
    summary = verdict.summary(fit, plane.get("base") or f"a {plane['projection']} plane")
    correction = None
    if hausbrandt:
        residuals = tuple(point.local - fit.polynomial.at(places[point]) for point in used)
        correction = HausbrandtCorrection(tuple(point.local for point in used), residuals)
        summary.append("With the Hausbrandt correction: the fitted points keep their coordinates")
        if not output:
            warnings.append(warning("idle-option", "--hausbrandt has no effect without -o"))
    refusal = verdict.refusal(fit)
    if not fit.mirrored:  # the residuals of a mirror image tell nothing
        lines = list(verdict.residual_table(rows))
        if not refusal:
            lines += ["", *summary]
        click.echo("\n".join(lines), err=output == STANDARD)
        for message in warnings:
            tell(message)
    if refusal:
        raise GnssdError(refusal)
    if output:
        name = name or _name_of(output)
        notes = [*summary, *(f"Warning: {message.reason}" for message in warnings)]
        text = definition(name, plane, fit.polynomial, correction, notes)
        write((f"{line}\n" for line in text), output)
        if output != STANDARD:
            click.echo(f"gnssd: wrote the system '{name}' to {output}", err=True)


def _excluded(points: list[CommonPoint], lists: tuple[str, ...]) -> set[str]:
    ids = dict.fromkeys(point.id for point in points)
    given = set()
    for text in lists:
        given |= {text} if text in ids else {part.strip() for part in text.split(",")}
    if unknown := sorted(given - ids.keys()):
        raise UsageError(f"--exclude: there is no point '{unknown[0]}'; {suggest(unknown[0], ids)}")
    return given


def _name_of(output: Path) -> str:
    name = re.sub(r"\W+", "-", output.stem.lower()).strip("-")[:30] or "local"
    return f"local-{name}" if name_fault(name) else name
