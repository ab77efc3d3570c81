"""Lists that were once misread without a word, and what the command now says of each assumption."""

from pathlib import Path

import numpy as np
import pyproj
import pytest

from gnssd.errors import UsageError
from gnssd.geodesy import catalog
from gnssd.geodesy.arrays import ARRAY
from gnssd.geodesy.measures import is_in_poland
from gnssd.points.advice import COUNTY_BORDERS_FROM_M
from tests.points.support import command, printed
from tests.support import external

CASES = Path(__file__).parent / "cases"
EVRF2007 = "geoid/pl_gugik_geoid2021-PL-EVRF2007-NH.tif"
KRONSZTADT = "geoid/pl_gugik_geoid2011-PL-KRON86-NH.tif"
WARSAW = "1,52.231899804,21.006687716"


def run(source, target, *arguments, stdin=None):
    done = command("--from", source, "--to", target, *arguments, stdin=stdin)
    return done.stdout.splitlines(), done.stderr.splitlines()


@pytest.mark.parametrize(
    ("file", "source", "target", "lines"),
    [
        ("gis-names.csv", "1992", "wgs84", ["OBJECTID,lat,lon", WARSAW]),
        ("header-other-separator.txt", "1992", "wgs84", ["Nr   B   L", WARSAW]),
        ("unknown-axis-names.csv", "1992", "wgs84", ["Name,lat,lon", WARSAW]),
        ("unit-in-header.txt", "wgs84", "1992", ["nr X Y", "1 486967.826 636952.789"]),
        ("dotted-ids-local.txt", CASES / "site.toml", "2000", ["12.1 5702100.120 7502200.550"]),
    ],
)
def test_positions(file, source, target, lines):
    assert run(source, target, CASES / file)[0][: len(lines)] == lines


def test_rzedna_is_above_the_sea():
    header, row = run("wgs84", "1965/1", CASES / "rzedna-changed.csv")[0]
    assert (header, row.split(";")[3]) == ("nr;X;Y;rzędna", "312,40")


@pytest.mark.parametrize(
    ("file", "names", "heights"),
    [
        ("H-and-h.csv", "H;h_normal", "112,569;112,569"),
        ("geoid-does-nothing.csv", "Wysokość punktu [m]", "112,569"),
        ("height-keeps-name.csv", "h_normal", "112,569"),
    ],
)
def test_heights_through_the_national_geoid(file, names, heights):
    lines, _ = run("wgs84", "2000", "--geoid", external(EVRF2007), CASES / file)
    assert lines == [f"Nr;X;Y;{names}", f"1;5788489,795;7500000,000;{heights}"]


def test_section_titles_and_footers_are_kept():
    text = (CASES / "section-titles.txt").read_text("utf-8")
    footer = ["Razem punktów: 2", "Pole: 0.1234 ha, obwód 145.234 m", "Sporządził J. K. 12.03.2024"]
    lines, messages = run("2000", "wgs84", stdin=text + "\n".join(footer))
    points = pyproj.Transformer.from_crs(2178, 4326).transform(
        [5788456.12, 5788476.12], [7500410.34, 7500430.34]
    )
    first, second = (f"{lat:.9f} {lon:.9f}" for lat, lon in zip(*points, strict=True))
    expected = ["Działka 12/1", "Nr B L", f"1 {first}", "", "Działka 12/2", "Nr B L", f"2 {second}"]
    assert lines == expected + footer
    assert messages == [
        "gnssd: standard input, line 8: note: this line has no coordinates, and is kept as a title"
    ]


@pytest.mark.parametrize("header", ["Nr Y X", "# Nr Y X", "Nr POINT_X POINT_Y", "Nr X[km] Y[km]"])
@pytest.mark.parametrize("first", ["Nr X Y\n", ""])
def test_a_later_header_that_changes_the_reading_stops_the_list(first, header):
    with pytest.raises(UsageError, match="this header changes"):
        run("1992", "wgs84", stdin=f"{first}1 486991.3 636999.1\n{header}\n2 636999.1 486991.3\n")


