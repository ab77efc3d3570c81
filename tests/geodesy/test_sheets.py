"""Sheet names both ways, and `gnssd sheet`."""

import csv
import json

import numpy as np
import pytest
from click.testing import CliRunner

from gnssd import CoordinateError, Transformer, UsageError
from gnssd.cli.sheet import command
from gnssd.geodesy import sheets
from gnssd.maps.placing import placer
from tests.geodesy import oracle
from tests.support import external, gnssd

# A sheet's height and width: minutes of arc in 1942 and 1992, metres in 2000.
TOPOGRAPHIC = {
    1_000_000: (240, 360),
    500_000: (120, 180),
    100_000: (20, 30),
    50_000: (10, 15),
    25_000: (5, 7.5),
    10_000: (2.5, 3.75),
    5000: (1.25, 1.875),
}
SIZES = {
    "1942": TOPOGRAPHIC | {200_000: (40, 60)},
    "1992": TOPOGRAPHIC | {250_000: (60, 90), 2500: (0.625, 0.9375), 1250: (0.3125, 0.46875)},
    "2000": {
        10_000: (5000, 8000),
        5000: (2500, 4000),
        2000: (1000, 1600),
        1000: (500, 800),
        500: (250, 400),
    },
    "wig": {100_000: (15, 30), 25_000: (5, 10)},
    "messtischblatt": {25_000: (6, 10)},
}


def edges(system, name):
    sheet = sheets.sheet_named(system, name)
    return sheet.south, sheet.west, sheet.north, sheet.east


@pytest.mark.parametrize(
    ("system", "name", "expected"),
    [
        ("1992", "N-34-50-C-d-1-3", (54.375, 18.625, 54 + 23.75 / 60, 18.65625)),
        ("1992", "M-33", (48, 12, 52, 18)),
        ("1992", "M-34-B-c", (50, 21, 51, 22.5)),
        ("1942", "N-35-144", (52, 29.5, 52 + 1 / 3, 30)),
        ("1942", "M-34-XIV", (50, 19, 50 + 2 / 3, 20)),
        ("2000", "6.222.25.13.4", (6032000, 6536000, 6032500, 6536800)),
        ("2000", "6.222.25.1", (6032500, 6532000, 6035000, 6536000)),
        ("1965", "263.123.242.3", (5750500, 4565600, 5750750, 4566000)),
        ("2000", "6.222.25.01", (6034000, 6532000, 6035000, 6533600)),
    ],
)
def test_known_sheets(system, name, expected):
    oracle.assert_within(edges(system, name), expected, 1e-12)


@pytest.mark.parametrize("system", SIZES)
def test_every_scale_holds_its_point(system):
    assert set(sheets.scales(system)) == set(SIZES[system])
    for lat, lon, _ in np.transpose(oracle.in_poland(12)).tolist():
        for scale, size in SIZES[system].items():
            sheet = sheets.sheet_named(system, name := sheets.sheet_at(system, scale, lat, lon))
            assert (sheet.name, sheet.scale) == (name, scale)
            north, east, _ = Transformer("wgs84", sheet.units).transform(lat, lon)
            assert sheet.south <= north < sheet.north and sheet.west <= east < sheet.east
            found = np.array([sheet.north - sheet.south, sheet.east - sheet.west])
            oracle.assert_within(found * (1 if system == "2000" else 60), size, 1e-9)


@pytest.mark.parametrize(
    ("system", "name"),
    [("1992", "N-34-50-C-d-1-1"), ("1942", "M-34-42-A-a-1"), ("2000", "6.222.25.13.4.2")],
)
def test_an_edge_belongs_to_the_sheet_north_or_east_of_it(system, name):
    sheet = sheets.sheet_named(system, name)
    millimetre = 1e-3 if system == "2000" else 1e-8

    def is_on(north, east):
        lat, lon, _ = Transformer(sheet.units, "wgs84").transform(north, east)
        return sheets.sheet_at(system, sheet.scale, round(lat, 9), round(lon, 9)) == name

    assert is_on(sheet.south, sheet.west)
    assert is_on(sheet.north - millimetre, sheet.east - millimetre)
    assert not is_on(sheet.south - millimetre, sheet.west)
    assert not is_on(sheet.south, sheet.west - millimetre)
    assert not is_on(sheet.north, sheet.west)
    assert not is_on(sheet.south, sheet.east)


def test_1942_is_cut_on_krasowski():
    """Its longitudes are some 6.5″ greater, so the same name covers ground 120 m further west."""
    names = sheets.sheets_at(52.1, 20.9995)
    assert (names["1942"][:8], names["1992"][:8]) == ("N-34-139", "N-34-138")


def test_there_are_no_sheets_outside_poland():
    assert sheets.sheets_at(40, 19) == sheets.sheets_at(float("nan"), 19) == {}


