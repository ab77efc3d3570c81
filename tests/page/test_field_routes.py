"""What the routes to waypoints, trips and the ruler take, and what they refuse."""

import csv
import io
import json
import subprocess

import pytest

from gnssd.field.importing import MAX_FILE_MB
from gnssd.page.routes.ruler import MAX_CORNERS
from tests.field.trips import export, fixes
from tests.page.test_server import child
from tests.support import tool

FORM = {"Content-Type": "multipart/form-data; boundary=cut"}


@pytest.fixture(scope="module")
def server(tmp_path_factory):
    folder = tmp_path_factory.mktemp("field")
    (folder / "log").mkdir()
    (folder / "log/2026-05-04.jsonl").write_bytes(fixes(250))
    with child(folder, log_dir=str(folder / "log"), grids=("1992",)) as server:
        server.folder = folder
        yield server


def upload(server, files, query="trial=true", **headers):
    head = '--cut\r\nContent-Disposition: form-data; name="file"; filename="{}"\r\n\r\n'
    parts = (head.format(name).encode() + content + b"\r\n" for name, content in files.items())
    body = b"".join(parts) + b"--cut--\r\n"
    return server.json(f"/api/waypoints/import?{query}", body, **FORM, **headers)


def test_a_shapefile_comes_in_its_parts_and_can_be_deleted_again(server, tmp_path):
    point = {"type": "Point", "coordinates": [19.4, 52.1]}
    feature = {"type": "Feature", "geometry": point, "properties": {"nazwa": "Dąb"}}
    (tmp_path / "a.geojson").write_text(json.dumps(feature))
    command = [tool("ogr2ogr"), "-t_srs", "EPSG:2180", "-lco", "ENCODING=UTF-8"]
    subprocess.run([*command, tmp_path / "dęby.shp", tmp_path / "a.geojson"], check=True)
    parts = {path.name: path.read_bytes() for path in tmp_path.glob("dęby.*")}
    assert upload(server, parts, "")["systems"] == ["1992"]
    (oak,) = server.json("/api/waypoints")
    assert (oak["name"], oak["lat"], oak["lon"]) == ("Dąb", *map(pytest.approx, (52.1, 19.4)))
    assert server.json("/api/waypoint-lists")["lists"] == {"dęby.shp": 1}
    assert server.json("/api/waypoint-lists?file=d%C4%99by.shp", method="DELETE") == 1


@pytest.mark.parametrize(
    ("files", "query", "problem"),
    [
        ({"a.txt": b"A 52 19", "b.txt": b"B 52 19"}, "", "choose one list"),
        ({"a.dbf": b"x"}, "", "choose one list"),
        ({"../../a.txt": b""}, "system=1992", "a.txt"),
        ({"a.txt": b"A 52 19"}, "system=own.toml", "unknown system"),
        ({"a.txt": b"A 52 19"}, "lat=91", "bad request"),
        ({"a.txt": bytes((MAX_FILE_MB << 20) + 1)}, "", "a.txt is larger than 32 MB"),
    ],
    ids=range(6),
)
def test_a_wrong_import_is_refused_and_names_no_scratch_folder(server, files, query, problem):
    refusal = upload(server, files, query)["problem"]
    assert problem in refusal
    assert "gnssd-" not in refusal


def test_a_reason_about_an_uploaded_list_keeps_its_code(server):
    refusal = upload(server, {"a.txt": b"1 5632434.05 4521784.14"}, **{"Gnssd-Reasons": "codes"})
    assert (refusal["problem"]["code"], refusal["problem"]["values"]) == (
        "system-needed",
        ["a.txt"],
    )


def test_a_broken_form_is_refused(server):
    assert server.ask("/api/waypoints/import", b"junk", **FORM).status == 400
    assert server.ask("/api/waypoints/import", {"a": 1}).status == 415


def test_a_trip_as_a_table_for_polish_excel(server):
    table = server.ask("/api/trips/2026-05-04/file?format=csv&grid=1965/1&decimal_comma").body
    flags = "--grids", "1965/1,1992", "--decimal-comma"
    assert table == export(server.folder / "log", *flags).stdout_bytes
    assert len(list(csv.reader(io.StringIO(table.decode()), delimiter=";"))) == 251


def test_an_unknown_day_or_format_is_refused(server):
    assert "nothing for 2026-05-05" in server.json("/api/trips/2026-05-05")["problem"]
    assert "unknown format" in server.json("/api/trips/2026-05-04/file?format=exe")["problem"]


def test_the_rulers_limit(server):
    assert server.json("/api/ruler", {"places": [[19, 52]] * MAX_CORNERS}) == {
        "sides": [0] * (MAX_CORNERS - 1),
        "perimeter": None,
        "square_metres": None,
    }
    assert server.ask("/api/ruler", {"places": [[19, 52]] * (MAX_CORNERS + 1)}).status == 400
