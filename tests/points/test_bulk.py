"""The fast way gives the very bytes, and the very complaints, of the careful way."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from gnssd.errors import GnssdError
from gnssd.points.bulk.digits import WIDEST, read_numbers, write_numbers
from gnssd.points.rows.json_writing import JsonWriter
from gnssd.points.rows.reading import Reader
from gnssd.points.rows.writing import Writer
from tests.points.support import convert

ROUTES = st.sampled_from(
    [
        ("wgs84", "1992", 52, 19),
        ("wgs84", "utm", -1, -1),
        ("wgs84", "wgs84", 0, 0),
        ("wgs84", "wgs84-xyz", 52, 19),
        ("1992", "1965", 470503, 527390),
        ("1992", "wgs84", 470503, 527390),
        ("wgs84", "1992", "52°06'45", "19 24 00"),
        ("wgs84", "utm", "S0:59", "-0d30m59"),
        ("utm", "1992", 5773368, 390407),
    ]
)
ODD_CELLS = st.sampled_from(
    [
        "", " ", "-", "--", ".", "+5", "5.", ".5", "-0", "1e2", "nan", "1.2.3", "1,234", "1.234",
        "1 2", '"', '""', '"5"', '"a;b, c"', '"a""b"', ' "a;b" ', 'a"b', '"a"b', '"a\nb"', "#",
        "//", '"#', "=a", "+1+1", "-1 +1", "-A1", "a,=b", "＝a", "@", "-a(",
        "(a)", "ł", "\t", "\x00", "\x0b", "\u00a0",
        "0" * 30, "52", "19", "#1", "#N/A", "34S", "33U", "52 60", "19E", "52°06'45\"", "\\",
    ]
)  # fmt: skip
NUMBERS = st.builds(
    "{}{}{}{}".format,
    st.sampled_from(["", "-"]),
    st.text("0123456789", max_size=9),
    st.sampled_from(["", "."]),
    st.text("0123456789", min_size=1, max_size=13),
)


@st.composite
def lists(draw):
    source, target, a, b = draw(ROUTES)
    separator = draw(st.sampled_from([" ", "  ", "\t", ";", " ; ", ",", ", ", "|"]))
    mark, quote = draw(st.sampled_from(".,")), draw(st.sampled_from(["", "", '"']))
    quote = '"' if mark == separator else quote
    columns = draw(st.permutations(["nr", "N", "E", "H", "opis"]))[: draw(st.integers(3, 5))]
    if not (header := {"N", "E"} <= set(columns)):
        columns = ["nr", "N", "E", "H", "opis"][draw(st.integers(0, 1)) : draw(st.integers(3, 5))]

    if source == "utm":
        columns.insert(draw(st.integers(0, len(columns))), "zone")

    def row(number, fractions):
        figures = {"N": a, "E": b, "H": 100}
        cells = {"nr": f"P{number}", "opis": "stary dąb"[: 1 + number % 5], "zone": "34n"}
        for (name, whole), fraction in zip(figures.items(), fractions, strict=True):
            cells[name] = f"{quote}{whole}{mark}{fraction}{quote}"
        return [cells[name] for name in columns]

    rows = [columns] * header + [row(number, ["25", "75", "5"]) for number in range(12)]
    digits = st.text("0123456789", min_size=1, max_size=17) | st.just("0005")
    for number in range(draw(st.integers(1, 8))):
        cells = row(number, draw(st.tuples(digits, digits, digits)))
        start = draw(st.integers(0, len(cells)))
        cells[start : start + draw(st.integers(0, 2))] = draw(st.lists(ODD_CELLS, max_size=2))
        rows.append(cells)
    return "\n".join(map(separator.join, rows)), source, target


def outcome(*arguments, **options):
    try:
        return convert(*arguments, **options)
    except GnssdError as error:
        return str(error)


@settings(max_examples=150)
@given(lists(), st.integers(0, 9), st.booleans(), st.booleans(), st.sampled_from(["normal", None]))
def test_both_ways_agree(case, decimals, factors, json, heights):
    options = {"decimals": decimals, "factors": factors, "json": json, "heights": heights}
    assert outcome(*case, **options) == outcome(*case, in_bulk=False, **options)


@settings(max_examples=40)
@given(lists(), st.integers(0, 9), st.sampled_from([None, "dd.mmss", "grads"]))
def test_both_ways_agree_on_angles(case, decimals, angles):
    text, source, _ = case
    options = {"decimals": decimals, "dms": True, "angles": angles}
    assert outcome(text, source, **options, target="krasowski") == outcome(
        text, source, **options, target="krasowski", in_bulk=False
    )


@pytest.mark.parametrize(
    "row",
    [
        "52.1 19.4",
        "   7   52.1   19.4  120.5  stary dąb",
        "P7;52,1;19,4;;(dąb)\r",
        '"a,b","52,1","19,4","120"',
        "7, 52.123456789012344, 19.4",
        "7\t52,1\t19,4\t-3",
        "7;52°06'45,1\"N;19°24'00,0\"E",
        "7 52 06 45.1 19 24 00.0 120",
    ],
)
@pytest.mark.parametrize("json", [False, True])
def test_ordinary_lists_go_the_fast_way(row, json, monkeypatch):
    monkeypatch.delattr(Reader, "point")
    monkeypatch.delattr(Writer, "row")
    monkeypatch.delattr(JsonWriter, "row")
    assert convert(f"{row}\n" * 3, target="1965", factors=True, json=json).data.count(b"\n") == 3
    assert convert(f"{row}\n" * 3, target="krasowski", dms=True).data.count(b"\n") == 3


@given(st.lists(NUMBERS, min_size=1))
def test_numbers_are_read_as_float_reads_them(texts):
    buffer = np.frombuffer("".join(texts).encode() + b"9" * WIDEST, np.uint8)
    ends = np.cumsum([len(text) for text in texts])
    values, plain, _ = read_numbers(buffer, ends - [len(text) for text in texts], ends, ord("."))
    assert plain.all()
    assert list(map(repr, values.tolist())) == [repr(float(text)) for text in texts]


@given(
    st.lists(
        st.floats() | st.floats(-1e7, 1e7) | st.integers(-(10**9), 10**9).map(lambda n: n / 2000),
        min_size=1,
    ),
    st.integers(0, 15),
)
def test_numbers_are_written_as_format_writes_them(values, decimals):
    rows, lengths, sure = write_numbers(np.array(values), decimals, ord("."))
    for value, row, length in zip(np.array(values)[sure], rows[sure], lengths[sure], strict=True):
        assert row[-length:].tobytes().decode() == f"{float(value):z.{decimals}f}"
