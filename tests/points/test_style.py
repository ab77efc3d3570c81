"""The output is the input, with other coordinates in it."""

import codecs

import pytest

from gnssd.errors import GnssdError
from gnssd.points.text import encoding as text_encoding
from tests.points.support import convert, printed

X, Y = 470503.5, 527390.5


def both(template, mark="."):
    """A list on 1992, and what it should become on 2000."""
    given = (f"{value}".replace(".", mark) for value in (X, Y))
    return template.format(*given), template.format(*printed(X, Y, "1992", "2000/6", mark))


@pytest.mark.parametrize(
    ("template", "mark"),
    [
        ("   007   {}  {}   12.50  stary  dąb \n", "."),
        ("Wykaz;;\n\nnr;X;Y;H\n007;{0};{1};12,5\n;;;\n# uwaga\n1e3;{0};{1};-\n", ","),
        ("1\t\t{0}\t{1}\n123456789\t{0}\t{1}\n", "."),
        ("1\t{0}\t{1}\t\tdąb\n2\t{0}\t{1}\t12\n", "."),
        ("007\t{}\t{}\t\tdąb\n", ","),
        ('"nr","X","Y"\n"a ""b"", c","{}","{}"\n', "."),
        ('nr,X,Y\n007,"{}","{}"\n', ","),
        ("007 , {} , {} , dąb\n", "."),
        ('sep=;\r\n007;{};{};"two\nlines"\r\n', ","),
        ("1 {0} {1}\r2 {0} {1}\r", "."),
        ('="007";{0};{1}\n-12;{0};{1}\n+A;{0};{1}\n', ","),
        ("nr X Y\n1 {0} {1}\nnr X Y\n2 {0} {1}\n", "."),
    ],
)
def test_all_but_the_coordinates_stays(template, mark):
    given, expected = both(template, mark)
    assert convert(given, "1992", "2000/6")[:2] == (expected.encode(), [])


@pytest.mark.parametrize("chunk", [5, text_encoding.CHUNK_BYTES])
@pytest.mark.parametrize(
    ("mark", "encoding"),
    [
        (b"", "utf-8"),
        (b"", "cp1250"),
        (b"", "iso8859-2"),
        (codecs.BOM_UTF8, "utf-8"),
        (codecs.BOM_UTF16_LE, "utf-16-le"),
        (codecs.BOM_UTF16_BE, "utf-16-be"),
        (codecs.BOM_UTF32_LE, "utf-32-le"),
        (b"", "utf-16-le"),
    ],
)
def test_the_encoding_stays(mark, encoding, chunk, monkeypatch):
    monkeypatch.setattr(text_encoding, "CHUNK_BYTES", chunk)
    given, expected = both('nr;X;Y;opis\r\nŁ1;{0};{1};"żółć\ngęś"\r\nŁ2;{0};{1};\r\n', ",")
    assert convert(mark + given.encode(encoding), "1992", "2000/6").data == mark + expected.encode(
        encoding
    )


def test_a_code_page_that_shows_only_late(monkeypatch):
    monkeypatch.setattr(text_encoding, "CHUNK_BYTES", 1000)
    given = ("A;52,1;19,4\n" * 600 + "Łęg;52°06';19,4\n").encode("cp1250")
    records = convert(given, json=True).records
    assert records[-1] == records[0] | {"id": "Łęg"}
    last = convert(given, target="wgs84", dms=True).data.decode("cp1250").splitlines()[-1]
    assert last == 'Łęg;"52°06\'00,00000""N";"19°24\'00,00000""E"'


def test_one_stray_byte_does_not_change_the_encoding():
    records = convert("Łódź 52.1 19.4\n".encode() + b"No\xeb 52.1 19.4\n", json=True).records
    assert [record["id"] for record in records] == ["Łódź", "Noë"]


