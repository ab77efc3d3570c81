"""Locking, syncing and replacing files, and waiting for a pipe."""

import os
import select
import shutil
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from typing import IO, TypeVar

from gnssd.errors import Reason

if sys.platform == "win32":
    import _winapi
    import ctypes
    import msvcrt
else:
    import fcntl

SYSTEM_SETTINGS = None if sys.platform == "win32" else Path("/etc/gnssd/gnssd.toml")
SERVICE_STATE = Path("/var/lib/gnssd")

# Windows refuses to replace a file while anyone reads it, be it only a virus scanner.
PATIENCE_S = 3.0

_POLL_S = 0.005
_UNOPENED_S = 60  # Windows renames only a closed file, so a live draft is not always open

_Result = TypeVar("_Result")


@contextmanager
def locked(lock_file: Path, mode: int = 0o666) -> Iterator[None]:
    """Wait for the lock and hold it. The system frees it if we die, so a crash leaves none."""
    descriptor = os.open(lock_file, os.O_RDONLY | os.O_CREAT, mode)
    with _holding(descriptor, wait=True):
        yield


@contextmanager
def claimed(folder: Path) -> Iterator[None]:
    """Hold a folder for this process alone. Raises BlockingIOError if another holds it."""
    if sys.platform == "win32":  # only a file can be locked there
        descriptor = os.open(folder / ".lock", os.O_RDONLY | os.O_CREAT)
    else:
        descriptor = os.open(folder, os.O_RDONLY)
    with _holding(descriptor, wait=False):
        yield


@contextmanager
def in_use(draft: Path) -> Iterator[None]:
    """Keep a file or folder from `if_abandoned`. On Windows, an open file keeps itself."""
    with ExitStack() as stack:
        if sys.platform != "win32":
            descriptor = os.open(draft, os.O_RDONLY)
            with suppress(OSError):  # where there are no locks, nothing is swept either
                stack.enter_context(_holding(descriptor, wait=True))
        elif draft.is_dir():
            stack.enter_context(claimed(draft))
        yield


def if_abandoned(draft: Path, remove: Callable[[Path], None]) -> None:
    """Remove a draft, unless a living process has it `in_use`."""
    with suppress(OSError):
        if sys.platform != "win32":
            flags = os.O_RDONLY | os.O_NOFOLLOW | os.O_NONBLOCK
            with _holding(os.open(draft, flags), wait=False):
                remove(draft)
        elif time.time() - draft.stat().st_mtime > _UNOPENED_S:
            if draft.is_dir():
                (draft / ".lock").unlink(missing_ok=True)  # fails while it is open
            remove(draft)


@contextmanager
def _holding(descriptor: int, wait: bool) -> Iterator[None]:
    try:
        _lock(descriptor, wait)
        yield
    finally:
        if sys.platform == "win32":  # closing alone frees it only some time later
            _KERNEL.UnlockFile(*_first_byte(descriptor))
        os.close(descriptor)


def _lock(descriptor: int, wait: bool) -> None:
    if sys.platform == "win32":
        while not _KERNEL.LockFile(*_first_byte(descriptor)):
            if (number := ctypes.get_last_error()) != _ERROR_LOCK_VIOLATION:
                raise ctypes.WinError(number)
            if not wait:
                raise BlockingIOError
            time.sleep(_POLL_S)
    else:
        fcntl.flock(descriptor, fcntl.LOCK_EX if wait else fcntl.LOCK_EX | fcntl.LOCK_NB)


def sync(descriptor: int) -> None:
    """Make what was written survive a power cut."""
    if sys.platform == "darwin":  # there fsync stops at the drive's own cache
        with suppress(OSError):  # network shares lack the full one
            fcntl.fcntl(descriptor, fcntl.F_FULLFSYNC)
            return
    os.fsync(descriptor)


def sync_folder(folder: Path) -> None:
    """Make a new or renamed file's name survive a power cut, where the system can."""
    with suppress(OSError):
        descriptor = os.open(folder, os.O_RDONLY)
        try:
            sync(descriptor)
        finally:
            os.close(descriptor)


def replace(draft: Path, target: Path) -> None:
    """Rename `draft` over `target`, waiting for whoever is reading either."""
    _when_free(target, lambda: draft.replace(target))


def read_bytes(path: Path) -> bytes:
    """Read a file that another process may be replacing just now."""
    return _when_free(path, path.read_bytes)


def _when_free(path: Path, action: Callable[[], _Result]) -> _Result:
    deadline = time.monotonic() + PATIENCE_S
    while True:
        try:
            return action()
        except PermissionError:
            is_read_only = os.access(path, os.F_OK) and not os.access(path, os.W_OK)
            if sys.platform != "win32" or is_read_only or path.is_dir():
                raise
        if time.monotonic() > deadline:
            reason = Reason("file-in-use", "another program has it open, or access is denied")
            raise PermissionError(None, reason, str(path))
        time.sleep(_POLL_S)


def link_or_copy(original: Path, name: Path) -> None:
    """Make a file readable under another name. On Windows, few users may make links."""
    if sys.platform != "win32":
        with suppress(OSError):
            name.symlink_to(original.resolve())
            return
    shutil.copyfile(original, name)


def sqlite_uri(path: Path) -> str:
    """SQLite refuses a host in the URI, so a Windows share's server goes into the path."""
    uri = path.absolute().as_uri()
    return uri if uri.startswith("file:///") else uri.replace("file://", "file:////", 1)


def is_quiet(stream: IO[bytes], seconds: float) -> bool:
    """Whether `stream` is a pipe or a terminal that has nothing to be read for so long."""
    try:
        if sys.platform == "win32":  # its select takes only sockets
            deadline = time.monotonic() + seconds
            while not (stream.isatty() and msvcrt.kbhit()) and not _pipe_has_data(stream):
                if time.monotonic() > deadline:
                    return True
                time.sleep(_POLL_S)
            return False
        return not select.select([stream], [], [], seconds)[0]
    except (OSError, ValueError):  # in memory, a file on Windows, or a pipe that has ended
        return False


if sys.platform == "win32":
    # Not `msvcrt.locking`: it looks only once a second, and its errors do not tell the cause.
    _KERNEL = ctypes.WinDLL("kernel32", use_last_error=True)
    _ERROR_LOCK_VIOLATION = 33

    def _first_byte(descriptor: int) -> tuple[object, ...]:
        return ctypes.c_void_p(msvcrt.get_osfhandle(descriptor)), 0, 0, 1, 0

    def _pipe_has_data(stream: IO[bytes]) -> bool:
        handle = msvcrt.get_osfhandle(stream.fileno())
        return not stream.isatty() and bool(_winapi.PeekNamedPipe(handle)[-2])
