"""Reading text in whatever encoding it was saved."""

import codecs
import re

# UTF-32's little-endian mark begins like UTF-16's, so it comes first.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_POLISH_LETTERS = "ąćęłńóśźżĄĆĘŁŃÓŚŹŻ"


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


def decode_text(data: bytes, code_page: str = "cp1250") -> str:
    """A whole text file: UTF-8, UTF-16 or UTF-32, or failing those the legacy code page."""
    if encoding := marked_encoding(data):
        return data.decode(encoding, errors="replace")
    try:
        return data.decode()
    except UnicodeDecodeError:
        text = data.decode(errors="replace")
    # Polish letters in UTF-8 do not come about by chance, so a few bad bytes among them are damage.
    is_damaged_utf8 = sum(map(text.count, _POLISH_LETTERS)) > text.count("\ufffd")
    return text if is_damaged_utf8 else data.decode(code_page, errors="replace")


def is_mostly_utf8(sample: bytes) -> bool:
    """Unless more of its letters beyond ASCII are wrong in UTF-8 than right."""
    text = sample.decode(errors="replace")
    beyond_ascii = len(text) - len(text.encode("ascii", "ignore"))
    return 2 * text.count("\ufffd") <= beyond_ascii


def polish_or_russian(data: bytes) -> str:
    """The code page: Polish words mix accented and plain letters, and Russian ones do not."""
    words = [word for word in re.findall(rb"[A-Za-z\x80-\xff]{2,}", data) if not word.isascii()]
    russian = sum(min(word) >= 0xA8 for word in words)
    return "cp1251" if 2 * russian > len(words) else "cp1250"


def lines_of(text: str) -> list[str]:
    """Lines with any ending, less the end-of-file mark of DOS."""
    return re.split(r"\r{0,2}\n|\r", text.rstrip("\x1a\0"))  # a second conversion doubles the CR
