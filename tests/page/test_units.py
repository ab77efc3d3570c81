"""The page's pure logic, under Node's own test runner."""

import subprocess
from pathlib import Path

import pytest

from tests.support import tool

UNITS = sorted((Path(__file__).parent / "units").glob("*.test.js"))


@pytest.mark.parametrize("path", UNITS, ids=lambda path: path.name.removesuffix(".test.js"))
def test_the_pages_logic(path):
    result = subprocess.run([tool("node"), path], capture_output=True, encoding="utf-8")
    assert result.returncode == 0, result.stdout + result.stderr
