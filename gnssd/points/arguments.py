"""One point given as arguments, made into a list of one line."""

import os
from collections.abc import Sequence
from typing import NamedTuple

from gnssd.errors import UsageError
from gnssd.geodesy.system import Kind, System
from gnssd.points.layout.columns import AXES
from gnssd.points.text.dialect import SPACES, Dialect, detect, holds_point, is_figure

_COLUMNS: dict[Kind, tuple[str, ...]] = {
    "geographic": ("lat", "lon", "h"),
    "grid": ("northing", "easting", "h"),
    "geocentric": ("x", "y", "z"),
}


class TypedLine(NamedTuple):
    line: bytes
    columns: str | None  # None where the line must tell, as with 52 06 45 19 24 00


def typed_line(words: Sequence[str], source: System) -> TypedLine | None:
    """None if the arguments name a file, or there are none."""
    if not words:
        return None
    first, axes = words[0], AXES[source.kind]
    names_file = first == "-" or os.path.exists(first)  # noqa: PTH110 (Path raises on a long name)
    if len(words) == 1 and not names_file and holds_point(detect([first]).cells(first)):
        return TypedLine(os.fsencode(first), None)  # pasted whole, as "52.1, 19.4"
    if len(words) == 1 and (names_file or not is_figure(first)):
        return None
    if names_file and not is_figure(first):
        raise UsageError(f"give one file or one point, not {first} and more; -o names the output")
    if len(words) < len(axes):
        raise UsageError(f"too few coordinates: {source.label} needs {', '.join(axes)}")
    line = " ".join(map(Dialect(SPACES).quote, words))
    # A number is never an id here: 1 52.1 19.4 has a height.
    is_bare = len(words) == len(axes) or (len(words) == 3 and all(map(is_figure, words)))
    columns = ",".join(_COLUMNS.get(source.kind, ())[: len(words)])
    return TypedLine(os.fsencode(line), columns if is_bare and columns else None)
