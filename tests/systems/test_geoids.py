"""Geoid models against PROJ's vgridshift, and in the layouts that GDAL writes."""

import struct
from pathlib import Path

import numpy as np
import pyproj
import pytest
import rasterio
from rasterio.transform import Affine, rowcol

from gnssd import CoordinateError, UsageError
from gnssd.geodesy.arrays import ARRAY
from gnssd.geodesy.numeric import FLOAT
from gnssd.systems import geoids
from tests.geodesy import oracle
from tests.geodesy.oracle import assert_within
from tests.support import external

FULL_EGM96 = Path("/usr/share/proj/egm96_15.gtx")
KRON86, EVRF2007 = "geoid2011-PL-KRON86-NH", "geoid2021-PL-EVRF2007-NH"

# A model with nodes every 0.1° from 54° N, 17° E, rough enough to fill LZW's table.
NODES = np.random.default_rng(2).integers(2500, 4500, (50, 70)) / 100
LAT, LON = (
    axis.ravel()
    for axis in np.meshgrid(54 - np.arange(50) / 10, 17 + np.arange(70) / 10, indexing="ij")
)
CORNER = Affine(0.1, 0, 16.95, 0, -0.1, 54.05)


def vgridshift(path, lat, lon):
    shift = pyproj.Transformer.from_pipeline(f'+proj=vgridshift +grids="{path}" +multiplier=1')
    return shift.transform(lon, lat, lat * 0)[2]


def write(path, nodes=NODES, dtype="float32", tags=None, fields=None, **options):
    if options.get("driver") == "GTX":
        path = path.with_suffix(".gtx")
    profile = {"crs": "EPSG:4326", "transform": CORNER, "count": 1, "dtype": dtype} | options
    with rasterio.open(path, "w", height=nodes.shape[0], width=nodes.shape[1], **profile) as file:
        file.update_tags(**tags or {})
        for name, value in (fields or {}).items():
            setattr(file, name, [value])
        file.write(nodes.astype(dtype), 1)
    return str(path)


@pytest.fixture
def full_egm96():
    return FULL_EGM96 if FULL_EGM96.exists() else pytest.skip("proj-data is not installed")


@pytest.mark.parametrize("name", [KRON86, EVRF2007])
def test_national_models_agree_with_proj(name):
    path = external(f"geoid/pl_gugik_{name}.tif")
    model = geoids.load(str(path))
    lat, lon, _ = oracle.in_poland(5000)
    found, expected = model.separation(ARRAY, lat, lon), vgridshift(path, lat, lon)
    given = ~np.isnan(found)
    assert_within(found[given], expected[given], 1e-5)
    # PROJ also answers from fewer than four nodes, along the model's ragged edge.
    with rasterio.open(path) as file:
        has_value = np.pad(file.read_masks(1) > 0, 1000)
        rows, columns = np.add(rowcol(file.transform, lon - 0.005, lat + 0.005), 1000)
    around = [has_value[rows + down, columns + across] for down in (0, 1) for across in (0, 1)]
    assert given.tolist() == np.all(around, axis=0).tolist()
    assert_within(model.separation(FLOAT, 52.123, 19.456), vgridshift(path, 52.123, 19.456), 1e-5)
    assert model.name == name


def test_gtx_agrees_with_proj_across_the_date_line(full_egm96):
    lat, lon = oracle.worldwide(5000)
    lat[:2], lon[2:5] = (90, -90), (179.9, 180, -180)
    found = geoids.load(str(full_egm96)).separation(ARRAY, lat, lon)
    assert_within(found, vgridshift(full_egm96, lat, lon), 1e-5)


def test_built_in_model_departs_as_the_manual_says(full_egm96):
    model = geoids.load("egm96")
    assert model.name == "EGM96"
    assert geoids.BUILT_IN.stat().st_size < 300_000
    lat, lon, _ = oracle.in_poland()
    assert_within(model.separation(ARRAY, lat, lon), vgridshift(full_egm96, lat, lon), 0.001)
    lat, lon = oracle.worldwide(20_000)
    lat[:2], lon[2:5] = (90, -90), (179.9, 180, -180)
    departure = model.separation(ARRAY, lat, lon) - vgridshift(full_egm96, lat, lon)
    assert np.sqrt(np.mean(departure**2)) < 0.13
    assert abs(departure).max() < 4


@pytest.mark.parametrize(
    "options",
    [
        {},
        {"blockysize": 7, "compress": "deflate"},
        {"blockysize": 50, "compress": "lzw"},
        {"compress": "lzw", "predictor": 3, "endianness": "big"},
        {"compress": "deflate", "predictor": 2},
        {"compress": "deflate", "predictor": 3, "dtype": "float64"},
        {"tiled": True, "blockxsize": 32, "blockysize": 16, "compress": "deflate", "predictor": 3},
        {"bigtiff": "yes"},
        {"bigtiff": "yes", "endianness": "big"},
        {"tags": {"AREA_OR_POINT": "Point"}},
        {"driver": "COG", "blocksize": 16},
        {"driver": "GTX"},
    ],
    ids=str,
)
def test_layouts(tmp_path, options):
    path = write(tmp_path / "model.tif", **options)
    assert_within(geoids.load(path).separation(ARRAY, LAT, LON), NODES.ravel(), 1e-5)


