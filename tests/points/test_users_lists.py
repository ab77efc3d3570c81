"""Lists as field software, spreadsheets and web maps write them. PROJ gives the right values."""

from datetime import timedelta

import pytest

from gnssd.errors import UsageError
from gnssd.vectors.named import read_named
from tests.points.support import command, convert, printed, proj
from tests.support import external

LAT, LON = 52 + 13 / 60 + 54 / 3600, 21 + 24 / 3600
X, Y = printed(LAT, LON)
X6, Y6 = printed(52.1, 19.4, target="2000/6")
X92, Y92 = printed(float(X6), float(Y6), "2000/6")


@pytest.mark.parametrize(
    "header", ["Nr;Local Northing;Local Easting;Local Elevation;Code", "Nr;Xlok;Ylok;H pkt;opis"]
)
def test_a_loose_header_that_confirms_the_usual_order_is_kept_as_it_is(header):
    given = f"{header}\n1;{X6};{Y6};112.5;oak\n"
    assert convert(given, "2000").text == f"{header}\n1;{X92};{Y92};112.5;oak\n"
    place = {"northing": float(X92), "easting": float(Y92)}
    assert convert(given, "2000", json=True).records == [
        {"id": "1", **place, "h_normal": 112.5, "extra": {"5": "oak"}}
    ]


def test_a_loose_header_is_renamed_where_it_would_mislead():
    given = f"Nr;Local Easting;Local Northing\n1;{Y6};{X6}\n"
    assert convert(given, "2000").text == f"Nr;northing;easting\n1;{X92};{Y92}\n"


def test_a_loose_header_still_names_the_cells_of_imported_points(tmp_path):
    (file := tmp_path / "list.csv").write_text("Nr;Site lat;Site lon;opis\n1;52.1;19.4;oak\n")
    assert [point.cells for point in read_named(file).points] == [{"opis": "oak"}]


@pytest.mark.parametrize(
    "top",
    [
        "Nr;B;L;H_orto",
        "Nr;B;L;Z_NMT",
        "Nr;B;L;Wysokość bezwzględna",
        "Nr;B;L;Hkron86",
        "Nr;B;L;Wysokość terenu",
        "Nr;B;L;H\n;[°];[°];[m n.p.m.]",
        "Układ wysokości: PL-EVRF2007-NH\nNr;B;L;H",
        "Wysokości normalne",
    ],
)
def test_heights_that_the_list_puts_above_the_sea_are_not_reduced_again(top):
    result = convert(f"{top}\n1;{LAT};{LON};112.57\n", geoid="egm96")
    assert result.text.splitlines()[-1] == f"1;{X};{Y};112.57"


@pytest.mark.parametrize(
    ("title", "name"), [("Kronsztadt", "h"), ("Kronsztadt", "H_el"), ("Geoida: EVRF2007", "H")]
)
def test_a_title_that_is_not_about_these_heights_is_passed_over(title, name):
    given = f"{title}\nNr;B;L;{name}\n1;{LAT};{LON};143.62\n"
    assert convert(given, json=True).records == [
        {"id": "1", "northing": float(X), "easting": float(Y), "h_ellipsoid": 143.62}
    ]


@pytest.mark.parametrize(("name", "is_doubted"), [("H_Kron86", True), ("H_EVRF2007", False)])
def test_a_model_of_another_height_system_than_the_headers_gets_a_warning(name, is_doubted):
    model = external("geoid/pl_gugik_geoid2021-PL-EVRF2007-NH.tif")
    result = convert(f"Nr;X;Y;{name}\n1;{X6};{Y6};112.4\n", "2000", "wgs84", geoid=model)
    warning = "warning: 'H_Kron86' says Kronsztadt, but is read with geoid2021-PL-EVRF2007-NH"
    assert result.messages == [(None, warning)] * is_doubted


@pytest.mark.parametrize(
    ("given", "is_doubted"),
    [
        ("Jednostki: DMS\nNr;B;L\n1;52.135412;21.002160\n", True),
        ("Nr;B;L;format\n1;52.135412;21.002160;DD.MMSS\n", True),
        ("Jednostki: DMS\nNr;B;L\n1;52.735412;21.002160\n", False),
    ],
)
def test_a_mention_of_packed_angles_that_the_figures_allow_gets_a_warning(given, is_doubted):
    assert ["--angles dd.mmss" in text for _, text in convert(given).messages] == [
        True
    ] * is_doubted


