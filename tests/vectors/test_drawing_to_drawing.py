import math
from importlib import import_module

import numpy as np
import pytest

from gnssd.vectors.dxf import document
from tests.geodesy.oracle import assert_within
from tests.vectors.drawings import Vec3, at, everything, on_grid, shown
from tests.vectors.support import SAMPLES, convert, ezdxf

acis, forms = import_module("ezdxf.acis.api"), import_module("ezdxf.render.forms")


def moved(drawing, folder, target="1992", status=0, **saving):
    """The new drawing, which has passed the audit, and what was said."""
    drawing.saveas(old := folder / "old.dxf", **saving)
    run = convert(old, "--from", "2000/7", "--to", target, "-o", folder / "new.dxf")
    assert run.status == status, run.messages
    new = ezdxf.readfile(folder / "new.dxf")
    auditor = ezdxf.readfile(folder / "new.dxf").audit()
    assert [each.message for each in auditor.errors + auditor.fixes] == []
    return new, run.messages


def listed(entities):
    return [(each.dxftype(), each.dxf.handle, each.dxf.layer) for each in entities]


def assert_as_the_oracle(new, old, target):
    for (kind, found), (old_kind, places) in zip(shown(new), shown(old), strict=True):
        assert kind == old_kind
        misses = [Vec3(place).xyz for place in found] - on_grid(places, target)
        assert np.linalg.norm(misses, axis=1).max() < 0.001, kind


@pytest.mark.parametrize(
    ("target", "form"), [("1992", "asc"), ("1965/2", "bin"), ("2000/6", "asc")]
)
def test_every_entity_is_kept_within_a_millimetre(tmp_path, target, form):
    new, said = moved(everything(), tmp_path, target, fmt=form)
    old = ezdxf.readfile(tmp_path / "old.dxf")
    assert listed(new.modelspace()) == listed(old.modelspace())
    assert_as_the_oracle(new.modelspace(), old.modelspace(), target)
    assert "keeps its shape" not in said
    assert new.layers.get("zamrożona").is_frozen()
    assert [each.dxfattribs() for each in new.blocks["Słup"]] == [
        each.dxfattribs() for each in old.blocks["Słup"]
    ]
    assert (tmp_path / "new.dxf").read_bytes().startswith(b"AutoCAD Binary") == (form == "bin")
    (dimension,) = new.query("DIMENSION")
    start, end = on_grid([at(0, 0), at(6000, 0)], target)
    assert_within([dimension.dxf.defpoint2.xyz, dimension.dxf.defpoint3.xyz], [start, end], 0.001)
    assert dimension.get_measurement() == pytest.approx(math.dist(start, end), abs=0.001)


def test_hatches_line_types_and_hidden_layers_stay_and_texts_turn(tmp_path):
    old = ezdxf.readfile(SAMPLES / "drawing.dxf")
    new, _ = moved(old, tmp_path)
    _, hatch, line, text = new.modelspace()
    assert_as_the_oracle(new.modelspace(), old.modelspace(), "1992")
    assert (hatch.dxf.pattern_name, line.dxf.linetype) == ("ANSI31", "DASHDOT")
    assert new.layers.get("robocza").dxfattribs() == old.layers.get("robocza").dxfattribs()
    turn = (line.dxf.end - line.dxf.start).angle_deg
    assert turn == pytest.approx(1.58, abs=0.005)
    turns = [text.dxf.rotation, hatch.dxf.pattern_angle, hatch.pattern.lines[0].angle - 45]
    assert_within(turns, turn, 1e-4)


@pytest.mark.parametrize("version", ["R12", "R2000", "R2018"])
def test_the_version_and_the_encoding_are_kept(tmp_path, version):
    old = ezdxf.new(version)
    old.encoding = "cp1250"
    old.modelspace().add_text("Łąka źródlana").set_placement(at(0, 0))
    new, _ = moved(old, tmp_path)
    assert (new.acad_release, new.encoding) == (version, "cp1250")
    assert "Łąka źródlana".encode(old.output_encoding) in (tmp_path / "new.dxf").read_bytes()


@pytest.mark.parametrize("form", ["asc", "bin"])
def test_tags_are_read_and_written_as_ezdxf_itself_does(tmp_path, monkeypatch, form):
    monkeypatch.setattr(ezdxf.options, "write_fixed_meta_data_for_testing", True)
    everything().saveas(old := tmp_path / "old.dxf", fmt=form)
    ezdxf.readfile(old).saveas(tmp_path / "theirs.dxf", fmt=form)
    document.save(document.load(old, print), tmp_path / "ours.dxf", print)
    ours, theirs = ((tmp_path / name).read_bytes() for name in ("ours.dxf", "theirs.dxf"))
    assert ours.splitlines() == theirs.splitlines()


