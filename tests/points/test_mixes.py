"""Known points, written in random ways, come back right or are refused with the cause."""

import random

import pytest

from gnssd.errors import UsageError
from tests.points.support import convert, proj

LISTS = 300

AXES = {  # north, east
    "grid": [
        ("X", "Y"), ("northing", "easting"), ("N", "E"), ("POINT_Y", "POINT_X"),
        ("ycoord", "xcoord"), ("Local Northing", "Local Easting"), ("Hochwert", "Rechtswert"),
        ("północ", "wschód"), ("Y (north)", "X (east)"), ("Север", "Восток"), ("Pohjoinen", "Itä"),
    ],
    "geographic": [
        ("B", "L"), ("lat", "lon"), ("Szerokość", "Długość"), ("φ", "λ"), ("Breite", "Länge"),
        ("POINT_Y", "POINT_X"), ("X", "Y"), ("Y", "X"), ("Rover latitude", "Rover longitude"),
    ],
}  # fmt: skip
HEIGHTS = {
    "h_normal": [
        "rzędna",
        "ele",
        "Elevation",
        "H n.p.m.",
        "h_normal",
        "H_EVRF2007",
        "Ortho height",
    ],
    "h_ellipsoid": ["h_el", "H_GRS80", "Ellipsoidal height", "wys. elipsoidalna", "HAE"],
}


def sexagesimal(degrees, template):
    whole, rest = divmod(round(degrees * 3600e5), 3600 * 10**5)
    minutes, seconds = divmod(rest, 60 * 10**5)
    return template.format(d=whole, m=minutes, s=seconds // 10**5, f=seconds % 10**5)


UNITS = {
    "grid": {"": "{:.3f}".format, "[m]": "{:.4f}".format, "[km]": lambda m: f"{m / 1000:.6f}"},
    "geographic": {
        "": "{:.9f}".format,
        "[°]": "{:.9f}".format,
        "[gon]": lambda degrees: f"{degrees / 0.9:.9f}",
        "[DD.MMSS]": lambda degrees: sexagesimal(degrees, "{d}.{m:02}{s:02}{f:05}"),
        "(DDMMSS)": lambda degrees: sexagesimal(degrees, "{d}{m:02}{s:02}.{f:05}"),
        "[DMS]": lambda degrees: sexagesimal(degrees, "{d}°{m:02}′{s:02}.{f:05}″"),
    },
}


def a_list(pick):
    """The list, its system, its points' degrees, and their kind of height."""
    source = pick.choice(["wgs84", "wgs84", "1992", "1992", "2000/6"])
    kind = "geographic" if source == "wgs84" else "grid"
    north, east = pick.choice(AXES[kind])
    unit, spell = pick.choice(list(UNITS[kind].items()))
    height = pick.choice([None, *HEIGHTS])
    names = {"id": pick.choice(["nr", "Name", "Punkt"]), "a": north + unit, "b": east + unit}
    columns = ["id", *pick.sample("ab", 2)]
    if height:
        names["h"] = pick.choice(HEIGHTS[height])
        columns.append("h")
    separator = pick.choice([";", ",", "\t", "|", " "])
    if separator != " " and pick.random() < 0.3:
        pick.shuffle(columns)
    mark = "." if separator == "," else pick.choice(".,")
    points = [(pick.uniform(50.5, 53.5), pick.uniform(17, 19.4)) for _ in range(pick.randint(1, 4))]
    lines = [pick.choice([separator, separator, ";"]).join(names[column] for column in columns)]
    for number, point in enumerate(points, 1):
        a, b = point if kind == "geographic" else proj(*point, target=source)
        cells = {"id": str(number), "a": spell(a), "b": spell(b), "h": "123.45"}
        lines.append(separator.join(cells[column].replace(".", mark) for column in columns))
    return "\n".join(lines), source, points, height


def test_right_or_refused_and_never_wrong():
    pick, refused = random.Random(1965), []
    for _ in range(LISTS):
        text, source, points, height = a_list(pick)
        try:
            result = convert(text, source, "wgs84", json=True, needs_heights=True)
        except UsageError as error:
            assert "--columns" in str(error), text
            refused.append(text)
            continue
        if not result.records:
            assert len(result.messages) >= len(points), text
            refused.append(text)
            continue
        expected = [
            {"id": str(number), "lat": lat, "lon": lon} | ({height: 123.45} if height else {})
            for number, (lat, lon) in enumerate(points, 1)
        ]
        assert result.records == [pytest.approx(point, abs=2e-8) for point in expected], text
    assert [text for text in refused if "Pohjoinen" not in text] == []
