"""Settings: the defaults, then the configuration file, then the map page's, then the flags."""

import os
import re
import sys
import warnings
import zlib
from collections.abc import Mapping
from ipaddress import ip_address
from pathlib import Path
from typing import Annotated, Any, Literal, NamedTuple
from urllib.parse import quote

import msgspec
import platformdirs

from gnssd.errors import GnssdError, Reason, UsageError, cause, suggest
from gnssd.host.files import SERVICE_STATE, SYSTEM_SETTINGS
from gnssd.records import Quality
from gnssd.settings import store
from gnssd.settings.schema import checked
from gnssd.settings.servers import ServerAddress, host_and_port
from gnssd.text.encodings import decode_text
from gnssd.text.files import expanded
from gnssd.text.toml import parse_toml

FORMAT_VERSION = 1
GPSD_PORT = 2947
PAGE_KEYS = (
    *("source", "baud", "receiver_setup"),
    *("geoid", "antenna_height", "antenna_offset", "working_system"),
    *("ntrip", "ntrip_user", "ntrip_password", "ntrip_frame"),
    *("mqtt", "mqtt_user", "mqtt_password", "fleet", "vehicle"),
)
PASSWORDS = {"ntrip": "ntrip_password", "mqtt": "mqtt_password"}  # by the keys of their servers

_BEFORE_QUOTES = re.compile(r"""^[^"']+""")
_DRIVE_IN_DOUBLE_QUOTES = re.compile(r'^[^#\n]*"[A-Za-z]:\\[^\\]', re.MULTILINE)
_NO_PATH = re.compile(r"auto|off|egm96|(?i:COM\d+:?)|\w+://.*")
# These may be written in any case.
_WORDS = (
    "auto",
    "off",
    "egm96",
    "msl",
    "ellipsoidal",
    "national",
    "itrf",
    "all",
    "u-blox",
    "unicore",
    "quectel",
)
# These are taken as typed, may be empty, and are never repeated in a message.
_CREDENTIALS = ("web_token", "ntrip_user", "ntrip_password", "mqtt_user", "mqtt_password")
_PATHS = (
    *("source", "geoid", "socket", "maps", "map_cache", "waypoints", "log_dir"),
    *("geoid_folder", "mqtt_ca_file", "mqtt_outbox"),
)
_Count = Annotated[int, msgspec.Meta(ge=0)]


class Address(NamedTuple):
    host: str
    port: int

    @classmethod
    def parse(cls, text: str) -> "Address":
        """`HOST:PORT`, `[IPv6]:PORT`, or a bare port on loopback."""
        host, _, port = text.rpartition(":")
        if not (port.isascii() and port.isdecimal() and int(port) < 65536):
            raise UsageError(f"'{text}' is not HOST:PORT; write it like 127.0.0.1:2965")
        return cls(host.strip("[]") or "127.0.0.1", int(port))

    @property
    def is_loopback(self) -> bool:
        try:
            return ip_address(self.host).is_loopback
        except ValueError:
            return self.host == "localhost"

    @property
    def from_here(self) -> "Address":
        """Where this computer reaches a listener on this address."""
        return self._replace(host={"0.0.0.0": "127.0.0.1", "::": "::1"}.get(self.host, self.host))

    def page_url(self, token: str) -> str:
        query = f"?token={quote(token, safe='')}" if token else ""
        return f"http://{self.from_here}/{query}"

    def __str__(self) -> str:
        return host_and_port(self.host, self.port)


class Origin(msgspec.Struct, frozen=True):
    """What the map page must know of where the settings came from."""

    store: str = ""
    page_keys: tuple[str, ...] = ()
    flag_keys: tuple[str, ...] = ()
    password_for: dict[str, str] = {}  # for `ntrip` and `mqtt`: the server whose password is kept
    faults: dict[str, dict[str, Any]] = {}  # Reasons why stored keys are not in use; "" is all


