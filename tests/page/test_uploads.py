"""Files sent to the page's process: which are stored, and under what names."""

import json
import os
import socket
from urllib.parse import quote

import psutil
import pytest

from gnssd.errors import GnssdError
from gnssd.page.routes import uploads
from gnssd.page.routes.uploads import MAX_FILE_BYTES, safe_name
from gnssd.text.files import sweep_drafts
from tests.page.test_server import child
from tests.support import wait_for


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


@pytest.mark.parametrize("encoding", ["gzip", "deflate", "br"])
def test_a_false_content_encoding_is_refused_in_one_line(tmp_path, encoding):
    problem = "bad request: send the body as it is, with no Content-Encoding"
    routes = {"/api/files?name=a.png": "PUT", "/api/ruler": "POST", "/api/waypoints/import": "POST"}
    with child(tmp_path) as page:
        for path, method in routes.items():
            answer = page.ask(path, b"plain" * 99, method, **{"Content-Encoding": encoding})
            assert (answer.status, json.loads(answer.body)) == (400, {"problem": problem})


def test_a_folder_that_takes_no_file_is_told_in_one_line(tmp_path):
    with child(tmp_path) as page:
        psutil.Process(page.process.pid).rlimit(psutil.RLIMIT_FSIZE, (100, 100))
        answer = page.json("/api/files?name=a.png", b"x" * 999, "PUT")
    assert answer == {"problem": "cannot save a.png: File too large"}
    assert list((tmp_path / "maps").iterdir()) == []


def test_a_read_only_folder_is_told_in_one_line(tmp_path):
    tmp_path.chmod(0o555)
    user = os.geteuid()
    os.seteuid(user or 65534)  # root may write anywhere
    try:
        with pytest.raises(GnssdError, match=r"^cannot save a\.png: Permission denied$"):
            uploads._saving(tmp_path / "a.png").__enter__()
    finally:
        os.seteuid(user)


def test_the_draft_of_a_killed_upload_is_swept_and_a_live_one_is_not(tmp_path):
    maps = tmp_path / "maps"
    maps.mkdir()
    with child(tmp_path) as page, socket.create_connection(("127.0.0.1", page.port)) as link:
        link.sendall(b"PUT /api/files?name=a.png HTTP/1.1\r\nHost: localhost\r\n")
        link.sendall(b"Content-Length: 999999\r\n\r\n" + bytes(99_999))
        drafts = wait_for(lambda: [file for file in maps.iterdir() if file.stat().st_size])
        sweep_drafts(maps)
        page.process.kill()
        page.process.wait()
    assert list(maps.iterdir()) == drafts
    with child(tmp_path):
        assert list(maps.iterdir()) == []


def test_the_folders_on_a_stick_are_not_made_anew_while_it_is_out(tmp_path):
    stick, away = tmp_path / "stick", tmp_path / "away"
    (stick / "maps").mkdir(parents=True)
    with child(tmp_path, maps=str(stick / "maps"), waypoints=str(stick / "marks.jsonl")) as page:
        stick.rename(away)
        form = (
            b'--x\r\nContent-Disposition: form-data; filename="a.txt"\r\n\r\nA 52 19\r\n--x--\r\n'
        )
        kind = {"Content-Type": "multipart/form-data; boundary=x"}
        assert "the folder is gone" in page.json("/api/waypoints/import", form, **kind)["problem"]
        problem = page.json("/api/files?name=a.png", b"x", "PUT")["problem"]
        assert problem.startswith("cannot save a.png: the folder is gone")
        assert not stick.exists()
        away.rename(stick)
        assert page.json("/api/files?name=a.png", b"x", "PUT") == {"name": "a.png"}
