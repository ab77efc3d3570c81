import pytest

from gnssd.geodesy.catalog import find
from gnssd.points.named import NamedPoint
from gnssd.vectors.named import read_named
from tests.points.support import proj


def test_a_list_becomes_named_points(tmp_path):
    file = tmp_path / "list.csv"
    file.write_text("nr;N;E;rzędna;opis\n007;470503,5;527390,5;12,5;dąb\n8;x;527390,5\n", "cp1250")
    found = read_named(file, find("1992"))
    lat, lon = (pytest.approx(v, abs=1e-9) for v in proj(470503.5, 527390.5, "1992", "wgs84"))
    assert found.points == [
        NamedPoint("007", lat, lon, None, 12.5, {"opis": "dąb"}, "1992", (470503.5, 527390.5))
    ]
    assert found.notes == []
    assert list(map(str, found.faults)) == [f"{file}, line 3: X (north): 'x' is not a number"]
