import numpy as np
import pytest
from click.testing import CliRunner

from gnssd import Transformer
from gnssd.cli import fit

LOCAL = np.array(
    [
        19926.21 + 29937.79j,
        22846.81 + 30479.6j,
        23309.27 + 33474.38j,
        20261.33 + 34084.97j,
        21402.01 + 31921.7j,
    ]
)
CATALOGUE = np.array(
    [
        5735925.42 + 6598938.75j,
        5738852.63 + 6599442.22j,
        5739354.23 + 6602430.46j,
        5736314.79 + 6603080.42j,
        5737426.94 + 6600903.01j,
    ]
)


def fitted(tmp_path, rows, *options, source="2000"):
    file = tmp_path / "town.toml"
    arguments = ["-", "--from", source, "-o", str(file), *options]
    CliRunner().invoke(fit.command, arguments, "\n".join(rows), catch_exceptions=False)
    return Transformer(file, "2000/6")


def plane(transformer, points):
    north, east, _ = transformer.transform(points.real, points.imag)
    return north + 1j * east


@pytest.fixture
def town(tmp_path):
    pairs = zip(LOCAL, CATALOGUE, strict=True)
    rows = [f"P {z.real} {z.imag} {w.real} {w.imag}" for z, w in pairs]
    return fitted(tmp_path, rows, "--hausbrandt")


def test_control_points_keep_their_coordinates_both_ways(town):
    assert plane(town, LOCAL) == pytest.approx(CATALOGUE, abs=1e-5)
    assert plane(town.inverse(), CATALOGUE) == pytest.approx(LOCAL, abs=1e-5)
    assert town.transform(19926.21, 29937.79)[:2] == pytest.approx(
        (5735925.42, 6598938.75), abs=1e-5
    )


def test_other_points_get_the_weighted_residuals(town):
    helmert = np.polynomial.Polynomial(np.polyfit(LOCAL, CATALOGUE, 1)[::-1])
    points = np.array([20300 + 34000j, 21500 + 32000j, 25000 + 28000j])
    weights = abs(points[:, None] - LOCAL) ** -2
    expected = helmert(points) + weights @ (CATALOGUE - helmert(LOCAL)) / weights.sum(1)
    assert abs(expected - helmert(points))[0] > 0.1
    assert plane(town, points) == pytest.approx(expected, abs=1e-4)
    assert plane(town.inverse(), plane(town, points)) == pytest.approx(points, abs=1e-5)


def test_a_control_list_may_have_gis_names_and_units(tmp_path):
    pairs = zip(LOCAL / 1000, CATALOGUE, strict=True)
    rows = [f"P;{z.real:.6f};{z.imag:.6f};{w.imag};{w.real}" for z, w in pairs]
    town = fitted(tmp_path, ["nr;X_lok [km];Y_lok [km];POINT_X;POINT_Y", *rows], "--hausbrandt")
    assert plane(town, LOCAL) == pytest.approx(CATALOGUE, abs=1e-5)