def test_a_second_height_30_m_lower_does_not_make_the_first_ellipsoidal():
    lines, _ = run("2000", "1965-emp", stdin="nr;X;Y;H;H dna\n1;5788456;7500410;100;70")
    assert lines[1].split(";")[3::2] == ["100", "70"]


def test_so_does_a_later_title_that_names_other_angles():
    with pytest.raises(UsageError, match="line 2: this title changes"):
        run("wgs84", "1992", stdin="1;52,2317;21,006\nW formacie DD.MMSS\n2;52,135412;21,00216")


def test_kronsztadt_to_evrf2007_in_one_step():
    old, new = external(KRONSZTADT).resolve(), external(EVRF2007).resolve()
    pipeline = f"+proj=pipeline +step +inv +proj=vgridshift +grids={old} +step +proj=vgridshift"
    height = pyproj.Transformer.from_pipeline(f"{pipeline} +grids={new}").transform(21, 52.2, 100)[
        2
    ]
    assert abs(height - 100) > 0.1
    x, y = printed(52.2, 21)
    given = f"nr;N;E;H_Kron86\n1;{x};{y};100\n"
    models = "--from-geoid", old, "--geoid", new
    assert run("1992", "1992", *models, stdin=given) == (
        ["nr;northing;easting;h_normal", f"1;{x};{y};{height:.3f}"],
        [],
    )
    assert (
        f'"h_normal":{height:.3f}' in run("wgs84", "wgs84", *models, "--json", 52.2, 21, 100)[0][0]
    )
    with pytest.raises(UsageError, match="needs normal heights"):
        run("wgs84", "1992", *models, stdin="lat,lon,h_ellipsoid\n52.2,21,100")


@pytest.mark.parametrize(
    ("arguments", "text", "said"),
    [
        ("1992 wgs84", "nr;X;Y\n1;486991;636999", ["'X' is taken as north"]),
        ("1992 wgs84", "X,Y,name\n486991,636999,A", ["a GIS means east"]),
        ("1992 wgs84", "1 486991.3 636999.1", ["give --columns id,easting,northing"]),
        ("1992 wgs84 486991 636999", "", ["X (north) is taken to come first"]),
        ("1992 wgs84 --columns id,x,y", "1 486991.3 636999.1", []),
        ("2000 wgs84", "nr;X;Y;H\n1;5788456;7500410;100", []),
        ("2000 wgs84", "X,Y\n7500410,5788456", ["'X' is taken as east, since only that fits"]),
        ("wgs84 utm 19.4 52.1", "", ["in Poland only when exchanged"]),
        ("wgs84 utm", "A 48.85 2.35", ["latitude is taken to come first"]),
        ("wgs84 1992", "1 52.1 19.4 150", []),
        ("wgs84 krasowski", "1 52.1 19.4 150", ["heights are taken as ellipsoidal"]),
        ("wgs84 krasowski --heights ellipsoidal", "1 52.1 19.4 150", []),
        ("wgs84 1992", "nr B L H\n1 52.1 19.4 150", ["under 'H' are taken as ellipsoidal"]),
        ("wgs84 utm", "nr B L\n1 58.0352 23.3400", ["in Poland only as grads"]),
        ("wgs84 1992", "nr;B [rumby];L [rumby]\n1;52,1;19,4", ["names no known unit"]),
        ("wgs84 1992", "B_Krasowski;L_Krasowski\n52,1;19,4", ["the header says krasowski"]),
        ("wgs84 1992 --geoid egm96", "1 52.1 19.4", ["--geoid has no effect"]),
        ("2000 1992 --geoid egm96", "1 5788456 7500410.1 99", ["--geoid has no effect"]),
        ("wgs84 1992 --heights normal 52.1 19.4", "", ["--heights has no effect"]),
        ("2000 1992 --angles grads --no-dms 5788456 7500410", "", ["--angles has", "--no-dms has"]),
        ("wgs84 mgrs --decimals 1 52.1 19.4", "", ["--decimals has no effect"]),
        ("1965 1992 5467000 4637000", "", ["use --from 1965-emp", "where the points lie: 1965/1"]),
        ("1965-emp/1 1992 5467000 4637000", "", []),
        ("wgs84 1965/1", "A 50.3 19.4", ["use --to 1965-emp/1"]),
        ("wgs84 1965-emp/1 50.3 19.4", "", []),
        ("wgs84 1965/1 54.3 18.6", "", ["far outside 1965/1, in 1965/3"]),
        ("wgs84 2000/5", (CASES / "far-target-zone.txt").read_text(), ["far outside 2000/5"]),
        ("wgs84 2000/5 52 17.9", "", []),  # 199 km from the meridian
        ("wgs84 2000/5 52 18.1", "", ["far outside 2000/5, in 2000/6"]),
        ("wgs84 2000 51.76 19.46", "", []),  # Łódź, west of 19°30′, and in zone 6 throughout
        ("wgs84 2000 51.76 19.55", "", ["gives zone 7, but the county here uses zone 6"]),
        ("wgs84 2000/county", "A 51.76 19.46\nB 51.76 19.55", []),
        (
            "1965/1 2000",
            (CASES / "list-split-between-zones.txt").read_text(),
            ["1965-emp", "zones 6 and 7; --to 2000/6 keeps them in one", "--to 2000/county"],
        ),
    ],
)
def test_each_assumption_is_told_in_one_line(arguments, text, said):
    lines, messages = run(*arguments.split(), stdin=text)
    assert lines
    assert len(messages) == len(said), messages
    assert [words in message for words, message in zip(said, messages, strict=True)] == [
        True
    ] * len(said)


