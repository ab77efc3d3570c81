"""The user's waypoints: one JSON object a line, in a file that is only ever replaced whole.

A change keeps every other line as it was, so a damaged line, or one of a later version, survives.
"""

import os
import re
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Annotated, Any

import msgspec

from gnssd.errors import GnssdError, UsageError, bad_usage, cause, failure
from gnssd.field.measurement import Measurement
from gnssd.host.files import locked, read_bytes
from gnssd.records import Fix
from gnssd.text.encodings import decode_text, marked_encoding
from gnssd.text.files import check_not_gone, make_lasting_folder, replacing

VERSION = 1
NAME_LIMIT = 200  # characters
NOTE_LIMIT = 500

_NUMBERED = re.compile(r"WP ([0-9]{1,6})")
_FILE_MODE = 0o640  # where someone has been is private


class Origin(msgspec.Struct, kw_only=True, omit_defaults=True, frozen=True):
    """Where an imported or typed point came from."""

    file: str | None = None  # the list's name, without its folder
    order: int | None = None  # in that list, from 1
    system: str | None = None  # such as 1965-emp/4
    coordinates: tuple[float, ...] = ()  # in that system, north first


class Waypoint(
    msgspec.Struct, tag_field="class", tag="WAYPOINT", kw_only=True, omit_defaults=True, frozen=True
):
    """A named position in WGS-84. From `time` to `datum`, the fields are the marked fix's."""

    v: int
    id: str
    name: str
    time: str | None = None
    time_of_day: str | None = None
    mode: int | None = None
    quality: str | None = None
    lat: Annotated[float, msgspec.Meta(ge=-90, le=90)]
    lon: Annotated[float, msgspec.Meta(ge=-180, le=180)]
    h_ellipsoid: float | None = None
    h_msl: float | None = None
    h_normal: float | None = None
    height_model: str | None = None
    sats: int | None = None
    hdop: float | None = None
    accuracy: float | None = None
    flags: tuple[str, ...] = ()
    datum: str | None = None
    antenna_height: float | None = None  # of a mark: the pole that was taken off its heights
    antenna_offset: float | None = None
    corrected_pole: float | None = None  # stored beside the original; see `shown`
    original_pole: float | None = None  # in a shown point, whose heights have that correction
    note: str | None = None
    origin: Origin | None = None
    measurement: Measurement | None = None


_FROM_FIX = [name for name in Waypoint.__struct_fields__ if name != "v" and hasattr(Fix, name)]


def read(path: Path) -> list[Waypoint]:
    """The waypoints that this version can read, oldest first. No file means none."""
    try:
        check_not_gone(path.parent)
        return [waypoint for line in _lines(path) if (waypoint := _decode(line))]
    except OSError as error:
        template = "cannot read the waypoints in {0}: {1}"
        raise failure("waypoints-unread", template, path, cause(error)) from None


def new(name: str, **fields: Any) -> Waypoint:
    """A waypoint that is not stored yet. `fields` must have `lat` and `lon`, and may have `id`."""
    fields.setdefault("id", os.urandom(8).hex())
    return Waypoint(v=VERSION, name=_checked_name(name), **fields)


def add(
    path: Path, name: str | None, fix: Fix, antenna_height: float = 0, antenna_offset: float = 0
) -> Waypoint:
    """Mark the ground under `fix`. The waypoint is on the disk when this returns."""
    if fix.lat is None or fix.lon is None:
        raise failure("nothing-to-mark", "there is no position to mark; wait for a fix")
    fields = {field: getattr(fix, field) for field in _FROM_FIX}
    fields["flags"] = tuple(fix.flags)
    if antenna_height or antenna_offset:
        fields |= {"antenna_height": antenna_height, "antenna_offset": antenna_offset}
        for height in ("h_ellipsoid", "h_msl", "h_normal"):
            if fields[height] is not None:
                fields[height] = round(fields[height] - antenna_height - antenna_offset, 4)
    return add_new(path, name, **fields)


def add_new(path: Path, name: str | None, **fields: Any) -> Waypoint:
    """Without a name it is WP 8 after WP 7. Other writers wait, so none takes the same number."""
    with _changing(path) as lines:
        waypoint = new(_next_name(lines) if name is None else name, **fields)
        lines.append(msgspec.json.encode(waypoint))
    return waypoint


def _next_name(lines: list[bytes]) -> str:
    names = (waypoint.name for line in lines if b"WP" in line and (waypoint := _decode(line)))
    numbers = (int(found[1]) for name in names if (found := _NUMBERED.fullmatch(name)))
    return f"WP {max(numbers, default=0) + 1}"


def add_all(path: Path, waypoints: Iterable[Waypoint]) -> list[Waypoint]:
    """Store the waypoints whose ids are new, all or none, and return those."""
    added = []
    with _changing(path) as lines:
        known_ids = {waypoint.id for line in lines if (waypoint := _decode(line))}
        for waypoint in waypoints:
            if waypoint.id not in known_ids:
                known_ids.add(waypoint.id)
                added.append(waypoint)
        lines.extend(map(msgspec.json.encode, added))
    return added


