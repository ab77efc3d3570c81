"""One point given as arguments, made into a list of one line."""

import os
from collections.abc import Sequence
from typing import NamedTuple

from gnssd.errors import UsageError
from gnssd.geodesy.system import System
from gnssd.points.layout.columns import AXES, COLUMN_NAMES
from gnssd.points.text.dialect import COMMA_SPACE, SPACES, Dialect, detect, holds_point, is_figure
from gnssd.text import typed


class TypedLine(NamedTuple):
    """`columns` and `dialect` are None where the line must tell them, as any row of a list does."""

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
