"""What the settings would become if the map page changed some. Nothing here is applied."""

from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any, NamedTuple

from msgspec.structs import replace

from gnssd.errors import GnssdError, Reason, UsageError, bad_usage
from gnssd.settings import config as settings
from gnssd.settings import store
from gnssd.settings.config import PAGE_KEYS, PASSWORDS, Config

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
    in_file, entries, fault = _read_again(config)
    for key, value in values.items():
        entries[key] = store.Entry(value, store.fingerprint(in_file, key))
    for key, password_key in PASSWORDS.items():
        server = settings.server_name(values.get(key, getattr(config, key)), key)
        if password_key in values:
            entries[password_key].server = server
        kept = entries.get(password_key)
        if key in values and server and kept and kept.server != server:
            del entries[password_key]
    return Proposal(_retaken(config, values, in_file, entries), entries, fault is not None)


def set_aside(config: Config, key: str, why: Reason) -> Config:
    """The settings without the page's value of one key. It stays stored."""
    in_file, entries, _ = _read_again(config)
    entries.pop(key, None)
    return settings.with_fault(_retaken(config, [key], in_file, entries), key, why)


def refusal(key: str) -> UsageError:
    """It never repeats the value, which may be a password in the wrong field."""
    general = Reason("bad-setting", "'{0}' cannot have this value", key[:40])
    return UsageError(_REFUSALS.get(key, general))


def _read_again(config: Config) -> tuple[dict[str, Any], dict[str, store.Entry], Reason | None]:
    """What the user wrote in the file before a change must not later count as an edit after it."""
    in_file = settings.from_file(Path(config.file)) if config.file else {}
    return in_file, *settings.from_store(Path(config.origin.store), in_file)


def _retaken(
    config: Config,
    keys: Iterable[str],
    in_file: Mapping[str, Any],
    entries: Mapping[str, store.Entry],
) -> Config:
    """`config`, with these keys as the next start will have them."""
    flags = {key: getattr(config, key) for key in config.origin.flag_keys}
    after = settings.layered(config.file, in_file, entries, flags, config.origin.store)
    taken = set(keys)
    for server_and_password in PASSWORDS.items():
        if taken.intersection(server_and_password):
            taken.update(server_and_password)
    faults = {key: why for key, why in config.origin.faults.items() if key and key not in taken}
    origin = replace(after.origin, faults=faults)
    values = {key: getattr(after, key) for key in taken}
    return replace(config, **values, file_keys=after.file_keys, origin=origin)


def _checked(config: Config, key: str, value: object) -> Any:
    if key not in PAGE_KEYS:
        raise bad_usage("not-a-page-setting", "the page cannot set '{0}'", key[:40])
    if key in config.origin.flag_keys:
        raise bad_usage("fixed-by-flag", "'{0}' was fixed when gnssd was started", key)
    try:
        return settings.tidied({key: value}, key)[key]
    except GnssdError:
        raise refusal(key) from None
