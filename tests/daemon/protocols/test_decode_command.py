import gzip
import json

import pytest
from click.testing import CliRunner

from gnssd.cli.decode import command
from gnssd.errors import GnssdError
from tests.daemon.protocols import ubx
from tests.rig import epoch
from tests.support import gnssd, sentence

TRIP = epoch(0) + epoch(1)


def decoded(data, *flags):
    result = gnssd("decode", "-", *flags, stdin=data, text=False)
    return result.returncode, result.stdout.decode(), result.stderr.decode()


@pytest.fixture
def decode_file(tmp_path):
    """The command in this process, which is quicker."""

    def decode(data, *flags):
        (path := tmp_path / "trip").write_bytes(data)
        options = {"catch_exceptions": False, "standalone_mode": False}
        return CliRunner().invoke(command, [str(path), *flags], **options)

    return decode


def test_a_zero_separation_names_the_setting_once():
    stream = b"".join(
        sentence(f"GNGGA,09150{n},5206,N,01924,E,1,9,1,153.1,M,0.0,M,,") for n in "012"
    )
    status, out, messages = decoded(stream)
    assert (status, out.count("height_doubtful")) == (0, 3)
    assert messages.count('altitude = "ellipsoidal"') == len(messages.splitlines()) == 1


@pytest.mark.parametrize(
    "data",
    [
        TRIP,
        TRIP.decode().encode("utf-16"),
        TRIP.decode().encode("utf-16-be"),
        TRIP.decode().encode("utf-8-sig"),
        TRIP.replace(b"\r\n", b"\r").strip(),
        gzip.compress(TRIP),
        gzip.compress(ubx.pvt(0) + ubx.pvt(1)),
    ],
    ids=["plain", "utf-16", "unmarked utf-16", "bom", "cr", "gzip", "ubx"],
)
def test_a_file_decodes_however_it_was_saved(decode_file, data):
    result = decode_file(data, "--grids", "1992")
    fixes = [json.loads(line) for line in result.stdout.splitlines()]
    assert result.stderr == ""
    assert [(fix["seq"], fix["lat"], list(fix["grids"])) for fix in fixes] == [
        (1, 52.1, ["1992"]),
        (2, 52.1, ["1992"]),
    ]


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (b"", "no NMEA"),
        (b"a shopping list\n", "no NMEA"),
        (b"$GPGGA,091500,5206.0,N,01924.0,E,1,09,0.9,120,M,33,M,,\n", "require_checksum = false"),
        (sentence("SDDPT,5.3,0.4"), "no positions"),
        (gzip.compress(TRIP, mtime=0)[:30], "damaged"),
    ],
)
def test_a_file_without_fixes_is_an_error_that_names_the_cause(decode_file, data, cause):
    with pytest.raises(GnssdError, match=cause):
        decode_file(data)


def test_a_packed_pipe_that_breaks_off_is_an_error_of_one_line():
    status, _, messages = decoded(gzip.compress(TRIP)[:30])
    assert status == 1 and "damaged" in messages and len(messages.splitlines()) == 1


def test_skipped_sentences_are_counted():
    status, out, messages = decoded(TRIP + epoch(2).replace(b"5206", b"5306"))
    assert (status, len(out.splitlines())) == (0, 2) and "2 with a wrong checksum" in messages