@pytest.mark.parametrize(("count", "warnings"), [(11, 0), (12, 1)])
def test_many_angles_that_all_look_packed_get_a_warning(count, warnings):
    text = "".join(f"P 52.13{second:02} 21.0000\n" for second in range(count))
    assert ["look like DD.MMSS" in m for m in run("wgs84", "1992", stdin=text)[1]] == [
        True
    ] * warnings


@pytest.mark.parametrize(
    ("text", "system"),
    [
        ("nr;X_2000;Y_2000\n1;5788456;7500410", "2000"),
        ("Układ współrzędnych 1965, strefa I\n1 5467000.0 4637000.0", "1965/1"),
        ("# EPSG:2180\nnr,N,E\n1,486991,636999", "1992"),
        ("B (WGS84);L (WGS84)\n52,1;19,4", "wgs84"),
    ],
)
def test_a_list_may_name_its_own_system(text, system):
    done = command("--to", "utm", stdin=text)
    assert f"the system is taken as {system}," in done.stderr
    assert done.stdout.splitlines() == run(system, "utm", stdin=text)[0]


def test_any_other_list_needs_from():
    with pytest.raises(UsageError, match="--from"):
        command("--to", "utm", stdin="Pomiar z 2000 roku\nnr;X;Y\n1;5788456;7500410")


def test_near_a_central_meridian_every_county_uses_its_zone():
    """The search for a differing county relies on it, within the country's borders."""
    lat = np.linspace(49, 54.9, 300)
    for zone, grid in catalog.BY_COUNTY.zones.items():
        for side in (-1, 1):
            step = side * COUNTY_BORDERS_FROM_M / 111_200 / np.cos(np.radians(lat))
            lon = grid.projection.lon0 + step
            inside = np.array(list(map(is_in_poland, lat.tolist(), lon.tolist())))
            assert set(catalog.BY_COUNTY.key_at(ARRAY, lat, lon)[inside].tolist()) <= {zone}
