"""The strict route, put together from PROJ's `cart` and `tmerc`. It shares nothing with gnssd.

The constants are those printed by Kadaj (2000): part 2, Tables 4 and 5, and part 3, (14) and (16).
"""

import cmath

import numpy as np
import pyproj

C = np.eye(3) + 1e-6 * np.array(
    [
        [0.84076440, 4.08960694, 0.25613907],
        [-4.08960650, 0.84076292, -1.73888787],
        [-0.25614618, 1.73888682, 0.84077125],
    ]
)
D = np.eye(3) + 1e-6 * np.array(
    [
        [-0.84078048, -4.08959962, -0.25614575],
        [4.08960007, -0.84078196, 1.73888389],
        [0.25613864, -1.73888494, -0.84077363],
    ]
)
T = np.array([[-33.4297], [146.5746], [76.2865]])

# Ellipsoid, central meridian, m0, x0, y0.
GAUSS_KRUGER = {
    **{f"1942/{z}": ("krass", 6 * z - 3, 1, 0, z * 1e6 + 5e5) for z in (3, 4, 5)},
    **{f"1942-3/{z}": ("krass", 3 * z, 1, 0, z * 1e6 + 5e5) for z in (5, 6, 7, 8)},
    **{f"2000/{z}": ("GRS80", 3 * z, 0.999923, 0, z * 1e6 + 5e5) for z in (5, 6, 7, 8)},
    "1965/5": ("krass", 18 + 57.5 / 60, 0.999983, -4700000, 237000),
    "1992": ("GRS80", 19, 0.9993, -5300000, 500000),
    "utm/33": ("WGS84", 15, 0.9996, 0, 500000),
    "utm/34": ("WGS84", 21, 0.9996, 0, 500000),
}
# L0, m0, X0, Y0, R, s0.
STEREOGRAPHIC = {
    "1965/1": (21 + 300 / 3600, 0.9998, 5467000, 4637000, 6382390.164984, 5610467.577042),
    "1965/2": (21 + 1810 / 3600, 0.9998, 5806000, 4603000, 6384119.427305, 5874939.874115),
    "1965/3": (17 + 30 / 3600, 0.9998, 5999000, 3501000, 6384536.793566, 5939644.770112),
    "1965/4": (16 + 2420 / 3600, 0.9998, 5627000, 3703000, 6383155.165130, 5726819.667829),
    "gugik80": (19 + 600 / 3600, 0.9997142857, 500000, 500000, 6383515.675445, 5781989.902045),
}
GRIDS = [*GAUSS_KRUGER, *STEREOGRAPHIC]


def in_poland(count=2000):
    """Seeded latitudes, longitudes and heights over all the area of the Polish grids."""
    random = np.random.default_rng(1965)
    return tuple(random.uniform(*span, count) for span in ((48, 56), (13, 25), (-50, 2600)))


def worldwide(count, south=-90, north=90):
    random = np.random.default_rng(84)
    return random.uniform(south, north, count), random.uniform(-180, 180, count)


def geocentric(lat, lon, h):
    cart = pyproj.Transformer.from_pipeline("+proj=cart +ellps=GRS80")
    return np.array(cart.transform(lon, lat, h))


def krasowski(lat, lon, h):
    cart = pyproj.Transformer.from_pipeline("+proj=cart +ellps=krass")
    lon, lat, h = cart.transform(*(C @ geocentric(lat, lon, h) + T), direction="INVERSE")
    return lat, lon, h


def grid(name, lat, lon, h):
    """Northing, easting and ellipsoidal height of WGS-84 points."""
    if name in STEREOGRAPHIC:
        lon0, m0, x0, y0, radius, arc = STEREOGRAPHIC[name]
        lat, lon, h = krasowski(lat, lon, h)
        y, x = pyproj.Proj(proj="tmerc", ellps="krass", lon_0=lon0)(lon, lat)
        tan = np.vectorize(cmath.tan, [complex])  # numpy's own needs a call that wine 8 lacks
        plane = m0 * 2 * radius * tan((x - arc + 1j * y) / (2 * radius))
        return plane.real + x0, plane.imag + y0, h
    ellipsoid, lon0, m0, x0, y0 = GAUSS_KRUGER[name]
    if ellipsoid == "krass":
        lat, lon, h = krasowski(lat, lon, h)
    y, x = pyproj.Proj(proj="tmerc", ellps=ellipsoid, lon_0=lon0)(lon, lat)
    return m0 * x + x0, m0 * y + y0, h


def assert_within(found, expected, tolerance):
    """Like numpy's own check, but NaN equals nothing."""
    np.testing.assert_allclose(found, expected, rtol=0, atol=tolerance, equal_nan=False)


def assert_same_place(found, expected, metres=1e-4):
    """For latitudes and longitudes, and perhaps heights."""
    north = np.subtract(found[0], expected[0])
    east = (np.subtract(found[1], expected[1]) + 180) % 360 - 180
    assert_within(np.hypot(north, east * np.cos(np.radians(expected[0]))) * 111_700, 0, metres)
    assert_within(found[2 : len(expected)], expected[2:], metres)