class Config(msgspec.Struct, frozen=True, kw_only=True):
    """Every key is explained in config/gnssd.toml."""

    version: int = FORMAT_VERSION

    source: str = "auto"
    baud: Annotated[int, msgspec.Meta(ge=50, le=4_000_000)] | Literal["auto"] = "auto"
    search_ports: tuple[str, ...] = ()
    require_checksum: bool = True
    altitude: Literal["msl", "ellipsoidal"] = "msl"
    receiver_setup: Literal["off", "u-blox", "unicore", "quectel"] = "off"

    grids: tuple[str, ...] = ("1942", "1965", "1992", "2000", "utm")
    geoid: str = "egm96"
    geoid_folder: str = "auto"
    geoid_mirror: str = "https://cdn.proj.org/"
    remove_plate_drift: bool = False
    national_frame_qualities: tuple[Quality, ...] = ("rtk-fixed", "rtk-float")

    feed: str = "127.0.0.1:2965"
    socket: str = "auto"
    gpsd: str = f"127.0.0.1:{GPSD_PORT}"
    nmea: str = "off"

    web: str = "127.0.0.1:2992"
    web_token: str = ""
    open_page: bool = False
    maps: str = "auto"
    map_system: str = "auto"
    map_datum: str = "auto"
    map_cache: str = "auto"
    online_map: str = "off"
    waypoints: str = "auto"

    log_dir: str = "auto"
    log_keep_days: _Count = 0
    log_max_mb: _Count = 0

    ntrip: str = "off"
    ntrip_user: str = ""
    ntrip_password: str = ""
    ntrip_frame: Literal["national", "itrf"] = "national"

    working_system: str = "auto"
    antenna_height: Annotated[float, msgspec.Meta(ge=0, le=20)] = 0
    antenna_offset: Annotated[float, msgspec.Meta(ge=-1, le=1)] = 0
    measure_epochs: Annotated[int, msgspec.Meta(ge=1, le=100_000)] = 30
    measure_seconds: Annotated[float, msgspec.Meta(ge=0, le=3600)] | Literal["auto"] = "auto"
    measure_quality: Literal["rtk-fixed", "rtk-float", "dgps", "gps"] = "rtk-fixed"
    measure_accuracy: Annotated[float, msgspec.Meta(gt=0, le=1000)] | Literal["auto"] = "auto"

    mqtt: str = "off"
    mqtt_user: str = ""
    mqtt_password: str = ""
    mqtt_ca_file: str = "auto"
    mqtt_interval: Annotated[float, msgspec.Meta(ge=0, le=86_400)] = 10
    mqtt_backlog_minutes: Annotated[float, msgspec.Meta(ge=0)] | Literal["all"] = "all"
    mqtt_outbox: str = "auto"
    fleet: str = "gnssd"
    vehicle: str = "auto"

    systems: dict[str, dict[str, Any]] = {}
    online_maps: dict[str, dict[str, Any]] = {}

    # Not keys: where the settings came from, for messages.
    file: str = ""
    file_keys: tuple[str, ...] = ()
    origin: Origin = Origin()

    def address(self, listener: str) -> Address | None:
        """Where `feed`, `gpsd`, `nmea` or `web` listens, or None if it is off."""
        text = getattr(self, listener)
        return None if text == "off" else Address.parse(text)

    def server(self, key: Literal["ntrip", "mqtt"]) -> ServerAddress | None:
        """The caster or the broker, or None if it is off."""
        text = getattr(self, key)
        return None if text == "off" else ServerAddress.parse(text, key)

    def place(self, key: str) -> str:
        """Where a setting came from, for messages about its value."""
        if key in self.origin.page_keys:
            return f"{key} in the map page"
        return f"{self.file}: {key}" if key in self.file_keys else f"--{key}"

    @property
    def socket_path(self) -> Path | None:
        # Without XDG_RUNTIME_DIR, platformdirs warns of its fallback, which the daemon names.
        with warnings.catch_warnings(action="ignore"):
            return None if self.socket == "off" else _path(self.socket, "runtime", "gnssd.sock")

    @property
    def log_path(self) -> Path | None:
        return None if self.log_dir == "off" else _path(self.log_dir, "state", "log")

    @property
    def maps_path(self) -> Path:
        return _path(self.maps, "data", "maps")

    @property
    def geoids_path(self) -> Path:
        return _path(self.geoid_folder, "data", "geoids")

    @property
    def map_cache_path(self) -> Path:
        return _path(self.map_cache, "cache", "maps")

    @property
    def trips_cache_path(self) -> Path:
        return self.map_cache_path / "trips"

    @property
    def waypoints_path(self) -> Path:
        return _path(self.waypoints, "data", "waypoints.jsonl")

    @property
    def outbox_path(self) -> Path:
        return _path(self.mqtt_outbox, "state", "outbox")


def _path(setting: str, kind: str, name: str) -> Path:
    if setting != "auto":
        return expanded(setting)
    # systemd names a service's folders in the environment; it has no separate one for data.
    if folder := os.environ.get(f"{'STATE' if kind == 'data' else kind.upper()}_DIRECTORY"):
        return Path(folder) / name
    folders = platformdirs.PlatformDirs("gnssd", appauthor=False)
    try:
        home: Path = getattr(folders, f"user_{kind}_path")
    except OSError as error:
        raise GnssdError(f"no {kind} folder for {name}: {error}") from None
    return home / name