@pytest.mark.parametrize(
    ("system", "spelling", "name"),
    [
        ("1992", "N-34-050", "N-34-50"),
        ("1942", "M-34-42-A-a1", "M-34-42-A-a-1"),
        ("1992", " m34-42-Aa1 ", "M-34-42-A-a-1"),
        ("1992", "M 34 42 a a 1", "M-34-42-A-a-1"),
        ("1992", "M–34–42–A", "M-34-42-A"),
        ("1992", "M34042Aa1", "M-34-42-A-a-1"),
        ("1942", "m_34_xiv", "M-34-XIV"),
        ("2000", "7-99-5-7", "7.099.05.07"),
        ("2000/7", "7.173.21.06.", "7.173.21.06"),
        ("1942", "М-34-042-Б-г", "M-34-42-B-d"),
        ("1942", "o37-122", "O-37-122"),
        ("1965", "263-344-24-2", "263.344.242"),
        ("1965-emp", "263344", "263.344"),
        ("wig", "pas 40 słup 32 J", "P40-S32-I"),
        ("wig", "40-32", "P40-S32"),
        ("mtb", "15 68", "1568"),
        ("messtischblatt", "890", "0890"),
        ("messtischblatt", "21100", "21100"),
    ],
)
def test_spellings(system, spelling, name):
    assert sheets.sheet_named(system, spelling).name == name


@pytest.mark.parametrize(
    ("system", "name", "cause"),
    [
        ("1992", "N-34-145", "no part '145'"),
        ("1992", "N-34-0", "no part '0'"),
        ("1992", "N-34-50-E", "no part 'E'"),
        ("1942", "N-34-50-C-d-1-3-1", "1:5000 has no part"),
        ("1992", "N-34-50-C-d-1-3-1-1-1", "1:1250 has no part"),
        ("1942", "P-36-1", "belts A to O"),
        ("1965", "663.344", "zones 1 to 5"),
        ("1965", "263.345", "no part '5'"),
        ("1965", "263.344.2.4", "1:5000 has no part"),
        ("1965/1", "263.344", "lies in 1965/2"),
        ("wig", "P40-S32-K", "no part 'K'"),
        ("wig", "P70-S32", "P21 to P60"),
        ("messtischblatt", "8871", "rows 01 to 87"),
        ("1992", "N-34-XIV", "no part"),
        ("1992", "N-43-50", "columns 33 to 35"),
        ("1992", "6.222.25", "write it like"),
        ("2000", "6.222.25.26", "no part '26'"),
        ("2000", "6.222.25.1.1", "1:5000 has no part"),
        ("2000", "9.222.25", "zones 5 to 8"),
        ("2000", "6.222.251", "write it like"),
        ("2000/7", "6.222.25", "lies in 2000/6"),
    ],
)
def test_wrong_names(system, name, cause):
    with pytest.raises(CoordinateError, match=cause):
        sheets.sheet_named(system, name)


@pytest.mark.parametrize(
    ("system", "scale", "cause"),
    [
        ("gugik80", 100_000, "not supported"),
        ("utm", 10_000, "no sheet names"),
        ("2000", 25_000, "its scales are 10000, 5000"),
    ],
)
def test_unknown_series(system, scale, cause):
    with pytest.raises(UsageError, match=cause):
        sheets.sheet_at(system, scale, 52, 21)


@pytest.mark.parametrize(
    "words",
    [
        ["--scale", "5000", "54.38", "18.63"],
        ["--scale", "1:5 000", "54,38", "18,63"],
        ["--scale", "5k", "N54°22′48″", "18 37 48 E"],
    ],
)
def test_command_names_a_sheet(words):
    assert gnssd("sheet", "--system", "1992", *words).stdout == "N-34-50-C-d-1-3\n"


def test_command_gives_edges():
    assert json.loads(gnssd("sheet", "--system", "2000", "6.222.25.13.4", "--json").stdout) == {
        "name": "6.222.25.13.4",
        "scale": 1000,
        "units": "2000/6",
        "south": 6032000,
        "west": 6536000,
        "north": 6032500,
        "east": 6536800,
    }


@pytest.mark.parametrize(
    ("words", "status", "cause"),
    [
        ("21 52", 1, "axes look swapped"),
        ("-33.9 -70.6", 1, "outside the area"),
        ("N-34-50", 2, "--series"),
        ("--system gugik80 52 21", 2, "not supported"),
        ("486968 636953", 2, "--from"),
        ("--scale big 52 21", 2, "no scale"),
    ],
)
def test_command_refuses_in_one_line(words, status, cause):
    result = gnssd("sheet", *words.split())
    assert (result.returncode, result.stdout, result.stderr.count("\n")) == (status, "", 1)
    assert cause in result.stderr


def test_prewar_sheets_against_a_librarys_index():
    with external("scans/prewar_sheets.csv").open(encoding="utf-8") as file:
        rows = list(csv.DictReader(file))
    assert len(rows) > 200
    for row in rows:
        system = "messtischblatt" if row["series"] == "mtb" else "wig"
        expected = [float(row[edge]) for edge in ("south", "west", "north", "east")]
        assert edges(system, row["sheet"]) == pytest.approx(expected, abs=1e-5), row


