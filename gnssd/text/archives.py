"""Opening a zip archive within limits."""

import zipfile
import zlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path

from gnssd.errors import failure
from gnssd.text.formats import damaged

MOST_MB = 500  # when unpacked
MOST_MEMBERS = 10_000


@contextmanager
def archive_within_limit(
    path: Path, is_wanted: Callable[[str], bool] = bool
) -> Iterator[zipfile.ZipFile]:
    """`zipfile` never unpacks more than a member declares, so the declared sizes can be trusted."""
    try:
        with zipfile.ZipFile(path) as archive:
            members = [member for member in archive.infolist() if is_wanted(member.filename)]
            if len(members) > MOST_MEMBERS:
                template = "it holds over {0} files, the limit"
                raise failure("archive-many-files", template, MOST_MEMBERS)
            if sum(member.file_size for member in members) > MOST_MB * 1e6:
                template = "unpacked, it is over the limit of {0} MB"
                raise failure("archive-too-large", template, MOST_MB)
            if any(member.flag_bits & 1 for member in members):
                raise failure("archive-locked", "it has a password; unpack it first")
            yield archive
    except (zipfile.BadZipFile, zlib.error, EOFError, NotImplementedError) as error:
        raise damaged(error) from None
