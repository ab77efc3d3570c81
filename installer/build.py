"""`make installer EMBEDDED=PATH`: dist/gnssd-VERSION-setup.exe, from an embeddable Python."""

import io
import re
import shutil
import subprocess
import sys
import tempfile
import zipfile
from importlib.metadata import Distribution
from pathlib import Path

from gnssd import __version__

HERE = Path(__file__).resolve().parent
ROOT = HERE.parent
WANTED = "python.org's Windows embeddable package (64-bit) of Python 3.11"

_LICENCE = re.compile(r"licen[sc]e|copying|notice|copyright", re.IGNORECASE)
# A DLL in a wheel's `.libs` has its licence in `licences/`, under its own name or as given here.
_LICENCE_OF_DLL = {
    "crypto": "openssl",
    "ssl": "openssl",
    "minizip": "zlib",
    "z": "zlib",
    "openjp": "openjpeg",
    "pcre": "pcre2",
    "xml": "xml2",
    "json": "json-c",
    "pq": "postgresql",
    "sharpyuv": "webp",
    "hdf": "hdf5",
}
# The wheels have the licences of these, and SQLite is in the public domain.
_LICENSED_DLLS = "gdal", "geos", "msvcp", "openblas", "sqlite"
_DLL_NAME = re.compile(r"(?:lib)?([a-z]+)")
_AMD64 = b"PE\0\0\x64\x86"


def pip_install(target: Path, *what: object) -> None:
    options = ("--quiet", "--disable-pip-version-check", "--no-deps", "--no-compile")
    windows = ("--platform=win_amd64", "--python-version=3.11", "--only-binary=:all:")
    command = [sys.executable, "-m", "pip", "install", *options, *windows, "--target", target]
    subprocess.run(list(map(str, [*command, *what])), check=True)


def add_python(embedded: Path, folder: Path) -> None:
    if embedded.is_dir():
        shutil.copytree(embedded, folder)
    elif zipfile.is_zipfile(embedded):
        shutil.unpack_archive(embedded, folder, "zip")
    program, search_path = folder / "python.exe", folder / "python311._pth"
    if not (search_path.exists() and program.exists() and _AMD64 in program.read_bytes()[:1024]):
        sys.exit(f"{embedded} is not {WANTED}")
    search_path.write_text("python311.zip\n.\nsite-packages\nimport site\n")


def add_packages(site: Path) -> None:
    pip_install(site, "--require-hashes", "--requirement", HERE / "wheels.txt")
    shutil.rmtree(site / "bin")  # launchers for Linux
    pip_install(site, ROOT)
    shutil.rmtree(site / "bin")
    for origin in site.glob("*.dist-info/direct_url.json"):  # it names the builder's folder
        origin.unlink()


def add_command(tools: Path, program: Path) -> None:
    """A launcher is a stub, a line that names its Python, and a zip with the script."""
    pip_install(tools, "--require-hashes", "--requirement", HERE / "launcher.txt")
    script = io.BytesIO()
    with zipfile.ZipFile(script, "w") as archive:
        archive.writestr("__main__.py", "from gnssd.__main__ import main\n\nmain()\n")
    python = b'#!<launcher_dir>\\"..\\python\\python.exe"\n'
    program.parent.mkdir()
    program.write_bytes((tools / "distlib/t64.exe").read_bytes() + python + script.getvalue())


def add_licences(sites: list[Path], python: Path, folder: Path) -> None:
    """A folder for each library, with every licence that its wheel has. None may lack one."""
    for package in Distribution.discover(path=list(map(str, sites))):
        files = [file for file in package.files or () if file.suffix not in (".py", ".pyi")]
        found = [file for file in files if _LICENCE.search(str(file))]
        (own := folder / f"{package.name}-{package.version}").mkdir(parents=True)
        if not found:  # pyserial has it only in its source archive
            shutil.copy(HERE / f"licences/{package.name}.txt", own / "LICENSE.txt")
        for file in found:
            name = "-".join(part for part in file.parts[1:] if part != "licenses")
            shutil.copy(str(file.locate()), own / name)
    (folder / "Python").mkdir()
    shutil.copy(python / "LICENSE.txt", folder / "Python")


def add_licences_of_dlls(site: Path, folder: Path) -> None:
    """GDAL's wheels bundle two dozen libraries without their licences."""
    folder.mkdir(parents=True)
    for dll in site.glob("*.libs/*.dll"):
        name = _DLL_NAME.findall(dll.name.lower())[0]
        if name not in _LICENSED_DLLS:
            licence = HERE / f"licences/{_LICENCE_OF_DLL.get(name, name)}.txt"
            if not licence.exists():
                sys.exit(f"{dll.name} has no licence; add {licence}")
            shutil.copy(licence, folder)


def main(embedded: str, output: Path) -> None:
    if not embedded:
        sys.exit(f"give the path of {WANTED}: make installer EMBEDDED=PATH")
    if not shutil.which("makensis"):
        sys.exit("makensis is not installed; on Debian: apt-get install nsis")
    with tempfile.TemporaryDirectory() as scratch:
        files, tools = Path(scratch, "files"), Path(scratch, "tools")
        python = files / "python"
        add_python(Path(embedded), python)
        add_packages(python / "site-packages")
        add_command(tools, files / "bin/gnssd.exe")
        add_licences([python / "site-packages", tools], python, files / "licences")
        add_licences_of_dlls(python / "site-packages", files / "licences/DLLs")
        for script in ("open_map.py", "user_path.py"):
            shutil.copy(HERE / script, python)
        for manual in ("docs", "config"):
            shutil.copytree(ROOT / manual, files / "manual" / manual)
        shutil.copy(ROOT / "README.md", files / "manual")
        output.parent.mkdir(exist_ok=True)
        names = f"-DFILES={files}", f"-DVERSION={__version__}", f"-DOUTPUT={output}"
        subprocess.run(["makensis", "-V2", "-WX", *names, str(HERE / "gnssd.nsi")], check=True)
    print(output)


if __name__ == "__main__":
    main("".join(sys.argv[1:2]), ROOT / f"dist/gnssd-{__version__}-setup.exe")
