"""Headers and units in the manner of GIS programs, total stations and receivers' software."""

from pathlib import Path

import pytest

from gnssd.errors import UsageError
from tests.points.support import convert, proj

NORTH, EAST = 486991.34, 636999.12
LAT, LON = 52 + 13 / 60 + 54.12 / 3600, 21 + 21.6 / 3600


def only_point(text, source, target, **options):
    result = convert(text, source, target, json=True, **options)
    assert not result.messages
    (record,) = result.records
    return record


@pytest.mark.parametrize(
    "text",
    [
        "OID_;POINT_X;POINT_Y;POINT_Z\n1;{e};{n};12",
        "fid,nazwa,xcoord,ycoord\n1,A,{e},{n}",
        "id,x_coord,y_coord\n1,{e},{n}",
        "FID,Shape_Area,CENTROID_X,CENTROID_Y\n1,1234.5,{e},{n}",
        "X,Y,fid,nazwa\n{e},{n},1,A",
        "POINT_X,POINT_Y,NEAR_DIST\n{e},{n},3.2",
        "Count,Name,Position X,Position Y,Position Z\n1,Point,{e},{n},0",
        "Ilość\tNazwa\tPołożenie X\tPołożenie Y\n1\tPunkt\t{e}\t{n}",
        'WKT,id\n"POINT ({e} {n})",1',
        "wkt_geom\tid\nPointZ ({e} {n} 12)\t1",
        'id;geom\n1;"MULTIPOINT (({e} {n}))"',
        "Point ID,Grid Easting (m),Grid Northing (m),Ortho. Height\nA,{e},{n},12",
        "Name,Local E,Local N,Local Z\nA,{e},{n},12",
        "Name,Easting RMS,Northing RMS,Site easting,Site northing\nA,0.01,0.01,{e},{n}",
        "Name,Easting,Northing,Base easting,Base northing\nA,{e},{n},636000.5,486000.5",
        "Name Local Easting Local Northing\nA {e} {n}",
        "Punktnummer;Rechtswert;Hochwert;Höhe\n1;{e};{n};12",
        "Pkt;Ost;Nord\n1;{e};{n}",
        "Nr;Współrzędna wschodnia Y;Współrzędna północna X\n1;{e};{n}",
        "Nr;Y lokalny;X lokalny\n1;{e};{n}",
        "Nr;Ylok;Xlok;mYlok;mXlok\n1;{e};{n};0.01;0.01",
        "Имя;Восток;Север\n1;{e};{n}",
        "nr;Y;X\n1 {e} {n}",
        "nr,Y,X\n1\t{e}\t{n}\t12",
        "# nr Y X\n1,{e},{n}",
        "Nr;POINTX;POINTY\n1;{e};{n}",
        "Nr;LOCALEASTING;LOCALNORTHING\n1;{e};{n}",
        "# Format: PENZD\n1,{e},{n},12,dąb",
        "Nr;Y;X;H\n1;2;3;4\n1;{e};{n};12",
        "Wykaz X Y\n1;{n};{e}",
        "nr;X [km];Y [km]\n1;486,99134;636,99912",
        "nr;N;E\n;mm;mm\n1;486991340;636999120",
        "nr,Northing (ft),Easting (ft)\n1,1597740.6168,2089892.1260",
    ],
)
def test_a_grid(text):
    record = only_point(text.format(n=NORTH, e=EAST), "1992", "1992")
    assert (record["northing"], record["easting"]) == (NORTH, EAST)


@pytest.mark.parametrize(
    ("text", "angles"),
    [
        ("nr;B [dd,mmss];L [dd,mmss]\n1;52,135412;21,002160", None),
        ("nr;B [DD.MMSSss];L\n1;52.135412;21.00216", None),
        ("nr,lat_dms,lon_dms\n1,521354.12,210021.6", None),
        ("nr;B [° ' \"];L [° ' \"]\n1;52.135412;21.00216", None),
        ("nr;B [DD.MMSS];L [DD.MMSS]\n1;52°13'54.12\";21°00'21.6\"", None),
        ("nr B(DDMMSS) L(DDMMSS)\n1 521354.12N 0210021.6E", None),
        ("lat (ddmm.mmmm),NS,lon (dddmm.mmmm),EW\n5213.902,N,02100.36,E", None),
        ("nr;B [g];L [g]\n1;58,035222222;23,34", None),
        ("nr;B_grad;L_grad\n1;58,035222222;23,34", None),
        ("nr;B;L\n;[gon];[gon]\n1;58,035222222;23,34", None),
        ("nr B DD.MMSS L DD.MMSS\n1 52.135412 21.00216", None),
        ("nr;B_DDMMSS;L_DDMMSS\n1;52.135412;21.00216", None),
        ("Czas jako hhmmss\n1 52.2317 21.006", None),
        ("Kąty w gradach\n1 58.035222222 23.34", None),
        ("Format: DD.MMSS\nnr B L\n1 52.135412 21.00216", None),
        ("Angle units: gon\nnr B L\n1 52.2317 21.006", None),
        ("nr;Breite [Grad];Länge [Grad]\n1;52,2317;21,006", None),
        ("id,lat_rad,lon_rad\n1,0.91161513891,0.36662386267", None),
        ("latitudeE7,longitudeE7\n522317000,210060000", None),
        ("position_lat (semicircles),position_long (semicircles)\n623148454,250611342", None),
        ("Name,GPS Longitude,GPS Latitude\nA,21.006,52.2317", None),
        ("Name,Measured longitude,Measured latitude\nA,21.006,52.2317", None),
        ("nr;B [DMS];L [DMS];B;L\n1;52,135412;21,00216;52,2317;21,006", None),
        ("OBJECTID,POINT_X,POINT_Y\n1,21.006,52.2317", None),
        ('WKT,id\n"POINT (21.006 52.2317)",1', None),
        ("1 52.135412 21.00216", "dd.mmss"),
        ("1 58.035222222 23.34 120.5", "grads"),
        ("1,5213.902,2100.36", "ddmm"),
        ("nr B[DD.MMSS] L[DD.MMSS]\n1 52.2317 21.006", "degrees"),
    ],
)
@pytest.mark.parametrize("in_bulk", [False, True])
def test_angles(text, angles, in_bulk):
    record = only_point(text, "wgs84", "1992", angles=angles, in_bulk=in_bulk)
    assert (record["northing"], record["easting"]) == pytest.approx(proj(LAT, LON), abs=0.005)


