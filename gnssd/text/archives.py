"""Opening a zip archive within limits."""

import zipfile
import zlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from lzma import LZMAError
from pathlib import Path

from gnssd.errors import failure
from gnssd.text.formats import WORKBOOKS, damaged, format_read

MOST_MB = 500  # when unpacked
MOST_MEMBERS = 10_000
MOST_WORKBOOK_MB = 150  # unpacked too; its cells are all held in memory

_DAMAGE = zipfile.BadZipFile, zlib.error, LZMAError, EOFError, NotImplementedError, UnicodeError


@contextmanager
def archive_within_limit(
    path: Path, is_wanted: Callable[[str], bool] = bool
) -> Iterator[zipfile.ZipFile]:
    """`zipfile` never unpacks more than a member declares, so the declared sizes can be trusted."""
    most_mb = MOST_WORKBOOK_MB if format_read(path) in WORKBOOKS else MOST_MB
    try:
        with zipfile.ZipFile(path) as archive:
            members = [member for member in archive.infolist() if is_wanted(member.filename)]
            if len(members) > MOST_MEMBERS:
                template = "it holds over {0} files, the limit"
                raise failure("archive-many-files", template, MOST_MEMBERS)
            if sum(member.file_size for member in members) > most_mb * 1e6:
                template = "unpacked, it is over the limit of {0} MB"
                raise failure("archive-too-large", template, most_mb)
            if any(member.flag_bits & 1 for member in members):
                raise failure("archive-locked", "it has a password; unpack it first")
            yield archive
    except _DAMAGE as error:
        raise damaged(error) from None
