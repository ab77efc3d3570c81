"""Points typed as the arguments of `sheet` and `distance`."""

import re
from collections.abc import Sequence
from difflib import get_close_matches

import click

from gnssd.errors import UsageError
from gnssd.geodesy import mgrs
from gnssd.geodesy.numeric import Triple
from gnssd.geodesy.system import System
from gnssd.text.angles import parse_degrees, parse_number
from gnssd.text.pasted import split_coordinates

# Lets -33.9 through as an argument. `refuse_options` then catches misspelt options.
NEGATIVE_NUMBERS = {"ignore_unknown_options": True}

_FORMS = {"geographic": "LAT LON", "grid": "X Y", "geocentric": "X Y Z", "mgrs": "REFERENCE"}
_BEFORE_REFERENCE = re.compile(r"(?i)[\s,;]+(?=(?:[0-9]{1,2} ?[C-X]|[ABYZ]) ?[A-Z] ?[A-Z])")


def refuse_options(words: Sequence[str]) -> None:
    for word in words:
        if re.match(r"--|-[A-Za-z]", word):
            context = click.get_current_context()
            known = [name for option in context.command.params for name in option.opts]
            close = get_close_matches(word, [name for name in known if name.startswith("--")])
            raise click.NoSuchOption(word, possibilities=close, ctx=context)


def read_points(system: System, words: Sequence[str], count: int) -> list[Triple]:
    """Exactly `count` points; those that have no third coordinate lie at sea level."""
    form = _FORMS[system.kind]
    width = len(form.split())
    values = _values(words, count * width, system.kind == "mgrs")
    if len(values) != count * width:
        raise UsageError(
            f"give {' '.join([form] * count)} in {system.label}, and quote a value that has spaces"
        )
    return [_point(system, values[start : start + width]) for start in range(0, len(values), width)]


def _values(words: Sequence[str], wanted: int, is_mgrs: bool) -> Sequence[str]:
    """The words as they are or, if their number is wrong, cut as pasted coordinates would be."""
    if len(words) == wanted:
        return [word.rstrip(" ,;") for word in words]
    text = " ".join(words).strip()
    return _BEFORE_REFERENCE.split(text) if is_mgrs else split_coordinates(text, wanted) or words


def _point(system: System, values: Sequence[str]) -> Triple:
    h = system.datum.sea_level
    if system.kind == "mgrs":
        return (*mgrs.decode(values[0]), h)
    if system.kind == "geographic":
        return parse_degrees(values[0], "lat"), parse_degrees(values[1], "lon"), h
    a, b, c = (*map(parse_number, values), h)[:3]
    return a, b, c
