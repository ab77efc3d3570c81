"""A day's work with a wrong base, pole, geoid or frame: no export of it comes out clean."""

import html
import random
import struct

import pytest

from gnssd.cli import export
from gnssd.field.export.formats import FORMATS, SURVEY_FORMATS
from tests.field.test_evidence import DRIFT, Day
from tests.field.test_measuring import run

MISTAKES = ("base", "pole", "geoid", "frame")
# What in the day's data can show the mistake.
WITNESSES = ("first check", "last check", "repeat", "own point", "source")


def mistake(kind, chance, folder):
    """The flags and the rover's offsets while it lasts. Each is beyond the limits of § 9."""
    sign = chance.choice([1, -1])
    if kind == "base":
        return [], {chance.choice(["north", "east", "up"]): sign * chance.uniform(0.15, 3)}
    if kind == "frame":
        return [], {"north": sign * DRIFT[0], "east": sign * DRIFT[1]}
    if kind == "pole":
        return ["--antenna-height", f"{2 + sign * chance.uniform(0.12, 1.5):.3f}"], {}
    path = folder / "other.gtx"
    path.write_bytes(struct.pack(">4d2i4f", 50, 17, 4, 4, 2, 2, *[33 + sign * 0.17] * 4))
    return ["--geoid", path], {}


def work(day, chance, wrong, witness):
    """Returns the names of the points that the mistake spoiled."""

    def measure(name, north, east, *flags, is_wrong=False):
        more_flags, offsets = wrong if is_wrong else ([], {})
        epoch = {"north": north, "east": east, "up": 0}
        for axis in ("north", "east", "up"):
            epoch[axis] += offsets.get(axis, 0) + chance.uniform(0.002, 0.008)
        station = 18 if is_wrong and witness == "source" and offsets else 17
        day.measure(name, *flags, *more_flags, epochs=[epoch, epoch], station=station)

    places = {f"P{n}": (chance.uniform(20, 3000), chance.uniform(-3000, 3000)) for n in range(4)}
    is_wrong_all_day = witness in ("first check", "own point")
    spoiled = list(places)[0 if is_wrong_all_day else chance.randrange(4) :]
    if witness == "own point":
        measure("A", 10, 10, is_wrong=True)
        measure("check", 10, 10, "--check", "A", is_wrong=True)
    else:
        measure("check", 0, 0, "--check", "K", is_wrong=is_wrong_all_day)
    for name, place in places.items():
        if witness == "repeat" and name in spoiled:
            measure(name, *place)
        measure(name, *place, is_wrong=name in spoiled)
    if witness == "last check":
        measure("check", 0, 0, "--check", "K", is_wrong=True)
    return spoiled


def exports():
    """Each format's warnings, and its text."""
    for kind in FORMATS + SURVEY_FORMATS:
        result = run(export.command, "--only-waypoints", "--format", kind)
        yield (
            kind,
            [line for line in result.stderr.splitlines() if "warning" in line],
            result.stdout,
        )


@pytest.mark.parametrize(
    ("kind", "witness"),
    # A pole is no part of the source.
    [(k, w) for k in MISTAKES for w in WITNESSES if (k, w) != ("pole", "source")],
)
def test_no_export_of_a_spoiled_day_is_clean(home, tmp_path, kind, witness):
    chance, day = random.Random(f"{kind} {witness}"), Day(home, tmp_path)
    spoiled = work(day, chance, mistake(kind, chance, tmp_path), witness)
    doubts = day.doubts()
    assert [name for name in spoiled if not doubts[name]] == []
    book = day.book()
    (first_doubt, *_) = book.doubts(next(one for one in book.results() if one.name in spoiled))
    for format_name, warnings, text in exports():
        assert any(first_doubt.reason in line for line in warnings), format_name
        if format_name == "report":
            assert first_doubt.reason.lower() in html.unescape(text).lower()


@pytest.mark.parametrize("witness", ["first check", "last check", "repeat"])
def test_every_export_of_a_sound_day_is_clean(home, tmp_path, witness):
    work(Day(home, tmp_path), random.Random(witness), ([], {}), witness)
    assert [(kind, warnings) for kind, warnings, _ in exports() if warnings] == []
