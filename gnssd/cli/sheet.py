"""`gnssd sheet`: the name of the map sheet at a point, or the edges of a named sheet."""

import json
import re
from contextlib import suppress
from dataclasses import asdict
from pathlib import Path
from typing import TYPE_CHECKING

import click

from gnssd.cli.options import Respelt, config_option
from gnssd.cli.typed_points import NEGATIVE_NUMBERS, read_points, refuse_options
from gnssd.errors import CoordinateError, GnssdError, UsageError
from gnssd.geodesy import catalog, sheets
from gnssd.geodesy.datum import WGS84
from gnssd.geodesy.numeric import Triple
from gnssd.geodesy.route import explained
from gnssd.geodesy.system import System
from gnssd.settings import config
from gnssd.systems import sheet_origins
from gnssd.systems.lookup import find_system
from gnssd.text import typed
from gnssd.text.angles import parse_number, sexagesimal

if TYPE_CHECKING:
    from gnssd.field.places import Place

_WORLD_NAME = r"[MN][^0-9]{0,3}3[345](?![0-9]|,[0-9])"
_PLANE_NAME = r"[0-9][. ][0-9]{2,3}[. ][0-9]"
_WIG_NAME = r"p(?:as)?\W?[0-9]{2}\W*s"
_NAME = re.compile(rf"\s*(?:{_WORLD_NAME}|{_PLANE_NAME}|{_WIG_NAME})", re.IGNORECASE)
# The series whose names look like no other's.
_TELLING_NAMES = {_WIG_NAME: "wig", r"[0-9]{4,5}$": "messtischblatt", r"[0-9]{3}(\D|$)": "1965"}
_LEAST_GRID_M = 10_000
_UNCONFIRMED = (
    "gnssd: 1965 names are unconfirmed in this zone; check the north-west corner printed on one "
    "sheet, and give it as: gnssd sheet NAME --corner X Y"
)


@click.command(context_settings=NEGATIVE_NUMBERS)
@click.option(
    "--series",
    "--system",
    cls=Respelt,
    metavar="NAME",
    help=f"{', '.join(sheets.SERIES)}, or 'all'; 1965/5 pins a zone.  "
    f"[default: {', '.join(sheets.SYSTEMS)}]",
)
@click.option(
    "--scale", metavar="N", help="As in 25000 or 1:25000, or 'all'.  [default: the series' usual]"
)
@click.option("--from", "source", metavar="SYSTEM", help="The point's system.  [default: wgs84]")
@click.option("--place", metavar="NAME", help="A town or village, in place of the point.")
@click.option(
    "--corner",
    nargs=2,
    metavar="X Y",
    help="The north-west corner printed on this 1965 sheet. It confirms the names in its zone.",
)
@click.option("--json", "as_json", is_flag=True, help="Print one JSON object for each sheet.")
@config_option
@click.argument("words", metavar="LAT LON | X Y | NAME", nargs=-1)
def command(
    series: str | None,
    scale: str | None,
    source: str | None,
    place: str | None,
    corner: tuple[str, str] | None,
    as_json: bool,
    config_file: Path | None,
    words: tuple[str, ...],
) -> None:
    """Name the map sheet (godło) at a point, or give the edges of a named sheet.

    \b
      gnssd sheet --series 1992 --scale 10000 52.2317 21.006
      gnssd sheet --series wig --from 1992 486968 636953
      gnssd sheet --series 1992 N-34-139-A-c-1
      gnssd sheet 7.173.21.06
      gnssd sheet --series 1965 --place Zywiec
    """
    refuse_options(words)
    if (place is None) != bool(words) or (place is not None and (source or corner)):
        raise UsageError("give one of: a point, a sheet's name, or --place NAME")
    text = " ".join(words)
    is_name = bool(words) and (bool(corner) or (source is None and _is_name(series, words)))
    kinds = [(series or _series_of_name(text), 0)] if is_name else _wanted(series, scale)
    origins: sheets.Origins = {}
    if any(sheets.series_of(name).name == "1965" for name, _ in kinds):
        maps_folder = config.load(config_file, {}).maps_path
        if corner:
            sheet_origins.confirm(maps_folder, text, *map(parse_number, corner))
        origins = sheet_origins.load(maps_folder)
    elif corner:
        raise UsageError("--corner is only for a sheet of 1965, such as 263.344")

    def line_of(sheet: sheets.Sheet) -> str:
        if series in (None, "all"):
            return f"{sheet.series}  1:{sheet.scale:<7}  {sheet.name}"
        return f"{series}  1:{sheet.scale:<7}  {sheet.name}" if scale == "all" else sheet.name

    if place is not None:
        found = []
        for town, own in _sheets_of_places(place, kinds, origins):
            found += own
            where = {"place": town.name, "county": town.county, "lat": town.lat, "lon": town.lon}
            if not as_json:
                click.echo(town.name if town.kind == "city" else f"{town.name}, {town.county}")
            for sheet in own:
                click.echo(_json(sheet, **where) if as_json else f"  {line_of(sheet)}")
    elif is_name:
        sheet = sheets.sheet_named(kinds[0][0], text, origins)
        if scale and scale != "all" and _denominator(scale) != sheet.scale:
            raise UsageError(f"{sheet.name} is a sheet at 1:{sheet.scale}; leave --scale out")
        found = [sheet]
        click.echo(_json(sheet) if as_json else _described(sheet))
    else:
        given = find_system(source, config.load(config_file, {})) if source else None
        system = given or _evident_system(series, words)
        found = _sheets_at(system, read_points(system, words, count=1)[0], kinds, origins)
        for sheet in found:
            click.echo(_json(sheet) if as_json else line_of(sheet))
    if any(sheet.unconfirmed for sheet in found):
        click.echo(_UNCONFIRMED, err=True)


