"""The file of the settings that were made in the map page. The user's own is never written."""

import json
import os
import zlib
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any

import msgspec
from msgspec import Struct

from gnssd.errors import GnssdError, cause, failure
from gnssd.host.files import read_bytes, replace
from gnssd.text.files import make_private_folder, replacing

FORMAT_VERSION = 1


class Entry(Struct, omit_defaults=True):
    value: Any
    file_had: int | None = None  # the `fingerprint` of this key in the user's file at the time
    server: str = ""  # of a password: the only one that may be sent it


class _File(Struct):
    version: int
    settings: dict[str, Entry]


def fingerprint(in_file: Mapping[str, Any], key: str) -> int | None:
    """It shows whether the user has edited a key, without being a second copy of a password."""
    return zlib.crc32(ascii(in_file[key]).encode()) if key in in_file else None


def read(path: Path) -> dict[str, Entry]:
    """No error quotes the file, which may hold passwords."""
    try:  # msgspec's own decoder refuses a path that is not UTF-8
        stored = msgspec.convert(json.loads(read_bytes(path)), _File)
    except (FileNotFoundError, NotADirectoryError):
        return {}
    except OSError as error:
        raise GnssdError(cause(error)) from None
    except (ValueError, RecursionError, msgspec.ValidationError):
        raise damaged() from None
    if stored.version != FORMAT_VERSION:
        raise failure("store-newer", "the file is of a later gnssd")
    return stored.settings


def damaged() -> GnssdError:
    return failure("store-damaged", "the file is damaged")


def write(path: Path, entries: dict[str, Entry], *, keep_old: bool = False) -> None:
    """`keep_old` is for a file that could not be read: it stays, with `.old` in its name."""
    text = json.dumps(msgspec.to_builtins(_File(FORMAT_VERSION, entries)), indent=2)
    # The service's group may read its settings, so that its members' commands have the same pole.
    mode = 0o640 if "STATE_DIRECTORY" in os.environ else 0o600
    try:
        make_private_folder(path.parent)
        if keep_old:
            with suppress(FileNotFoundError):
                replace(path, path.with_suffix(".old.json"))
        with replacing(path, mode) as file:
            file.write(f"{text}\n".encode())
    except OSError as error:
        raise failure(
            "store-unwritable", "cannot save the settings in {0}: {1}", path, cause(error)
        ) from None
