"""Whatever a command tells of an export, a measurement or an import, the page tells too."""

import gzip
import json

import pytest
from click.testing import CliRunner

from gnssd.cli import waypoints
from gnssd.messages import Message
from gnssd.page.exchange import MESSAGES_SHOWN
from tests.field.trips import export, fix, fixes, waypoint
from tests.page.test_field_routes import upload
from tests.page.test_server import child
from tests.support import sentence, wait_for

CODES = {"Gnssd-Reasons": "codes"}
MARKUP = "<img src=x onerror=alert(1)>"
STORED = gzip.compress(fixes(2, 1000), compresslevel=0)
CORRUPT = STORED.replace(b'"lat":52.00003', b'"lat":52.70003')
DAYS = {
    "01.jsonl": (fixes(2), []),
    "02.jsonl.gz": (gzip.compress(fixes(2)) + CORRUPT, ["log-corrupt"]),
    "03.jsonl.gz": (gzip.compress(fixes(1000))[:-2000], ["log-cut-short"]),
    "04.jsonl": (fixes(2) + b"noise\n" + fix(2, v=2), ["log-later", "log-damaged"]),
    "05.jsonl": (fix(0, flags=["foreign_datum"]), ["trip-datum"]),
    "06.jsonl": (b"", ["trip-empty"]),
    "07.jsonl": (sentence("GPGGA,091500,,,,,0,,,,,,,,") * 50, ["log-is-nmea"]),
    "08.jsonl": (b"nr X Y\n", ["not-a-log"]),
}


def measured(name, lon, **changes):
    measurement = {"epochs": 30, "antenna_height": 2, "antenna_offset": 0}
    fields = {"quality": "rtk-fixed", "h_ellipsoid": 150, "h_normal": 118, "height_model": "flat"}
    return waypoint(name, id=name, lon=lon, measurement=measurement, **fields | changes)


# In zones 6 and 7 of 2000, and far beyond them.
POINTS = measured("1", 18) + measured("2", 21, quality="rtk-float") + measured(MARKUP, -70)
DOUBTS = [
    "point 1: no known point within 7 km has been checked today",
    "point 2: rtk-float epochs do not give centimetres",
]


@pytest.fixture(scope="module")
def server(tmp_path_factory):
    folder = tmp_path_factory.mktemp("messages")
    (folder / "log").mkdir()
    for name, (content, _) in DAYS.items():
        (folder / f"log/2026-05-{name}").write_bytes(content)
    with child(folder, log_dir=str(folder / "log"), grids=("2000",)) as server:
        server.folder = folder
        yield server


def messages_in(outcome):
    return [*outcome["faults"], *outcome["warnings"], *outcome["notes"]]


def download(server, path, *arguments):
    """The download's outcome, once its file and messages have proved to be the command's."""
    response, command = server.ask(path), export(*arguments)
    outcome = server.json(response.headers["Gnssd-Messages"], **CODES)
    lines = [f"gnssd: {Message.from_json(message)}" for message in messages_in(outcome)]
    assert sorted(lines) == sorted(command.stderr.splitlines())
    assert (b"" if outcome["is_empty"] else response.body) == command.stdout_bytes
    assert bool(outcome["faults"]) == command.status
    return outcome


@pytest.mark.parametrize("kind", ["gpx", "kml", "geojson"])
@pytest.mark.parametrize("name", DAYS)
def test_a_day(server, name, kind):
    address = f"/api/trips/2026-05-{name[:2]}/file?format={kind}"
    outcome = download(server, address, server.folder / f"log/2026-05-{name}", "--format", kind)
    assert [message["code"] for message in messages_in(outcome)] == DAYS[name][1]


def test_waypoints_beyond_the_grid_of_a_table(server):
    stored = server.folder / "waypoints"
    stored.write_bytes(POINTS + b"noise\n")
    outcome = download(server, "/api/waypoints/file?format=csv", stored, "--grids", "2000")
    assert [each["code"] for each in outcome["warnings"]] == [
        "log-damaged",
        "export-cells-empty",
        *["survey-doubt"] * len(DOUBTS),
    ]


@pytest.mark.parametrize(
    ("suffix", "kind", "warnings"),
    [
        ("txt", "xyh", ["the list is in 2000/6 and 2000/7, H by flat", *DOUBTS]),
        ("csv", "survey", DOUBTS),
        ("html", "report", ["the list is in 2000/6 and 2000/7, H by flat", *DOUBTS]),
    ],
)
def test_measured_points(server, suffix, kind, warnings):
    stored = server.folder / "waypoints"
    stored.write_bytes(POINTS + waypoint("mark"))
    flags = "--format", kind, "--grids", "2000"
    outcome = download(server, f"/api/measured.{suffix}?grid=2000", stored, *flags)
    assert [message["text"] for message in messages_in(outcome)] == [
        f"2000 cannot hold the point '{MARKUP}'",
        *warnings,
        "left out 1 unmeasured waypoint",
    ]
    assert len(outcome["warnings"]) == len(warnings)


