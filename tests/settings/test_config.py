import tomllib

import msgspec
import pytest

from gnssd.errors import UsageError
from gnssd.settings import config as settings
from tests.rig import epoch
from tests.support import ROOT, gnssd

SAMPLE = ROOT / "config/gnssd.toml"


def test_the_sample_has_every_key_at_its_default():
    keys = set(settings.Config.__struct_fields__) - {"file", "file_keys", "origin"}
    keys -= {"systems", "online_maps"}  # tables
    assert set(tomllib.loads(SAMPLE.read_text())) == keys
    nowhere = {"file": "", "file_keys": (), "origin": settings.Origin()}
    assert msgspec.structs.replace(settings.load(SAMPLE), **nowhere) == settings.Config()


@pytest.mark.parametrize(
    ("text", "advice"),
    [
        ('log-dir = "x"', "unknown key 'log-dir'; did you mean 'log_dir'?"),
        ('altitude = "elipsoidal"', "altitude cannot be 'elipsoidal'; did you mean 'ellipsoidal'?"),
        ('national_frame_qualities = ["rtk-fix"]', "did you mean 'rtk-fixed'?"),
        ('baud = "fast"', "baud cannot be 'fast'; it must be a whole number"),
        ("log_keep_days = -1", "a whole number from 0"),
        ('feed = "localhost"', "feed: 'localhost' is not HOST:PORT"),
        ('maps = ""', "maps is empty"),
        ('grids = ["1956"]', "grids: unknown system '1956'; did you mean '1965'?"),
        ("version = 2", "this gnssd reads version 1"),
        ("grids = [", "not valid TOML"),
        (r'maps = "C:\temp"', "put a Windows path in single quotes"),
    ],
)
def test_a_wrong_key_or_value_is_refused_with_the_file_and_the_cure(config, text, advice):
    file = config(text)
    result = gnssd("decode", "-", "--config", file, stdin="")
    (message,) = result.stderr.splitlines()
    assert result.returncode == 2 and str(file) in message and advice in message


def test_a_flag_beats_the_users_file_which_beats_the_default(home):
    (own,) = home.glob("*/gnssd/gnssd.toml")
    own.write_text('grids = [1992]\nbaud = 4800\nmaps = "scans"')
    loaded = settings.load(flags={"baud": "9600", "grids": None})
    assert (loaded.grids, loaded.baud, loaded.feed) == (("1992",), 9600, "127.0.0.1:2965")
    assert loaded.maps_path == own.parent / "scans"
    assert '"grids":{"1992"' in gnssd("decode", "-", stdin=epoch().decode()).stdout


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1250"])
def test_the_file_may_come_from_windows(tmp_path, encoding):
    (file := tmp_path / "gnssd.toml").write_bytes(
        'maps =\xa0"/Łódź"\r\nlog_dir="OFF"'.encode(encoding)
    )
    assert (settings.load(file).maps, settings.load(file).log_path) == ("/Łódź", None)


def test_a_named_file_must_exist(tmp_path):
    with pytest.raises(UsageError, match="cannot read"):
        settings.load(tmp_path / "absent.toml")


@pytest.mark.parametrize(
    ("arguments", "advice"),
    [
        (["tpc://127.0.0.1:1"], "did you mean 'tcp'?"),
        (["absent.nmea"], "there is no file absent.nmea"),
        (["absent", "--baud", "x"], "--baud"),
        (["absent", "--web", "0.0.0.0:0"], "set web_token"),
        (["--gird", "1965"], "--grids"),
    ],
)
def test_bad_usage_is_one_line_and_status_2(arguments, advice):
    result = gnssd("run", "--feed", "off", "--gpsd", "off", "--web", "off", *arguments, timeout=30)
    (message,) = result.stderr.splitlines()
    assert result.returncode == 2 and advice in message


@pytest.mark.parametrize(
    "text",
    [
        "ntrip_password = 271828",
        "mqtt_password = [271828]",
        'ntrip = "ntrip://firm/anna:271828@127.0.0.1/A"',
        'mqtt = ["mqtt://anna:271828@127.0.0.1"]',
        'mqtt = "anna:271828"',
    ],
)
def test_no_refusal_repeats_a_password(config, text):
    with pytest.raises(UsageError, match=text.split()[0]) as refusal:
        settings.load(config(text))
    assert "271828" not in str(refusal.value)


def test_servers_and_credentials_are_taken_as_typed(config):
    text = 'ntrip = "ntrip://[::1]/RTN%204G"\nmqtt = "MQTTS://localhost"\nmqtt_password = "OFF"'
    loaded = settings.load(config(text))
    assert loaded.server("ntrip") == ("::1", 2101, "RTN 4G", False)
    assert loaded.server("mqtt") == ("localhost", 8883, "", True)
    assert loaded.mqtt_password == "OFF"
