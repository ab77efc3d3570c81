import pytest

from gnssd.text.encodings import decode_text, lines_of


@pytest.mark.parametrize("end", ["\n", "\r\n", "\r", "\r\r\n"])
def test_every_line_end_keeps_the_lines_numbers(end):
    assert lines_of(end.join(["title", "", "datum\x1a"])) == ["title", "", "datum"]


def test_a_stray_byte_spoils_only_itself():
    assert decode_text("wóz żółty".encode() + b" \xb5") == "wóz żółty \ufffd"


def test_capitals_in_cp1250_that_happen_to_be_valid_utf_8():
    assert decode_text("PÓŁNOC PÓŁKULA ś".encode("cp1250")) == "PÓŁNOC PÓŁKULA ś"
