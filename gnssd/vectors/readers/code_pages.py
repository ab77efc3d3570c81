"""The encoding of a vector file's text, which is often not declared, or declared wrongly."""

import codecs
import re
import struct
from pathlib import Path

from gnssd.messages import Say, note
from gnssd.text.encodings import (
    decode_text,
    guess_code_page,
    is_mostly_utf8,
    marked_encoding,
    telling_sample,
)

_XML_ENCODING = re.compile(rb"""<\?xml[^>]*encoding=["']([\w-]+)""")
_CPG_NUMBER = re.compile(r"(?:ANSI|OEM|windows)?[ -]?(\d{3,4})|8859-?(\d+)", re.IGNORECASE)
_DBF_LANGUAGES = {0x64: "cp852", 0xC8: "cp1250", 0x65: "cp866", 0xC9: "cp1251"}


def text_encoding(path: Path, head: bytes, say: Say) -> str:
    """What the bytes show beats what the file declares: editors keep the old declaration."""
    if marked := marked_encoding(head):
        return marked
    if not (sample := _first_not_utf8(path, 0)):
        return "utf-8"
    in_xml = _XML_ENCODING.search(head)
    declared = _known(in_xml[1].decode()) if in_xml else None
    return declared if declared and declared not in ("utf-8", "ascii") else _guessed(sample, say)


def table_encoding(table: Path, say: Say) -> str:
    """Of a Shapefile's .dbf."""
    if (page := table.with_suffix(".cpg")).exists():
        name = decode_text(page.read_bytes()[:40]).strip()
        if number := _CPG_NUMBER.fullmatch(name):
            name = f"cp{number[1]}" if number[1] else f"iso8859-{number[2]}"
        if declared := _known(name):
            return declared
    with table.open("rb") as file:
        head_bytes, language = struct.unpack("<8xH19xB", file.read(30))
    if not (sample := _first_not_utf8(table, head_bytes)):
        return "utf-8"
    return _DBF_LANGUAGES.get(language) or _guessed(sample, say)


def cpg_text(encoding: str) -> str:
    """As both ArcGIS and GDAL read it."""
    return encoding.upper().removeprefix("CP").replace("ISO8859-", "8859")


def _known(name: str) -> str | None:
    """Python's name for an encoding that leaves ASCII as it is."""
    try:
        return codecs.lookup(name).name if b"<a 1>".decode(name) == "<a 1>" else None
    except (LookupError, ValueError):
        return None


def _first_not_utf8(path: Path, start: int) -> bytes:
    """The first block with letters beyond ASCII, if more of them are wrong in UTF-8 than right."""
    with path.open("rb") as file:
        file.seek(start)
        block = telling_sample(file)
    return b"" if is_mostly_utf8(block) else block


def _guessed(sample: bytes, say: Say) -> str:
    guess = guess_code_page(sample)
    say(note("vector-encoding", "it does not name its encoding, and is read as {0}", guess))
    return guess
