"""The primitives that let one formula serve a float and an array.

A formula takes an `Ops` as its first argument and otherwise uses only arithmetic. `FLOAT` runs it
through `math`; `arrays.ARRAY` runs it through numpy, which the daemon therefore never imports.

The busiest formulas write 1.0 for 1, which Python adds faster to a float, and change their own
intermediate results in place, which spares numpy new arrays. None changes an argument.
"""

import math
import operator
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, TypeAlias

from gnssd.errors import CoordinateError

Real: TypeAlias = Any  # a float, or an array of them
Pair: TypeAlias = tuple[Real, Real]
Triple: TypeAlias = tuple[Real, Real, Real]
Formula: TypeAlias = Callable[..., tuple[Real, ...]]

RADIAN = math.pi / 180  # radians in a degree


@dataclass(frozen=True, slots=True)
class Ops:
    sqrt: Callable[[Real], Real]
    tan: Callable[[Real], Real]
    sinh: Callable[[Real], Real]
    tanh: Callable[[Real], Real]
    atanh: Callable[[Real], Real]
    atan2: Callable[[Real, Real], Real]
    sincos: Callable[[Real], Pair]
    floor: Callable[[Real], Real]  # to integers
    minimum: Callable[[Real, Real], Real]
    clip: Callable[[Real, Real, Real], Real]
    all: Callable[[Real], Any]
    take: Callable[[Any, Real], Real]  # from a table of numbers, by index
    where: Callable[[Real, Real, Real], Real]
    complex: Callable[[Real, Real], Real]
    # require(holds, value, reason) is `value`. Where `holds` fails, a float raises
    # CoordinateError(reason) and an array gets NaN, which then runs through to the result.
    require: Callable[[Real, Real, str], Real]
    # each(function, keys) is function(key), called once for each of the small whole numbers.
    each: Callable[[Callable[[int], int], Real], Real]
    # amend(value, wanted, formula, *values) is `value`, but formula(*values) where `wanted` holds.
    amend: Callable[..., Real]
    # by_key(formula, keys, *values) is formula(key, *values), for the points of each key in turn.
    by_key: Callable[..., tuple[Real, ...]]
    # in_blocks(formula, *values) is formula(*values), on pieces that fit the processor's cache.
    in_blocks: Callable[..., tuple[Real, ...]]


def _require(holds: bool, value: float, reason: str) -> float:
    if not holds:
        raise CoordinateError(reason)
    return value


FLOAT = Ops(
    sqrt=math.sqrt,
    tan=math.tan,
    sinh=math.sinh,
    tanh=math.tanh,
    atanh=math.atanh,
    atan2=math.atan2,
    sincos=lambda angle: (math.sin(angle), math.cos(angle)),
    floor=math.floor,
    minimum=min,
    clip=lambda value, low, high: low if value < low else high if value > high else value,
    all=bool,
    take=operator.getitem,
    where=lambda condition, yes, no: yes if condition else no,
    complex=complex,
    require=_require,
    each=operator.call,
    amend=lambda value, wanted, formula, *values: formula(*values) if wanted else value,
    by_key=operator.call,
    in_blocks=operator.call,
)


def polynomial(coefficients: Sequence[Real], x: Real) -> Real:
    """c[0] + c[1]·x + c[2]·x² + …, by Horner's rule."""
    if len(coefficients) == 1:
        return coefficients[0]
    total = coefficients[-1] * x
    for coefficient in coefficients[-2:0:-1]:
        total += coefficient
        total *= x
    total += coefficients[0]
    return total
