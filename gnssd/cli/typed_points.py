"""Points typed as arguments, or after --near."""

import os
import re
from collections.abc import Sequence
from difflib import get_close_matches
from functools import partial
from typing import NamedTuple

import click

from gnssd.errors import UsageError
from gnssd.geodesy import catalog
from gnssd.geodesy.ellipsoid import on_the_globe
from gnssd.geodesy.numeric import FLOAT, Triple
from gnssd.geodesy.system import AXES, System
from gnssd.points.layout.columns import COLUMN_NAMES
from gnssd.points.text.dialect import COMMA_SPACE, SPACES, Dialect, detect, holds_point, is_figure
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
    is_pair = typed.cut(catalog.LAT_LON, [text])
    words = [text] if is_pair else text.split(",")  # 52,19 is no decimal here
    ((lat, lon, _height),) = read_points(catalog.LAT_LON, words, count=1)
    return on_the_globe(FLOAT, lat, lon), lon


near_option = partial(click.option, "--near", metavar="LAT,LON", callback=_place)


def read_points(system: System, words: Sequence[str], count: int) -> list[Triple]:
    """Exactly `count` points; those that have no third coordinate lie at sea level."""
    if not (found := typed.cut(system, words, count)):
        form = " ".join([_FORMS[system.kind]] * count)
        raise UsageError(f"give {form} in {system.label}, and quote a value that has spaces")
    return typed.points(system, found.values)


class TypedLine(NamedTuple):
    """A point as a list of one line. What is None, the line must tell, as any list does."""

    line: bytes
    columns: str | None = None
    dialect: Dialect | None = None


def typed_line(words: Sequence[str], source: System, given: str | None) -> TypedLine | None:
    """None if the arguments name a file, or there are none. `given` is --columns."""
    if not words:
        return None
    first, axes = words[0], AXES[source.kind]
    names_file = first == "-" or os.path.exists(first)  # noqa: PTH110 (Path raises on a long name)
    if names_file and len(words) == 1:
        return None
    found = None if given else typed.cut(source, words)
    if found and typed.is_readable(source, found.values) and any(map(str.isdigit, "".join(words))):
        return _line_of(found, source)
    if len(words) == 1 and holds_point(detect([first]).cells(first)):
        return TypedLine(os.fsencode(first))  # a pasted row, as "P1;52.1;19.4"
    if len(words) == 1 and not is_figure(first):
        return None
    if names_file and not is_figure(first):
        raise UsageError(f"give one file or one point, not {first} and more; -o names the output")
    if len(words) < len(axes):
        raise UsageError(f"too few coordinates: {source.label} needs {', '.join(axes)}")
    line = " ".join(map(Dialect(SPACES).quote, words))
    # A number is never an id here: 1 52.1 19.4 has a height.
    is_bare = len(words) == len(axes) or (len(words) == 3 and all(map(is_figure, words)))
    has_columns = is_bare and source.kind != "mgrs"
    columns = ",".join((*COLUMN_NAMES[source.kind], "h")[: len(words)]) if has_columns else None
    return TypedLine(os.fsencode(line), columns)


def _line_of(found: typed.TypedValues, source: System) -> TypedLine:
    """The values with the separator that was typed, which the result then has too."""
    gap = found.gap if found.gap.strip(" ") in ("", ";", ",", "\t", "|") and found.gap else " "
    separator = gap.strip(" ") or SPACES
    if separator == "," and any("," in value for value in found.values):
        separator = gap = COMMA_SPACE
    dialect = Dialect(separator)
    cells = (dialect.quote(value) if separator in value else value for value in found.values)
    columns = ",".join(COLUMN_NAMES[source.kind])
    return TypedLine(os.fsencode(gap.join(cells)), columns, dialect)
