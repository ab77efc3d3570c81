"""Replacing files all at once, leaving no drafts, and making the user's folders."""

import errno
import os
import re
import shutil
import tempfile
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from typing import BinaryIO

from gnssd.errors import Reason
from gnssd.host.files import if_abandoned, in_use, replace, sync, sync_folder

_DRAFT = re.compile(r"\.(gnssd|upload)-[0-9a-f]{16}\.tmp")

_mount_points: dict[Path, Path] = {}  # of the user's folders that this process has seen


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
    with draft_beside(path, mode) as draft:
        with filling(draft, like=path) as file:
            yield file
        replace(draft, path)
    sync_folder(path.parent)


def replace_together(sources: Mapping[Path, Path], stale: Iterable[Path]) -> None:
    """Copy each source over its target and delete the `stale` files: all of that, or none.

    The old files all leave before a new one comes, and the first target comes last. So even a
    power cut leaves no mixed set: it leaves the old files, some with `.old` in their names.
    """
    with ExitStack() as stack:
        drafts = {}
        for target, source in sources.items():
            drafts[target.resolve()] = draft = stack.enter_context(draft_beside(target.resolve()))
            with source.open("rb") as content, filling(draft, like=target) as file:
                shutil.copyfileobj(content, file, 1 << 20)
        retired = []
        with ExitStack() as undoing:
            for old in filter(os.path.lexists, [*drafts, *stale]):
                if old.is_dir():
                    raise IsADirectoryError(errno.EISDIR, None, str(old))
                retired.append(old.with_name(f"{old.name}.{os.urandom(2).hex()}.old"))
                undoing.callback(_move_back, retired[-1], old)
                replace(old, retired[-1])
            for target, draft in reversed(drafts.items()):
                undoing.callback(_remove, target)
                replace(draft, target)
            undoing.pop_all()
        sync_folder(next(iter(drafts)).parent)
        for old in retired:
            _remove(old)


def _move_back(retired: Path, old: Path) -> None:
    with suppress(FileNotFoundError):  # it could not be moved away
        replace(retired, old)


@contextmanager
def filling(draft: Path, like: Path) -> Iterator[BinaryIO]:
    """Write a draft through to the disk, with the permissions of `like` if that exists."""
    with draft.open("r+b") as file:
        with suppress(OSError):
            draft.chmod(like.stat().st_mode & 0o777)
        yield file
        file.flush()
        sync(file.fileno())


@contextmanager
def draft_beside(path: Path, mode: int = 0o666) -> Iterator[Path]:
    """An empty hidden file, which is removed at the end unless it was renamed."""
    with _draft(path.parent, lambda draft: draft.touch(mode, exist_ok=False)) as draft:
        yield draft


@contextmanager
def scratch_folder() -> Iterator[Path]:
    """An empty folder among the temporary files, which only this user may read."""
    with _draft(Path(tempfile.gettempdir()), lambda draft: draft.mkdir(0o700)) as draft:
        (folder := draft / "work").mkdir()  # on Windows, the lock lies beside it
        yield folder


@contextmanager
def _draft(folder: Path, make: Callable[[Path], None]) -> Iterator[Path]:
    sweep_drafts(folder)
    with ExitStack() as stack:
        while True:  # again, if another process swept it before we could mark it as in use
            draft = folder / f".gnssd-{os.urandom(8).hex()}.tmp"
            stack.callback(_remove, draft)
            make(draft)
            with suppress(FileNotFoundError):
                stack.enter_context(in_use(draft))
            if draft.exists():
                break
        yield draft


def sweep_drafts(folder: Path) -> None:
    """Remove those whose writers were killed."""
    with suppress(OSError):
        for name in filter(_DRAFT.fullmatch, os.listdir(folder)):  # noqa: PTH208
            if_abandoned(folder / name, _remove)


def _remove(path: Path) -> None:
    with suppress(OSError):
        if path.is_dir() and not path.is_symlink():
            shutil.rmtree(path, ignore_errors=True)
            return
        try:
            path.unlink()
        except PermissionError:  # Windows deletes no read-only file
            path.chmod(0o600)
            path.unlink()


def expanded(path: str) -> Path:
    """With `~` as the home folder. Unlike Path's own, it leaves `~name` alone if that is nobody."""
    return Path(os.path.expanduser(path))  # noqa: PTH111


def check_not_gone(folder: Path) -> None:
    """Raise OSError if an earlier call saw this folder, and it or its disk has gone since."""
    if folder in _mount_points:
        if not (folder.is_dir() and os.path.ismount(_mount_points[folder])):
            reason = Reason("folder-gone", "the folder is gone; put its disk back, or make it anew")
            raise OSError(None, reason, str(folder))
    elif folder.is_dir():
        real = folder.resolve()
        if mount_point := next(filter(os.path.ismount, [real, *real.parents]), None):
            _mount_points[folder] = mount_point


def make_lasting_folder(folder: Path) -> None:
    """For the user's own data. Made anew, a stick's folder would land on the internal disk."""
    make_private_folder(folder)
    check_not_gone(folder)


def make_private_folder(folder: Path) -> None:
    """Make a folder that its group may read and others may not. One that exists is left alone."""
    for each in (folder, *folder.parents):
        if each in _mount_points:
            check_not_gone(each)
    if not folder.is_dir():
        folder.mkdir(mode=0o750, parents=True, exist_ok=True)
        with suppress(OSError):
            folder.chmod(folder.stat().st_mode | 0o750)
