"""The settings made in the map page, between the user's file and the flags."""

import stat
import sys
from pathlib import Path

import pytest

from gnssd.settings import config as settings
from gnssd.settings.changes import propose

CASTER = "ntrip://caster.example:2101"


def save(file=None, **changes):
    proposal = propose(settings.load(file), changes)
    proposal.save()
    assert proposal.config == settings.load(file), "the next start would differ"
    return Path(proposal.config.origin.store)


def test_the_page_beats_the_file_until_that_key_is_edited_and_a_flag_beats_both(config):
    file = config("antenna_height = 1.5")
    save(file, antenna_height=2, antenna_offset=0.1, vehicle="alfa")
    assert file.read_text() == "antenna_height = 1.5"
    config("# a note\nantenna_height = 1.5\nmeasure_epochs = 5")
    assert settings.load(file).antenna_height == 2
    assert settings.load(file, {"antenna_height": 3}).antenna_height == 3
    config("antenna_height = 1.8\nantenna_offset = 0")
    after = settings.load(file)
    assert (after.antenna_height, after.antenna_offset, after.vehicle) == (1.8, 0, "alfa")
    save(file, antenna_height=2)
    assert settings.load(file).antenna_height == 2


def test_each_configuration_file_has_its_own(config, home):
    save(antenna_height=2)
    assert settings.load(config("")).antenna_height == 0
    assert settings.load(next(home.glob("*/gnssd/gnssd.toml"))).antenna_height == 2


@pytest.mark.skipif(sys.platform == "win32", reason="there is no service, and no mode")
def test_the_services_group_shares_its_settings_and_a_users_are_private(
    tmp_path, config, home, monkeypatch
):
    assert stat.S_IMODE(save(antenna_height=1).stat().st_mode) == 0o600
    next(home.glob("*/gnssd/gnssd.toml")).unlink()
    monkeypatch.setattr(settings, "SYSTEM_SETTINGS", config(""))
    monkeypatch.setattr(settings, "SERVICE_STATE", tmp_path / "service")
    with monkeypatch.context() as service:
        service.setenv("STATE_DIRECTORY", str(tmp_path / "service"))
        assert stat.S_IMODE(save(antenna_height=2).stat().st_mode) == 0o640
    assert settings.load().antenna_height == 2


@pytest.mark.parametrize(
    "content",
    [
        b"",
        b'{"version": 1, "settings": {"ntrip_password": {"value": "s3cret"',
        b'{"version": 1, "settings": {"antenna_height": {"value": "s3cret"}}}',
        b'{"version": 2, "settings": {}}',
        b"\xff\0",
    ],
)
def test_a_damaged_store_is_told_of_and_kept(content, capsys):
    (store := save(antenna_height=2)).write_bytes(content)
    loaded = settings.load()
    said = capsys.readouterr().err
    assert loaded.antenna_height == 0 and loaded.origin.faults
    assert f"saved in {store} are not in use" in said and "s3cret" not in said
    save(antenna_height=1)
    assert store.with_suffix(".old.json").read_bytes() == content


def test_the_store_holds_only_the_pages_keys():
    save(antenna_height=2).write_text('{"version": 1, "settings": {"web": {"value": "off"}}}')
    assert settings.load().web == settings.Config().web


@pytest.mark.parametrize("key", ["ntrip", "mqtt"])
@pytest.mark.parametrize(
    "other", ["://other.example:21", "://own.example:22", "s://own.example:21"]
)
@pytest.mark.parametrize("is_in_file", [True, False])
def test_a_password_is_dropped_with_its_host_its_port_or_tls(config, key, other, is_in_file):
    own, password = f"{key}://own.example:21", f"{key}_password"
    file = config(f'{key} = "{own}"\n{password} = "s3cret"' if is_in_file else "")
    if not is_in_file:
        save(file, **{key: own, password: "s3cret"})
        assert getattr(settings.load(file, {key: key + other}), password) == ""
    save(file, **{key: "off"})
    save(file, **{key: own.replace("own", "OWN")})
    assert getattr(settings.load(file), password) == "s3cret"
    assert "s3cret" not in save(file, **{key: key + other}).read_text()
    assert getattr(settings.load(file), password) == ""


def test_a_files_password_without_an_address_serves_a_flag_but_not_the_page(config):
    file = config('ntrip_password = "s3cret"')
    save(file, ntrip=f"{CASTER}/A", ntrip_password="typed")
    assert settings.load(file, {"ntrip": "ntrip://other.example/B"}).ntrip_password == "s3cret"
    save(file, ntrip="ntrip://other.example/B")
    assert settings.load(file).ntrip_password == ""