def test_heights_that_begin_only_late_are_converted():
    records = convert("A 52.1 19.4\n" * 600 + "B 52.1 19.4 99\nC 52.1 19.4 dąb", json=True).records
    assert (records[-2]["h_ellipsoid"], records[-1]["extra"]) == (99, {"4": "dąb"})


@pytest.mark.parametrize(
    ("header", "target", "expected"),
    [
        ("nr;B;L;H;opis", "1992", "nr;X;Y;h_ellipsoid;opis"),
        ("nr;B;L;H;opis", "krasowski", "nr;B;L;H;opis"),
        ("nr;B;L;H_norm;opis", "1965", "nr;X;Y;H_norm;strefa;opis"),
        ("id;lat;lon;alt;note", "utm", "id;northing;easting;h_ellipsoid;zone;note"),
        ("id;lat;lon;msl;note", "mgrs", "id;mgrs;msl;note"),
        ("id;lat;lon;h;note", "wgs84-xyz", "id;x;y;z;note"),
        ("nr;B;L;h_el;X", "1992", "nr;X_1992;Y_1992;h_el;X"),
    ],
)
def test_the_header_names_the_target(header, target, expected):
    header, row = convert(f"{header}\n1;52,1;19,4;100;a\n", target=target).text.splitlines()
    assert header == expected
    assert row.count(";") == expected.count(";")


def test_north_comes_first_under_names_that_cannot_mislead():
    x, y = printed(52.1, 19.4)
    assert convert("X,Y\n19.4,52.1").text == f"northing,easting\n{x},{y}\n"


@pytest.mark.parametrize(
    "given",
    [
        "1 52 06 45,12 -0 24 00,00\n",
        "1,52:06:45.12,19:24:00.00\n",
        "1;52°06'45,12\"N;19°24'00,00\"E\n",
        '1,"52°06\'45.12""N","19°24\'00.00""E"\n',
    ],
)
def test_the_spelling_of_angles_stays(given):
    assert convert(given, target="wgs84", decimals=0).text == given


def test_sexagesimal_stays_unless_told():
    given = "1 33°54'00\"S 18°24'36.5\"W\n"
    assert convert(given, target="wgs84", decimals=0).text == "1 33°54'00.00\"S 18°24'36.50\"W\n"
    assert convert(given, target="wgs84", dms=False).text == "1 -33.900000000 -18.410138889\n"


@pytest.mark.parametrize(
    "cell", ["=1+1", "@SUM(A1)", "+cmd|x!A0", "-SUM(A1)", "+1+1", "-A1*2", "+A1", "＝1+1", "-2^3"]
)
def test_a_formula_becomes_text_but_stays_itself_in_json(cell):
    given = f'{cell};52,1;19,4;"{cell}"\n'
    x, y = printed(52.1, 19.4, mark=",")
    assert convert(given).text == f"'{cell};{x};{y};\"'{cell}\"\n"
    assert convert(given, json=True).records[0]["id"] == cell


def test_json_carries_the_other_columns():
    (record,) = convert("nr B L kod\n1 52 06 45 19 24 00 K7 dąb", json=True).records
    assert record["extra"] == {"kod": "K7", "9": "dąb"}


@pytest.mark.parametrize("data", [b"PK\x03\x04rest", bytes(range(256)) + bytes(9), b"1" * 2**21])
def test_what_is_no_list(data):
    with pytest.raises(GnssdError, match=r"plain text|not a point list"):
        convert(data)


@pytest.mark.parametrize("encoding", ["cp1250", "iso8859-2", "cp852", "utf-16"])
def test_names_and_headers_are_read_in_each_encoding(encoding):
    given = "nazwa;szerokość;długość\nŚląsk;50°15'00\";19°00'00\"\n".encode(encoding)
    (record,) = convert(given, target="wgs84", json=True).records
    assert record == {"id": "Śląsk", "lat": 50.25, "lon": 19.0}
    assert convert(given).data.decode(encoding).startswith("nazwa;X;Y\nŚląsk;")
