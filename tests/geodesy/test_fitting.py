"""The mathematics of a fit, against planted polynomials and errors, and plain least squares."""

import numpy as np
import pytest

from gnssd.errors import CoordinateError, GnssdError
from gnssd.geodesy.arrays import ARRAY
from gnssd.geodesy.fitting import fit
from gnssd.geodesy.local import MAX_BEND, LocalPolynomial
from gnssd.geodesy.numeric import FLOAT

ORIGIN = 5_790_000 + 7_500_000j
TERMS = 20000 + 30000j, 5000.4 + 65j, 0.8 - 0.3j, -0.2 + 0.1j, 0.05j


def scatter(random, count, size):
    return random.normal(0, size, count) + 1j * random.normal(0, size, count)


def planted(base, degree):
    return sum(c * ((base - ORIGIN) / 5000) ** k for k, c in enumerate(TERMS[: degree + 1]))


def control(count, degree=1, noise=0.0, seed=0):
    random = np.random.default_rng(seed)
    base = ORIGIN + scatter(random, count, 2500)
    return base, planted(base, degree) + scatter(random, count, noise)


@pytest.mark.parametrize("degree", [1, 2, 3, 4])
def test_a_planted_polynomial_is_recovered(degree):
    local = fit(*control(12, degree), degree).polynomial
    others = ORIGIN + scatter(np.random.default_rng(1), 50, 1500)
    north, east = local.forward(ARRAY, others.real, others.imag)
    assert abs(north + 1j * east - planted(others, degree)).max() < 1e-5


def test_degree_1_is_the_surveyors_helmert_transformation():
    base, local = control(8, noise=0.02)
    z, w = base - base.mean(), local - local.mean()
    c = np.sum(z.real * w.real + z.imag * w.imag) / np.sum(z.real**2 + z.imag**2)
    s = np.sum(z.real * w.imag - z.imag * w.real) / np.sum(z.real**2 + z.imag**2)
    squares = (w.real - c * z.real + s * z.imag) ** 2 + (w.imag - s * z.real - c * z.imag) ** 2
    result = fit(base, local, 1)
    similarity = result.polynomial.coefficients[1] / result.polynomial.radius
    assert similarity == pytest.approx(complex(c, s), abs=1e-9)
    assert result.rms == pytest.approx(squares.mean() ** 0.5, abs=1e-7)


def test_leave_one_out_equals_fitting_again():
    base, local = control(8, 2, noise=0.02)
    misses = [
        local[i] - np.polyval(np.polyfit(np.delete(base, i) - base[i], np.delete(local, i), 2), 0)
        for i in range(8)
    ]
    expected = np.mean(np.abs(misses) ** 2) ** 0.5
    assert fit(base, local, 2).leave_one_out_rms == pytest.approx(expected, abs=1e-6)


@pytest.mark.parametrize("degree", [1, 2, 5, 9])
def test_the_inverse_is_exact_even_at_the_worst_bend(degree):
    highest = [0] * (degree - 2) + [5000 * MAX_BEND / degree * 1j] if degree > 1 else []
    local = LocalPolynomial(ORIGIN, 5000, (100j, 5000, *highest), 5000, (0, 1))
    rim = ORIGIN + 4999 * np.exp(1j * np.linspace(0, 6.3, 200))
    back = local.inverse(ARRAY, *local.forward(ARRAY, rim.real, rim.imag))
    np.testing.assert_allclose(back, (rim.real, rim.imag), atol=1e-8, rtol=0)
    point = float(rim[7].real), float(rim[7].imag)
    assert local.inverse(FLOAT, *local.forward(FLOAT, *point)) == pytest.approx(point, abs=1e-8)


@pytest.mark.parametrize("degree", [1, 3])
@pytest.mark.parametrize("direction", ["forward", "inverse"])
def test_a_far_point_is_refused(degree, direction):
    step = getattr(fit(*control(12, degree), degree).polynomial, direction)
    near = ORIGIN if direction == "forward" else TERMS[0]
    with pytest.raises(CoordinateError, match="means nothing"):
        step(FLOAT, near.real + 1e5, near.imag)
    with np.errstate(invalid="ignore"):
        north, east = step(ARRAY, near.real + np.array([0, 1e5]), np.full(2, near.imag))
    assert list(np.isnan(north)) == list(np.isnan(east)) == [False, True]


@pytest.mark.parametrize(("count", "degree"), [(4, 1), (5, 1), (7, 2), (40, 3)])
def test_an_outlier_is_named_wherever_it_lies(count, degree):
    for index in range(count):
        base, local = control(count, degree, noise=0.005)
        local[index] += 3j
        assert fit(base, local, degree).outliers == {index: pytest.approx(3, abs=0.3)}


def test_two_outliers_do_not_hide_each_other():
    base, local = control(10, noise=0.01)
    local[[2, 7]] += 1
    assert fit(base, local, 1).outliers.keys() == {2, 7}


def test_sound_points_are_seldom_accused():
    accused = [bool(fit(*control(4 + s % 12, noise=0.03, seed=s), 1).outliers) for s in range(400)]
    assert sum(accused) <= 16


def test_the_outline_of_two_points_is_their_line():
    local = fit([0j, 1000j], [0j, 1000j], 1).polynomial
    places = (0, 0), (0, 500), (0, 1100), (50, 500), (-50, 500)
    assert [local.extrapolates(*place) for place in places] == [False, False, True, True, True]


@pytest.mark.parametrize(
    ("base", "degree", "message"),
    [
        ([0, 0, 0], 1, "at least 2 different"),
        ([0, 1000, 2000j], 3, "at least 4 different"),
        ([0, 0.001, 0.002j, 9000], 3, "too close together"),
    ],
)
def test_degenerate_points_are_refused(base, degree, message):
    points = list(map(complex, base))
    with pytest.raises(GnssdError, match=message):
        fit(points, points, degree)
