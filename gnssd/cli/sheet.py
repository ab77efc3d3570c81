"""`gnssd sheet`: the name of the map sheet at a point, or the edges of a named sheet."""

import json
import re
from dataclasses import asdict

import click

from gnssd.cli.typed_points import NEGATIVE_NUMBERS, read_points, refuse_options
from gnssd.errors import UsageError
from gnssd.geodesy import catalog, sheets
from gnssd.geodesy.route import explained
from gnssd.text.angles import sexagesimal

_DEFAULT_SCALE = 10_000
_NAME = re.compile(
    r"\s*(?:[MN][^0-9]{0,3}3[345](?![0-9]|,[0-9])|[0-9][. ][0-9]{2,3}[. ][0-9])", re.I
)


@click.command(context_settings=NEGATIVE_NUMBERS)
@click.option("--system", metavar="NAME", help="1942, 1992 or 2000.  [default: for a point, all]")
@click.option("--scale", metavar="N", help="As in 25000 or 1:25000, or 'all'.  [default: 10000]")
@click.option("--json", "as_json", is_flag=True, help="Print one JSON object for each sheet.")
@click.argument("words", metavar="LAT LON | NAME", nargs=-1, required=True)
def command(system: str | None, scale: str | None, as_json: bool, words: tuple[str, ...]) -> None:
    """Name the map sheet (godło) at a WGS-84 point, or give the edges of a named sheet.

    \b
      gnssd sheet --system 1992 --scale 10000 52.2317 21.006
      gnssd sheet --system 1992 N-34-139-A-c-1
      gnssd sheet 7.173.21.06

    Sheet names of 1965 and GUGiK-80 are not supported.
    """
    refuse_options(words)
    text = " ".join(words)
    if _NAME.match(text) or not re.search(r"[\s,;]", text):
        sheet = _named(system, text)
        if scale and scale != "all" and _denominator(scale) != sheet.scale:
            raise UsageError(f"{sheet.name} is a sheet at 1:{sheet.scale}; leave --scale out")
        click.echo(_json(sheet) if as_json else _described(sheet))
        return
    wgs84 = catalog.BUILT_IN["wgs84"]
    (point,) = read_points(wgs84, words, count=1)
    wanted = _wanted(system, scale)

    def names(_: object, lat: float, lon: float, h: float) -> tuple[str, ...]:
        return tuple(sheets.sheet_at(*kind, lat, lon) for kind in wanted)

    for (series, denominator), name in zip(wanted, explained(names, wgs84, *point), strict=True):
        if as_json:
            click.echo(_json(sheets.sheet_named(series, name)))
        elif system and scale != "all":
            click.echo(name)
        else:
            click.echo(f"{series}  1:{denominator:<7}  {name}")


def _named(system: str | None, name: str) -> sheets.Sheet:
    if system is None and not name.lstrip()[:1].isdigit():
        sheets.sheet_named("1992", name)  # a wrong name is the greater fault
        raise UsageError("1942 and 1992 give their sheets the same names; choose with --system")
    return sheets.sheet_named(system or "2000", name)


def _wanted(system: str | None, scale: str | None) -> list[tuple[str, int]]:
    systems = [system] if system else sheets.SYSTEMS
    every = [(name, known) for name in systems for known in sheets.scales(name)]
    if scale == "all":
        return every
    denominator = _DEFAULT_SCALE if scale is None else _denominator(scale)
    return [kind for kind in every if kind[1] == denominator] or [(systems[0], denominator)]


def _denominator(scale: str) -> int:
    spelt = re.sub(r"[\s_.,']", "", scale).lower().removeprefix("1:").replace("k", "000")
    if not re.fullmatch("[0-9]{1,9}", spelt):
        raise UsageError(f"--scale {scale} is no scale; write it like 10000 or 1:10000")
    return int(spelt)


def _json(sheet: sheets.Sheet) -> str:
    fields = {k: round(v, 9) if isinstance(v, float) else v for k, v in asdict(sheet).items()}
    return json.dumps(fields, separators=(",", ":"))


def _described(sheet: sheets.Sheet) -> str:
    title = f"{sheet.name}, 1:{sheet.scale}, in {sheet.units}"
    if sheet.units.startswith("2000"):
        return (
            f"{title}\n"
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
