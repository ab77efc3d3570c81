"""Workbooks in and out. The figures are PROJ's."""

from datetime import datetime

import pytest

from gnssd.geodesy.catalog import find
from gnssd.points import workbook_size
from gnssd.vectors.named import read_named
from tests.points.support import proj
from tests.vectors.support import convert, ogrinfo

openpyxl = pytest.importorskip("openpyxl")

NORTH, EAST = (round(metres, 3) for metres in proj(470503.697, 527390.711, "1992", "2000/6"))
DAY = datetime(2026, 5, 4)


def cells(path):
    book = openpyxl.load_workbook(path)
    assert not [c for sheet in book for row in sheet for c in row if c.data_type in "fe"]
    return {sheet.title: [list(row) for row in sheet.values] for sheet in book}


@pytest.fixture
def book(tmp_path):
    book = openpyxl.Workbook()
    book.active.title = "Opis"
    book.active.append(["Obręb Łęki"])
    sheet = book.create_sheet("Punkty")
    for row in (
        ["Wykaz współrzędnych"],
        ["nr", "X", "Y", "H", "opis", "data", "ile"],
        ["12.10", 470503.697, 527390.711, 120.5, "=1+1", DAY, 3],
        [7, "470 503,697", "527390,711", None, 'dwie\n"linie"', None, "0012"],
    ):
        sheet.append(row)
    sheet["E3"].data_type, sheet["A4"].number_format = "s", "000"
    book.save(tmp_path / "a.xlsx")
    return tmp_path / "a.xlsx"


def test_text_stays_text_and_numbers_numbers(book):
    run = convert(book, "--from", "1992", "--to", "2000/6", "-o", book.with_name("b.xlsx"))
    assert (run.status, "sheet Opis has no points, and is copied" in run.messages) == (0, True)
    assert cells(book.with_name("b.xlsx")) == {
        "Opis": [["Obręb Łęki"]],
        "Punkty": [
            ["Wykaz współrzędnych", *[None] * 6],
            ["nr", "X", "Y", "H", "opis", "data", "ile"],
            ["12.10", NORTH, EAST, 120.5, "=1+1", DAY, 3],
            ["007", NORTH, EAST, None, 'dwie\n"linie"', None, "0012"],
        ],
    }


def test_a_workbook_becomes_a_list_and_waypoints(book):
    run = convert(book, "--from", "1992", "--to", "2000/6", "--layer", "Punkty")
    assert run.text.splitlines()[1:] == [
        "nr,X,Y,H,opis,data,ile",
        f"12.10,{NORTH:.3f},{EAST:.3f},120.5,'=1+1,2026-05-04,3",
        f'007,{NORTH:.3f},{EAST:.3f},,"dwie',
        '""linie""",,0012',
    ]
    points = read_named(book, find("1992")).points
    assert [(p.name, round(p.lat, 7), round(p.lon, 7)) for p in points] == [
        ("12.10", 52.1, 19.4),
        ("007", 52.1, 19.4),
    ]


def test_a_list_becomes_a_workbook(tmp_path):
    text = "nr;X;Y;H;opis\n1.10;470503,697;527390,711;120,50;=A1\n007;470503,697;527390,711;;#N/A\n"
    assert (
        convert("--from", "1992", "--to", "2000/6", "-o", tmp_path / "a.xlsx", stdin=text)[0] == 0
    )
    assert cells(tmp_path / "a.xlsx")["points"][1:] == [
        ["1.10", NORTH, EAST, 120.5, "=A1"],
        ["007", NORTH, EAST, None, "#N/A"],
    ]
    values = ogrinfo(tmp_path / "a.xlsx")[1][-1].attributes
    assert (values["nr"], float(values["X"]), float(values["Y"])) == ("007", NORTH, EAST)


def test_a_damaged_workbook_is_named(tmp_path):
    (tmp_path / "a.xlsx").write_text("nr;X;Y\n")
    run = convert(tmp_path / "a.xlsx", "--from", "1992", "--to", "2000")
    assert (run.status, "a.xlsx: the file is damaged" in run.messages) == (1, True)


@pytest.mark.parametrize("excess", [0, 1])
@pytest.mark.parametrize(
    ("limit", "size", "unit"),
    [("MOST_CELLS", 2 * 3 * 3, "cells"), ("MOST_LETTERS", 2 * 2 * 5, "characters")],
)
def test_the_limits_hold_for_all_sheets_together(tmp_path, monkeypatch, limit, size, unit, excess):
    book, point = openpyxl.Workbook(), ["słupy", 470503.697, 527390.711]
    for sheet in (book.active, book.create_sheet()):
        for row in (point, [], point):
            sheet.append(row)
        sheet["Z99"].number_format = "000"
    book.save(tmp_path / "a.xlsx")
    monkeypatch.setattr(workbook_size, limit, size - excess)
    run = convert(tmp_path / "a.xlsx", "--from", "1992", "--to", "2000")
    refusal = f"over {size - 1} {unit}; save it as CSV"
    assert (run.status, refusal in run.messages) == (excess, bool(excess))
