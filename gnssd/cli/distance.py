"""`gnssd distance`: how far and which way, true and on a grid."""

import json
from dataclasses import asdict
from pathlib import Path

import click

from gnssd.cli.options import Respelt, config_option
from gnssd.cli.output import tell
from gnssd.cli.typed_points import NEGATIVE_NUMBERS, read_points, refuse_options
from gnssd.errors import UsageError
from gnssd.geodesy import measures
from gnssd.geodesy.route import Route
from gnssd.geodesy.system import AXES
from gnssd.messages import warning
from gnssd.settings import config
from gnssd.systems.lookup import find_system


@click.command(context_settings=NEGATIVE_NUMBERS)
@click.option(
    "--from",
    "--system",
    "system",
    cls=Respelt,
    default="wgs84",
    metavar="SYSTEM",
    show_default=True,
    help="The system of both points.",
)
@click.option(
    "--grid",
    metavar="NAME",
    help="Also measure on this grid, in the first point's zone.  [default: the points' own]",
)
@click.option("--json", "as_json", is_flag=True, help="Print one JSON object.")
@config_option
@click.argument("words", metavar="POINT POINT", nargs=-1, required=True)
def command(
    system: str, grid: str | None, as_json: bool, config_file: Path | None, words: tuple[str, ...]
) -> None:
    """Measure distance and azimuth from one point to another, true and on a grid.

    A point is LAT LON, X (north) Y (east), geocentric X Y Z, or an MGRS reference. The true
    distance runs along the ellipsoid, so heights play no part.

    \b
      gnssd distance --grid 1992 52.2317 21.006 50.0617 19.9373
      gnssd distance --from 2000 5788456 7500410 5789000 7501000
    """
    refuse_options(words)
    settings = config.load(config_file)
    source = find_system(system, settings)
    target = find_system(grid or "wgs84", settings)
    if grid and target.kind != "grid":
        raise UsageError(f"--grid {grid}: that is no grid; name one such as 1992 or utm")
    points = read_points(source, words, count=2)
    found = measures.distance(Route(source, target), *points)
    if any(measures.looks_swapped(source, point) for point in points):
        doubt = (
            f"{AXES[source.kind][0]} comes first, but a point lies in Poland only when exchanged"
        )
        tell(warning("check-order", "check the order: {0}", doubt))
    if as_json:
        fields = {
            key: value if key == "grid" else round(value, 3 if key.endswith("metres") else 9)
            for key, value in asdict(found).items()
            if value is not None
        }
        click.echo(json.dumps(fields, separators=(",", ":")))
        return
    rows = [
        ("true distance", f"{found.metres:.3f} m"),
        ("true azimuth", _angle(found.azimuth)),
        ("back azimuth", _angle(found.back_azimuth)),
    ]
    if found.grid_azimuth is not None:
        rows.append(("grid distance", f"{found.grid_metres:.3f} m in {found.grid}"))
        rows.append(("grid azimuth", _angle(found.grid_azimuth)))
    for label, value in rows:
        click.echo(f"{label:<15}{value}")


def _angle(degrees: float) -> str:
    return f"{round(degrees, 5) % 360:.5f}° ({round(degrees / 0.9, 5) % 400:.5f} grad)"
