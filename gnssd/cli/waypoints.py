"""`gnssd waypoints`: the points that the map page shows and leads to."""

from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import TYPE_CHECKING

import click

from gnssd import records
from gnssd.cli.options import axes_option, config_option, layer_option
from gnssd.cli.output import tell
from gnssd.cli.typed_points import near_option
from gnssd.errors import GnssdError, UsageError, suggest
from gnssd.field import waypoints
from gnssd.field.search import WaypointIndex
from gnssd.field.shown import Showing, correct_pole, pole_of
from gnssd.field.trips.trip import elevation
from gnssd.field.waypoints import Waypoint
from gnssd.geodesy import geodesic
from gnssd.geodesy.ellipsoid import GRS80
from gnssd.messages import counted
from gnssd.settings import config as settings
from gnssd.systems.lookup import find_system
from gnssd.vectors.choices import Axes, Choices

if TYPE_CHECKING:
    from gnssd.points.conversion import Heights

_NAME_COLUMN = 30  # a longer name pushes only its own row out of line


@click.group()
def command() -> None:
    """Import, list, correct or delete waypoints. `gnssd export` writes them out."""


@command.command("import", short_help="Add the points of a list or a vector file.")
@click.argument("file", type=click.Path(path_type=Path))
@click.option(
    "--from",
    "source",
    metavar="SYSTEM",
    help="The file's system, such as 1965-emp/4.  [default: the one that the file names]",
)
@click.option("--columns", metavar="LIST", help="What the columns hold, as in id,east,north,h.")
@click.option(
    "--heights",
    type=click.Choice(["ellipsoidal", "normal"]),
    help="What the heights are.  [default: ellipsoidal with degrees, normal on a grid]",
)
@layer_option
@click.option(
    "--name-field",
    metavar="FIELD",
    help="The attribute or column that names a point.  [default: a usual one, such as nr]",
)
@axes_option
@click.option("--replace", is_flag=True, help="Take the list's corrections of stored points.")
@config_option
def import_list(
    file: Path,
    source: str | None,
    columns: str | None,
    heights: "Heights | None",
    layers: tuple[str, ...],
    name_field: str | None,
    axes: Axes | None,
    replace: bool,
    config_file: Path | None,
) -> int:
    """Add the points of any file that `convert` reads.

    Points that are stored already are not added again. A bad row is reported and left out, as is a
    corrected height or place without --replace, and the exit status is then 1.
    """
    from gnssd.field.importing import plan_import
    from gnssd.points.named import SystemNeeded

    config = settings.load(config_file)
    system = find_system(source, config) if source else None
    stored, choices = waypoints.read(config.waypoints_path), Choices(layers, name_field, axes)
    try:
        planned = plan_import(file, stored, system, columns, heights, choices)
    except SystemNeeded as error:
        raise UsageError(f"{error} with --from") from None
    added = planned.store(config.waypoints_path, replace)
    for message in (*planned.notes, *planned.differences(), *planned.faults):
        tell(message)
    outcome = [f"Added {counted(added, 'waypoint')}"]
    if planned.known:
        outcome.append(f"{planned.known} already stored")
    if differing := len(planned.corrections):
        kept = "different and kept as stored; --replace takes the list's figures"
        outcome.append(f"{differing} {'replaced' if replace else kept}")
    if planned.faults:
        outcome.append(f"{counted(len(planned.faults), 'row')} left out")
    click.echo(f"{'; '.join(outcome)}.")
    return int(bool(planned.faults or (differing and not replace)))


@command.command("list", short_help="Show the waypoints, or search them.")
@click.argument("words", metavar="[WORD]...", nargs=-1)
@near_option(help="The nearest to this place first, with their distances.")
@click.option("--json", "as_json", is_flag=True, help="One JSON object a waypoint, as stored.")
@config_option
def list_waypoints(
    words: tuple[str, ...],
    near: tuple[float, float] | None,
    as_json: bool,
    config_file: Path | None,
) -> None:
    """Show the waypoints in WGS-84, or those with each WORD in their name, note or list."""
    config = settings.load(config_file)
    path = config.waypoints_path
    stored = waypoints.read(path)
    if not as_json:
        stored = Showing(config.geoid).points(stored)
    found = WaypointIndex(stored).find(" ".join(words), near)
    if not found:
        why = "No waypoint matches." if stored else f"There are no waypoints in {path}."
        click.echo(why, err=True)
    elif as_json:
        click.echo(b"".join(map(records.encode, found)), nl=False)
    else:
        for row in _table(found, near):
            click.echo(row)


@command.command("delete")
@click.argument("file", type=click.Path(path_type=Path))
@config_option
def delete_list(file: Path, config_file: Path | None) -> None:
    """Delete the waypoints that were imported from FILE. Only its name matters."""
    path = settings.load(config_file).waypoints_path
    if count := waypoints.remove_imported(path, file.name):
        click.echo(f"Deleted {counted(count, 'waypoint')}.")
        return
    lists = sorted({*filter(None, map(waypoints.imported_from, waypoints.read(path)))})
    advice = f"; {suggest(file.name, lists)}" if lists else ""
    raise GnssdError(f"no waypoint was imported from {file.name}{advice}")


@command.command("pole", short_help="Correct the pole of measured or marked points.")
@click.argument("metres", type=float)
@click.argument("names", metavar="NAME...", nargs=-1, required=True)
@config_option
def set_pole(metres: float, names: tuple[str, ...], config_file: Path | None) -> None:
    """Say that the pole was METRES high at each point NAME. The original stays on record.

    Where a name was measured twice, give the id that `list --json` shows.
    """
    path = settings.load(config_file).waypoints_path
    observed = [point for point in waypoints.read(path) if pole_of(point) is not None]
    points = [_one_named(observed, name) for name in dict.fromkeys(names)]
    correct_pole(path, points, metres)
    for point in points:
        click.echo(f"{point.name!r}: the pole is {metres:.3f} m, stored as {pole_of(point):.3f} m.")


def _one_named(observed: Sequence[Waypoint], name: str) -> Waypoint:
    found = [point for point in observed if name.strip() in (point.name, point.id)]
    if not found:
        raise GnssdError(f"no measured or marked point with a height is named {name!r}")
    if len(found) > 1:
        ids = ", ".join(f"{point.id} ({point.time or point.time_of_day})" for point in found)
        raise GnssdError(f"{len(found)} points are named {name!r}; give an id: {ids}")
    return found[0]


def _table(found: Sequence[Waypoint], here: tuple[float, float] | None) -> Iterator[str]:
    width = min(max(len("Name"), *(len(waypoint.name) for waypoint in found)), _NAME_COLUMN)

    def row(name: str, lat: str, lon: str, height: str, metres: str, source: str) -> str:
        distance = f" {metres:>10}" if here else ""
        text = f"{name:{width}} {lat:>13} {lon:>13} {height:>8}{distance}  {source}".rstrip()
        return "".join(letter if letter.isprintable() else " " for letter in text)

    yield row("Name", "Latitude", "Longitude", "Height", "Metres", "From")
    for waypoint in found:
        height = elevation(waypoint)
        metres = here and geodesic.between(GRS80, *here, waypoint.lat, waypoint.lon)[0]
        yield row(
            waypoint.name,
            f"{waypoint.lat:.8f}",
            f"{waypoint.lon:.8f}",
            "" if height is None else f"{height:.2f}",
            f"{metres or 0:.0f}",
            waypoints.imported_from(waypoint) or waypoint.time or "",
        )