def load(
    file: Path | None = None,
    flags: Mapping[str, object] | None = None,
    store_path: Path | None = None,
) -> Config:
    """The settings from `file`, or from the first default file there is, under the given flags.

    Those made in the map page lie between the two. Each configuration file has its own.
    """
    file = file or _default_file()
    in_file = {} if file is None else from_file(file)
    given: dict[str, Any] = {}
    for key, value in (flags or {}).items():
        if value is not None:
            place = "SOURCE" if key == "source" else f"--{key.replace('_', '-')}"
            given |= tidied({key: value}, place)
    store_path = store_path or _store_of(file)
    entries, fault = from_store(store_path, in_file)
    config = layered(str(file or ""), in_file, entries, given, str(store_path))
    if config.online_maps or config.online_map != "off":
        _check_online_maps(config)
    return with_fault(config, "", fault) if fault else config


def _check_online_maps(config: Config) -> None:
    from gnssd.settings.online_maps import offered

    names, name = offered(config.online_maps, config.file), config.online_map
    if name not in ("off", *names):
        place = config.place("online_map").replace("--online_map", "--online-map")
        raise UsageError(f"{place}: unknown map '{name}'; {suggest(name, names)}")


def with_fault(config: Config, key: str, fault: Reason) -> Config:
    """Tell why stored settings are not in use: at once, and later in the page."""
    print(f"gnssd: {fault}", file=sys.stderr)
    faults = config.origin.faults | {key: fault.as_json()}
    origin = msgspec.structs.replace(config.origin, faults=faults)
    return msgspec.structs.replace(config, origin=origin)


def layered(
    file: str,
    in_file: Mapping[str, Any],
    entries: Mapping[str, store.Entry],
    flags: Mapping[str, Any],
    store_path: str,
) -> Config:
    in_page = {key: entry.value for key, entry in entries.items() if key not in flags}
    settings = {**_with_full_paths(in_file, Path(file).parent), **in_page, **flags}
    password_for = {}
    for key, password_key in PASSWORDS.items():
        server = server_name(settings.get(key, "off"), key)
        # The file's password must not follow an address that the page has named.
        files_server = server_name(in_file.get(key, "off"), key) if key in in_page else server
        passwords = {files_server: flags.get(password_key, in_file.get(password_key, ""))}
        if password_key in in_page:
            passwords[entries[password_key].server] = in_page[password_key]
        settings[password_key] = passwords.get(server, "")
        owner = server or [*passwords][-1]  # while it is off, the last one's is still kept
        if owner and passwords.get(owner):
            password_for[key] = owner
    settings |= {"file": file, "file_keys": sorted(in_file.keys() - in_page - flags.keys())}
    origin = Origin(store_path, tuple(in_page), tuple(flags), password_for)
    return msgspec.structs.replace(checked(settings, Config, "settings"), origin=origin)


def server_name(address: str, key: str) -> str:
    """All that a password is tied to: the host, the port, and whether TLS guards it."""
    if address == "off":
        return ""
    server = ServerAddress.parse(address, key)
    return f"{key}s://{server}" if server.uses_tls else f"{key}://{server}"


def from_store(
    path: Path, in_file: Mapping[str, Any]
) -> tuple[dict[str, store.Entry], Reason | None]:
    """The page's settings, less those edited in the file since; or why there are none."""
    try:
        entries = {key: entry for key, entry in store.read(path).items() if key in PAGE_KEYS}
        try:
            tidied({key: entry.value for key, entry in entries.items()}, "")
        except UsageError:
            raise store.damaged() from None
    except GnssdError as error:
        text = "the settings saved in {0} are not in use: {1}; check them, and save them again"
        return {}, Reason("store-unreadable", text, path, str(error))
    return {
        key: entry
        for key, entry in entries.items()
        if store.fingerprint(in_file, key) in (None, entry.file_had)
    }, None


def _store_of(file: Path | None) -> Path:
    real = file and os.path.realpath(file)
    if SYSTEM_SETTINGS and real == os.path.realpath(SYSTEM_SETTINGS):
        # Whoever takes the service's configuration takes its page's settings too.
        if "STATE_DIRECTORY" not in os.environ and os.path.isdir(SERVICE_STATE):  # noqa: PTH112
            return SERVICE_STATE / "settings.json"
    elif real and real != os.path.realpath(_own_file()):
        return _path("auto", "state", f"settings-{zlib.crc32(os.fsencode(real)):08x}.json")
    return _path("auto", "state", "settings.json")


