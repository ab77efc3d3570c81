"""Which column is which: read rightly, or refused, and never misread."""

import pytest

from gnssd.errors import GnssdError, UsageError
from tests.points.support import convert, proj

LAT, LON = 52.1125, 19.4


def only_point(text, source="wgs84", target="1992", **options):
    result = convert(text, source, target, json=True, **options)
    assert not result.messages
    (record,) = result.records
    return record


@pytest.mark.parametrize("target", ["1992", "utm/34"])  # one narrows the choices, one does not
@pytest.mark.parametrize(
    ("text", "name", "height"),
    [
        ("52.1125 19.4", None, None),
        ("52.1125 19.4 120.5", None, 120.5),
        ("52.1125 19.4 50.5", None, 50.5),
        ("52.1125 19.4 dąb", None, None),
        ("52.1125 19.4 007", None, None),
        ("1 52.1125 19.4", "1", None),
        ("007 52.1125 19.4 120 dąb 12", "007", 120),
        ("1.1 52.112500 19.400000", "1.1", None),
        ("P1\t52,1125\t19,4\t120,5", "P1", 120.5),
        ("P 1;52,1125;19,4;;dąb", "P 1", None),
        ("P1|52.1125|19.4", "P1", None),
        ('"a,b","52,1125","19,4"', "a,b", None),
        ("1, 52.1125, 19.4", "1", None),
        ("52,1125, 19,4", None, None),
        ("52,1125 19,4", None, None),
        ("1,52.1125,19.4,2024 12 12 10 30 00", "1", None),
        ("1 52.1125 19.4 a;b", "1", None),
        ("1\t52.1125 19.4\t120", "1", 120),
        ("1 52 06 45 19 24 00", "1", None),
        ("1 52 06 45,0 19 24 00,0 120,5", "1", 120.5),
        ("1,52 06 45.0,19 24 00.0", "1", None),
        ("1;52;6;45;19;24;0", "1", None),
        ("1 52 06.75 19 24.0", "1", None),
        ("A 52° 06' 45\" N 19° 24' 00\" E 12", "A", 12),
        ("A;52°06'45\";19°24'00\"", "A", None),
        ('A,"52°06\'45""","19°24\'00"""', "A", None),
        ("1 52.1125 19.4 N", "1", None),
        ("1\u00a052.1125\u00a019.4", "1", None),
        ("id name lat lon\n1 30 52.1125 19.4", "1", None),
        ("N 52.1125 E 19.4", None, None),
        ("19.4E 52.1125N", None, None),
        ("nr B L\n1 52.1125 19.4", "1", None),
        ("nr B L H\n1 52 06 45 19 24 00 12", "1", 12),
        ("Nr punktu  B [°]  L [°]  H [m]\n1 52.1125 19.4 12", "1", 12),
        ("# id lon lat\n1 19.4 52.1125", "1", None),
        ("Lista punktów B L\n1 52.1125 19.4 120", "1", 120),
        ("λ;φ;L.p.\n19,4;52,1125;1", "1", None),
        ("Wysokość;Długość geogr.;Szerokość geogr.;Nazwa\n12;19,4;52,1125;A", "A", 12),
        ("X,Y,name\n19.4,52.1125,A", "A", None),
        ("nr,X,Y\nA,52.1125,19.4", "A", None),
        ("LONGITUDE,Latitude,lat_err\n19.4,52.1125,3", None, None),
        ("id,lat,lon,X,Y\nA,52.1125,19.4,500000,500000", "A", None),
        ("nr;B;L;szerokość;długość;opis\nA;52,1125;19,4;3;1200;droga", "A", None),
        ("nr;B;;;L;;;H\n1;52;6;45;19;24;0;12", "1", 12),
        ("lat_deg,lat_min,lat_sec,lon_deg,lon_min,lon_sec\n52,6,45,19,24,0", None, None),
        ("sep=;\nnr;B;L\n;[°];[°]\n1;52,1125;19,4", "1", None),
        ("Wykaz z 20.12.2026\nArkusz 12 2024 r.\n\n-----\n1 52.1125 19.4", "1", None),
    ],
)
def test_layouts_of_degrees(text, name, height, target):
    record = only_point(text, target=target)
    expected = proj(LAT, LON, target=target)
    assert (record["northing"], record["easting"]) == pytest.approx(expected, abs=0.001)
    assert (record.get("id"), record.get("h_ellipsoid")) == (name, height)