@pytest.mark.parametrize("version", ["R12", "R2000", "R2018"])
def test_what_is_not_plain_is_left_to_ezdxf(tmp_path, monkeypatch, version):
    monkeypatch.setattr(ezdxf.options, "write_fixed_meta_data_for_testing", True)
    drawing = ezdxf.new(version)
    model = drawing.modelspace()
    model.add_line((0, 1), (2, 3)).set_xdata("ACAD", [(1000, "a"), (1010, (1, 2, 3))])
    model.add_circle((0, 1), 2, {"thickness": 7.25})
    drawing.blocks.new("mark")
    model.add_blockref("mark", (1, 2)).add_attrib("NR", "7", (1, 2), {"text_generation_flag": 2})
    if version != "R12":
        model.add_lwpolyline([(0, 0, 0.5, 0, 0), (9, 0, 0, 2, -1), (9, 9, 0, 0, 0)])
        model.add_point((4, 5)).set_reactors([model.layout_key])
    drawing.saveas(old := tmp_path / "old.dxf")
    old.write_text(old.read_text().replace(" 39\n7.25", " 38\n7.25"))  # R12's elevation
    ezdxf.readfile(old).saveas(tmp_path / "theirs.dxf")
    document.save(document.load(old, print), tmp_path / "ours.dxf", print)
    assert (tmp_path / "ours.dxf").read_text() == (tmp_path / "theirs.dxf").read_text()


def test_layouts_stay_and_their_viewports_follow(tmp_path):
    old = ezdxf.new()
    old.modelspace().add_line(at(0, 0), at(100, 0))
    old.set_modelspace_vport(300, at(50, 0).vec2)
    paper = old.layouts.new("A3")
    paper.add_text("tabelka").set_placement((10, 20))
    paper.add_viewport((200, 150), (300, 200), at(20, 30).vec2, 100)
    twisted = paper.add_viewport((200, 150), (300, 200), at(20, 30).rotate_deg(30).vec2, 100)
    twisted.dxf.view_twist_angle = 30
    new, _ = moved(old, tmp_path)
    text, plain, twisted = list(new.layouts.get("A3"))[-3:]
    assert (text.dxf.insert, plain.dxf.center, plain.dxf.view_height) == ((10, 20), (200, 150), 100)
    found = [
        plain.dxf.view_center_point,
        twisted.dxf.view_center_point.rotate_deg(-30),
        new.viewports.get("*Active")[0].dxf.center,
        new.header["$EXTMIN"],
        new.header["$EXTMAX"],
    ]
    expected = on_grid([at(20, 30), at(20, 30), at(50, 0), at(0, 0), at(100, 0)], "1992")
    assert_within([Vec3(place).xyz for place in found], expected, 0.001)


def test_what_cannot_be_moved_is_named_and_kept(tmp_path):
    old = ezdxf.new()
    model = old.modelspace()
    model.add_point(at(0, 0))
    legend = model.add_text("legenda", dxfattribs={"layer": "ramka"})
    solid = model.add_3dsolid()
    acis.export_dxf(solid, [acis.body_from_mesh(forms.cube())])
    model.new_geodata()
    new, said = moved(old, tmp_path, status=1)
    assert f"TEXT with handle {legend.dxf.handle} on layer ramka: " in said
    assert f"3DSOLID with handle {solid.dxf.handle} on layer 0 cannot be moved" in said
    assert "2 of 3 features could not be converted" in said
    assert listed(new.modelspace()) == listed(model)
    assert new.modelspace().get_geodata() is None
    assert "its geographic location named the old system" in said


def test_a_shape_too_large_to_stay_exact_is_named(tmp_path):
    old = ezdxf.new()
    circle = old.modelspace().add_circle(at(0, 0), 5000)
    assert f"{circle.dxf.handle} on layer 0 keeps its shape" in moved(old, tmp_path)[1]


def test_a_drawing_made_north_first_comes_out_upright_and_readable(tmp_path):
    def exchanged(place):
        return Vec3(place.y, place.x, place.z)

    old = ezdxf.new()
    model = old.modelspace()
    model.add_lwpolyline([(*exchanged(at(0, 0)).vec2, 1), exchanged(at(0, 20)).vec2], "xyb")
    model.add_text("12/3").set_placement(exchanged(at(5, 6)))
    old.blocks.new("a").add_line((0, 0), (1, 3))
    model.add_blockref("a", exchanged(at(7, 8))).add_attrib("NR", "1", exchanged(at(8, 9)))
    old.blocks.new("map").add_line(exchanged(at(0, 0)), exchanged(at(5000, 10)))
    model.add_blockref("map", (0, 0))
    new, said = moved(old, tmp_path)
    assert "only with X (north) first" in said
    for (_, found), (_, places) in zip(shown(new.modelspace()), shown(model), strict=True):
        expected = on_grid(map(exchanged, places), "1992")
        assert_within(sorted(place.xyz for place in found), sorted(expected.tolist()), 0.001)
    line, text, insert, _ = new.modelspace()
    for entity in (line, text, insert, insert.attribs[0]):
        assert entity.dxf.extrusion.isclose((0, 0, 1))
    assert text.dxf.rotation == pytest.approx(1.58, abs=0.005)
