"""`gnssd geoids`, against a mirror on loopback."""

import threading
import tomllib
from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer

import pytest
from click.testing import CliRunner

from gnssd.cli.geoids import command
from gnssd.errors import GnssdError
from gnssd.systems import geoids
from tests.support import external, free_port

NEWER, OLDER = "pl_gugik_geoid2021-PL-EVRF2007-NH.tif", "pl_gugik_geoid2011-PL-KRON86-NH.tif"


@pytest.fixture
def mirror(tmp_path, monkeypatch):
    """Serves the folder `served`."""
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    (tmp_path / "served").mkdir()
    handler = partial(SimpleHTTPRequestHandler, directory=tmp_path / "served")
    with ThreadingHTTPServer(("127.0.0.1", 0), handler) as server:
        threading.Thread(target=server.serve_forever, args=[0.01], daemon=True).start()
        yield f"http://127.0.0.1:{server.server_port}"
        server.shutdown()


def download(url):
    return CliRunner().invoke(command, ["--mirror", url], catch_exceptions=False).stdout


def test_both_models_are_fetched_once_and_a_damaged_one_again(mirror, tmp_path, home):
    for name in (NEWER, OLDER):
        (tmp_path / "served" / name).symlink_to(external(f"geoid/{name}"))
    lines = download(mirror).splitlines()
    assert lines[:2] == ["PL-geoid-2021: downloaded", "PL-geoid-2011: downloaded"]
    names = [geoids.load(tomllib.loads(line)["geoid"]).name for line in lines[-2:]]
    assert names == ["geoid2021-PL-EVRF2007-NH", "geoid2011-PL-KRON86-NH"]

    older = home / "data/gnssd/geoids" / OLDER
    older.write_bytes(older.read_bytes()[::-1])
    lines = download(mirror).splitlines()
    assert lines[:2] == ["PL-geoid-2021: already there", "PL-geoid-2011: downloaded"]
    assert older.read_bytes() == external(f"geoid/{OLDER}").read_bytes()


@pytest.mark.parametrize("size", [0, 1_033_566, 3_000_000])
def test_another_file_is_not_kept(mirror, tmp_path, home, size):
    (tmp_path / "served" / NEWER).write_bytes(bytes(size))
    with pytest.raises(GnssdError, match="fails its checksum"):
        download(mirror)
    assert list((home / "data").rglob("*")) == []


def test_failures_name_their_cause(mirror):
    with pytest.raises(GnssdError, match=f"{NEWER}: the server answers with status 404"):
        download(mirror)
    with pytest.raises(GnssdError, match="Connection refused"):
        download(f"http://127.0.0.1:{free_port()}")
    with pytest.raises(GnssdError, match="a mirror is written as https://"):
        download("geoids")
