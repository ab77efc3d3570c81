"""Calibrations that have been through a spreadsheet or a web page."""

from pathlib import Path

import pytest

from tests.maps.scans import Truth, only_scan, write_image

OWN = Path(__file__).with_name("version1.gnssd.toml").read_text("utf-8")


def scan_with(maps, name, text):
    write_image(maps / "a.png")
    (maps / name).write_text(text, "utf-8")
    return only_scan(maps, map_system="1992")


@pytest.mark.parametrize("error", ["#N/A", "#REF!", "#DIV/0!", "#N/D", "#NAZWA?"])
def test_a_spreadsheets_error_is_not_taken_for_a_comment(maps, error):
    points = Truth(2180).points_file() + f"# a comment\n{error},370000,1,-1,1,0,0,0\n"
    problem = scan_with(maps, "a.points", points).problem
    assert problem == f"a.points: line 7: '{error}' is not a number"


def test_no_break_spaces_around_an_equals_sign_are_spaces(maps):
    clean = scan_with(maps, "a.png.gnssd.toml", OWN)
    pasted = scan_with(maps, "a.png.gnssd.toml", OWN.replace(" = ", "\xa0=\xa0"))
    assert (pasted.problem, pasted.title, pasted.fit) == (None, "Oborniki Śląskie", clean.fit)


def test_a_version_in_quotes_is_not_taken_for_another_version(maps):
    scan = scan_with(maps, "a.png.gnssd.toml", OWN.replace("version = 1", 'version = "1"'))
    assert "version" in scan.problem and "this gnssd reads" not in scan.problem