@pytest.mark.parametrize("dtype", ["int16", "uint16", "int32"])
@pytest.mark.parametrize("endianness", ["little", "big"])
def test_scaled_integers(tmp_path, dtype, endianness):
    offset = 20 if dtype == "uint16" else 35
    path = write(
        tmp_path / "model.tif",
        np.rint((NODES - offset) * 100),
        dtype,
        fields={"scales": 0.01, "offsets": offset},
        compress="deflate",
        predictor=2,
        endianness=endianness,
    )
    assert_within(geoids.load(path).separation(ARRAY, LAT, LON), NODES.ravel(), 1e-9)


def test_rows_from_the_south_and_longitudes_past_180(tmp_path):
    path = write(tmp_path / "a.tif", NODES[::-1], transform=Affine(0.1, 0, 286.95, 0, 0.1, 49.05))
    assert_within(geoids.load(path).separation(ARRAY, LAT, LON - 90), NODES.ravel(), 1e-5)


@pytest.mark.parametrize(
    ("empty", "options"),
    [
        (-32768, {"nodata": -32768}),
        (0, {"nodata": 0}),
        (-88.8888, {"nodata": -88.8888}),
        (np.nan, {}),
        (9999, {}),
        (-88.8888, {"driver": "GTX"}),
        (0, {"nodata": 0, "sparse_ok": True, "blockysize": 1}),
    ],
)
def test_no_height_beside_an_empty_node(tmp_path, empty, options):
    nodes = NODES.copy()
    nodes[10] = empty  # 53° N
    model = geoids.load(write(tmp_path / "holed.tif", nodes, **options))
    found = model.separation(ARRAY, np.array([53.11, 53.09, 53, 52.91, 52.89]), np.full(5, 19.0))
    assert np.isnan(found).tolist() == [False, True, True, True, False]
    with pytest.raises(CoordinateError, match="outside the geoid model holed"):
        model.separation(FLOAT, 53.09, 19)


@pytest.mark.parametrize(
    "point", [(54.001, 19), (49.099, 19), (52, 16.999), (52, 23.901), (np.nan, 19), (52, np.nan)]
)
def test_nothing_is_extrapolated(tmp_path, point):
    model = geoids.load(write(tmp_path / "model.tif"))
    assert np.isnan(model.separation(ARRAY, *np.array([point], float).T))
    with pytest.raises(CoordinateError):
        model.separation(FLOAT, *point)


def test_a_renamed_file_still_tells_its_heights(tmp_path):
    path = write(tmp_path / "geoida.tif", tags={"target_crs_epsg_code": "9651"})
    assert geoids.load(path).name == "geoida (PL-EVRF2007-NH)"


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"count": 3}, "3 bands"),
        ({"crs": "EPSG:2180"}, "not in degrees"),
        ({"crs": None, "transform": Affine(100, 0, 5e5, 0, -100, 5e5)}, "not a grid of latitude"),
        ({"transform": Affine(0.1, 0.01, 17, 0.01, -0.1, 54)}, "along the parallels"),
        ({"tags": {"TYPE": "VERTICAL_OFFSET_VERTICAL_TO_VERTICAL"}}, "not the geoid's heights"),
        ({"fields": {"units": "foot"}}, "not the metre"),
        ({"nodes": NODES * 10}, "not geoid heights"),
        ({"nodes": NODES * 1000}, "not geoid heights"),
        ({"compress": "zstd"}, "gdal_translate"),
    ],
)
def test_wrong_files(tmp_path, options, cause):
    with pytest.raises(UsageError, match=f"wrong.tif as a geoid model: .*{cause}"):
        geoids.load(write(tmp_path / "wrong.tif", **options))


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"", "neither GeoTIFF nor GTX"),
        (b"49.00 14.00 45.123\n" * 9, "neither GeoTIFF nor GTX"),
        (struct.pack(">4d2i", 49, 14, 1, 1, 5, 5) + bytes(99), "cut short"),
        (b"II*\0", "cut short"),
    ],
)
def test_other_content(tmp_path, content, cause):
    (tmp_path / "model").write_bytes(content)
    with pytest.raises(UsageError, match=cause):
        geoids.load(str(tmp_path / "model"))


def test_missing_file(tmp_path):
    with pytest.raises(UsageError, match="cannot read the geoid model"):
        geoids.load(str(tmp_path / "absent.tif"))


@pytest.mark.parametrize("compress", ["none", "deflate", "lzw"])
def test_damage_is_never_a_crash(tmp_path, compress):
    path = Path(write(tmp_path / "model.tif", NODES[:9, :9], compress=compress))
    whole, random = path.read_bytes(), np.random.default_rng(7)
    for size in range(0, len(whole) - 2, 23):
        path.write_bytes(whole[:size])
        with pytest.raises(UsageError):
            geoids.load(str(path))
    for place in range(len(whole)):
        path.write_bytes(whole[:place] + random.bytes(1) + whole[place + 1 :])
        try:
            assert abs(geoids.load(str(path)).separation(FLOAT, 53.55, 17.45)) <= 150
        except (UsageError, CoordinateError) as error:
            assert "\n" not in str(error)