def rename(path: Path, id: str, name: str, note: str | None = None) -> Waypoint:
    """The waypoint keeps its id, its place in the file, and any field that we do not know.

    A `note` replaces its note, and an empty one removes it.
    """
    changes: dict[str, str | None] = {"name": _checked_name(name)}
    if note is not None:
        changes["note"] = note.strip() or None
    return with_id(amend(path, {id: changes}), id)


def amend(path: Path, changes: Mapping[str, Mapping[str, object]]) -> list[Waypoint]:
    """Set some fields of the waypoints with these ids, and return those. None removes a field."""
    amended = []
    with _changing(path) as lines:
        for index, line in enumerate(lines):
            if (waypoint := _decode(line)) and (own := changes.get(waypoint.id)):
                fields = msgspec.json.decode(_text(line)) | dict(own)
                kept = {k: v for k, v in fields.items() if v is not None or k not in own}
                lines[index] = msgspec.json.encode(kept)
                amended.append(msgspec.json.decode(lines[index], type=Waypoint))
    return amended


def with_id(stored: Iterable[Waypoint], id: str) -> Waypoint:
    for waypoint in stored:
        if waypoint.id == id:
            return waypoint
    raise _deleted()


def _deleted() -> GnssdError:
    return failure("waypoint-deleted", "this waypoint has been deleted")


def remove(path: Path, id: str) -> bool:
    """Delete a waypoint, and tell whether it was there."""
    return bool(_remove_where(path, lambda waypoint: waypoint.id == id))


def remove_imported(path: Path, file: str) -> int:
    """Delete the waypoints that came from the list called `file`, and count them."""
    return _remove_where(path, lambda waypoint: imported_from(waypoint) == file)


@contextmanager
def taking_out(path: Path, file: str) -> Iterator[list[bytes]]:
    """The lines of the list called `file`. They are deleted once the block has kept them."""
    with _changing(path) as lines:
        taken = [line for line in lines if (one := _decode(line)) and imported_from(one) == file]
        yield taken
        gone = set(taken)
        lines[:] = [line for line in lines if line not in gone]


def put_back(path: Path, taken: list[bytes]) -> None:
    """Undo `taking_out`. A waypoint that has been imported again stays as it is now."""
    with _changing(path) as lines:
        known_ids = {waypoint.id for line in lines if (waypoint := _decode(line))}
        lines.extend(line for line in taken if (one := _decode(line)) and one.id not in known_ids)


def imported_from(waypoint: Waypoint) -> str | None:
    """The name of the waypoint's list. A measured point is the user's own work, so it has none."""
    return waypoint.origin.file if waypoint.origin and not waypoint.measurement else None


def _remove_where(path: Path, is_unwanted: Callable[[Waypoint], bool]) -> int:
    with _changing(path) as lines:
        count = len(lines)
        lines[:] = [line for line in lines if not ((found := _decode(line)) and is_unwanted(found))]
        return count - len(lines)


def _checked_name(name: str) -> str:
    name = name.strip()
    if not name:
        raise bad_usage("waypoint-unnamed", "a waypoint needs a name")
    if len(name) > NAME_LIMIT:
        text = "a waypoint's name has at most {0} characters, not {1}"
        raise bad_usage("waypoint-name-long", text, NAME_LIMIT, len(name))
    if any("\ud800" <= character <= "\udfff" for character in name):
        raise UsageError("a waypoint's name must be valid Unicode")
    return name


def _text(line: bytes) -> str:
    """Without the zeros that a power cut leaves, or the Ctrl-Z of a DOS editor."""
    return decode_text(line.strip(b"\0\x1a"))


def _decode(line: bytes) -> Waypoint | None:
    try:
        waypoint = msgspec.json.decode(_text(line), type=Waypoint)
    except (msgspec.DecodeError, RecursionError):
        return None
    return waypoint if waypoint.v == VERSION else None


def _lines(path: Path) -> list[bytes]:
    try:
        data = read_bytes(path)
    except FileNotFoundError:
        return []
    if marked_encoding(data):  # saved from an editor
        data = decode_text(data).encode()
    return data.splitlines()


@contextmanager
def _changing(path: Path) -> Iterator[list[bytes]]:
    """The file's lines, to be edited in place while other writers wait."""
    try:
        check_not_gone(path.parent)
        path = path.resolve()
        make_lasting_folder(path.parent)
        with locked(path.with_name(f".{path.name}.lock"), _FILE_MODE):
            before = _lines(path)
            lines = before.copy()
            yield lines
            if lines != before:
                with replacing(path, _FILE_MODE) as file:
                    file.writelines(line + b"\n" for line in lines)
    except OSError as error:
        template = "cannot save the waypoints in {0}: {1}"
        raise failure("waypoints-unsaved", template, path, cause(error)) from None