def test_a_flood_of_messages_is_bounded_and_repeats_are_counted(server):
    far = b"".join(measured(str(number), -70) for number in [0, *range(MESSAGES_SHOWN + 7)])
    (server.folder / "waypoints").write_bytes(measured("near", 18) + far)
    response = server.ask("/api/measured.csv")
    outcome = server.json(response.headers["Gnssd-Messages"], **CODES)
    assert [fault["count"] for fault in outcome["faults"]] == [2] + [1] * (MESSAGES_SHOWN - 1)
    assert outcome["unshown"] == 7


@pytest.mark.parametrize(
    ("name", "content"),
    [
        ("a.csv", "nr;lat;lon\n1;52.1;19.4\n2;x;19.4\n3;52.2;19.5\n"),
        ("a.wpt", "OziExplorer Waypoint File Version 1.1\nWGS 84\n\n\n1,A,52,19\n2,B,x,19\n"),
    ],
)
def test_an_import(server, tmp_path, monkeypatch, name, content):
    (server.folder / "waypoints").write_bytes(b"")
    monkeypatch.chdir(tmp_path)
    (tmp_path / name).write_text(content)
    command = CliRunner().invoke(waypoints.command, ["import", name])
    outcome = upload(server, {name: content.encode()}, **CODES)
    lines = [f"gnssd: {Message.from_json(message)}" for message in messages_in(outcome)]
    assert sorted(lines) == sorted(command.stderr.splitlines())
    (fault,) = outcome["faults"]
    assert fault["place"] == {"file": name, "line": 3 if name == "a.csv" else 6}


def measure(server, epochs, wait, **fields):
    """The progress at the end of a measurement that gets one fix."""
    order = {"name": "P", "plan": {"epochs": epochs}, "grid": "2000", "wait": wait}
    assert server.json("/api/measurement", order) is None
    server.feed(1, lat=52.1, lon=19.4, h_ellipsoid=150.012, **fields)

    def ended():
        progress = server.json("/api/measurement", **CODES)["progress"]
        return progress["state"] != "measuring" and progress

    return wait_for(ended, "the measurement to end")


@pytest.mark.parametrize(
    ("quality", "count", "why"),
    [("gps", 0, "the fix is gps, not rtk-fixed"), ("rtk-fixed", 1, "no new epoch has come")],
)
def test_a_measurement_gives_up(server, quality, count, why):
    progress = measure(server, 3, wait=1, quality=quality)
    assert (progress["state"], progress["reason"]["text"]) == (
        "failed",
        f"gave up with {count} of 3 epochs, as none has counted for 1 s: {why}",
    )


def test_a_measurement_has_its_warnings(server):
    progress = measure(server, 1, wait=60, quality="rtk-fixed", flags=["simulated"])
    assert [(each["level"], each["code"]) for each in progress["cautions"]] == [
        ("warning", "measured-simulated"),
        ("warning", "measured-no-geoid"),
        ("warning", "measured-no-pole"),
        ("warning", "no-check-today"),
    ]


def test_downloads_tell_their_messages_in_polish(trip, home, tmp_path):
    (tmp_path / "log").mkdir()
    day = tmp_path / "log/2026-05-02.jsonl.gz"
    day.write_bytes(DAYS["02.jsonl.gz"][0])
    (home / "data/gnssd").mkdir(parents=True)
    (home / "data/gnssd/waypoints.jsonl").write_bytes(POINTS + measured(MARKUP, -71))
    page = trip.start(locale="pl-PL", log_dir=tmp_path / "log")

    page.click("[data-opens=settings]")
    page.click("#open-trips")
    row = page.locator("#trip-list > div").last
    row.get_by_role("button", name="Pobierz").click()
    with page.expect_download() as saved:
        row.get_by_role("link", name="GeoJSON").click()
    assert json.loads(saved.value.path().read_bytes())["features"]
    trip.expect("#trips .message").to_have_text(
        [f"Błąd: plik {day} jest uszkodzony; części z błędną sumą kontrolną nie można ufać"]
    )
    page.keyboard.press("Escape")

    page.keyboard.press("p")
    page.select_option("#measure-system", "2000")
    with page.expect_download() as saved:
        page.click("#measure-list")
    assert saved.value.suggested_filename == "measured-2000.txt"
    trip.expect("#measure .message").to_have_text(
        [
            f"Błąd: punkt „{MARKUP}” leży poza układem 2000 (razy: 2)",
            "Uwaga: wykaz jest w układzie 2000/6 oraz 2000/7, H według: flat",
            "Uwaga: punkt 1: nie było dziś pomiaru kontrolnego w promieniu 7 km",
            "Uwaga: punkt 2: epoki rtk-float nie dają centymetrów",
        ]
    )
