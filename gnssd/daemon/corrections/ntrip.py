"""NTRIP's request, and the reply in either version. Bytes in, bytes out.

Version 2 is HTTP/1.1. Version 1 answers `ICY 200 OK` or `SOURCETABLE 200 OK`. Real casters also
leave out line breaks and the blank line, so `http.client` cannot read them.
"""

import re
from base64 import b64encode
from dataclasses import dataclass
from urllib.parse import quote

from gnssd import __version__
from gnssd.daemon.corrections import CasterError
from gnssd.errors import Reason

MAX_HEAD_BYTES = 16 * 1024

_MAX_SIZE_LINE_BYTES = 256
_LONGEST_RETRY_AFTER_S = 3600
_STATUS_LINE = re.compile(rb"(ICY|SOURCETABLE|HTTP/\d(?:\.\d)?) +(\d{3})", re.IGNORECASE)
_HEAD_END = re.compile(rb"\n\r?\n|\n(?=\xd3)")  # a blank line, or else the first RTCM frame
_CHUNKED = re.compile(rb"transfer-encoding:[^\n]*chunked")
_SOURCETABLE_TYPE = re.compile(rb"content-type:[ \t]*gnss/sourcetable")
_PAGE_TYPE = re.compile(rb"content-type:[ \t]*text/html")
_RETRY_AFTER = re.compile(rb"retry-after:[ \t]*(\d{1,9})\s")
_SIZE_LINE = re.compile(rb"([0-9a-fA-F]{1,8})[ \t]*(?:;.*)?")
# Some casters of version 1 refuse with these words and no status.
_BARE_REFUSALS = {b"error - bad password": 401, b"error - bad mount": 404}


def request(host: str, mountpoint: str, user: str, password: str) -> bytes:
    """`host` is HOST:PORT in ASCII. An empty `mountpoint` asks for the source table."""
    lines = [
        f"GET /{quote(mountpoint, safe='/+,=@:')} HTTP/1.1",
        f"Host: {host}",
        "Ntrip-Version: Ntrip/2.0",
        f"User-Agent: NTRIP gnssd/{__version__}",
        "Connection: close",
    ]
    if user or password:
        lines.append(f"Authorization: Basic {b64encode(f'{user}:{password}'.encode()).decode()}")
    return "\r\n".join([*lines, "", ""]).encode()


@dataclass(frozen=True)
class ReplyHead:
    status: int
    is_sourcetable: bool = False
    is_web_page: bool = False
    is_chunked: bool = False
    retry_after_s: int = 0


def not_ntrip() -> CasterError:
    return CasterError(Reason("not-ntrip", "the reply is not NTRIP; check the caster's port"))


def split_head(data: bytes, has_ended: bool = False) -> tuple[ReplyHead, bytes] | None:
    """The head of a reply and the bytes after it, or None while more of the head is to come.

    `has_ended` says that no more will come.
    """
    if parts := _split(data.lstrip(b"\r\n"), has_ended):
        return parts
    if len(data) > MAX_HEAD_BYTES:
        raise not_ntrip()
    return None


def _split(data: bytes, has_ended: bool) -> tuple[ReplyHead, bytes] | None:
    first_line, line_break, rest = data.partition(b"\n")
    if not (status_line := _STATUS_LINE.match(first_line)):
        for words, status in _BARE_REFUSALS.items():
            if first_line.lower().startswith(words):
                return ReplyHead(status), b""
        if line_break or has_ended:
            raise not_ntrip()
        return None
    protocol, status = status_line[1].upper(), int(status_line[2])
    if status in (401, 404):  # no header matters, and the blank line may never come
        return ReplyHead(status), b""
    if not protocol.startswith(b"HTTP"):  # version 1: readers of the body skip any headers
        head = ReplyHead(status, is_sourcetable=protocol == b"SOURCETABLE")
        return (head, rest) if line_break or has_ended else None
    end = _HEAD_END.search(data)
    if not (end or has_ended):
        return None
    body_start = end.end() if end else len(data)
    headers = data[:body_start].lower()
    retry_after = _RETRY_AFTER.search(headers)
    head = ReplyHead(
        status,
        is_sourcetable=bool(_SOURCETABLE_TYPE.search(headers)),
        is_web_page=bool(_PAGE_TYPE.search(headers)),
        is_chunked=bool(_CHUNKED.search(headers)),
        retry_after_s=min(int(retry_after[1]), _LONGEST_RETRY_AFTER_S) if retry_after else 0,
    )
    return head, data[body_start:]


class Dechunker:
    """Undoes HTTP's chunked coding (RFC 9112, 7.1), without waiting for the end of a chunk."""

    def __init__(self) -> None:
        self.has_ended = False
        self._unfinished_line = b""
        self._left_in_chunk = 0

    def feed(self, data: bytes) -> bytes:
        data, self._unfinished_line = self._unfinished_line + data, b""
        body = []
        while data and not self.has_ended:
            if self._left_in_chunk:
                piece, data = data[: self._left_in_chunk], data[self._left_in_chunk :]
                self._left_in_chunk -= len(piece)
                body.append(piece)
                continue
            line, line_break, data = data.partition(b"\n")
            if len(line) > _MAX_SIZE_LINE_BYTES:
                raise _broken_chunks()
            if not line_break:
                self._unfinished_line = line
            elif line := line.strip():  # the empty line is the end of the chunk before
                if not (size := _SIZE_LINE.fullmatch(line)):
                    raise _broken_chunks()
                self._left_in_chunk = int(size[1], 16)
                self.has_ended = self._left_in_chunk == 0
        return b"".join(body)


def _broken_chunks() -> CasterError:
    return CasterError(Reason("broken-chunks", "the caster's chunked reply is damaged"))
