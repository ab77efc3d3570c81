"""Where removed files wait, so that removing can be undone.

A folder's bin is hidden inside it, so a file is only ever renamed, however large it is. Each
removal is a folder there: `removal.json`, and the files under their places in its list.
"""

import os
import shutil
import time
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from typing import Literal

import msgspec

from gnssd.errors import cause, failure
from gnssd.host.files import replace
from gnssd.records import DAY_S
from gnssd.text.files import make_private_folder, replacing

KEPT_DAYS = 30
VERSION = 1

_RECORD = "removal.json"


class Removal(msgspec.Struct):
    v: int
    id: str
    name: str
    time: float  # in seconds since 1970
    kind: Literal["files", "list"]
    files: list[str]  # within the bin's own folder
    lines: list[bytes]  # of the waypoints' file


class Bin:
    def __init__(self, folder: Path) -> None:
        self._folder, self._path = folder, folder / ".gnssd-bin"

    def removals(self) -> list[Removal]:
        found = []
        for record in self._path.glob(f"*/{_RECORD}"):
            with suppress(OSError, msgspec.DecodeError):
                removal = msgspec.json.decode(record.read_bytes(), type=Removal)
                if removal.v == VERSION and removal.id == record.parent.name:
                    found.append(removal)
        return found

    def take(self, name: str, files: Sequence[str] = (), lines: Sequence[bytes] = ()) -> Removal:
        """Move all the files here, or none."""
        kind: Literal["files", "list"] = "files" if files else "list"
        removal = Removal(VERSION, os.urandom(8).hex(), name, time.time(), kind, [*files], [*lines])
        with _moving(name):
            make_private_folder(self._path / removal.id)
            with replacing(self._path / removal.id / _RECORD) as record:
                record.write(msgspec.json.encode(removal))
            try:
                _move_all(list(self._places(removal)))
            except OSError:
                if not any(kept.exists() for _, kept in self._places(removal)):
                    self.forget(removal)
                raise
        return removal

    def restore(self, removal: Removal) -> None:
        """Put all the files back, or none if the name of one has been taken since."""
        moves = [(kept, home) for home, kept in self._places(removal) if os.path.lexists(kept)]
        for _, home in moves:
            if os.path.lexists(home) or not home.resolve().is_relative_to(self._folder.resolve()):
                text = "another {0} is there now; remove it first"
                raise failure("bin-name-taken", text, home.name)
        with _moving(removal.name):
            _move_all(moves)
        self.forget(removal)

    def forget(self, removal: Removal) -> None:
        shutil.rmtree(self._path / removal.id, ignore_errors=True)

    def empty_old(self) -> None:
        for removal in self.removals():
            if time.time() - removal.time > KEPT_DAYS * DAY_S:
                self.forget(removal)

    def _places(self, removal: Removal) -> Iterator[tuple[Path, Path]]:
        """Where each file belongs, and where it is kept."""
        for number, name in enumerate(removal.files):
            yield self._folder / name, self._path / removal.id / f"{number}{Path(name).suffix}"


def _move_all(moves: list[tuple[Path, Path]]) -> None:
    with ExitStack() as undoing:
        for source, target in moves:
            target.parent.mkdir(parents=True, exist_ok=True)
            replace(source, target)
            undoing.callback(replace, target, source)
        undoing.pop_all()


@contextmanager
def _moving(name: str) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise failure("bin-unmoved", "cannot move {0}: {1}", name, cause(error)) from None
