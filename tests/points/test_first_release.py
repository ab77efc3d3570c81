"""What the first release converted rightly comes out byte for byte as it did.

The lists are made up at random, and each `output` is what commit 4ff8c67 printed.
"""

import json
from pathlib import Path

from tests.points.support import command


def test_standard_output_is_unchanged():
    lines = (Path(__file__).parent / "first_release.jsonl").read_bytes().splitlines()
    assert len(lines) == 120
    for case in map(json.loads, lines):
        done = command(*case["arguments"], stdin=case["input"].encode())
        assert done.stdout_bytes.decode() == case["output"], case
