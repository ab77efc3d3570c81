"""The -o of a command: written whole or not at all, and never over what the command reads."""

import os
import signal
import sys
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path

from gnssd.errors import GnssdError, UsageError, cause
from gnssd.files import replacing

STANDARD = Path("-")  # standard input, or output


def refuse_overwriting(output: Path, inputs: Iterable[Path]) -> None:
    for path in inputs:
        with suppress(OSError):
            status = os.fstat(sys.stdin.fileno()) if path == STANDARD else path.stat()
            if output != STANDARD and output.is_file() and os.path.samestat(status, output.stat()):
                raise UsageError(f"{output} is an input of this command; write to another file")


def write(pieces: Iterable[str], output: Path) -> None:
    """As UTF-8, whatever the locale."""
    if output == STANDARD:
        sys.stdout.buffer.writelines(map(str.encode, pieces))
        sys.stdout.buffer.flush()
        return
    # Ending by an exception lets the unfinished draft be removed.
    usual = signal.signal(signal.SIGTERM, lambda number, _: sys.exit(128 + number))
    try:
        with replacing(output) as file:
            file.writelines(map(str.encode, pieces))
    except OSError as error:
        raise GnssdError(f"cannot write {output}: {cause(error)}") from None
    finally:
        signal.signal(signal.SIGTERM, usual)
