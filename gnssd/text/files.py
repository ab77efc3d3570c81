"""Replacing a file all at once, and making the user's folders."""

import os
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import BinaryIO

from gnssd.host.files import replace, sync, sync_folder


@contextmanager
def replacing(path: Path, mode: int = 0o666) -> Iterator[BinaryIO]:
    """Write a file that takes the place of `path` only once it is whole and on the disk.

    An existing file keeps its permissions; a new one gets `mode`, less the umask.
    """
    if path.exists() and not path.is_file():  # a pipe or a device cannot be replaced
        with path.open("wb") as stream:
            yield stream
        return
    path = path.resolve()
    draft = path.with_name(f".{path.name}.{os.urandom(4).hex()}.tmp")
    try:
        with open(draft, "xb", opener=lambda name, flags: os.open(name, flags, mode)) as file:
            with suppress(OSError):
                draft.chmod(path.stat().st_mode & 0o777)
            yield file
            file.flush()
            sync(file.fileno())
        replace(draft, path)
        sync_folder(path.parent)
    finally:
        with suppress(OSError):
            draft.chmod(0o600)  # Windows deletes no read-only file
        with suppress(OSError):
            draft.unlink()


def expanded(path: str) -> Path:
    """With `~` as the home folder. Unlike Path's own, it leaves `~name` alone if that is nobody."""
    return Path(os.path.expanduser(path))  # noqa: PTH111


def make_private_folder(folder: Path) -> None:
    """Make a folder that its group may read and others may not. One that exists is left alone."""
    if not folder.is_dir():
        folder.mkdir(mode=0o750, parents=True, exist_ok=True)
        with suppress(OSError):
            folder.chmod(folder.stat().st_mode | 0o750)
