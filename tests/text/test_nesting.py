"""No reader of TOML or JSON gives a traceback for a file that nests too deeply."""

import pytest

from gnssd import records
from gnssd.daemon.outputs.log import day_file
from gnssd.field import waypoints
from gnssd.maps.calibration.formats import own
from gnssd.maps.model import MapError
from gnssd.text.toml import parse_toml
from tests.support import ROOT, gnssd

DEEP_LIST = "[" * 5000 + "]" * 5000
DEEP_TOML = {
    "lists": f"grids = {DEEP_LIST}",
    "tables": "grids = " + "{a = " * 5000 + "1" + "}" * 5000,
    "dotted keys": "grids" + ".a" * 1500 + " = 1",
}


@pytest.mark.parametrize("kind", DEEP_TOML)
def test_toml_files_are_refused(config, kind):
    file = config(DEEP_TOML[kind])
    refusal = f"gnssd: {file} is not valid TOML: its tables or lists nest more than 20 deep\n"
    assert gnssd("decode", "-", "--config", file, stdin="").stderr == refusal
    with pytest.raises(MapError, match="nest more than 20 deep"):
        own.decode(file.read_bytes())


def test_both_sides_of_the_limit():
    assert parse_toml("a" + ".a" * 18 + " = 1")
    with pytest.raises(ValueError, match="nest"):
        parse_toml("a" + ".a" * 19 + " = 1")


def test_a_json_line_counts_as_damaged(tmp_path):
    assert records.decode(f'{{"class":"FIX","x":{DEEP_LIST}}}'.encode()) is None

    sample, file = ROOT / "tests/field/samples/waypoints-v1.jsonl", tmp_path / "day.jsonl"
    file.write_bytes(sample.read_bytes() + f'{{"class":"WAYPOINT","x":{DEEP_LIST}}}'.encode())
    assert waypoints.read(file) == waypoints.read(sample) != []

    file.write_text("[" * 2000)
    day_file.append(file, b"{}\n")
    assert file.read_bytes() == b"{}\n"