def test_hemispheres_in_a_name_are_no_unknown_unit():
    assert convert("Nr,LATITUDE N/S,LONGITUDE E/W\n1,52.1N,19.4E\n").notes == []


@pytest.mark.parametrize("in_bulk", [True, False])
def test_a_hemisphere_may_stand_in_place_of_the_degree_sign(in_bulk):
    given = "Stacja;Dł. geogr.;Szer. geogr.\n" + "A;21E00'24\";52N13'54\"\n" * 3
    assert convert(given, in_bulk=in_bulk).text == "Stacja;X;Y\n" + f"A;{X};{Y}\n" * 3


def test_the_second_x_goes_with_the_second_y():
    given = f"Nr;X;Y;X;Y\n1;5720469.95;4569235.11;{X6};{Y6}\n"
    assert convert(given, "2000").text.endswith(f"1;5720469.95;4569235.11;{X92};{Y92}\n")
    with pytest.raises(UsageError, match=r"\(X proj, Y proj\) or \(X pom, Y pom\)"):
        convert(f"Nr;X proj;Y proj;X pom;Y pom\n1;{X6};{Y6};{X6};{Y6}\n", "2000")


@pytest.mark.parametrize(
    ("given", "expected"),
    [
        (f"Nazwa;GPS;opis\nA;{LAT}, {LON};dąb\n", f"Nazwa;northing;easting;opis\nA;{X};{Y};dąb\n"),
        (f'name,place\nA,"{LAT}, {LON}"\n', f"name,northing,easting\nA,{X},{Y}\n"),
        (
            "Header\tName\tNote\tType\tPosition\tDepth\n"
            "Waypoint\t001\t\tUser Waypoint\tN52 13.900 E21 00.400\t2 m\n",
            "Header\tName\tNote\tType\tnorthing\teasting\tDepth\n"
            f"Waypoint\t001\t\tUser Waypoint\t{X}\t{Y}\t2 m\n",
        ),
    ],
)
def test_both_coordinates_may_share_a_cell(given, expected):
    assert convert(given).text == expected


def test_an_angle_that_excel_took_for_a_duration_is_read(tmp_path):
    book = pytest.importorskip("openpyxl").Workbook()
    book.active.append(["Nr", "B", "L"])
    book.active.append([1, timedelta(hours=LAT), timedelta(hours=LON)])
    book.save(file := tmp_path / "list.xlsx")
    north, east = proj(LAT, LON)
    result = command("--from", "wgs84", "--to", "1992", file)
    assert result.stdout == f"Nr,X,Y\n1,{north:.3f},{east:.3f}\n"


@pytest.mark.parametrize(
    ("top", "is_east"),
    [
        ("Nr;X [wsch.];Y [pn.]", True),
        ("Nr;X (GIS);Y (GIS)", True),
        ("Nr;X;Y\n;(east);(north)", True),
        ("# X = Easting, Y = Northing\nNr;X;Y", True),
        ("# North: X East: Y\nNr;X;Y", False),
    ],
)
def test_x_is_east_where_the_list_calls_it_so(top, is_east):
    figures = f"{Y};{X}" if is_east else f"{X};{Y}"
    lat, lon = printed(float(X), float(Y), "1992", "wgs84")
    assert convert(f"{top}\n1;{figures}\n", "1992", "wgs84").text.endswith(f"\n1;{lat};{lon}\n")


@pytest.mark.parametrize(
    "top",
    [
        "Nr;B (stopnie, minuty, sekundy);L (stopnie, minuty, sekundy)",
        "Nr;Lat (degrees minutes seconds);Lon (degrees minutes seconds)",
        "Nr;B;L\n-;dd.mmss;dd.mmss",
        "Nr;B;L\n[-];[dd.mmss];[dd.mmss]\n1;2;3",
    ],
)
def test_packed_angles_may_be_spelt_out_or_named_under_the_header(top):
    result = convert(f"{top}\n7;52.1354;21.0024\n")
    assert (result.text.splitlines()[-1], result.messages) == (f"7;{X};{Y}", [])


def test_an_ordinate_beside_an_abscissa_is_no_height():
    (point,) = convert(f"nr;odcięta;rzędna\n1;{X};{Y}\n", "1992", "wgs84", json=True).records
    assert point == {
        "id": "1",
        "lat": pytest.approx(LAT, abs=1e-8),
        "lon": pytest.approx(LON, abs=1e-8),
    }