def _own_file() -> Path:
    return platformdirs.user_config_path("gnssd", appauthor=False) / "gnssd.toml"


def _default_file() -> Path | None:
    own = _own_file()
    if os.path.exists(own):  # noqa: PTH110 (Path's own raises where it may not look)
        return own
    if not (SYSTEM_SETTINGS and os.path.exists(SYSTEM_SETTINGS)):  # noqa: PTH110
        return None
    # The service's file is closed to other users, as it may hold passwords. The service itself
    # must not go on without it.
    if os.access(SYSTEM_SETTINGS, os.R_OK) or "STATE_DIRECTORY" in os.environ:
        return SYSTEM_SETTINGS
    print(f"gnssd: you may not read {SYSTEM_SETTINGS}; using the defaults", file=sys.stderr)
    return None


def read_toml(file: Path) -> dict[str, Any]:
    """A configuration or definition file's table, once its format version is known to be ours."""
    try:
        lines = decode_text(file.read_bytes()).rstrip("\x1a").splitlines()
        if _DRIVE_IN_DOUBLE_QUOTES.search("\n".join(lines)):  # "C:\temp" would hold a tab
            raise ValueError(r"put a Windows path in single quotes, like 'D:\maps'")
        # Text pasted from a web page has no-break spaces; within quotes they may be meant.
        table = parse_toml("\n".join(_BEFORE_QUOTES.sub(_plain_spaces, line) for line in lines))
    except OSError as error:
        raise UsageError(f"cannot read {file}: {cause(error)}") from None
    except ValueError as error:
        raise UsageError(f"{file} is not valid TOML: {error}") from None
    if table.get("version", FORMAT_VERSION) != FORMAT_VERSION:
        raise UsageError(
            f"{file}: version = {table['version']!r}, but this gnssd reads version {FORMAT_VERSION}"
        )
    return table


def _plain_spaces(found: re.Match[str]) -> str:
    return found[0].replace("\N{NO-BREAK SPACE}", " ")


def from_file(file: Path) -> dict[str, Any]:
    settings = tidied(read_toml(file), str(file))
    for key in settings.keys() & {"file", "file_keys", "origin"}:
        raise UsageError(f"{file}: unknown key '{key}'; did you mean 'source'?")
    return settings


def _with_full_paths(in_file: Mapping[str, Any], folder: Path) -> dict[str, Any]:
    """A service has no useful working folder, so a relative path starts at the file's."""
    settings = dict(in_file)
    for key in _PATHS:
        if not _NO_PATH.fullmatch(settings.get(key, "auto")):
            settings[key] = str(folder / expanded(settings[key]))
    if "grids" in settings:
        settings["grids"] = [
            str(folder / name) if name.endswith(".toml") else name for name in settings["grids"]
        ]
    return settings


def tidied(given: Mapping[str, Any], place: str) -> dict[str, Any]:
    """Checked settings, with the ways that people also write them brought to one form."""
    for key in (*_CREDENTIALS, "ntrip", "mqtt"):
        if not isinstance(given.get(key, ""), str):
            raise UsageError(f"{place}: {key} must be text in quotes")
    settings = {
        key: value.lower() if str(value).lower() in _WORDS and key not in _CREDENTIALS else value
        for key, value in given.items()
    }
    if isinstance(grids := settings.get("grids"), str):
        settings["grids"] = [name.strip() for name in grids.split(",") if name.strip()]
    elif isinstance(grids, list):
        settings["grids"] = [str(name) if type(name) is int else name for name in grids]
    if isinstance(baud := settings.get("baud"), str) and baud.isascii() and baud.isdecimal():
        settings["baud"] = int(baud)
    config = checked(settings, Config, place)
    for key, value in settings.items():
        if value == "" and key not in _CREDENTIALS:
            raise UsageError(f"{place}: {key} is empty; give it a value or leave it out")
        try:
            if key in ("feed", "gpsd", "nmea", "web"):
                config.address(key)
            elif key in ("ntrip", "mqtt") and value != "off":
                ServerAddress.parse(value, key)
        except UsageError as error:
            other_way = "" if key in ("ntrip", "mqtt") else ", or 'off'"
            raise UsageError(f"{place}: {key}: {error}{other_way}") from None
    return settings
