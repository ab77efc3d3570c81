"""What gets from the logs into an export, and where its segments break."""

import gzip
import json
import zlib

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from gnssd.errors import GnssdError, UsageError
from tests.field.trips import SAMPLES, export, fix, fixes, line, seconds, waypoint
from tests.support import gnssd, sentence


@pytest.fixture
def read(tmp_path):
    def read(content, *options, name="log.jsonl"):
        (tmp_path / name).write_bytes(content)
        return export(tmp_path / name, "--format", "geojson", *options)

    return read


def status(state):
    return line({"class": "STATUS", "v": 1, "state": state})


def undated(second, time_of_day):
    return fix(second, time=None, time_of_day=time_of_day)


@pytest.mark.parametrize(
    ("rest", "expected"),
    [
        (fix(11), [[0, 1, 11]]),
        (fix(12), [[0, 1], [12]]),
        (fix(2, mode=1, lat=None, lon=None) + fix(3), [[0, 1], [3]]),
        (status("lost") + fix(2), [[0, 1], [2]]),
        (status("connected") + fix(2), [[0, 1, 2]]),
        (fix(2, seq=1), [[0, 1], [2]]),
        (fix(2, device="COM3"), [[0, 1], [2]]),
        (fix(2, flags=["jump"]) + fix(3), [[0, 1], [2, 3]]),
        (fix(2, flags=["jump"], lon=22.0) + fix(3), [[0, 1], [2], [3]]),
        (fix(2, datum="999") + fix(3), [[0, 1], [2], [3]]),
        (fix(0, seq=9), [[0, 1], [0]]),
        (line({"class": "IMU", "v": 7}) + fix(2), [[0, 1, 2]]),
        (undated(2, "09:15:02.000") + undated(3, "09:16:00.000"), [[0, 1, 2], [3]]),
    ],
)
def test_a_line_is_drawn_only_where_the_receiver_was_followed(read, rest, expected):
    result = read(fixes(2) + rest)
    assert (seconds(result), result.stderr) == (expected, "")


def test_midnight_and_a_leap_second_are_no_gaps(read):
    log = undated(0, "23:59:59.000") + undated(1, "23:59:60.000") + undated(2, "00:00:00.000")
    assert seconds(read(log)) == [[0, 1, 2]]


def test_the_gap_can_be_set(read):
    assert seconds(read(fixes(0, 90, 30), "--gap", 30)) == [[0, 30, 60]]


@pytest.mark.parametrize(
    ("options", "expected"),
    [
        (["--since", "2026-05-04T09:15:01", "--until", "2026-05-04 9:15:02Z"], [[1, 2]]),
        (["--from", "2026-05-04T11:15:03+02:00"], [[3], [53099, 53100]]),
        (["--until", "4.05.2026"], [[0, 1, 2, 3], [53099]]),
        (["--since", "2026-05-05"], [[53100]]),
    ],
)
def test_the_range_goes_by_the_records_and_not_the_file_name(read, options, expected):
    log = fixes(4) + fixes(53099, 53101)  # the last two lie either side of midnight
    assert seconds(read(log, *options, name="1970-01-01.jsonl")) == expected


def test_a_range_leaves_out_undated_fixes_and_says_so(read):
    result = read(undated(0, "09:15:00.000") + fix(1), "--since", "2026-05-04")
    assert seconds(result) == [[1]]
    assert "left out 1 point with no date" in result.stderr


def test_an_empty_range_tells_what_there_is_and_writes_nothing(read, tmp_path):
    result = read(fixes(3), "--until", "2026-01-01", "-o", tmp_path / "out")
    assert result.status == 1
    assert "from 2026-05-04T09:15:00.000Z to 2026-05-04T09:15:02.000Z" in result.stderr
    assert not (tmp_path / "out").exists()


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (["--since", "noon"], "'noon' is not a time"),
        (["--since", "2026-05-05", "--until", "2026-05-04"], "before it begins"),
        (["--grids", "1965"], "for CSV"),
        (["--only-waypoints"], "takes no LOG"),
    ],
)
def test_wrong_options(read, options, message):
    with pytest.raises(UsageError, match=message):
        read(fix(0), *options)


@pytest.mark.parametrize(
    "damage",
    [
        fix(9)[:70] + b"\n",
        fix(9)[:70],
        fix(9)[:70] + b"\0" * 200_000,
        b"\xff\xfe\x80 noise\n",
        b"x" * 300_000,
        b'{"a":' * 5000 + b"\n",
        fix(9, lat=95),
        fix(9, time="soon"),
        fix(9, **{"class": "Fix"}),
    ],
    ids=range(9),
)
def test_damage_costs_only_its_own_line(read, damage):
    result = read(fixes(2) + damage + fixes(2, 4))
    assert (seconds(result), result.status) == ([[0, 1, 2, 3]], 0)
    assert result.stderr.endswith("log.jsonl: skipped 1 damaged line\n")


@settings(max_examples=40)
@given(st.binary(max_size=300), st.integers(0, 150))
def test_no_bytes_between_records_lose_one(noise, cut):
    log = fixes(3) + fix(9)[:cut] + noise + fixes(3, 5)
    assert seconds(export("-", "--format", "geojson", stdin=log)) == [[0, 1, 2, 3, 4]]


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1250"])
@pytest.mark.parametrize("newline", ["\r\n", "\r"])
def test_a_log_saved_from_an_editor(read, encoding, newline):
    log = waypoint("Żółć") + fixes(3)
    result = read(log.decode().replace("\n", newline).encode(encoding))
    assert (result.stdout, result.stderr) == (read(log).stdout, "")
    assert "Żółć" in result.stdout


