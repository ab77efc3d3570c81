"""A converted list's header tells the truth about its heights."""

import pytest

from tests.points.support import convert, printed

X, Y = printed(52.2, 21)


def heights_of(record):
    return {key: value for key, value in record.items() if key.startswith("h_")}


@pytest.mark.parametrize(
    ("name", "new"),
    [
        *((name, "h_normal") for name in ("h_GPS", "hGNSS", "H RTK", "h_el", "h_wgs", "HAE")),
        ("ellipsoidal height", "h_normal"),
        ("wysokość geodezyjna", "h_normal"),
        ("H [m]", "H [m]"),
    ],
)
def test_heights_made_normal(name, new):
    result = convert(f"nr;B;L;{name}\n1;52.2;21;140\n", geoid="egm96")
    assert result.text.splitlines()[0] == f"nr;X;Y;{new}"


@pytest.mark.parametrize("name", ["H_niw", "rzędna", "H n.p.m.", "H_Kron86", "elevation"])
def test_heights_made_ellipsoidal(name):
    result = convert(f"nr;X;Y;{name}\n1;{X};{Y};110\n", "1992", "wgs84", geoid="egm96")
    assert result.text.splitlines()[0] == "nr;B;L;h_ellipsoid"


def test_a_name_of_satellites_over_heights_that_are_normal():
    given = f"nr;X;Y;h_GPS\n1;{X};{Y};110\n"
    assert convert(given, "1992", "2000", heights="normal").text.startswith("nr;X;Y;h_normal\n")
    assumed = convert(given, "1992", "2000")
    assert assumed.text.startswith("nr;X;Y;h_GPS\n")
    assert assumed.notes[-1].startswith("heights under 'h_GPS' are taken as normal; if they")


@pytest.mark.parametrize("title", ["", "Wysokości elipsoidalne\n", "Wysokości: Kronsztadt 86\n"])
@pytest.mark.parametrize("name", ["H", "h", "h_GPS", "rzędna", "h_el", "Z"])
def test_a_list_is_read_back_with_the_heights_that_were_written(title, name):
    lists = {"wgs84": f"nr;B;L;{name}\n1;52.2;21;140\n", "1992": f"nr;N;E;{name}\n1;{X};{Y};140\n"}
    for source, given in lists.items():
        for target in lists:
            for geoid in (None, "egm96"):
                written = convert(title + given, source, target, geoid).text
                height = float(written.rpartition(";")[2])
                (meant,) = convert(title + given, source, target, geoid, json=True).records
                (back,) = convert(written, target, target, json=True).records
                kinds = {key: h for key, h in heights_of(meant).items() if h == height}
                assert heights_of(back) == kinds, written
