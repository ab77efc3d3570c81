"""Drawings as points and as features, their limits, and new drawings."""

import json
import os
import random
import subprocess
import sys

import pytest

from gnssd.text import formats
from gnssd.vectors.dxf import blocks, composing, tags
from tests.geodesy.oracle import assert_within
from tests.vectors.drawings import MIRRORED, at, behind, everything
from tests.vectors.support import SAMPLES, convert, ezdxf, shapely

SAME = "--from", "2000/7", "--to", "2000/7"


def saved(drawing, folder, **saving):
    drawing.saveas(folder / "a.dxf", **saving)
    return folder / "a.dxf"


def points(path):
    run = convert(path, *SAME, "--json")
    assert run.status == 0, run.messages
    records = map(json.loads, run.text.splitlines())
    return [
        (each["id"], each["northing"], each["easting"], each.get("h_normal")) for each in records
    ]


def features(path, folder):
    run = convert(path, *SAME, "-o", folder / "a.geojson")
    assert run.status == 0, run.messages
    found = json.loads((folder / "a.geojson").read_bytes())["features"]
    return [(each["properties"], shapely.geometry.shape(each["geometry"])) for each in found]


def bare(folder, entities, encoding="ascii", page="ANSI_1252"):
    """As simple programs write it."""
    header = f"0|SECTION|2|HEADER|9|$DWGCODEPAGE|3|{page}|0|ENDSEC|" if page else ""
    text = f"{header}0|SECTION|2|ENTITIES|{entities}|0|ENDSEC|0|EOF|"
    (folder / "a.dxf").write_bytes(text.replace("|", "\r\n").encode(encoding))
    return folder / "a.dxf"


def test_the_names_of_blocks_ignore_case(tmp_path):
    assert points(SAMPLES / "block-case.dxf")[2:] == [
        (f"SLUP {n + 1}", 5791405, 7512300 + 20 * n, None) for n in range(3)
    ]
    symbols = features(SAMPLES / "block-case.dxf", tmp_path)[1:]
    assert [own["Layer"] for own, _ in symbols] == ["symbole"] * 3
    assert_within(symbols[0][1].bounds, [7512299.6, 5791404.6, 7512300.4, 5791405.4], 0.002)


def test_an_insert_is_one_point_with_its_number_and_height():
    assert points(SAMPLES / "point-block.dxf") == [("204", 5791400, 7512300, 131.42)]


@pytest.mark.parametrize("form", ["asc", "bin"])
def test_the_number_and_the_height_are_found_among_the_attributes(tmp_path, form):
    drawing = ezdxf.new()
    drawing.blocks.new("p").add_circle((0, 0), 1)
    whole = drawing.blocks.new("map")
    whole.add_blockref("p", at(3, 4, 5)).add_attrib("OZNACZENIE", "Ż7")
    insert = drawing.modelspace().add_blockref("P", behind(1, 2), MIRRORED)
    for tag, value in {"KOD": "SLU", "RZEDNA": "-1,25", "NR_PKT": "0012"}.items():
        insert.add_attrib(tag, value)
    drawing.modelspace().add_blockref("map", (0, 0))
    assert points(saved(drawing, tmp_path, fmt=form)) == [
        ("0012", 5791402, 7512301, -1.25),
        ("Ż7", 5791404, 7512303, 5),
    ]


def test_escapes_and_formatting_are_decoded(tmp_path):
    assert points(SAMPLES / "escapes.dxf") == [("Łąka źródlana", 5791400, 7512300, None)]
    text = "0|MTEXT|8|\\U+0141|10|7512300|20|5791400|1|{\\fArial;\\H2x;\\U+0141\\U+0105ka} 5%%d"
    assert features(bare(tmp_path, text), tmp_path)[0][0] == {"Layer": "Ł", "Text": "Łąka 5°"}


@pytest.mark.parametrize("page", ["ANSI_1252", "ANSI_1250", None])
@pytest.mark.parametrize("encoding", ["cp1250", "cp852", "iso8859-2", "utf-8", "utf-16"])
def test_the_letters_beat_the_header(tmp_path, encoding, page):
    path = bare(tmp_path, "0|TEXT|10|7512300|20|5791400|1|Łąka źródlana, ścieżką", encoding, page)
    assert points(path)[0][0] == "Łąka źródlana, ścieżką"
    assert convert(path, *SAME, "-o", tmp_path / "new.dxf").status == 0
    assert ezdxf.readfile(tmp_path / "new.dxf").modelspace()[0].dxf.text == "Łąka źródlana, ścieżką"


