"""Run a short test with each dependency at the floor that pyproject.toml declares.

Arguments go to pytest, in place of the usual choice of tests. The environment is build/lowest.
"""

import re
import subprocess
import sys
import tomllib
import venv
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
ENVIRONMENT = ROOT / "build/lowest"
# Between them, these use every dependency.
TESTS = (
    "tests/daemon/outputs/test_fleet.py",
    "tests/daemon/protocols/test_sentences.py",
    "tests/daemon/test_readout.py",
    "tests/daemon/test_service.py",
    "tests/maps/placing/test_placing.py::test_a_folder_of_every_series",
    "tests/maps/test_containers.py",
    "tests/maps/test_overlays.py",
    "tests/maps/test_tiles.py",
    "tests/page/test_server.py",
    "tests/vectors",
    "tests/points/test_bulk.py",
    "tests/settings",
)
_NOT_FOR_THESE_TESTS = ("build", "import-linter", "mypy", "playwright", "ruff", "types-pyserial")


def requirements() -> list[str]:
    project = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]
    extras = project["optional-dependencies"]
    tools = [re.match(r"[\w-]+", requirement)[0] for requirement in extras.pop("dev")]
    floors = []
    for requirement in project["dependencies"] + [r for extra in extras.values() for r in extra]:
        if not (floor := re.fullmatch(r"([\w-]+)>=([\d.]+)(,.*)?", requirement)):
            sys.exit(f"pyproject.toml: '{requirement}' declares no floor")
        floors.append(f"{floor[1]}=={floor[2]}")
    return floors + [tool for tool in tools if tool not in _NOT_FOR_THESE_TESTS]


def main(pytest_arguments: list[str]) -> int:
    python, stamp = ENVIRONMENT / "bin/python", ENVIRONMENT / "installed"
    wanted = requirements()
    if not (stamp.exists() and stamp.read_text().split() == wanted):
        venv.create(ENVIRONMENT, clear=True, symlinks=True)
        pip = [sys.executable, "-m", "pip", "--python", python, "--disable-pip-version-check"]
        subprocess.run([*pip, "install", "--quiet", "--editable", ROOT, *wanted], check=True)
        stamp.write_text("\n".join(wanted))
    tests = pytest_arguments or ["-n", "3", *TESTS]
    return subprocess.run([python, "-m", "pytest", "-q", *tests], cwd=ROOT).returncode


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
