"""A bare scan, from the drop to the vehicle's position on it."""

import base64
import io
import tomllib

import numpy as np
from PIL import ImageDraw

from gnssd import Transformer
from tests.maps.placing.drawn import draw_sheet
from tests.page.trip import LANDMARK, MARKER, marker_miss

DROP = """([name, text]) => {
  const dataTransfer = new DataTransfer();
  dataTransfer.items.add(new File([Uint8Array.from(atob(text), (c) => c.charCodeAt(0))], name));
  document.body.dispatchEvent(new DragEvent("drop", { dataTransfer, bubbles: true }));
}"""


def jpeg(image):
    file = io.BytesIO()
    image.save(file, "JPEG", quality=95)
    return file.getvalue()


def stored(maps, name):
    return tomllib.loads((maps / f"{name}.gnssd.toml").read_text("utf-8"))


def test_from_the_drop_to_the_position_in_one_tap_and_then_by_four(trip, maps):
    drawn = draw_sheet(1, side=1200, has_grid=True)
    sheet, name = drawn.sheet, f"{drawn.sheet.name} Łąki.jpg"
    middle = drawn.corners.mean(axis=0).round()
    ImageDraw.Draw(drawn.image).rectangle([*(middle - 22), *(middle + 21)], LANDMARK)
    centre = (sheet.south + sheet.north) / 2, (sheet.west + sheet.east) / 2
    page = trip.start(size=(1100, 700))
    trip.arrive(*Transformer(sheet.units, "wgs84").transform(*centre)[:2])

    page.evaluate(DROP, [name, base64.b64encode(jpeg(drawn.image)).decode()])
    trip.expect("#placing-confirm").to_be_enabled()
    printed = page.inner_text("#placing figcaption >> nth=0")
    assert "".join(printed.split()) == f"X{sheet.north}Y{sheet.west}"
    assert stored(maps, name)["unconfirmed"] is True
    trip.expect("#unconfirmed").to_be_visible()
    page.click("#placing-confirm")
    trip.expect("#unconfirmed").to_be_hidden()
    trip.expect("#sheet-name").to_have_text(f"{sheet.name} (1965)")
    assert marker_miss(trip) < 4
    assert "unconfirmed" not in stored(maps, name)

    # Cut to its very edge, a scan has no frame to find; nor does this one's name help.
    picked = {"name": "skan.jpg", "mimeType": "image/jpeg"}
    page.set_input_files(
        "#file-picker", picked | {"buffer": jpeg(drawn.image.resize((8, 5)).resize((800, 500)))}
    )
    trip.expect("#placing-problem").to_contain_text("holds no sheet's name")
    page.fill("#placing-name", "263.344")
    page.keyboard.press("Enter")
    trip.expect("#placing-problem").to_contain_text("no map's frame")
    pane = page.locator("#placing-views > .scan-pane").bounding_box()
    scale = pane["width"] / 800
    corners = np.array([(160, 100), (640, 100), (640, 400), (160, 400)])
    for column, row in corners[[2, 0, 3, 1]].tolist():
        page.mouse.click(
            pane["x"] + column * scale, pane["y"] + pane["height"] / 2 + (row - 250) * scale
        )
    trip.expect("#placing-confirm").to_be_enabled()
    first = page.locator("#placing figure .scan-pane >> nth=0")
    trip.until_drawn(len, MARKER, within="#placing figure .scan-pane >> nth=0")
    box = first.bounding_box()
    x, y = box["x"] + box["width"] / 2, box["y"] + box["height"] / 2
    page.mouse.move(x, y)
    page.mouse.down()
    page.mouse.move(x + 30, y, steps=4)
    page.mouse.up()
    page.click("#placing-confirm")
    trip.expect("#placing").to_be_hidden()
    saved = stored(maps, "skan.jpg")
    assert saved["border"] == [[point["column"], point["row"]] for point in saved["points"]]
    misses = saved["border"] - corners
    assert 2 < misses[0, 0] < 4.5  # the drag
    assert abs(misses.ravel()[1:]).max() < 1.5


def test_a_sheet_that_lies_upside_down_is_turned_by_hand(trip, maps):
    image, sheet, corners = draw_sheet(1, side=900, has_grid=True)
    name = f"{sheet.name}.jpg"
    page = trip.start(size=(1100, 700))
    page.evaluate(DROP, [name, base64.b64encode(jpeg(image.rotate(180))).decode()])
    for _ in range(2):
        page.click("#placing-turn")
    trip.expect("#placing-confirm").to_be_enabled()
    page.click("#placing-confirm")
    trip.expect("#placing").to_be_hidden()
    assert abs(stored(maps, name)["border"] - (image.size - corners)).max() < 1.5