def test_wkt_that_is_no_point_is_a_bad_row():
    rows = [
        f"POINT ({EAST} {NORTH})",
        "POINT EMPTY",
        f"LINESTRING ({EAST} {NORTH}, {EAST} {NORTH})",
    ]
    result = convert("WKT,id\n" + "".join(f'"{row}",1\n' for row in rows), "1992", "wgs84")
    assert (len(result.text.splitlines()), [line for line, _ in result.messages]) == (2, [3, 4])


def test_packed_angles_have_whole_minutes_and_under_sixty_seconds():
    given = "B[DD.MMSS] L[DD.MMSS]\n52.13 -21.1\n52.1360 21\n52.1359999 21\n"
    result = convert(given, target="wgs84", dms=True)
    assert result.text.splitlines() == [
        "B L",
        "52°13'00.00000\"N 21°10'00.00000\"W",
        "52°13'59.99900\"N 21°00'00.00000\"E",
    ]
    assert result.messages == [
        (3, "latitude: '52.1360' has 60 or more minutes or seconds as DD.MMSS")
    ]


@pytest.mark.parametrize(
    ("names", "cells", "expected"),
    [
        ("ele", "100", {"h_normal": 100}),
        ("Elevation (m)", "100", {"h_normal": 100}),
        ("rzędna elipsoidalna", "100", {"h_ellipsoid": 100}),
        ("Z_ETRF2000", "100", {"h_ellipsoid": 100}),
        ("H;h", "100;", {"h_normal": 100}),
        ("H;h", "100;1,8", {"h_ellipsoid": 100}),  # an antenna's height tells nothing
        ("h;H", "100;132", {"h_ellipsoid": 132}),  # Kadaj's letters, which the figures show
        ("wysokość;rzędna", "18;100", {"h_normal": 100}),
        ("Elevation;Ellipsoidal height;Antenna height", "100;132;2", {"h_ellipsoid": 132}),
        ("Wysokość anteny;Rzędna terenu", "2;100", {"h_normal": 100}),
        ("Height above sea level", "100", {"h_normal": 100}),
        ("Wys. [mnpm]", "100", {"h_normal": 100}),
        ("H_EGM96", "100", {"h_normal": 100}),
        ("Wysokość drzewa;H [cm]", "18;10000", {}),
    ],
)
def test_heights(names, cells, expected):
    record = only_point(f"B;L;{names}\n52,1;19,4;{cells}", "wgs84", "1992", needs_heights=True)
    assert {key: value for key, value in record.items() if key.startswith("h_")} == expected


@pytest.mark.parametrize(
    ("text", "source", "cause"),
    [
        ("Piste;Itä;Pohjoinen\n1;636999.1;486991.3", "1992", "no name in line 1 is known"),
        ("field_1,field_2,field_3\n1,636999.1,486991.3", "1992", "no name in line 1 is known"),
        ("Nr  A[m]  C[m]\n1,636999.1,486991.3", "1992", "no name in line 1 is known"),
        ("nr;B [g];L [g]\n1;52,2;21,0", "wgs84", "only as degrees"),
        ("nr;B [g];L [rad]\n1;58,0;0,36", "wgs84", "different units"),
    ],
)
def test_a_header_that_leaves_the_answer_open_is_refused(text, source, cause):
    with pytest.raises(UsageError, match=cause):
        convert(text, source, "utm")


def test_a_register_puts_its_prefix_before_every_name():
    given = (Path(__file__).parent / "cases/prefixed.csv").read_text("utf-8")
    header, first, _ = convert(given).text.splitlines()
    assert (header, first) == ("we01_id_wezla,we04_terc,X,Y", "W1,0201011,382744.149,260788.316")
    exchanged = convert("pkt_nr;pkt_długość;pkt_szerokość\nW1;15.5702;51.2611\n")
    assert exchanged.text == "pkt_nr;X;Y\nW1;382744.149;260788.316\n"


def test_a_width_and_a_length_are_no_degrees():
    with pytest.raises(UsageError, match="no coordinates of wgs84"):
        convert("nr;droga_szerokosc;droga_dlugosc\n1;3.5;120.25\n")
