"""Commands that work on files, run as gnssd.exe, in a folder with a Polish name."""

import json
import tomllib

import numpy as np
import pytest

from tests.maps.placing.drawn import draw_sheet
from tests.windows.wine import gnssd

# The example in the README.
DEGREES, ON_1965 = (50.3, 19.4), (5432244.870, 4517217.583)


@pytest.fixture
def folder(tmp_path):
    (tmp_path / "Żółte Łąki").mkdir()
    return tmp_path / "Żółte Łąki"


def succeed(*arguments):
    result = gnssd(*arguments)
    assert result.returncode == 0, result.stderr
    return result.stdout


def test_a_list_goes_through_vector_files_and_into_the_waypoints(folder, config):
    (folder / "a.csv").write_text("nr;X;Y\nDąb;{};{}\n".format(*ON_1965), "cp1250")
    succeed("convert", folder / "a.csv", "--from", "1965/1", "--to", "1992", "-o", folder / "b.shp")
    succeed("convert", folder / "b.shp", "--to", "2000/6", "-o", folder / "c.gpkg")
    stored = folder / "waypoints.jsonl"
    settings = config(f"waypoints = '{folder.name}\\{stored.name}'")
    succeed("waypoints", "import", folder / "c.gpkg", "--config", settings)
    waypoint = json.loads(stored.read_bytes())
    assert waypoint["name"] == "Dąb"
    assert (waypoint["lat"], waypoint["lon"]) == pytest.approx(DEGREES, abs=3e-8)


def test_a_bare_scan_is_placed(folder, config):
    image, sheet, corners = draw_sheet(3, side=900, has_grid=True)
    image.save(scan := folder / f"{sheet.name}.jpg", quality=90)
    succeed("maps", "place", scan, "--config", config(f"maps = '{folder.name}'"))
    sidecar = tomllib.loads(scan.with_name(f"{scan.name}.gnssd.toml").read_text("utf-8"))
    assert np.array(sidecar["border"]) == pytest.approx(corners, abs=1.5)
