"""`gnssd demo --rtk`."""

import subprocess
from datetime import UTC, datetime
from itertools import groupby

import pytest

from gnssd.demo import rover
from tests.daemon.protocols.decoding import decode_all, only
from tests.rig import Daemon


def test_the_rover_is_corrected_through_the_daemon_and_marked_as_simulated(tmp_path):
    with Daemon("--rtk", tmp_path, command="demo", popen={"stdout": subprocess.DEVNULL}) as demo:
        feed = demo.connect()
        fix = feed.until("FIX", quality="rtk-float")
        assert (fix["flags"], fix["station"]) == (["simulated"], 1965)


def test_the_rover_stands_on_each_stone_and_drops_to_float_on_the_way():
    walker, epochs = rover.Rover(separation_m=40), []
    for second in range(290):
        if second >= 2:
            walker.take_correction()
        epochs.append(walker.epoch(datetime.fromtimestamp(1.8e9 + second, UTC), second))
    fixes = only("FIX", decode_all(epochs, grids=(rover.GRID,)))
    qualities = [quality for quality, _ in groupby(fix["quality"] for fix in fixes)]
    assert qualities == ["gps", "rtk-float", "rtk-fixed", "rtk-float", "rtk-fixed"]
    for _, north, east, height in rover.STONES:
        stone = pytest.approx((north, east, height + rover.POLE_M), abs=0.03)
        places = ((*list(fix["grids"]["1965-emp"].values())[1:], fix["h_msl"]) for fix in fixes)
        assert sum(place == stone for place in places) > 50
