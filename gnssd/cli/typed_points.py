"""Points typed as arguments, or after --near."""

import re
from collections.abc import Sequence
from difflib import get_close_matches
from functools import partial

import click

from gnssd.errors import UsageError
from gnssd.geodesy import catalog
from gnssd.geodesy.ellipsoid import on_the_globe
from gnssd.geodesy.numeric import FLOAT, Triple
from gnssd.geodesy.system import System
from gnssd.text import typed

# Lets -33.9 through as an argument. `refuse_options` then catches misspelt options.
NEGATIVE_NUMBERS = {"ignore_unknown_options": True}

_FORMS = {"geographic": "LAT LON", "grid": "X Y", "geocentric": "X Y Z", "mgrs": "REFERENCE"}


def refuse_options(words: Sequence[str]) -> None:
    for word in words:
        if re.match(r"--|-[A-Za-z]", word):
            context = click.get_current_context()
            known = [name for option in context.command.params for name in option.opts]
            close = get_close_matches(word, [name for name in known if name.startswith("--")])
            raise click.NoSuchOption(word, possibilities=close, ctx=context)


def _place(_: click.Context, __: click.Parameter, text: str | None) -> tuple[float, float] | None:
    if not text:
        return None
    wgs84 = catalog.BUILT_IN["wgs84"]
    words = [text] if typed.cut(wgs84, [text]) else text.split(",")  # 52,19 is no decimal here
    ((lat, lon, _height),) = read_points(wgs84, words, count=1)
    return on_the_globe(FLOAT, lat, lon), lon


near_option = partial(click.option, "--near", metavar="LAT,LON", callback=_place)


def read_points(system: System, words: Sequence[str], count: int) -> list[Triple]:
    """Exactly `count` points; those that have no third coordinate lie at sea level."""
    if not (found := typed.cut(system, words, count)):
        form = " ".join([_FORMS[system.kind]] * count)
        raise UsageError(f"give {form} in {system.label}, and quote a value that has spaces")
    return typed.points(system, found.values)
