"""What the settings would become if the map page changed some. Nothing here is applied."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any, NamedTuple

from msgspec.structs import replace

from gnssd.errors import GnssdError, Reason, UsageError, bad_usage
from gnssd.settings import config as settings
from gnssd.settings import store
from gnssd.settings.config import PAGE_KEYS, PASSWORDS, Config

MAX_LETTERS = 300

_REFUSALS = {
    "antenna_height": Reason("pole-setting", "a pole is from 0 to 20 m high"),
    "antenna_offset": Reason("bad-antenna-offset", "an antenna's offset is from -1 to 1 m"),
    "baud": Reason("bad-baud", "a baud rate is a whole number, such as 4800"),
    "ntrip": Reason("bad-caster", "write the caster as HOST:PORT, with no user or password"),
    "mqtt": Reason("bad-broker", "write the broker as HOST:PORT, with no user or password"),
}


class Proposal(NamedTuple):
    config: Config
    entries: dict[str, store.Entry]
    replaces_unreadable: bool

    def save(self) -> None:
        path = Path(self.config.origin.store)
        store.write(path, self.entries, keep_old=self.replaces_unreadable)


def propose(config: Config, changes: Mapping[str, Any]) -> Proposal:
    """Only the keys that are changed differ in the result, and the passwords that go with them."""
    values = {key: _checked(config, key, value) for key, value in changes.items()}
    # Read anew, so that what the user wrote before this change does not later count as an edit.
    in_file = settings.from_file(Path(config.file)) if config.file else {}
    entries, fault = settings.from_store(Path(config.origin.store), in_file)
    for key, value in values.items():
        entries[key] = store.Entry(value, store.fingerprint(in_file, key))
    for key, password_key in PASSWORDS.items():
        server = settings.server_name(values.get(key, getattr(config, key)), key)
        if password_key in values:
            entries[password_key].server = server
        if server and password_key in entries and entries[password_key].server != server:
            del entries[password_key]

    flags = {key: getattr(config, key) for key in config.origin.flag_keys}
    after = settings.layered(config.file, in_file, entries, flags, config.origin.store)
    touched = {*values}
    for pair in PASSWORDS.items():
        if touched.intersection(pair):
            touched.update(pair)
    changed = replace(config, **{key: getattr(after, key) for key in touched})
    changed = replace(changed, file_keys=after.file_keys, origin=after.origin)
    return Proposal(changed, entries, fault is not None)


def _checked(config: Config, key: str, value: object) -> Any:
    """No refusal repeats the value, which may be a password in the wrong field."""
    if key not in PAGE_KEYS:
        raise bad_usage("not-a-page-setting", "the page cannot set '{0}'", key[:40])
    if key in config.origin.flag_keys:
        raise bad_usage("fixed-by-flag", "'{0}' was fixed when gnssd was started", key)
    refusal = _REFUSALS.get(key) or Reason("bad-setting", "'{0}' cannot have this value", key)
    if isinstance(value, str) and (len(value) > MAX_LETTERS or not value.isprintable()):
        raise UsageError(refusal)
    try:
        return settings.tidied({key: value}, key)[key]
    except GnssdError:
        raise UsageError(refusal) from None
