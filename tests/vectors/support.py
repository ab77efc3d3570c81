"""Vector files made and read without gnssd, and the command run in the test's own process."""

import json
import re
import shutil
import subprocess
from importlib import import_module
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pytest
from click.testing import CliRunner

from gnssd.cli import waypoints
from gnssd.cli.convert import command
from gnssd.cli.maps import command as maps_command
from gnssd.errors import GnssdError
from tests.geodesy import oracle
from tests.support import tool

raw = pytest.importorskip("pyogrio.raw")
shapely = pytest.importorskip("shapely")
import_module("gnssd.vectors.dxf")  # so that ezdxf is set up as in the product
ezdxf = import_module("ezdxf")

SAMPLES = Path(__file__).with_name("samples")
SEA_LEVEL = 34  # metres above GRS-80, in Poland


class Run(NamedTuple):
    status: int
    text: str
    messages: str


def convert(*arguments, stdin=None):
    return _run(command, arguments, stdin)


def _run(command, arguments, stdin=None):
    result = CliRunner().invoke(command, list(map(str, arguments)), stdin, standalone_mode=False)
    if isinstance(error := result.exception, GnssdError):
        return Run(error.exit_status, result.stdout, result.stderr + str(error))
    if error:
        raise error
    return Run(result.return_value, result.stdout, result.stderr)


def on_grid(name, shape):
    """A shape in degrees, east first, as the oracle puts it on a grid."""

    def move(places):
        lon, lat = places.T
        return np.column_stack(oracle.grid(name, lat, lon, np.full(len(lat), SEA_LEVEL))[1::-1])

    return shape if name == "wgs84" else shapely.transform(shape, move)


def write(path, shapes, crs, layer=None, encoding=None, **columns):
    if path.suffix == ".dxf":
        return _draw(path, shapes, columns.get("Layer", ["0"] * len(shapes)))
    kinds = {shape.geom_type + " Z" * shape.has_z for shape in shapes if shape}
    values = [v if isinstance(v, np.ndarray) else np.array(v, object) for v in columns.values()]
    raw.write(
        path,
        shapely.to_wkb(np.array(shapes, object)),
        [np.ma.getdata(column) for column in values],
        list(columns),
        [np.ma.getmaskarray(column) for column in values],
        layer=layer,
        driver={".shp": "ESRI Shapefile", ".gpkg": "GPKG"}[path.suffix],
        geometry_type=kinds.pop() if len(kinds) == 1 else "Unknown",
        crs=crs,
        encoding=encoding,
    )
    return path


def _draw(path, shapes, layers):
    drawing = ezdxf.new()
    for shape, layer in zip(shapes, layers, strict=True):
        if len(shape.coords) == 1:
            drawing.modelspace().add_point(shape.coords[0], {"layer": layer})
        else:
            drawing.modelspace().add_lwpolyline(shape.coords, dxfattribs={"layer": layer})
    drawing.saveas(path)
    return path


class Seen(NamedTuple):
    layer: str
    attributes: dict
    shape: object


def ogrinfo(path, *layers):
    """What GDAL's own program reads: its whole report, and each feature."""
    settings = ["--config", "OGR_WKT_PRECISION", "17", "-ro", "-al"]
    done = subprocess.run([tool("ogrinfo"), *settings, path, *layers], capture_output=True)
    assert (done.returncode, done.stderr) == (0, b"")
    report, features = done.stdout.decode(), []
    for layer, text in re.findall(r"^OGRFeature\((.*)\):\d+\n((?:  .*\n)*)", report, re.M):
        values = dict(re.findall(r"^  (\S+) \(.*?\) = (?!\(null\))(.*)", text, re.M))
        shape = re.search(r"^  ((?:MULTI|POINT|LINE|POLY|GEOM)[A-Z ]+\(.*)", text, re.M)
        features.append(Seen(layer, values, shape and shapely.from_wkt(shape[1])))
    return report, features


def assert_same_vertices(found, expected, system):
    """Within 1 mm, each way. A format may begin a ring elsewhere, or turn it round."""
    found, expected = (shapely.get_coordinates(shapes) for shapes in (found, expected))
    scale = (71_000, 111_400) if system == "wgs84" else (1, 1)
    distances = np.linalg.norm((found[:, None] - expected[None]) * scale, axis=2)
    assert len(found) == len(expected)
    assert max(distances.min(axis=0).max(), distances.min(axis=1).max()) < 0.001


def imported(path, *options):
    """The run of `waypoints import`, and each waypoint that is then stored."""
    result = _run(waypoints.command, ["import", path, *options])
    lines = _run(waypoints.command, ["list", "--json"]).text.splitlines()
    _run(waypoints.command, ["delete", path])
    return result, sorted(map(json.loads, lines), key=lambda point: point["origin"]["order"])


def overlay(path, folder, settings=None):
    """As `maps list` has the file."""
    (maps := folder / "maps").mkdir(exist_ok=True)
    shutil.copy(path, maps)
    if settings:
        (maps / f"{path.name}.overlay.toml").write_text(settings)
    lines = map(json.loads, _run(maps_command, ["list", maps, "--json"]).text.splitlines())
    return next(line for line in lines if line["name"] == path.name)
