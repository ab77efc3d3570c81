"""A command's output: its messages, and an -o that is whole or absent, and never an input."""

import os
import stat
import sys
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import BinaryIO, TextIO

from gnssd.errors import GnssdError, UsageError, cause
from gnssd.host.endings import ending_tidily
from gnssd.messages import Message
from gnssd.text.files import replacing

STANDARD = Path("-")  # standard input, or output


def refuse_overwriting(output: Path, inputs: Iterable[Path]) -> None:
    written = _status(output, sys.stdout)
    if not (written and stat.S_ISREG(written.st_mode)):
        return
    for path in inputs:
        if (read := _status(path, sys.stdin)) and os.path.samestat(read, written):
            name = "the output" if output == STANDARD else output
            raise UsageError(f"{name} is an input of this command; write to another file")


def _status(path: Path, standard: TextIO) -> os.stat_result | None:
    try:
        return os.fstat(standard.fileno()) if path == STANDARD else path.stat()
    except OSError:
        return None


def line_of(message: Message) -> str:
    """For standard error. Users' text is in it, so a terminal's escapes are disarmed."""
    return "".join(c if c.isprintable() else "?" for c in f"gnssd: {message}")


def tell(message: Message) -> None:
    print(line_of(message), file=sys.stderr)


@contextmanager
def opened(output: Path) -> Iterator[BinaryIO]:
    if output == STANDARD:
        yield sys.stdout.buffer
        sys.stdout.buffer.flush()
        return
    try:
        with ending_tidily(), replacing(output) as file:
            yield file
    except OSError as error:
        raise GnssdError(f"cannot write {output}: {cause(error)}") from None


def write(pieces: Iterable[str], output: Path) -> None:
    """As UTF-8, whatever the locale."""
    with opened(output) as file:
        file.writelines(map(str.encode, pieces))
