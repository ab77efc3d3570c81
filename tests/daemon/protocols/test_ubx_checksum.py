"""UBX's checksum, against pyubx2's."""

import random

import pytest

from gnssd.daemon.protocols.framer import MAX_UBX_PAYLOAD, Framer
from tests.daemon.protocols.ubx import frame


@pytest.mark.parametrize("make", [lambda size: b"\xff" * size, random.Random(1).randbytes])
def test_a_frame_of_any_length_passes_only_with_both_sums_right(make):
    for size in (*range(130), MAX_UBX_PAYLOAD):
        good = frame(0xFF, 0xFF, make(size))
        first_wrong = good[:-2] + bytes([good[-2] ^ 1, good[-1]])
        second_wrong = good[:-1] + bytes([good[-1] ^ 1])
        assert Framer().feed(good) == [good]
        assert first_wrong not in Framer().feed(first_wrong)
        assert second_wrong not in Framer().feed(second_wrong)
