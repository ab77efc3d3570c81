"""`gnssd fit` on lists as people save them, and its definitions in use."""

import json
import re
from pathlib import Path

import pyproj
import pytest
from click.testing import CliRunner

from gnssd.cli.fit import command
from gnssd.errors import GnssdError, UsageError
from gnssd.geodesy.numeric import FLOAT
from gnssd.geodesy.route import Route
from gnssd.settings import config
from gnssd.settings.config import Config
from gnssd.systems.lookup import find_system
from tests.support import gnssd, sentence

ORIGIN = 5_790_000 + 7_500_000j  # in 2000/7
OFFSETS = 0j, 2900 + 400j, 3300 + 3500j, 300 + 4100j, -1200 + 2300j, 1700 - 900j
DEGREES = pyproj.Transformer.from_crs(2178, 4258).transform
PROBE = 1500 + 1900j
PLAIN = "{n} {x} {y} {N} {E}"


@pytest.fixture(autouse=True)
def scratch_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def town(offset):
    return 20000 + 30000j + offset * (1.0001 + 0.013j)


def dms(degrees):
    minutes, seconds = divmod(degrees * 3600, 60)
    return f"{minutes // 60:.0f} {minutes % 60:02.0f} {seconds:08.5f}"


def listing(pattern=PLAIN, offsets=OFFSETS, local=town):
    lines = []
    for number, offset in enumerate(offsets, 101):
        known, own = ORIGIN + offset, local(offset)
        lat, lon = DEGREES(known.real, known.imag)
        gx, gy, gz = pyproj.Transformer.from_pipeline("proj=cart ellps=GRS80").transform(
            lon, lat, 99
        )
        metres = {"x": own.real, "y": own.imag, "N": known.real, "E": known.imag}
        cells = {key: f"{v:.4f}" for key, v in (metres | {"gx": gx, "gy": gy, "gz": gz}).items()}
        cells |= {"B": f"{lat:.10f}", "L": f"{lon:.10f}", "Bs": dms(lat), "Ls": dms(lon)}
        lines.append(pattern.format(n=number, **cells) + "\n")
    return "".join(lines)


def fit(content, *options, source="2000"):
    Path("control.txt").write_bytes(content if isinstance(content, bytes) else content.encode())
    arguments = ["control.txt", "--from", source, "-o", "town.toml", *map(str, options)]
    return CliRunner(catch_exceptions=False).invoke(command, arguments, standalone_mode=False)


def miss(name="town.toml", settings=None):
    """How far the definition puts a point that was not in the list from its true place."""
    known = ORIGIN + PROBE
    route = Route(find_system("wgs84", Config()), find_system(name, settings or Config()))
    north, east, *_ = route.run(FLOAT, *DEGREES(known.real, known.imag), 34)
    return abs(complex(north, east) - town(PROBE))


@pytest.mark.parametrize(
    ("head", "pattern", "source"),
    [
        ("", PLAIN, "2000"),
        ("", "{x}\t{y}\t{N}\t{E}", "2000/7"),
        ("", "P{n},{N},{E},{x},{y}", "EPSG:2178"),
        ("", "{n} {x} {y} 101.25 {N} {E} 101.31 bolec w murze", "2000"),
        ("Osnowa 2000 strefa 7 rok 1998\n\n", PLAIN, "2000"),
        ("nr X Y X Y\n", PLAIN, "2000"),
        ("# nr Y X Y X\n", "{n} {y} {x} {E} {N}", "2000"),
        ("Nr Y lokalny X lokalny X 2000 Y 2000\n", "{n} {y} {x} {N} {E}", "2000"),
        ("Nr;Xp;Yp;Xw;Yw;mp\n", "{n};{N};{E};{x};{y};0.02", "2000"),
        ("id,easting,northing,local_x,local_y\n", "{n},{E},{N},{x},{y}", "2000"),
        ("id,lon,lat,u,v\n", "{n},{L},{B},{x},{y}", "wgs84"),
        ("", "{n} {x} {y} {B} {L}", "wgs84"),
        ("", "{n} {x} {y} {B} {L} 130.5", "wgs84"),
        ("", "{n} {x} {y} {Bs} {Ls}", "wgs84"),
        ("nr X Y B L H\n", "{n} {x} {y} {Bs} {Ls} 130.5", "wgs84"),
        ("nr;X;Y;φ;λ\n", "{n};{x};{y};{Bs};{Ls}", "wgs84"),
        ("", "{n} {x} {y} {gx} {gy} {gz}", "wgs84-xyz"),
    ],
)
def test_layouts(head, pattern, source):
    result = fit(head + listing(pattern), source=source)
    assert miss() < 0.0005
    assert "warning" not in result.stderr
    assert ("101 " in result.stdout) == ("{n}" in pattern)


@pytest.mark.parametrize("encoding", ["cp1250", "utf-16", "utf-8-sig"])
def test_a_polish_spreadsheet(encoding):
    rows = listing("Łąka {n};{x};{y};{N};{E}").replace(".", ",")
    text = f"Wykaz współrzędnych;;;;\nNr;X lok.;Y lok.;X 2000;Y 2000\n{rows};;;;\n"
    assert "Łąka 106" in fit(text.replace("\n", "\r\n").encode(encoding)).stdout
    assert miss() < 0.0005


