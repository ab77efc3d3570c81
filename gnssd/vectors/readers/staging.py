"""A private copy of the input, unpacked, in UTF-8 and under a plain name.

GDAL opens whatever lies beside a file, writes there too, and takes some names for addresses. So
it is only ever shown this copy.
"""

import re
import shutil
import sqlite3
import unicodedata
from collections.abc import Iterator
from contextlib import closing, suppress
from pathlib import Path, PurePosixPath
from typing import NamedTuple

from gnssd.errors import failure
from gnssd.host.files import link_or_copy
from gnssd.messages import Say
from gnssd.text.archives import archive_within_limit
from gnssd.text.formats import (
    BY_SUFFIX,
    HEAD_BYTES,
    SHAPEFILE_PARTS,
    Format,
    format_of_text,
    not_this_format,
    refuse_too_large,
)
from gnssd.vectors.gdal import DRIVERS
from gnssd.vectors.readers.code_pages import text_encoding

_IN_ARCHIVES = *DRIVERS, Format.DXF, Format.GML
_BLOCK = 1 << 20
_XML_DECLARATION = re.compile(r"\A\s*(<\?xml\s.*?\?>)?", re.DOTALL)
_GEOPACKAGE_MAGIC, _WAL_MARK = b"SQLite format 3\0", (18, 2)


class Staged(NamedTuple):
    name: str  # of the user's file, without its suffix
    format: Format
    path: Path


def stage(path: Path, kind: Format, folder: Path, say: Say) -> list[Staged]:
    """An archive may hold several files. `folder` is empty, and ours alone."""
    if kind not in (Format.ZIP, Format.KMZ):
        return [_stage_file(path, kind, folder / "0", say)]
    return [
        _stage_file(member, member_kind, folder / str(number), say)
        for number, (member, member_kind) in enumerate(_unpack(path, folder / "unpacked"))
    ]


def companions(path: Path) -> dict[str, Path]:
    """The other parts of a Shapefile by their suffix, whatever the case of their letters."""
    stem = unicodedata.normalize("NFC", path.stem).lower()
    found = [
        other
        for other in path.parent.iterdir()
        if other.suffix.lower() in SHAPEFILE_PARTS
        and unicodedata.normalize("NFC", other.stem).lower() == stem
    ]
    found.sort(key=lambda other: other.stem == path.stem)  # the exact spelling wins
    return {other.suffix.lower(): other for other in found}


def _is_vector_part(member: str) -> bool:
    name = member.replace("\\", "/").rpartition("/")[2].lower()
    suffix = PurePosixPath(name).suffix
    is_wanted = BY_SUFFIX.get(suffix) in _IN_ARCHIVES or suffix in (*SHAPEFILE_PARTS, ".xml")
    return is_wanted and not name.startswith(".")  # as are the copies that macOS adds


def _unpack(path: Path, folder: Path) -> Iterator[tuple[Path, Format]]:
    """A member's own folders are replaced by a number, so that no name leads out of `folder`."""
    unpacked: list[Path] = []
    places: dict[PurePosixPath, int] = {}
    with archive_within_limit(path, _is_vector_part) as archive:
        for member in archive.infolist():
            if _is_vector_part(member.filename):
                name = PurePosixPath(member.filename.replace("\\", "/"))
                refuse_too_large(member.file_size, BY_SUFFIX.get(name.suffix.lower()))
                place = folder / str(places.setdefault(name.parent, len(places)))
                place.mkdir(parents=True, exist_ok=True)
                unpacked.append(place / re.sub(r'[<>:"|?*\x00-\x1f]', "_", name.name)[-100:])
                with archive.open(member) as packed, unpacked[-1].open("wb") as file:
                    shutil.copyfileobj(packed, file)
    for file_path in sorted(set(unpacked)):
        suffix = file_path.suffix.lower()
        kind = format_of_text(_head(file_path)) if suffix == ".xml" else BY_SUFFIX.get(suffix)
        if kind and kind in _IN_ARCHIVES:
            yield file_path, kind


def _stage_file(path: Path, kind: Format, folder: Path, say: Say) -> Staged:
    folder.mkdir()
    copy = folder / f"input{next(s for s, known in BY_SUFFIX.items() if known is kind)}"
    if not (head := _head(path)):
        raise failure("vector-empty", "it is empty")
    if kind is Format.SHAPEFILE:
        for suffix, part in {**companions(path), ".shp": path}.items():
            _link(part, copy.with_suffix(suffix))
    elif kind is Format.GEOPACKAGE:
        _stage_database(path.resolve(), head, copy)
    elif kind is Format.DXF:
        copy = path  # GDAL never sees it
    else:
        refuse_too_large(path.stat().st_size, kind)
        _copy_as_utf8(path, text_encoding(path, head, say), copy, kind)
    name = path.stem.encode(errors="replace").decode()
    return Staged(name, kind, copy)


def _stage_database(path: Path, head: bytes, copy: Path) -> None:
    if not head.startswith(_GEOPACKAGE_MAGIC):
        raise not_this_format(Format.GEOPACKAGE)
    offset, mark = _WAL_MARK
    journals = [ending for ending in ("-wal", "-journal") if Path(f"{path}{ending}").is_file()]
    if head[offset : offset + 1] != bytes([mark]) and not journals:
        return _link(path, copy)
    # QGIS leaves this mode on. SQLite would follow a link, and write its journal beside the file.
    shutil.copyfile(path, copy)
    for ending in journals:
        if not Path(f"{path}{ending}").is_symlink():
            shutil.copyfile(f"{path}{ending}", f"{copy}{ending}")
    with suppress(sqlite3.Error), closing(sqlite3.connect(copy)) as database:
        database.execute("PRAGMA schema_version")  # undoes what a crash left half done
    return None


def _link(path: Path, copy: Path) -> None:
    _head(path)  # so that a file that cannot be read is told by its cause
    link_or_copy(path, copy)


def _head(path: Path) -> bytes:
    with path.open("rb") as file:
        return file.read(HEAD_BYTES)


def _copy_as_utf8(path: Path, encoding: str, copy: Path, kind: Format) -> None:
    with (
        path.open(encoding=encoding, errors="replace") as text,
        copy.open("w", encoding="utf-8", newline="\n") as file,
    ):
        start = text.read(HEAD_BYTES)
        if kind in (Format.GML, Format.KML, Format.GPX):
            start = _XML_DECLARATION.sub('<?xml version="1.0" encoding="UTF-8"?>', start, count=1)
        file.write(start)
        shutil.copyfileobj(text, file, _BLOCK)