def test_a_later_version_is_not_guessed_at(read):
    result = read(fix(0) + fix(1, v=2))
    assert (seconds(result), result.status) == ([[0]], 1)
    assert "1 record of a later version" in result.stderr


def test_a_folder_is_read_by_day_with_the_compressed_part_first(tmp_path):
    members = gzip.compress(fixes(2, 4)) + gzip.compress(fixes(4, 2000))
    (tmp_path / "2026-05-03.jsonl").write_bytes(fixes(2))
    (tmp_path / "2026-05-04.jsonl.gz").write_bytes(members)
    (tmp_path / "2026-05-04.jsonl").write_bytes(fixes(2000, 2002))
    (tmp_path / "2026-05-04.nmea").write_bytes(sentence("GPGGA,"))
    for paths in [tmp_path], sorted(tmp_path.glob("*.jsonl*")), [tmp_path, tmp_path]:
        result = export(*paths, "--format", "geojson")
        assert (seconds(result), result.stderr) == ([list(range(2002))], "")


def test_a_day_compressed_since_is_found_by_its_old_name(tmp_path):
    (tmp_path / "a.jsonl.gz").write_bytes(gzip.compress(fixes(2)))
    assert seconds(export(tmp_path / "a.jsonl", "--format", "geojson")) == [[0, 1]]
    with pytest.raises(GnssdError, match="no such file"):
        export(tmp_path / "b.jsonl")


def test_a_cut_gzip_file_gives_all_that_is_in_it(read):
    cut = gzip.compress(fixes(1000))[:-2000]
    whole_lines = zlib.decompressobj(31).decompress(cut).count(b"\n")
    result = read(cut, name="log.jsonl.gz")
    assert (seconds(result), result.status) == ([list(range(whole_lines))], 0)
    assert "cut short" in result.stderr


def test_a_member_that_fails_its_checksum_gives_no_position(read):
    stored = gzip.compress(fixes(2, 1000), compresslevel=0)
    corrupt = stored.replace(b'"lat":52.00003', b'"lat":52.70003')
    result = read(gzip.compress(fixes(2)) + corrupt, name="log.jsonl.gz")
    assert (seconds(result), result.status) == ([[0, 1]], 1)
    assert "corrupt" in result.stderr


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (sentence("GPGGA,091500,5206.0,N,01924.0,E,1,9,0.9,120,M,33.1,M,,") * 50, "gnssd decode"),
        (b"nr X Y\n1 2 3\n", "neither a gnssd log nor"),
        (b"", "no positions in"),
    ],
)
def test_another_kind_of_file_gets_one_helpful_line(read, content, message):
    result = read(content)
    assert (result.status, result.stdout, result.stderr.count("\n")) == (1, "", 1)
    assert message in result.stderr


def test_the_default_places_are_the_daemons(home):
    for path, content in ("state/gnssd/log/a", fixes(2)), ("data/gnssd/waypoints", waypoint("A")):
        (home / path).parent.mkdir(parents=True)
        (home / f"{path}.jsonl").write_bytes(content)
    for options, expected in (
        ([], (0, 2)),
        (["--waypoints"], (1, 2)),
        (["--only-waypoints"], (1, 0)),
    ):
        text = export(*options).stdout
        assert (text.count("<wpt"), text.count("<trkpt")) == expected


def test_the_output_is_never_an_input(tmp_path):
    log = tmp_path / "log.jsonl"
    log.write_bytes(fixes(2))
    (tmp_path / "link.gpx").symlink_to(log)
    for arguments in (log, "-o", tmp_path / "link.gpx"), (tmp_path, "-o", log, "--format", "csv"):
        with pytest.raises(UsageError, match="is an input"):
            export(*arguments)
    assert log.read_bytes() == fixes(2)


def test_a_failed_write_keeps_the_old_file(tmp_path):
    resource = pytest.importorskip("resource")
    output = tmp_path / "trip.gpx"
    output.write_text("old")
    result = gnssd(
        *("export", "-", "-o", output),
        stdin=fixes(200).decode(),
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (4000, 4000)),
    )
    assert (result.returncode, result.stderr) == (
        1,
        f"gnssd: cannot write {output}: File too large\n",
    )
    assert (output.read_text(), list(tmp_path.iterdir())) == ("old", [output])


def test_decode_pipes_into_export():
    nmea = b"".join(
        sentence(f"GPRMC,09150{second},A,5200.000{6 * second},N,01924.0,E,2,0,040526,,,A")
        for second in range(2)
    )
    records = gnssd("decode", "-", stdin=nmea.decode()).stdout
    assert seconds(gnssd("export", "-", "--format", "geojson", stdin=records)) == [[0, 1]]


def test_version_1_logs_still_open():
    result = export(SAMPLES / "log-v1.jsonl", "--format", "geojson")
    assert (seconds(result), result.stderr) == ([[10000, 10001], [10010]], "")
    assert json.loads(result.stdout)["features"][0]["properties"]["coordinateProperties"] == {
        "times": ["2026-05-04T09:15:00.000Z", "2026-05-04T09:15:01.000Z"],
        "quality": ["gps", "estimated"],
        "flags": [[], []],
    }
