"""A typed point reads alike in `convert`, `sheet`, `distance` and the page."""

import json

import pytest
from click.testing import CliRunner

from gnssd.cli import convert, distance, sheet
from gnssd.errors import CoordinateError
from gnssd.geodesy.catalog import find
from gnssd.page.systems import typed_numbers
from gnssd.text import typed
from gnssd.text.formulas import defused

DEGREES = [
    "N 52° 06.75′ E 19° 24.0′",
    "N52°06.75' E19°24'",
    "52° 06′ 45″ N, 19° 24′ 00″ E",
    "52°06'45\"N 19°24'00\"E",
    "52° 06' 45\" 19° 24'",
    "E 19.4 N 52.1125",
    "19.4e 52.1125n",
    "52 06 45 19 24 00",
    "52 06,75 19 24,0",
    "52.1125,19.4",
    "52,1125, 19,4",
    "52,1125 19.4",
    "52,1125; 19,4",
    "(52.1125, 19.4)",
    "geo:52.1125,19.4;u=10",
    "lon: 19.4, lat: 52.1125",
    "B=52°06'45\" L=19°24'",
]


def printed(command, *arguments):
    return CliRunner().invoke(command.command, arguments, catch_exceptions=False).stdout


@pytest.mark.parametrize("text", DEGREES)
def test_degrees_read_alike_everywhere(text):
    assert typed_numbers(find("wgs84"), [text, ""]) == pytest.approx([52.1125, 19.4], abs=1e-12)
    for words in ([text], text.split()):
        converted = printed(convert, "--from", "wgs84", "--to", "wgs84", "--json", *words)
        assert json.loads(converted) == {"lat": 52.1125, "lon": 19.4}
        assert printed(sheet, "--system", "1992", *words) == "N-34-135-D-b-3\n"
    assert json.loads(printed(distance, "--json", text, "52.1125 19.4"))["metres"] == 0


@pytest.mark.parametrize(
    "text",
    [
        "470 503,5 527 390,5",
        "X=470503.5 Y=527390.5",
        "Y: 527390,5; X: 470503,5",
        "E527390.5 N470503.5",
    ],
)
def test_grid_coordinates(text):
    assert typed_numbers(find("1992"), [text]) == [470503.5, 527390.5]


@pytest.mark.parametrize(
    ("system", "text"),
    [("wgs84", "52 19 19 24"), ("wgs84", "1 52.1 19 20.5"), ("1992", "1 500 400 120")],
)
def test_what_may_hold_an_id_or_a_height_is_not_cut(system, text):
    assert typed.cut(find(system), text.split()) is None


def test_the_bad_value_is_named():
    with pytest.raises(CoordinateError, match="'19°61′' has 60 or more"):
        typed_numbers(find("wgs84"), ["52°06′ 19°61′"])


@pytest.mark.parametrize(
    "text", ["-12", "-1,5e-3", "+A", '="007"', "-", "-----", "-33°54'", "- dąb"]
)
def test_what_computes_nothing_is_spared_only_on_request(text):
    assert (defused(text, spare_harmless=True), defused(text)) == (text, f"'{text}")
