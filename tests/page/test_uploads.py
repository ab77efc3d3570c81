"""Files sent to the page's process: which are stored, and under what names."""

import json
from urllib.parse import quote

import pytest

from gnssd.page.routes.uploads import MAX_FILE_BYTES, safe_name
from tests.page.test_server import child


@pytest.mark.parametrize(
    ("given", "name"),
    [
        ("P40_S32 Łódź.jpg", "P40_S32 Łódź.jpg"),
        ("Ło\u0301dz\u0301.jpg", "Łódź.jpg"),
        ("C:\\skany\\a.tif", "a.tif"),
        ("../up/a.tif", "a.tif"),
        (".hidden.png ", "hidden.png"),
        ("a:b?\n.png", "a_b__.png"),
        ("NUL.png", "_NUL.png"),
    ],
)
def test_safe_names(given, name):
    assert safe_name(given) == name


def test_files_are_stored_whole_and_never_over_another(tmp_path):
    def put(name, data):
        return json.loads(page.ask(f"/api/files?name={quote(name)}", data, "PUT").body)

    def offer(name, size):
        return page.json(f"/api/files?name={name}&size={size}")

    large = bytes(range(256)) * 12_000
    with child(tmp_path) as page:
        assert put("scans/Żary.png", large) == {"name": "Żary.png"}
        assert [scan["name"] for scan in page.json("/api/sheets")] == ["Żary.png"]
        assert put("żary.PNG", b"x") == {"problem": "żary.PNG is already in the maps folder"}
        assert "not a map" in put("notes.exe", b"x")["problem"]
        assert "1 to 200" in put("a" * 197 + ".png", b"x")["problem"]
        assert offer("a" * 196 + ".png", 1) == {"name": "a" * 196 + ".png"}
        assert "empty" in offer("b.png", 0)["problem"]
        assert "larger than 1024 MB" in offer("b.png", MAX_FILE_BYTES + 1)["problem"]
        assert "larger" not in str(offer("b.png", MAX_FILE_BYTES))
    assert {file.name: file.read_bytes() for file in (tmp_path / "maps").iterdir()} == {
        "Żary.png": large
    }
