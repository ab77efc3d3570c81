"""What the map page may set. It chooses among what gnssd offers, and never names a path."""

from collections.abc import Collection, Mapping
from typing import Any

from gnssd.daemon import parts
from gnssd.daemon.sources import choice, ports
from gnssd.errors import GnssdError, Reason, UsageError, bad_usage
from gnssd.geodesy import catalog
from gnssd.settings.changes import Proposal, propose, refusal, set_aside
from gnssd.settings.config import Config
from gnssd.systems.geoids.folder import kept_geoids
from gnssd.systems.lookup import all_systems, find_system

MAX_LETTERS = 300

# A file can go, an extra be removed, or a flag name a source that takes nothing.
_MAY_CEASE_TO_WORK: dict[str, parts.Part] = {
    "geoid": "geoid",
    "receiver_setup": "receiver",
    "ntrip": "corrections",
    "mqtt": "fleet",
}


def admit(config: Config, changes: Mapping[str, Any], own_ports: Collection[int]) -> Proposal:
    """It uses the disk, so the daemon calls it in a thread."""
    for key, value in changes.items():
        if isinstance(value, str) and (len(value) > MAX_LETTERS or not value.isprintable()):
            raise refusal(key)
    if changes.get("geoid", "egm96") != "egm96":
        changes = {**changes, "geoid": _geoid_path(config, changes["geoid"])}
    proposal = propose(config, changes)
    wanted = proposal.config
    if wanted.source != config.source:
        _check_source(wanted, own_ports)
    if "working_system" in changes:
        _check_system(wanted)
    for part in parts.changed(config, wanted):
        parts.check(part, wanted)
    return proposal


def usable(config: Config) -> Config:
    """Without the page's settings that have ceased to work: the page must open, to mend them."""
    for key, part in _MAY_CEASE_TO_WORK.items():
        if key in config.origin.page_keys:
            try:
                parts.check(part, config)
            except GnssdError as error:
                text = "a setting made in the map page is not in use: {0}"
                config = set_aside(config, key, Reason("setting-set-aside", text, str(error)))
    return config


def _geoid_path(config: Config, name: object) -> str:
    for path in kept_geoids(config.geoids_path):
        if path.name == name:
            return str(path.absolute())
    raise bad_usage("no-such-geoid", "gnssd has no such geoid; download it, or add its file")


def _check_source(config: Config, own_ports: Collection[int]) -> None:
    if config.source in ("auto", "off", *ports.candidates(config.search_ports)):
        return
    try:
        network = choice.network_address(config.source)
    except UsageError:
        network = None
    if not network or network[0] not in ("tcp", "gpsd"):  # udp:// would open a listener
        text = "choose one of the ports found, or write the receiver's address as HOST:PORT"
        raise bad_usage("bad-source", text)
    if network[1].is_loopback and network[1].port in own_ports:
        raise bad_usage("source-is-ours", "{0} is gnssd itself", network[1])


def _check_system(config: Config) -> None:
    if config.working_system != "auto":
        in_grids = (find_system(name, config) for name in config.grids)
        known = {system.name: system for system in in_grids} | all_systems(config)
        catalog.find(config.working_system, known)