def _is_name(series: str | None, words: tuple[str, ...]) -> bool:
    text = " ".join(words)
    if _NAME.match(text):
        return True
    if degrees := _point(catalog.LAT_LON, words):
        # 263 344 reads as degrees too, but as no place on the globe.
        return (
            abs(degrees[0]) > 90
            and _names_a_sheet(series or "1965", text)
            and not _are_metres(words)
        )
    return not re.search(r"[\s,;]", text) or _names_a_sheet(series or "1942", text)


def _point(system: System, words: tuple[str, ...]) -> Triple | None:
    found = typed.cut(system, words)
    is_readable = found and typed.is_readable(system, found.values)
    return typed.numbers(system, found.values) if found and is_readable else None


def _are_metres(words: tuple[str, ...]) -> bool:
    point = _point(catalog.BUILT_IN["1992"], words)
    return point is not None and min(point[:2]) > _LEAST_GRID_M


def _names_a_sheet(series: str, text: str) -> bool:
    with suppress(CoordinateError, UsageError):
        return bool(sheets.sheet_named(series, text))
    return False


def _series_of_name(name: str) -> str:
    for pattern, series in _TELLING_NAMES.items():
        if re.match(pattern, name.strip(), re.IGNORECASE):
            return series
    if name.lstrip()[:1].isdigit():
        return "2000"
    sheets.sheet_named("1942", name)  # a wrong name is the greater fault
    if not _names_a_sheet("1992", name):
        return "1942"
    raise UsageError("1942 and 1992 give their sheets the same names; choose with --series")


def _evident_system(series: str | None, words: tuple[str, ...]) -> System:
    """Degrees are WGS-84. Metres are in the grid that is printed on the sheets asked for."""
    if not _are_metres(words):
        return catalog.LAT_LON
    if series is None or series == "all":
        raise UsageError("these are grid coordinates; name their system, as in --from 1992")
    return catalog.find(sheets.GRID_OF_SERIES.get(sheets.series_of(series).name, series))


def _sheets_of_places(
    name: str, kinds: list[tuple[str, int]], origins: sheets.Origins
) -> list[tuple["Place", list[sheets.Sheet]]]:
    """A place that no series reaches is left out, unless all are."""
    from gnssd.field.places import gazetteer

    if not (places := gazetteer().named(name)):
        alike = gazetteer().search(name, 52, 19, most=1) if name.strip() else []
        advice = f"; did you mean '{alike[0].name}'?" if alike else ""
        raise GnssdError(f"no town or village in Poland is named '{name[:80]}'{advice}")
    found, refusals = [], []
    for place in places:
        point = place.lat, place.lon, WGS84.sea_level
        try:
            found.append((place, _sheets_at(catalog.LAT_LON, point, kinds, origins)))
        except CoordinateError as error:
            refusals.append(error)
    if not found:
        raise refusals[0]
    return found


def _sheets_at(
    source: System, point: Triple, kinds: list[tuple[str, int]], origins: sheets.Origins
) -> list[sheets.Sheet]:
    """A series that does not reach the point is left out, unless none does."""

    def holding(_: object, a: float, b: float, c: float) -> tuple[sheets.Sheet, ...]:
        found, refusals = [], []
        for kind in kinds:
            try:
                found.append(sheets.sheet_holding(*kind, source, (a, b, c), origins))
            except CoordinateError as error:
                refusals.append(error)
        if not found:
            raise refusals[0]
        return tuple(found)

    return list(explained(holding, source, *point))


def _wanted(series: str | None, scale: str | None) -> list[tuple[str, int]]:
    """Series and scales."""
    names = sheets.SERIES if series == "all" else [series] if series else sheets.SYSTEMS
    if scale is None:
        return [(name, sheets.series_of(name).usual_scale) for name in names]
    every = [(name, known) for name in names for known in sheets.scales(name)]
    if scale == "all":
        return every
    denominator = _denominator(scale)
    return [kind for kind in every if kind[1] == denominator] or [(names[0], denominator)]


def _denominator(scale: str) -> int:
    spelt = re.sub(r"[\s_.,']", "", scale).lower().removeprefix("1:").replace("k", "000")
    if not re.fullmatch("[0-9]{1,9}", spelt):
        raise UsageError(f"--scale {scale} is no scale; write it like 10000 or 1:10000")
    return int(spelt)


def _json(sheet: sheets.Sheet, **more: object) -> str:
    fields = {k: round(v, 9) if isinstance(v, float) else v for k, v in asdict(sheet).items()}
    if fields.pop("series") != "1965":
        del fields["unconfirmed"]
    return json.dumps(fields | more, ensure_ascii=False, separators=(",", ":"))


def _described(sheet: sheets.Sheet) -> str:
    title = f"{sheet.name}, 1:{sheet.scale}, in {sheet.units}"
    if not sheet.is_in_degrees:
        return (
            f"{title}{', unconfirmed' if sheet.unconfirmed else ''}\n"
            f"X (north)  {sheet.south} to {sheet.north}\n"
            f"Y (east)   {sheet.west} to {sheet.east}"
        )
    south, north, west, east = (
        "{}°{}'{}\"".format(*sexagesimal(edge, 1))
        for edge in (sheet.south, sheet.north, sheet.west, sheet.east)
    )
    return (
        f"{title}\n"
        f"latitude   {south} to {north}  ({sheet.south:.6f} to {sheet.north:.6f})\n"
        f"longitude  {west} to {east}  ({sheet.west:.6f} to {sheet.east:.6f})"
    )
