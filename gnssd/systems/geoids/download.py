"""Fetching GUGiK's geoid models (CC BY 4.0), as PROJ-data publishes them."""

import hashlib
import time
from collections.abc import Callable
from contextlib import suppress
from http.client import HTTPException
from pathlib import Path
from typing import NamedTuple
from urllib.error import HTTPError, URLError
from urllib.request import Request, urlopen

from gnssd import __version__
from gnssd.errors import UsageError, cause, failure
from gnssd.systems.geoids.folder import save

_SILENCE_S = 30
_WHOLE_FILE_S = 600
_READ_BYTES = 64 * 1024


class PublishedGeoid(NamedTuple):
    title: str
    heights: str
    file: str
    size: int
    sha256: str

    def matches(self, content: bytes) -> bool:
        return hashlib.sha256(content).hexdigest() == self.sha256


NATIONAL_GEOIDS = (
    PublishedGeoid(
        "PL-geoid-2021",
        "PL-EVRF2007-NH, today's heights",
        "pl_gugik_geoid2021-PL-EVRF2007-NH.tif",
        1_033_566,
        "8b806d084296c0b8070a9cc9ad6d28218141e089e3ff0573254870447f361788",
    ),
    PublishedGeoid(
        "PL-geoid-2011",
        "Kronsztadt 86, for older catalogues",
        "pl_gugik_geoid2011-PL-KRON86-NH.tif",
        661_511,
        "16bb69272fdce5e812f7d1c81facd3fb0bf1489e298cbdf82abfe7e73690daa8",
    ),
)


def fetch(
    model: PublishedGeoid,
    mirror: str,
    folder: Path,
    on_progress: Callable[[float], object] = lambda fraction: None,
) -> bool:
    """Make sure that `folder` has the model, whole, and tell whether that took a download."""
    if not mirror.lower().startswith(("https://", "http://")) or "@" in mirror:
        raise UsageError("a mirror is written as https://HOST/FOLDER/, with no user or password")
    path = folder / model.file
    with suppress(OSError):
        if path.stat().st_size == model.size and model.matches(path.read_bytes()):
            return False
    url = f"{mirror.rstrip('/')}/{model.file}"
    try:
        content = _download(url, model.size, on_progress)
    except (OSError, HTTPException, ValueError) as error:
        raise failure("geoid-download", "cannot download {0}: {1}", url, _why(error)) from None
    if not model.matches(content):
        text = "{0} fails its checksum: it is damaged or another file; not saved"
        raise failure("geoid-checksum", text, url)
    save(path, content)
    return True


def _download(url: str, size: int, on_progress: Callable[[float], object]) -> bytes:
    """Reading stops once there is more than `size`."""
    content, deadline = bytearray(), time.monotonic() + _WHOLE_FILE_S
    request = Request(url, headers={"User-Agent": f"gnssd/{__version__}"})
    with urlopen(request, timeout=_SILENCE_S) as reply:
        while len(content) <= size and (chunk := reply.read1(_READ_BYTES)):
            content += chunk
            on_progress(min(len(content) / size, 1))
            if time.monotonic() > deadline:
                raise TimeoutError(f"it takes over {_WHOLE_FILE_S // 60} minutes")
    return bytes(content)


def _why(error: BaseException) -> str:
    if isinstance(error, HTTPError):
        return f"the server answers with status {error.code}"
    if isinstance(error, URLError):
        return _why(error.reason) if isinstance(error.reason, OSError) else str(error.reason)
    if isinstance(error, OSError):
        return getattr(error, "verify_message", None) or cause(error)
    return "the address or the server's reply is not HTTP"
