"""`gnssd convert` as a process: arguments, pipes, files and terminals."""

import os
import select
import subprocess

import pytest

from tests.points.support import printed
from tests.support import GNSSD, gnssd, wait_for

CONVERT = ("convert", "--from", "wgs84", "--to", "1992")
ROW, CONVERTED = "A 52.1 19.4\n", "A {} {}\n".format(*printed(52.1, 19.4))


def started(*arguments, **streams):
    return subprocess.Popen([GNSSD, *CONVERT, *arguments], stdin=subprocess.PIPE, **streams)


@pytest.mark.parametrize(
    ("arguments", "expected"),
    [
        (["-33.9", "-.5", "-12"], "-33.900000 -0.500000 -12"),
        (["1", "-33.9", "18.4"], "1.000000 -33.900000 18"),
        (["-33°54'", "18 24 00 W", "--no-dms"], "-33.900000 -18.400000"),
        (["52", "06", "45", "19", "24", "00"], "52 06 45.00 19 24 00.00"),
        (["52.1,19.4"], "52.100000,19.400000"),
        (["52,1 19.4"], "52.100000 19.400000"),
    ],
)
def test_one_point_as_arguments(arguments, expected):
    done = gnssd("convert", "--from", "wgs84", *arguments, "--to", "wgs84", "--decimals", "0")
    assert (done.returncode, done.stdout, done.stderr) == (0, expected + "\n", "")


@pytest.mark.parametrize(
    ("arguments", "status", "cause"),
    [
        (["19.4", "52.1"], 1, "axes look swapped"),
        (["52.1", "abc"], 1, "longitude: 'abc' is not an angle"),
        (["52.1"], 2, "too few coordinates"),
        (["absent.txt"], 1, "cannot read absent.txt"),
        (["52.1", "19.4", "-o", "absent/out.txt"], 1, "cannot write absent/out.txt"),
        (["52.1", "19.4", "--jsn"], 2, "--json"),
        (["52.1", "19.4", "--epoch", "nan"], 2, "not a year"),
    ],
)
def test_a_failure_is_one_line(arguments, status, cause, tmp_path):
    done = gnssd(*CONVERT, *arguments, cwd=tmp_path)
    assert (done.returncode, done.stdout, done.stderr.count("\n")) == (status, "", 1)
    assert cause in done.stderr


def test_good_rows_are_written_and_bad_ones_reported(tmp_path):
    done = gnssd(*CONVERT, "-o", tmp_path / "out", stdin=ROW + "B 52.1 x\n" + ROW)
    assert (done.returncode, (tmp_path / "out").read_text()) == (1, CONVERTED * 2)
    assert done.stderr.splitlines() == [
        "gnssd: standard input, line 2: longitude: 'x' is not an angle",
        "gnssd: standard input: 1 of 3 rows could not be converted",
    ]


def test_the_input_is_never_the_output(tmp_path):
    (given := tmp_path / "list").write_text(ROW)
    (link := tmp_path / "link").symlink_to(given)
    assert gnssd(*CONVERT, given, "-o", link).returncode == 2
    with given.open("a") as appended:
        assert subprocess.run([GNSSD, *CONVERT, given], stdout=appended).returncode == 2
    assert given.read_text() == ROW


def test_a_failed_run_leaves_the_old_output(tmp_path):
    (old := tmp_path / "out").write_text("old")
    assert gnssd(*CONVERT, "-o", old, stdin="A 19.4 52.1\n").returncode == 1
    with started("-o", old) as process:
        process.stdin.write(ROW.encode() * 1000)
        process.stdin.flush()
        wait_for(lambda: any(f.stat().st_size > 1000 for f in tmp_path.iterdir()), "the draft")
        process.terminate()
        process.wait()
    assert [(file.name, file.read_text()) for file in tmp_path.iterdir()] == [("out", "old")]


def test_a_local_system_warns_outside_its_control_points(tmp_path):
    corners = [(0, 0), (0, 1000), (1000, 0), (1000, 1000)]
    control = "".join(f"P{x}-{y} {x} {y} {x + 470000} {y + 527000}\n" for x, y in corners)
    town = tmp_path / "town.toml"
    assert gnssd("fit", "-", "--from", "1992", "-o", town, stdin=control).returncode == 0
    given = "1 500.5 400.5 12.5\n2 1200.5 400.5 13.5\n"
    done = gnssd("convert", "--from", town, "--to", "1992", stdin=given)
    assert done.stdout == "1 470500.500 527400.500 12.5\n2 471200.500 527400.500 13.5\n"
    assert (done.returncode, done.stderr.count("warning")) == (0, 1)
    assert "line 2: warning" in done.stderr and "extrapolated" in done.stderr
    assert gnssd("convert", "--from", town, "--to", "1992", "-o", town, stdin=given).returncode == 2


def test_a_live_pipe_is_answered_line_by_line():
    with started(stdout=subprocess.PIPE, text=True) as process:
        for _ in range(2):
            process.stdin.write(ROW)
            process.stdin.flush()
            assert process.stdout.readline() == CONVERTED
    assert process.returncode == 0


def test_progress_shows_on_a_terminal(monkeypatch):
    pty = pytest.importorskip("pty")
    monkeypatch.setenv("TERM", "xterm")
    screen, terminal = pty.openpty()
    os.set_blocking(screen, False)
    shown = bytearray()

    def feed_and_look():
        process.stdin.write(ROW.encode() * 500)
        process.stdin.flush()
        shown.extend(os.read(screen, 9999) if select.select([screen], [], [], 0.1)[0] else b"")
        return b"00 points" in shown

    with started(stdout=subprocess.DEVNULL, stderr=terminal) as process:
        wait_for(feed_and_look, "the progress bar")
    os.close(screen)
    os.close(terminal)
    assert process.returncode == 0
