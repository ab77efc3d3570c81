import pytest

from tests.points.support import convert

GOOD = ["1 52.1 19.4 100.5", "2 52.2 19.5 101.5", "3 52.3 19.6 102.5"]


def refusal(lines, place, bad, *systems):
    """The one complaint about a list with a bad row, once the good rows are seen to survive."""
    result = convert("\n".join([*lines[:place], bad, *lines[place:]]), *systems)
    assert result.data == convert("\n".join(lines), *systems).data
    ((line, message),) = result.messages
    assert line == place + 1
    return message


@pytest.mark.parametrize("place", [0, 1, 3])
@pytest.mark.parametrize(
    ("bad", "cause"),
    [
        ("9 abc def 12", "latitude: 'abc' is not an angle"),
        ("9 52.1 l9.4 12", "longitude: 'l9.4' is not an angle"),
        ("9 nan 19.4 12", "'nan'"),
        ("9 52.1 inf 12", "'inf'"),
        ("9 52.1 19.4 nan", "height: 'nan' is not a number"),
        ("9 52.1 19.4 1O0", "height: '1O0' is not a number"),
        ("9 52.1 19.4 1,234", "may have thousands"),
        ("9 52.1 19.4 1e300", "100 km"),
        ("9 1e300 1e300 0", "latitude must lie between"),
        ("9 52.1", "longitude is missing"),
        ("9 19.4 52.1 12", "axes look swapped"),
        ("9 19.4E 52.1N 12", "axes look swapped"),
        ("9 48.85 2.35 12", "outside the area of 1992"),
        ("9 52 20 45 19 24 00 12", "8 fields where the list has 4"),
    ],
)
def test_a_bad_row_is_named_wherever_it_stands(bad, cause, place):
    assert cause in refusal(GOOD, place, bad)


@pytest.mark.parametrize("bad", ["9 19.4 120.5", "PKT 9 52.1 19.4 120.5"])
def test_shifted_cells_are_noticed_though_they_name_a_place(bad):
    assert "the row " in refusal(GOOD, 1, bad, "wgs84", "utm")


@pytest.mark.parametrize("header", [[], ["nr,B,L,H"]])
@pytest.mark.parametrize("bad", ["9,52,1,19,4,100", "9,52.1,19,4,100.5", "9,52.1,19.4,100,5"])
def test_a_decimal_comma_among_commas(header, bad):
    lines = header + [line.replace(" ", ",") for line in GOOD]
    assert "decimal comma" in refusal(lines, 2, bad, "wgs84", "utm")


@pytest.mark.parametrize(
    ("source", "x", "y"),
    [("2000", 5696722.2, 6576544.7), ("1965/1", 5555090.7, 4499130.8), ("1965", 5467000, 4637000)],
)
def test_swapped_axes_on_a_grid(source, x, y):
    assert "axes look swapped" in refusal([f"1 {x} {y}"], 1, f"2 {y} {x}", source, "wgs84")


def test_a_list_that_is_swapped_throughout_gives_nothing():
    result = convert("50 19.4 52.1\n51 19.5 52.2\n")  # ids that could be latitudes
    assert result.data == b""
    assert ["axes look swapped" in message for _, message in result.messages] == [True, True]


@pytest.mark.parametrize(
    ("text", "source"), [("19.4 52.1", "wgs84"), ("x,y\n205000.5,340000.5", "1992")]
)
def test_points_that_fit_either_way_get_a_warning(text, source):
    result = convert(text, source, "utm", json=True)
    assert len(result.records) == 1
    assert "in Poland only when exchanged" in result.messages[0][1]


def test_an_unknown_header_is_not_passed_in_silence():
    ((_, message),) = convert("Piste;Leveys;Pituus\n1;52,1;19,4").messages
    assert "line 1 is kept as a title" in message


def test_lines_are_counted_through_remarks_and_tall_cells():
    result = convert('Title\r\n\r\nnr;B;L;opis\r\n1;52;19;"a\nb"\r\n# c\r\n;;;\r\n2;x;19;\r\n')
    assert [line for line, _ in result.messages] == [8]


def test_not_all_that_begins_with_a_hash_is_a_comment():
    result = convert("nr;B;L\n#1;52,1;19,4\n# 2;52,1;19,4\n#todo\n#N/A;52,1;19,4\n", json=True)
    assert [record["id"] for record in result.records] == ["#1", "#N/A"]
    assert "'#ARG!'" in refusal(["52,1;19,4"], 1, "#ARG!;19,4")


def test_ditto_marks_do_not_swallow_rows():
    result = convert('1;52,1;19,4;dąb\n2;52,2;19,4;"\n3;52,3;19,4;"\n', json=True)
    assert [record["id"] for record in result.records] == ["1", "2", "3"]


@pytest.mark.parametrize(("source", "warnings"), [("1965/1", 0), ("1965/2", 1)])
def test_points_of_another_1965_zone_get_a_warning(source, warnings):
    result = convert("1 5467000 4637000", source, "wgs84", json=True)  # zone 1's principal point
    assert len(result.records) == 1
    assert ["would fit 1965/1" in message for _, message in result.messages] == [True] * warnings