@pytest.fixture
def sheet(tmp_path):
    """Runs the command in this process, with a maps folder of its own."""
    (tmp_path / "gnssd.toml").write_text(f"maps = '{tmp_path / 'maps'}'")

    def run(words):
        arguments = ["--config", str(tmp_path / "gnssd.toml"), *words.split()]
        return CliRunner().invoke(command, arguments)

    return run


@pytest.mark.parametrize(
    ("words", "printed"),
    [
        ("--system wig 52.156 20.9226", "P40-S32"),
        ("--system wig --scale 25k 52.156 20.9226", "P40-S32-D"),
        ("--system messtischblatt 54.464 17.029", "1568"),
        ("--system 1992 486968 636953", "N-34-139-A-c-1"),
        ("--system wig --from PL-1992 486968 636953", "P40-S32"),
        ("--system 2000 --scale 1000 6032000 6536000", "6.222.25.13.4"),
        ("--system 2000 5788456 6620000", "6.173.36"),  # its own zone, though 7 is nearer
        ("--system 1992 52°06′N19°24′E", "N-34-135-D-b-3"),
        ("P40 S32", "P40-S32, 1:100000, in borowa-gora"),
        ("5671", "5671, 1:25000, in potsdam"),
        ("o37-122", "O-37-122, 1:100000, in krasowski"),
    ],
)
def test_command_takes_every_series_and_grid_coordinates(sheet, words, printed):
    assert sheet(words).stdout.splitlines()[0] == printed


def test_only_zone_3_of_1965_is_unconfirmed(sheet):
    names = "163.3", "263.344", "333.111", "433.314", "541.4"
    marked = [json.loads(sheet(f"{name} --json").stdout)["unconfirmed"] for name in names]
    assert marked == [False, False, True, False, False]
    assert "unconfirmed" in sheet("333.111").stderr
    assert sheet("333.111 --corner 6040 3456").stderr == ""
    assert sheet("333.112").stderr == ""


def test_a_printed_corner_corrects_its_zone(sheet):
    assert sheet("--system 1965 52.23148 21.03598").output == "263.344\n"
    assert "cannot be" in str(sheet("263.344 --corner 4568000 5725000").exception)
    assert "cannot be" in str(sheet("263.344 --corner 5725100 4568000").exception)
    sheet("263.344 --corner 5765000 4568000")  # one section further north than inferred
    assert sheet("--system 1965 52.23148 21.03598").output == "273.344\n"


def test_national_control_points_begin_with_their_sheets(sheet):
    with external("control_points_1965_sheets.csv").open() as file:
        points = list(csv.reader(file))[1:]
    assert len(points) == 11
    for _, north, east, name in points:  # two lie beyond our outline of zone 5, so it is pinned
        words = f"--series 1965/{name[0]} --scale 50000 --from 1992 {north} {east}"
        assert sheet(words).output == f"{name}\n"


@pytest.mark.parametrize("name", ["Gostyń", "gostyn", "GOSTYN"])
def test_the_sheets_at_each_place_of_a_name(sheet, name):
    found = list(map(json.loads, sheet(f"--series 1965 --place {name} --json").stdout.splitlines()))
    assert found[0] == {
        "name": "433.314",
        "scale": 10000,
        "units": "1965/4",
        "unconfirmed": False,
        "south": 5650000,
        "west": 3720000,
        "north": 5655000,
        "east": 3728000,
        "place": "Gostyń",
        "county": "gostyński",
        "lat": 51.8819,
        "lon": 17.0122,
    }
    counties = ["gostyński", "kamieński", "mikołowski", "polkowicki"]
    assert [each["county"] for each in found] == counties


def test_a_place_is_named_above_its_sheets(sheet):
    assert sheet("--place warszawa").stdout.splitlines() == [
        "Warszawa",
        "  1942  1:10000    N-34-139-A-c-1",
        "  1992  1:10000    N-34-139-A-c-1",
        "  2000  1:10000    7.173.21",
    ]
    assert sheet("--place bielsko–biala").stdout.startswith("Bielsko-Biała\n")


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        ("--place Warsz", "did you mean 'Warszawa'?"),
        ("--place .*", "no town or village"),
        ("--place Hel 52 21", "give one of"),
        ("--json", "give one of"),
    ],
)
def test_a_wrong_place_is_refused(sheet, words, cause):
    assert cause in str(sheet(words).exception)


@pytest.mark.parametrize(("name", "codes"), [("333.111", ["origin-unconfirmed"]), ("433.314", [])])
def test_placing_warns_of_an_unconfirmed_zone(name, codes):
    cautions = placer.cautions(sheets.sheet_named("1965", name))
    assert [caution.reason.code for caution in cautions] == codes