def test_columns_by_hand():
    fit(listing("7.5 {y} {x} {E} {N} {n}"), "--columns", "-,local_y,local_x,easting,northing,id")
    assert miss() < 0.0005


def test_an_outlier_is_named_and_can_be_excluded():
    content = listing(local=lambda offset: town(offset) + 0.5 * (offset == OFFSETS[2]))
    assert "point 103 looks like an outlier, 0.500 m" in fit(content).stderr
    assert miss() > 0.05
    assert re.search(r"103 +0.500 +0.000 +0.500 +excluded", fit(content, "--exclude", 103).stdout)
    assert miss() < 0.0005


@pytest.mark.parametrize(
    ("content", "warning"),
    [
        (listing(offsets=OFFSETS[:2]), "no redundancy"),
        (listing(offsets=OFFSETS[:3]), "only one point is spare"),
        (listing(offsets=[0, 1000, 2000 + 1j, 3000]), "on one line"),
        (listing(offsets=[0, 10, 10j, 3000 + 3000j]), "hardly check 104"),
        (listing(local=lambda offset: town(offset) / 0.3048), "in metres"),
        (listing(local=lambda offset: town(offset) + offset.real * 0.003), "is large"),
        (listing(local=lambda offset: ORIGIN + offset + 5), "first was taken as the local"),
        (listing() + "107 zniszczony\n", "line 7 has no coordinates"),
        ("100 ? ? 579O000.0 7500000.0\n" + listing(), "line 1 has no coordinates"),
        (listing().replace("102 ", "101 "), "101 is used 2 times"),
    ],
    ids=range(10),
)
def test_warnings_are_shown_and_kept(content, warning):
    assert warning in fit(content).stderr
    assert warning in Path("town.toml").read_text(encoding="utf-8")


@pytest.mark.parametrize(
    ("content", "options", "message"),
    [
        (listing("{n} {y} {x} {N} {E}"), [], "axes look swapped.*mirror"),
        (listing("{n} {x} {y} {E} {N}"), [], "line 1: axes look swapped"),
        (listing().replace("20000.0000", "2O000.0"), [], r"line 1: local X \(north\): '2O000.0'"),
        (listing().replace("20000.0000", "200000.0"), [], "do not fit one another"),
        (listing().replace("20000.0000", "20200.0"), ["--degree", 5], "lower --degree"),
        (listing(), ["--degree", 6], "at least 7 different points"),
        (listing(), ["--exclude", 1031], "did you mean '103'"),
        (listing(), ["--name", 1965], "built in"),
        (listing(), ["--base", "krasowski"], "must be a grid"),
        (listing(), ["-o", "town.txt"], r"end in \.toml"),
        (listing("{n} {N} {E}"), [], "--columns"),
        ("nr X Y X Y\n", [], "no control points"),
    ],
    ids=range(12),
)
def test_refusals_write_nothing(content, options, message):
    with pytest.raises(GnssdError, match=message):
        fit(content, *options)
    assert not Path("town.toml").exists()


def test_the_output_is_never_an_input():
    Path("town.toml").symlink_to("control.txt")
    with pytest.raises(UsageError, match="is an input"):
        fit(listing())
    assert Path("control.txt").read_text() == listing()


def test_a_base_of_the_users_is_copied_into_the_definition():
    Path("own.toml").write_text(
        '[systems.own]\ndatum = "wgs84"\nprojection = "gauss-kruger"\nlon0 = 21\n'
        "area = { south = 50, west = 20, north = 54, east = 22 }"
    )
    fit(listing(), "--base", "own.toml")
    Path("own.toml").unlink()
    assert miss() < 0.0005


def test_a_definition_can_be_pasted_into_the_configuration():
    fit(listing(), "--name", "Łódź", "--degree", 3, "--base", 1965)
    Path("gnssd.toml").write_bytes(b'version = 1\nweb = "off"\n' + Path("town.toml").read_bytes())
    assert miss("łódź", config.load(Path("gnssd.toml"))) < 0.0005


def test_convert_and_decode_take_a_definition():
    written = gnssd("fit", "-", "--from", 2000, "--name", "town", "-o", "-", stdin=listing())
    Path("town.toml").write_text(written.stdout, encoding="utf-8")
    converted = gnssd("convert", "--from", "2000", "--to", "town.toml", 5790000, 7500000)
    assert converted.stdout.split() == ["20000.000", "30000.000"]

    nmea = b"".join(sentence(f"GPGLL,52{m}.0,N,02101.0,E,0915{m},A") for m in (15, 25))
    records = gnssd("decode", "-", "--grids", "town.toml", stdin=nmea.decode()).stdout
    inside, outside = map(json.loads, records.splitlines())
    known = pyproj.Transformer.from_crs(4258, 2178).transform(52.25, 21 + 1 / 60)
    point = inside["grids"]["town"]
    assert (
        abs(complex(point["northing"], point["easting"]) - town(complex(*known) - ORIGIN)) < 0.001
    )
    assert ["outside_control" in fix["flags"] for fix in (inside, outside)] == [False, True]
