"""A fit in words: its residuals, what to be wary of, and why it may be of no use."""

import cmath
import math
from collections import Counter
from collections.abc import Iterator, Sequence

from gnssd.geodesy.fitting import Fit
from gnssd.geodesy.local import MAX_BEND
from gnssd.messages import Message, warning

_USUAL_SCALE = 0.005  # grids in metres differ by less
_LARGE_RMS_M = 1.0
_HOPELESS_RMS = 0.05  # of the points' radius
_LEAST_SCALE = 1e-3
_NAMES_SHOWN = 8


def residual_table(rows: Sequence[tuple[str, complex, str]]) -> Iterator[str]:
    """Lines for each point's id, residual and remark."""
    width = max(len("point"), *(len(name) for name, _, _ in rows))
    yield f"{'point':{width}}  {'X (north)':>10}  {'Y (east)':>10}  {'distance':>10}"
    for name, miss, remark in rows:
        figures = "  ".join(f"{value:z10.3f}" for value in (miss.real, miss.imag, abs(miss)))
        yield f"{name:{width}}  {figures}  {remark}".rstrip()


def summary(fit: Fit, base: str) -> list[str]:
    similarity = _similarity(fit)
    degree = len(fit.polynomial.coefficients) - 1
    accuracy = f"RMS {fit.rms:.3f} m"
    if fit.leave_one_out_rms is not None:
        accuracy += f"; {fit.leave_one_out_rms:.3f} m with each point left out in turn"
    return [
        f"Degree {degree} on {base}, from {fit.points} points",
        accuracy,
        f"Scale {abs(similarity):.8f}, rotation {math.degrees(cmath.phase(similarity)):z.6f}°",
        "Flagged outside the points' outline; refused beyond "
        f"{fit.polynomial.reach / 1000:.3g} km from their middle",
    ]


def warnings(fit: Fit, ids: Sequence[str]) -> Iterator[Message]:
    for name, count in Counter(ids).items():
        if count > 1:
            yield warning("id-repeated", "the id {0} is used {1} times", name, count)
    for index, miss in fit.outliers.items():
        template = (
            "point {0} looks like an outlier, {1} m from the fit of the rest; "
            "mend it, or leave it out with --exclude"
        )
        yield warning("outlier", template, ids[index], f"{miss:.3f}")
    if fit.spare_points == 0:
        template = "no redundancy: the residuals are zero whatever the errors; add points"
        yield warning("no-spare-point", template)
    elif fit.spare_points == 1:
        template = "only one point is spare, too few to tell which is wrong if any is; add points"
        yield warning("one-spare-point", template)
    elif unchecked := [ids[index] for index in fit.unchecked if index not in fit.outliers]:
        template = "the other points hardly check {0}: an error there would not show as a residual"
        yield warning("points-unchecked", template, ", ".join(unchecked[:_NAMES_SHOWN]))
    if fit.on_a_line:
        template = "the points lie on one line, so swapped axes cannot be told; add a point off it"
        yield warning("points-on-a-line", template)
    if fit.outliers:
        return
    if fit.rms > _LARGE_RMS_M:
        template = "an RMS of {0} m is large for control points; check them, and --from"
        yield warning("large-rms", template, f"{fit.rms:.1f}")
    if abs((scale := abs(_similarity(fit))) - 1) > _USUAL_SCALE:
        template = "the scale is {0}, far from 1; are the local coordinates in metres?"
        yield warning("odd-scale", template, f"{scale:.4f}")


def refusal(fit: Fit) -> str | None:
    """Why the polynomial is meaningless, if it is."""
    if fit.mirrored:
        return (
            "axes look swapped: the points fit only as a mirror image; "
            "X is north and Y is east in both systems, and --columns can give their order"
        )
    local = fit.polynomial
    if abs(_similarity(fit)) < _LEAST_SCALE or fit.rms > _HOPELESS_RMS * abs(local.coefficients[1]):
        return f"the points do not fit one another (RMS {fit.rms:.1f} m); look for a wrong figure"
    if local.bend > MAX_BEND:
        return (
            f"this polynomial changes its scale by over {MAX_BEND:.0%}, as no real grid does; "
            "lower --degree, or look for a wrong figure"
        )
    return None


def _similarity(fit: Fit) -> complex:
    """Scale and rotation from the base plane, at the middle of the points."""
    return fit.polynomial.coefficients[1] / fit.polynomial.radius
