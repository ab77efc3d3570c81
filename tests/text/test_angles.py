import pytest
from hypothesis import given
from hypothesis import strategies as st

from gnssd.errors import CoordinateError
from gnssd.text.angles import parse_degrees, parse_number, sexagesimal


@pytest.mark.parametrize(
    "text",
    [
        "52.1125", "52,1125", "+52.1125", "52.1125°", "52.1125N", "N 52.1125", "5.21125E+01",
        "52°06'45\"", "52° 6′ 45″ N", "52º06’45”", "52°06'45''", "52°06'45,00\"", "52°06'45\".00",
        "52 06 45", "52:06:45", "52-06-45", "52d06m45s", "52d06'45\"N", "N52°06.75'", "52 06,75",
        "52\u00a006\u00a045", "52 st. 06 min 45 sek", " 52.1125 ", "'52.1125",
    ],
)  # fmt: skip
def test_spellings_of_one_angle(text):
    assert parse_degrees(text) == pytest.approx(52 + 6 / 60 + 45 / 3600, abs=1e-12)


@pytest.mark.parametrize("text", ["-0 30 00", "−0°30'", "0°30'S", "0 30 00 s", "W0.5", "0d30m00sS"])
def test_the_sign_belongs_to_the_whole_angle(text):
    assert parse_degrees(text) == -0.5


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("52 60 00", "60 or more"),
        ("52°06'61\"", "60 or more"),
        ("-52.1 S", "both a sign and a hemisphere"),
        ("52.5 30", "not an angle"),
        ("52.06.45", "not an angle"),
        ("N52S", "not an angle"),
        ("nan", "not an angle"),
        ("1e999", "not a number"),
        ("", "not an angle"),
    ],
)
def test_bad_angles(text, cause):
    with pytest.raises(CoordinateError, match=cause):
        parse_degrees(text)


def test_a_hemisphere_of_the_other_axis():
    with pytest.raises(CoordinateError, match="axes look swapped"):
        parse_degrees("19.4E", "lat")


@pytest.mark.parametrize(
    "text",
    [
        "5500000.25", "5500000,25", "5 500 000,25", "5\u202f500\u202f000,25", "5,500,000.25",
        "5.500.000,25", "5'500'000.25", "5,50000025E+06", "5500000.25 m",
    ],
)  # fmt: skip
def test_spellings_of_one_number(text):
    assert parse_number(text) == 5500000.25


@pytest.mark.parametrize(
    "text", ["z", "inf", "NaN", "1_000", "0x10", "1.2.3", "55 00", "1,2,3", "-"]
)
def test_what_is_no_number(text):
    with pytest.raises(CoordinateError, match="is not a number"):
        parse_number(text)


def test_seconds_never_round_to_sixty():
    assert sexagesimal(52.9999999999, 2) == ("53", "00", "00.00")


@given(st.floats(0, 180))
def test_an_angle_is_read_as_it_was_written(degrees):
    assert parse_degrees(" ".join(sexagesimal(degrees, 5))) == pytest.approx(degrees, abs=1.4e-9)
