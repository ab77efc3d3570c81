"""Reading text in whatever encoding it was saved."""

import codecs
import re
from io import BufferedIOBase

# UTF-32's little-endian mark begins like UTF-16's, so it comes first.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_SAMPLE_BYTES = 1 << 19

_SMALL, _CAPITAL = "ąćęłńóśźż", "ĄĆĘŁŃÓŚŹŻ"
_POLISH = _SMALL + _CAPITAL
_FOREIGN = "áäčďéěíĺľňôöőŕřšßťúůüűýžÁÄČĎÉĚÍĹĽŇÔÖŐŘŠŤÚÜŰÝŽ"  # German, Czech and Slovak
_CYRILLIC = "А-яЁёЄєІіЇїҐґ"
_LETTER = f"A-Za-z{_POLISH}{_FOREIGN}"
_VOWEL = "aąeęioóuy"

# A code page's ÓŁ, ÓŻ or ĘŻ is valid UTF-8, but for a letter that never follows a Latin one.
_UTF8_BY_CHANCE = re.compile(r"[\u0280-\u02af\u04c0-\u04ff\ua000-\uabff](?<=[A-Za-z].)")
# Turns every digit into 0, and the rest of ASCII but letters into spaces.
_ONLY_WORDS = re.sub(rb"[^0A-Za-z\x80-\xff]", b" ", re.sub(rb"\d", b"0", bytes(range(256))))
# The pages share many bytes, so a letter counts only where Polish spelling allows it.
_FITTING_POLISH = re.compile(
    rf"""
    (?= (?<=[{_LETTER}]). | .[{_LETTER}] )                    # within a word,
    (?! (?<=[a-z])[{_CAPITAL}] | [{_SMALL}][A-Z\d] )          # in the case
    (?! (?<=[A-Z])[{_CAPITAL}][a-z] )                         # of its neighbours
    (?i: [łóż]
       | [ćśź] (?![{_VOWEL}])
       | (?<=[{_VOWEL}]) ń (?![{_VOWEL}])
       | (?<=[b-df-np-tv-xzłż]) [ąę] )
    | (?<=\d)°
    """,
    re.VERBOSE,
)
_FITTING_OTHER = re.compile(f"(?<=[A-Za-z])[{_FOREIGN}]|[{_FOREIGN}](?=[A-Za-z])|[„”–—µ]")
_CYRILLIC_WORD = re.compile(f"(?<![A-Za-z{_CYRILLIC}])[{_CYRILLIC}]{{2,}}+(?![A-Za-z])|(?<=\\d)°")
_CODE_PAGES = "cp1250", "iso8859-2", "cp852", "cp1251"  # the commonest first, which wins a tie


def marked_encoding(head: bytes) -> str | None:
    """The encoding shown by a byte-order mark, or by the zero bytes of unmarked UTF-16."""
    for mark, encoding in _MARKS:
        if head.startswith(mark):
            return encoding
    even, odd = head[0:256:2], head[1:256:2]
    for high, low, encoding in ((odd, even, "utf-16-le"), (even, odd, "utf-16-be")):
        if high.count(0) > 0.7 * len(high) and 0 not in low:
            return encoding
    return None


def guess_encoding(sample: bytes) -> str:
    """Of text without a mark, from all of it or from its `telling_sample`."""
    return "utf-8" if is_mostly_utf8(sample) else guess_code_page(sample)


def decode_text(data: bytes, code_page: str | None = None) -> str:
    """A whole text file. Where it is not Unicode, its `code_page` is guessed unless given."""
    encoding = marked_encoding(data) or ("utf-8" if is_mostly_utf8(data) else code_page)
    return data.decode(encoding or guess_code_page(data), "replace")


def telling_sample(stream: BufferedIOBase) -> bytes:
    """The next bytes that can tell a file's encoding: its one Polish letter may come at the end."""
    place = stream.tell()
    while (block := stream.read(_SAMPLE_BYTES)) and block.isascii():
        pass
    block += stream.read(_SAMPLE_BYTES)
    stream.seek(place)
    return block


def is_mostly_utf8(sample: bytes) -> bool:
    """Right letters do not come about by chance, so a few bad bytes among them are damage."""
    if sample.isascii():
        return True
    text = sample.decode(errors="replace")
    wrong = text.count("\ufffd") + len(_UTF8_BY_CHANCE.findall(text))
    right = len(text) - len(text.encode("ascii", "ignore")) - wrong
    return wrong < right or wrong <= sum(map(text.count, _POLISH + "°"))


def guess_code_page(sample: bytes) -> str:
    """For text that is not Unicode: the page in which most of its letters make sense."""
    words = set(sample.translate(_ONLY_WORDS).split())
    pieces = b" ".join(word for word in words if not word.isascii())
    return max(_CODE_PAGES, key=lambda page: _sense(pieces.decode(page, "replace"), page))


def _sense(text: str, code_page: str) -> int:
    """A Polish or Cyrillic letter counts twice; a foreign one once, but not in DOS's page."""
    if code_page == "cp1251":
        return 2 * sum(map(len, _CYRILLIC_WORD.findall(text)))
    foreign = len(_FITTING_OTHER.findall(text)) if code_page != "cp852" else 0
    return 2 * len(_FITTING_POLISH.findall(text)) + foreign


def lines_of(text: str) -> list[str]:
    """Lines with any ending, less the end-of-file mark of DOS."""
    return re.split(r"\r{0,2}\n|\r", text.rstrip("\x1a\0"))  # a second conversion doubles the CR