@pytest.mark.parametrize("page", ["ANSI_1252", None])
@pytest.mark.parametrize("start", ["8|a", "100|AcDbEntity|8|a|100|AcDbPolyline"])
def test_an_entity_newer_than_the_header_is_kept(tmp_path, start, page):
    vertices = "90|2|10|7512300|20|5791400|10|7512310|20|5791400"
    path = bare(tmp_path, f"0|LWPOLYLINE|{start}|{vertices}", page=page)
    assert convert(path, *SAME, "-o", tmp_path / "new.dxf").status == 0
    (line,) = ezdxf.readfile(tmp_path / "new.dxf").modelspace()
    assert line.dxf.layer == "a"
    assert_within(line.get_points("xy"), [(7512300, 5791400), (7512310, 5791400)], 0.001)


def test_curves_hatches_and_arrays_are_drawn_where_they_lie(tmp_path):
    drawing = ezdxf.new()
    model = drawing.modelspace()
    model.add_lwpolyline([(*behind(0, 0).vec2, 1), behind(20, 0).vec2], "xyb", dxfattribs=MIRRORED)
    hatch = model.add_hatch()
    for low, high in (0, 10), (2, 4):
        corners = (low, low), (high, low), (high, high), (low, high)
        hatch.paths.add_polyline_path([at(*corner).vec2 for corner in corners])
    drawing.blocks.new("in").add_point((1, 0))
    drawing.blocks.new("out").add_blockref("IN", (0, 0), {"xscale": 2})
    model.add_blockref("out", at(0, 0), {"rotation": 90}).grid((1, 2), (0, 5))
    arc, area, *marks = (shape for _, shape in features(saved(drawing, tmp_path), tmp_path))
    assert_within(arc.bounds, [*at(0, 0).vec2, *at(20, 10).vec2], 0.002)
    assert area.area == pytest.approx(96)
    assert_within([mark.coords[0] for mark in marks], [at(0, 2).xyz, at(0, 7).xyz], 0.001)


def test_every_kind_of_entity_is_read(tmp_path):
    path = saved(everything(), tmp_path)
    run = convert(path, *SAME, "-o", tmp_path / "a.gpkg")
    assert (run.status, "left out" in run.messages) == (0, False), run.messages
    assert {"204", "57", "Łąka", "dąb\nstary"} <= {name for name, *_ in points(path)}


@pytest.mark.parametrize(
    ("limit", "size"),
    [("MOST_VERTICES", 24), ("MOST_PARTS", 27), ("MOST_DEPTH", 2)],
)
def test_blocks_are_drawn_up_to_their_limits(tmp_path, monkeypatch, limit, size):
    drawing = ezdxf.new()
    drawing.blocks.new("in").add_line((0, 0), (1, 1))
    drawing.blocks.new("out").add_blockref("in", (0, 0)).grid((2, 2), (1, 1))
    drawing.modelspace().add_blockref("out", at(0, 0)).grid((3, 1), (9, 9))
    monkeypatch.setattr(blocks, limit, size)
    path = saved(drawing, tmp_path)
    assert len(features(path, tmp_path)) == 12
    monkeypatch.setattr(blocks, limit, size - 1)
    run = convert(path, *SAME, "-o", tmp_path / "b.gpkg")
    assert (run.status, "its blocks may" in run.messages) == (1, True)


@pytest.mark.parametrize("output", ["b.gpkg", "b.csv", "b.dxf"])
def test_a_block_within_itself_is_refused(tmp_path, output):
    drawing = ezdxf.new()
    drawing.blocks.new("a").add_blockref("B", (0, 0))
    drawing.blocks.new("b").add_blockref("A", (0, 0))
    drawing.modelspace().add_blockref("a", at(0, 0))
    run = convert(saved(drawing, tmp_path), *SAME, "-o", tmp_path / output)
    assert (run.status, run.messages.endswith("the block a contains itself")) == (1, True)


