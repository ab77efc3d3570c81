"""One word has one meaning in every command, and older spellings go on working."""

import json
import re

import click
import pytest

from gnssd.cli import _gnssd
from gnssd.cli.typed_points import near_option
from gnssd.errors import GnssdError

VALUE_OF_WORD = {
    "--from": "SYSTEM",
    "--to": "SYSTEM",
    "--grid": "NAME",
    "--grids": "LIST",
    "--near": "LAT,LON",
}


def helps(group=_gnssd, path=()):
    context = click.Context(group)
    for name in group.list_commands(context):
        command = group.get_command(context, name)
        yield " ".join((*path, name)), command.get_help(click.Context(command, info_name=name))
        if isinstance(command, click.Group):
            yield from helps(command, (*path, name))


@pytest.fixture
def run(capfd):
    def printed(line):
        _gnssd.main(line.split(), standalone_mode=False)
        return capfd.readouterr().out

    return printed


def test_a_word_takes_the_same_value_in_every_command():
    shown = {
        found
        for _, text in helps()
        for found in re.findall(r"^  (?:--\S+, )*(--[a-z]+) (\S+)", text, re.MULTILINE)
        if found[0] in VALUE_OF_WORD
    }
    assert shown == set(VALUE_OF_WORD.items())


def test_system_is_shown_only_for_calibrations():
    assert [name for name, text in helps() if "--system" in text] == ["maps list", "maps locate"]


def test_no_summary_is_cut_short():
    assert [name for name, text in helps() if re.search(r"[a-z,]\.\.\.$", text, re.M)] == []


@pytest.mark.parametrize("word", ["--series", "--system"])
def test_a_sheets_series_has_both_spellings(run, word):
    assert run(f"sheet {word} 1992 --scale 10000 52.2317 21.006") == "N-34-139-A-c-1\n"


@pytest.mark.parametrize("word", ["--from", "--system"])
def test_the_system_of_a_distance_has_both_spellings(run, word):
    found = json.loads(run(f"distance {word} 2000 5788000 7500000 5788400 7500300 --json"))
    assert (found["grid"], found["grid_metres"]) == ("2000/7", 500)


@pytest.mark.parametrize(
    ("text", "place"),
    [
        ("52.1,19.4", (52.1, 19.4)),
        ("52.1 19.4", (52.1, 19.4)),
        ("52.1, 19.4", (52.1, 19.4)),
        ("52,1 19,4", (52.1, 19.4)),
        ("52,1 19", (52.1, 19)),
        ("52,19", (52, 19)),
        ("-33.5,-70.25", (-33.5, -70.25)),
        ("52°06′N 19°24′E", (52.1, 19.4)),
        ("52 06 00,19 24 00", (52.1, 19.4)),
    ],
)
def test_near_takes_a_place_however_it_is_written(text, place):
    command = click.command(near_option()(lambda near: near))
    assert command.main(["--near", text], standalone_mode=False) == pytest.approx(place)


@pytest.mark.parametrize("text", ["52", "95,19", "here"])
def test_near_refuses_what_is_no_place(text):
    command = click.command(near_option()(lambda near: near))
    with pytest.raises(GnssdError):
        command.main(["--near", text], standalone_mode=False)
