"""Scripts rely on the standard output of `convert`, byte for byte.

The lists are made up at random, and each `output` is what commit 4ff8c67 printed.
"""

import json
from pathlib import Path

from tests.points.support import command


def test_standard_output_is_unchanged():
    lines = (Path(__file__).parent / "scripts_output.jsonl").read_bytes().splitlines()
    assert len(lines) == 120
    for case in map(json.loads, lines):
        done = command(*case["arguments"], stdin=case["input"].encode())
        assert done.stdout_bytes.decode() == case["output"], case