@pytest.mark.parametrize("output", ["b.gpkg", "b.csv"])
def test_a_vast_array_is_refused_before_it_is_expanded(tmp_path, output):
    drawing = ezdxf.new()
    drawing.blocks.new("empty")
    drawing.modelspace().add_blockref("empty", at(0, 0)).grid((32_000, 32_000), (1, 1))
    run = convert(saved(drawing, tmp_path), *SAME, "-o", tmp_path / output)
    assert (run.status, "its blocks may expand to at most" in run.messages) == (1, True)


def test_a_drawing_is_read_up_to_its_limits(tmp_path, monkeypatch):
    path = bare(tmp_path, "0|POINT|10|7512300|20|5791400", page=None)
    for limits, limit, size, step in (
        (formats.MOST_MB, formats.Format.DXF, (path.stat().st_size + 0.5) / 1e6, 1e-6),
        (vars(tags), "MOST_ENTITIES", 3, 1),
        (vars(tags), "MOST_VERTICES", 1, 1),
    ):
        with monkeypatch.context() as patch:
            patch.setitem(limits, limit, size)
            assert len(points(path)) == 1
            patch.setitem(limits, limit, size - step)
            assert "may have at most" in convert(path, *SAME).messages


def damaged_copy(data, rng):
    lines = data.split(b"\n")
    start = lines.index(b"BLOCKS") if b"BLOCKS" in lines and rng.random() < 0.8 else 0
    end = lines.index(b"OBJECTS") if start and b"OBJECTS" in lines else len(lines)
    values = b"", b"0", b"-1", b"nan", b"inf", b"1e308", b"32767", b"x", b"\xff\0", b"INSERT"
    for _ in range(rng.choice([1, 3, 10])):
        index = min(rng.randrange(start, end) | 1, len(lines) - 1)
        match rng.randrange(5):
            case 0:
                del lines[index - 1 : index + 1]
            case 1:
                lines[index] = rng.choice(lines)
            case _:
                lines[index] = rng.choice(values)
    data = b"\n".join(lines)
    return data[: rng.randrange(len(data))] if rng.random() < 0.1 else data


@pytest.mark.parametrize("form", ["asc", "bin"])
def test_a_damaged_drawing_gives_no_traceback(tmp_path, form):
    data = saved(everything(), tmp_path, fmt=form).read_bytes()
    for seed in range(12):
        (path := tmp_path / "b.dxf").write_bytes(damaged_copy(data, random.Random(seed)))
        output = tmp_path / ("new.dxf", "new.geojson", "new.csv")[seed % 3]
        run = convert(path, "--from", "2000/7", "--to", "1992", "-o", output)
        assert run.status == 0 or (run.status == 1 and str(path) in run.messages.splitlines()[-1])


def test_a_new_drawing_is_in_metres_with_layers_and_polish_labels(tmp_path, monkeypatch):
    monkeypatch.setattr(composing, "_HELD_ENTITIES", 1)
    names = ["Łąka {1}", "a\\P^b", "Стан"]
    rows = "".join(f"{name};5791400;7512300;{n + 1}\n" for n, name in enumerate(names))
    (old := tmp_path / "słupy=1.csv").write_text("nazwa;x;y;h\n" + rows, "utf-8")
    path = tmp_path / "a.dxf"
    assert convert(old, *SAME, "-o", path).status == 0
    new = ezdxf.readfile(path)
    auditor = new.audit()
    assert (new.units, new.encoding, auditor.errors, auditor.fixes) == (6, "cp1250", [], [])
    assert [each.dxf.layer for each in new.query("POINT")] == ["słupy_1"] * 3
    assert points(path)[3:] == [(name, 5791400, 7512300, n + 1) for n, name in enumerate(names)]


def test_ezdxf_is_loaded_late_and_leaves_the_users_folders_alone(tmp_path):
    (tmp_path / "ezdxf.ini").write_text("no settings at all")
    code = (
        "import sys, gnssd.cli.convert_files, gnssd.maps.overlays.loading;"
        "assert 'ezdxf' not in sys.modules; import gnssd.vectors.dxf.moving"
    )
    homes = dict.fromkeys(["HOME", "USERPROFILE", "XDG_CACHE_HOME"], str(tmp_path))
    subprocess.run([sys.executable, "-c", code], cwd=tmp_path, env=os.environ | homes, check=True)
    assert [path.name for path in tmp_path.iterdir()] == ["ezdxf.ini"]
