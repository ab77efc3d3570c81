"""The installer's whole life: installed, started from its shortcut, upgraded and uninstalled."""

import json
import os
import re
import signal
import subprocess
from pathlib import Path
from urllib.request import ProxyHandler, build_opener

import pytest

from installer import build
from tests.rig import epoch, repeating
from tests.support import free_port, tool, wait_for

DRIVE = Path(os.environ["WINEPREFIX"], "drive_c")
ENTRY = r"HKCU\Software\Microsoft\Windows\CurrentVersion\Uninstall\gnssd"
OTHER_FOLDERS = ";".join(rf"%USERPROFILE%\narzędzia {number}" for number in range(60))


def wine(*arguments):
    command = ["wine", *map(str, arguments)]
    return subprocess.run(command, input="", capture_output=True, text=True, errors="replace")


def silently(program, *arguments):
    """Its exit status. It starts wine's desktop, which would hold a pipe open."""
    streams = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.DEVNULL)
    return subprocess.run(["wine", program, "/S", *arguments], **streams).returncode


def user_path():
    """As stored, with the kind of the value."""
    script = (
        "import json, winreg as r; "
        "print(json.dumps(r.QueryValueEx(r.OpenKey(r.HKEY_CURRENT_USER, 'Environment'), 'Path')))"
    )
    return json.loads(wine(os.environ["GNSSD_WINE_PYTHON"], "-c", script).stdout)


def shortcuts():
    return sorted(path.parent.name.lower() for path in DRIVE.glob("users/**/gnssd.lnk"))


def command_of(shortcut):
    """A .lnk holds its program as plain bytes, and its arguments in UTF-16."""
    data = shortcut.read_bytes()
    program = re.search(rb"C:\\[ -~]+\.exe", data)[0].decode()
    argument = re.search(b'"\0(C\0:\0.*?)"\0', data)[1].decode("utf-16-le")
    return "wine", program, argument


def page(port, path=""):
    try:
        return build_opener(ProxyHandler({})).open(f"http://127.0.0.1:{port}/{path}").read()
    except OSError:
        return None


@pytest.mark.timeout(900)
def test_it_installs_serves_the_page_upgrades_and_uninstalls(com5, tmp_path, monkeypatch):
    tool("makensis")
    build.main(os.environ["GNSSD_WINE_EMBEDDED"], setup := tmp_path / "gnssd-setup.exe")
    wine(
        "reg", "add", r"HKCU\Environment", "/v", "Path", "/t", "REG_EXPAND_SZ", "/d", OTHER_FOLDERS
    )
    path_before = user_path()
    assert len(path_before[0]) > 1024  # where NSIS would cut it

    assert silently(setup, "/LOGON") == 0
    (program,) = DRIVE.glob("users/*/AppData/Local/Programs/gnssd")
    bin_folder = "C:\\" + str((program / "bin").relative_to(DRIVE)).replace("/", "\\")
    assert user_path() == [f"{bin_folder};{OTHER_FOLDERS}", path_before[1]]
    assert shortcuts() == ["programs", "startup"]
    assert "1.0" in wine("reg", "query", ENTRY, "/v", "DisplayVersion").stdout
    packages = {path.stem.lower() for path in program.glob("python/site-packages/*.dist-info")}
    licensed = {path.parent.name.lower().replace("_", "-") for path in program.glob("licences/*/*")}
    assert len(packages) > 20
    assert licensed >= {"python", *(name.replace("_", "-") for name in packages)}
    assert "Daniel Stenberg" in (program / "licences/DLLs/curl.txt").read_text()

    # The real data folder, which the other tests keep out of.
    monkeypatch.delenv("WIN_PD_OVERRIDE_LOCAL_APPDATA")
    data, port = program.parent.with_name("gnssd"), free_port()
    data.mkdir()
    listeners = f'web = "127.0.0.1:{port}"\nfeed = "127.0.0.1:{free_port()}"\ngpsd = "off"\n'
    (data / "gnssd.toml").write_text(f'source = "COM5"\n{listeners}')
    (tmp_path / "list.txt").write_text("oak 52.1 19.4\n")

    def gnssd(*arguments):
        """By its bare name, as in a new terminal."""
        monkeypatch.setenv("WINEPATH", user_path()[0].split(";")[0])
        return wine("cmd", "/c", "gnssd", *arguments)

    assert gnssd("waypoints", "import", tmp_path / "list.txt").stdout == "Added 1 waypoint.\n"
    kept = {name: (data / name).read_bytes() for name in ("waypoints.jsonl", "gnssd.toml")}

    # A browser that only notes the address, as wine's own would start this computer's.
    opened = tmp_path / "opened.txt"
    monkeypatch.setenv("BROWSER", f"cmd /c echo %s >> Z:{opened}")
    (shortcut,) = DRIVE.glob("users/**/Programs/gnssd.lnk")
    pipes = {"stdin": subprocess.DEVNULL, "stdout": subprocess.PIPE, "stderr": subprocess.STDOUT}
    with subprocess.Popen(command_of(shortcut), **pipes) as daemon, repeating(com5.send, epoch, 1):
        try:
            assert b"<title>gnssd" in wait_for(lambda: page(port), "the page", 120)
            assert [point["name"] for point in json.loads(page(port, "api/waypoints"))] == ["oak"]
            wait_for(opened.exists, "the browser")
            assert "running already" in wine(*command_of(shortcut)[1:]).stderr
            assert opened.read_text().split() == [f"http://127.0.0.1:{port}/"] * 2
            assert silently(setup) == 2  # it must not take files from under gnssd
        finally:
            daemon.send_signal(signal.SIGINT)
            said = daemon.communicate(timeout=60)[0]
    assert daemon.returncode == 0, said

    (stale := program / "python/site-packages/gnssd/of_an_older_version.py").touch()
    assert silently(setup) == 0
    assert (stale.exists(), shortcuts()) == (False, ["programs", "startup"])
    assert user_path() == [f"{bin_folder};{OTHER_FOLDERS}", path_before[1]]
    assert "oak" in gnssd("waypoints", "list").stdout
    assert gnssd("proj", "1965-emp/5", "-o", tmp_path / "grid.tif").returncode == 0

    silently(program / "uninstall.exe")  # it goes on as a copy of itself
    wait_for(lambda: wine("reg", "query", ENTRY).returncode, "the uninstaller", 120)
    assert (program.exists(), shortcuts(), user_path()) == (False, [], path_before)
    assert {name: (data / name).read_bytes() for name in kept} == kept
    data.rename(tmp_path / "data")


def test_another_python_is_refused(tmp_path):
    (tmp_path / "python312._pth").touch()
    for embedded in (tmp_path, tmp_path / "python312._pth", tmp_path / "absent.zip"):
        with pytest.raises(SystemExit, match=r"is not python\.org's Windows embeddable package"):
            build.main(str(embedded), tmp_path / "gnssd-setup.exe")
