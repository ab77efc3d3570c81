import pytest

from gnssd.text.encodings import lines_of


@pytest.mark.parametrize("end", ["\n", "\r\n", "\r", "\r\r\n"])
def test_every_line_end_keeps_the_lines_numbers(end):
    assert lines_of(end.join(["title", "", "datum\x1a"])) == ["title", "", "datum"]