@pytest.mark.parametrize(
    ("text", "name", "height"),
    [
        ("470503.5 527390.5 120", None, 120),
        ("120 470503.5 527390.5", "120", None),
        ("500001 470503.5 527390.5", "500001", None),
        ("470503.5 527390.5 500001", None, None),
        ("1;470 503,5;527 390,5;1 120,5", "1", 1120.5),
        ('1,"470,503.5","527,390.5"', "1", None),
        ("nr Y X\n1 527390.5 470503.5", "1", None),
        ("E,N,Z\n527390.5,470503.5,12", None, 12),
        ("X (east),Y (north)\n527390.5,470503.5", None, None),
        ("nr;X2000;Y2000;X92;Y92\n1;5770000;6600000;470503,5;527390,5", "1", None),
        ("nr;X;Y;mX;mY\n1;470503,5;527390,5;0,01;0,01", "1", None),
        ("Układ 1992 strefa 1\n1 470503.5 527390.5 12", "1", 12),
    ],
)
def test_layouts_on_a_grid(text, name, height):
    record = only_point(text, "1992", "wgs84")
    expected = proj(470503.5, 527390.5, "1992", "wgs84")
    assert (record["lat"], record["lon"]) == pytest.approx(expected, abs=1e-9)
    assert (record.get("id"), record.get("h_normal")) == (name, height)


def test_hemispheres_in_columns_of_their_own():
    record = only_point("lat,NS,lon,EW\n33.9,S,18.4,W", target="wgs84")
    assert record == {"lat": -33.9, "lon": -18.4}


@pytest.mark.parametrize(
    ("text", "source"),
    [
        ("12 45 30", "wgs84"),
        ("40 -3.7 65.5", "wgs84"),
        ("52.1 19.4 52.2 19.5", "wgs84"),
        ("52 19 19 24", "wgs84"),
        ("X,Y\n10.5,45.5", "wgs84"),
        ("1,52,1125,19,4", "wgs84"),
        ("52,19,19,24", "wgs84"),
        ("1,470503,5,527390,5", "1992"),
        ("500001 470503 527390", "1992"),
        ("1 470503.5 527390.5 470504.5 527391.5", "1992"),
        ("X;Y;X;Y\n470503,5;527390,5;470504,5;527391,5", "1992"),
        ("nr;B;L\n1;52,1;19,4", "1992"),
        ("nr;B;H\n1;52,1;19,4", "wgs84"),
        ("1 5773368.1 390407.5", "utm"),
    ],
)
def test_a_layout_in_doubt_asks_for_columns(text, source):
    with pytest.raises(UsageError, match="--columns"):
        convert(text, source, "krasowski")


@pytest.mark.parametrize(
    ("text", "columns"),
    [
        ("12 45 30", "id,lat,lon"),
        ("x 30 y 45 12", "-,lon,code,lat,id"),
        ("12 45 0 0 30 0 0", "id,lat,lon"),
        ("12;45;0;30;0", "id,lat,lat,lon,lon"),
        ("nr;lon;lat\n12;45;30", "id,lat,lon"),
    ],
)
def test_columns_settle_it(text, columns):
    record = only_point(text, target="wgs84", columns=columns)
    assert (record["id"], record["lat"], record["lon"]) == ("12", 45, 30)


@pytest.mark.parametrize(
    ("columns", "cause"), [("id,x,y", "must name lat and lon"), ("lat,lon,heigth", "'height'")]
)
def test_wrong_columns(columns, cause):
    with pytest.raises(UsageError, match=cause):
        convert("1 52.1 19.4", columns=columns)


@pytest.mark.parametrize("text", ["", "\n\n", "nr;B;L\n", "some words\nand more"])
def test_no_points(text):
    with pytest.raises(GnssdError, match=r"no (points|coordinates)"):
        convert(text)


@pytest.mark.parametrize(
    "row",
    [
        "12.1 5643280.5 547562.5",
        "5643280 547562 355",
        "70;5643280;547562;74.8",
        "4121,5643280,547562,343",
    ],
)
def test_an_id_or_a_height_is_no_coordinate_though_the_zone_could_hold_it(row):
    record = only_point(row, "utm/34", "wgs84")
    assert record["lat"] == pytest.approx(proj(5643280, 547562, "utm/34", "wgs84")[0], abs=1e-5)


@pytest.mark.parametrize("title", ["Układ 2000 strefa 7", "Obiekt 12/2024, układ 2000 strefa 7"])
@pytest.mark.parametrize("row", ["A,52.1125,19.4", "A, 52.1125, 19.4", "A\t52.1125\t19.4\tsłup"])
def test_numbers_in_a_title_do_not_outvote_a_single_point(title, row):
    record = only_point(f"{title}\n{row}")
    assert record["northing"] == pytest.approx(proj(LAT, LON)[0], abs=1e-3)


def test_two_points_numbered_from_one_have_ids():
    records = convert("1 60 5\n2 78 15", target="utm", json=True).records
    assert [(record["id"], record["zone"]) for record in records] == [("1", 32), ("2", 33)]
