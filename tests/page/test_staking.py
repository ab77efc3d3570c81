"""Staking out a catalogue's point in the page, and measuring it."""

import re

import pytest

from tests.daemon.corrections.casters import ScriptedCaster
from tests.field.rover import rtk_epoch, write_flat_geoid
from tests.support import gnssd

# Kadaj's control point 80 lies on the ellipsoid at 52.5° N, 20.1° E, where grid north is 1.1° west
# of true north. Under the flat geoid its normal height is -33 m.
CATALOGUE = "80 5751108.983 4507882.305 -33.00\n81 5751208.983 4507882.305 -33.00\n"
ANTENNA = 52.5, 20.1, 2.0
HEAR_CHIMES = """import('./js/state.js').then(({on}) => {
    window.chimes = [];
    on('chimed', (name) => chimes.push(name));
})"""
DOT_ON_SCREEN = """() => {
    const box = (selector) => document.querySelector(selector).getBoundingClientRect();
    const [dot, cross] = [box('#stake .dots circle'), box('#stake .dial path')];
    const middle = ({x, y, width, height}) => [x + width / 2, y + height / 2];
    return middle(dot).map((at, axis) => (at - middle(cross)[axis]) / (cross.width / 2));
}"""


def test_staking_out_a_1965_emp_list_and_measuring_it(trip, tmp_path, config):
    def stand(**offset):
        trip.send(lambda second: rtk_epoch(second, at=ANTENNA, **offset))

    def expect_ways(*texts):
        trip.expect("#stake-ways p").to_have_text(list(texts))

    def dot():
        """Right of the dial's centre and below it, in radii of the outer ring."""
        return pytest.approx(trip.page.evaluate(DOT_ON_SCREEN), abs=0.01)

    geoid = write_flat_geoid(tmp_path / "flat.gtx")
    antenna = "antenna_height = 1.9\nantenna_offset = 0.1"
    settings = config(f'geoid = "{geoid.name}"\n{antenna}\nmeasure_epochs = 4')
    (catalogue := tmp_path / "osnowa.txt").write_text(CATALOGUE)
    imported = gnssd("waypoints", "import", catalogue, "--from", "1965-emp", "--config", settings)
    assert imported.returncode == 0, imported.stderr
    caster = trip.enter_context(ScriptedCaster(b"HTTP/1.1 401 Unauthorized\r\n"))
    stand(north=-2, up=0.25)
    page = trip.start(config=settings, ntrip=caster.url)
    page.evaluate(HEAR_CHIMES)
    trip.expect("#corrections-warning").to_contain_text("wrong password")
    trip.expect("#corrections-age").to_have_text("Corrections' age 1 s")

    page.keyboard.press("g")
    page.locator("#waypoint-list .choice", has=page.get_by_text("80", exact=True)).click()
    expect_ways("North↑ 2.00 m", "East→ 4 cm", "Down▼ 25 cm")
    trip.expect("#stake-note").to_have_text("1965-emp zone 2 · height by flat")
    trip.expect("#stake-pole").to_have_value("1.900")
    trip.expect("#readout-head").to_contain_text("1965-empzone 2 · the target's")
    stand(north=0.3, east=0.2, up=-0.15)  # on the grid, 0.296 m north and 0.206 m east
    expect_ways("South↓ 30 cm", "West← 21 cm", "Up▲ 15 cm")
    assert dot() == [0.206 / 0.5, -0.296 / 0.5]
    stand(north=-0.3, east=-0.2)
    expect_ways("North↑ 30 cm", "East→ 21 cm", "Up0 cm")
    assert dot() == [-0.206 / 0.5, 0.296 / 0.5]

    stand(east=0.02, quality=5, sigma=0.1)
    trip.expect("#stake-verdict").to_have_text("RTK float: decimetres only")
    expect_ways("North0.0 m", "East0.0 m", "Up0.0 m")
    stand(east=0.033)
    trip.expect("#stake-verdict").to_have_text("3 cm to go")
    assert page.evaluate("chimes") == ["warning"]
    stand(east=0.027)
    trip.expect("#stake-verdict").to_have_text("On the point")
    assert page.evaluate("chimes") == ["warning", "arrived"]

    stand()
    expect_ways("North0 cm", "East0 cm", "Up0 cm")
    page.click("#stake-measure")
    page.check("#measure-check")
    page.click("#measure-start")
    trip.expect("#measure-headline").to_have_text("Saved: 80")
    trip.expect("#check-verdict").to_have_text(
        "Check on 80 passeddx 0.000 m · dy 0.000 m · dh 0.000 m (limits 0.12 m and 0.09 m)"
    )
    trip.expect("#measure-result dd").to_have_text(
        [
            *("1965-emp zone 2", "5 751 108.983", "4 507 882.305", "−33.000 m (flat)"),
            *("0 · 0 · 0 mm", "4 · RTK fixed", "1.5", "17"),
        ]
    )
    trip.expect("#measure .dots circle").to_have_count(4)

    for north in (0.04, 0.02):
        stand(north=north)
        trip.expect("#stake-ways p >> nth=0").to_have_text(f"South↓ {north * 100:.0f} cm")
        page.fill("#measure-name", "80")
        # A list of waypoints that comes late must not renumber the repeat.
        page.evaluate("import('./js/state.js').then((state) => state.emit('waypoints'))")
        page.click("#measure-start")
        trip.expect("#measure-design").to_contain_text(f"design point 80dx +{north:.3f} m")
    trip.expect("#measure-repeats").to_contain_text("dx −0.020 m · dy 0.000 m · dh 0.000 m")
    trip.expect("#measure-mean").to_contain_text(re.compile("Mean of 2.*5.751.109.013"))
    with page.expect_download() as download:
        page.click("#measure-list")
    name, *mean = download.value.path().read_text().split()  # and not the check
    assert name == "80"
    assert list(map(float, mean)) == pytest.approx([5751109.013, 4507882.305, -33], abs=0.0011)

    page.click("#measure summary")
    page.fill("#measure-epochs", "30")
    page.click("#measure-start")
    trip.expect("#measure-headline").to_have_text(re.compile(r": \d+ of 30 s"))
    page.click("#measure-stop")
    page.fill("#measure-epochs", "500")
    trip.expects_refusals = True
    for pole, complaint in (("2 m 5", "type a number"), ("200", "from 0 to 20 m")):
        page.fill("#measure-antenna_height", pole)
        page.click("#measure-start")
        trip.expect("#measure-problem").to_contain_text(complaint)
    page.fill("#measure-antenna_height", "2,00")
    page.click("#measure-start")
    trip.expect("#measure-headline").to_have_text(re.compile(r"epoch [1-9]\d* of 500"))
    stand(north=0.5)
    trip.expect("#measure-obstacle").to_contain_text("the antenna moved")
    trip.expect("#measure-headline").to_contain_text("was not saved")
    page.keyboard.press("Escape")

    page.click("#stake-next")
    trip.expect("#leg-name").to_have_text("81")
    trip.expect("#stake").to_be_hidden()  # 100 m away
