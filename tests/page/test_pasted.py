"""How a pasted position is read, when nobody has named its system."""

import numpy as np
import pytest

from gnssd.errors import CoordinateError
from gnssd.page.pasted import PastedReader
from gnssd.page.systems import OfferedSystems
from gnssd.settings.config import Config
from tests.geodesy import oracle

SYSTEMS = OfferedSystems(Config())
LAT, LON, H = 52.1, 20.95, 900


def read(text, working="1942", near=(20.9, 52.0)):
    return PastedReader(SYSTEMS, SYSTEMS.find(working), near, H).meanings(text)


def on_grid(label, lat=LAT, lon=LON):
    return np.ravel(oracle.grid(label, *np.array([[lat], [lon], [H]]))[:2])


def utm(epsg, lat=LAT, lon=LON):
    pyproj = pytest.importorskip("pyproj")
    return pyproj.Transformer.from_crs(4326, epsg).transform(lat, lon)


@pytest.mark.parametrize(
    "text",
    [
        "52.1, 20.95",
        "52,1 20,95",
        "52,1; 20,95",
        "52°06′N 20°57′E",
        "20°57'00\"E 52°06'00\"N",
        "N 52 06.000 E 020 57.000",
        "geo:52.1,20.95,104;u=30",
        "geo:0,0?q=52.1,20.95(here)",
        "https://www.google.com/maps/@52.1,20.95,15z",
        "I am here: https://maps.google.com/?q=52.1%2C+20.95",
        "https://www.google.com/maps/place/A/@52.3,20.1,9z/data=!3m1!8m2!3d52.1!4d20.95",
        "https://www.openstreetmap.org/?mlat=52.1&mlon=20.95#map=9/52.3/20.1",
        "https://www.openstreetmap.org/#map=15/52.1/20.95",
        "https://mapy.cz/turisticka?x=20.95&y=52.1&z=15",
        pytest.importorskip("mgrs").MGRS().toMGRS(LAT, LON),
        "34U {:.0f} {:.0f}".format(*utm(32634)),
        "UTM 34 N {:.0f}mE {:.0f}mN".format(*utm(32634)),
        "2000 strefa 7: X {:.2f} Y {:.2f}".format(*on_grid("2000/7")),
    ],
)
def test_a_position_that_has_one_meaning(text):
    (meaning,) = read(text)
    assert meaning.place == pytest.approx((LON, LAT), abs=2e-5)


def test_the_south_and_the_west():
    for text in ("-33.9, -70.6", "33°54′S 70°36′W", "geo:-33.9,-70.6"):
        assert [meaning.place for meaning in read(text)] == [pytest.approx((-70.6, -33.9))]
    (meaning,) = read("19H {:.2f} {:.2f}".format(*utm(32719, -33.9, -70.6)))
    assert meaning.place == pytest.approx((-70.6, -33.9))


def test_what_is_ambiguous_is_offered_both_ways():
    assert [(m.place, m.is_swapped) for m in read("20.95 52.1")] == [
        (pytest.approx((52.1, 20.95)), False),
        (pytest.approx((20.95, 52.1)), True),
    ]
    band_or_hemisphere = read("34S {:.2f} {:.2f}".format(*utm(32634, 38, 22)))
    assert [m.reading.label for m in band_or_hemisphere] == ["utm/34", "utm/34s"]


@pytest.mark.parametrize(
    ("label", "working"), [("2000/7", "1942"), ("1992", "2000"), ("1965/2", "1965")]
)
def test_metres_are_in_the_working_system_or_else_in_one_that_fits(label, working):
    """To half a millimetre, which a point taken at sea level would miss in 1965."""
    north, east = on_grid(label)
    first = read(f"{north:.4f} {east:.4f}", working)[0]
    assert (first.reading.label, first.is_swapped) == (label, False)
    assert on_grid(label, *first.place[::-1]) == pytest.approx([north, east], abs=5e-4)


@pytest.mark.parametrize("text", ["", "164", "WP 12", "dąb 12 a", "1" * 2000, "1e999 2", "99U 1 2"])
def test_a_name_is_no_position(text):
    assert read(text) == []


@pytest.mark.parametrize(
    ("text", "fault"),
    [("https://maps.app.goo.gl/AbC", "no coordinates"), ("52°66′N 20°57′E", "60 or more")],
)
def test_a_miswritten_position_is_explained(text, fault):
    with pytest.raises(CoordinateError, match=fault):
        read(text)
