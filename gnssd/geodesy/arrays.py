"""The kinds of numpy array, and the primitives of `numeric.Ops` for one-dimensional ones."""

from collections.abc import Callable, Iterable

import numpy as np
from numpy.typing import NDArray

from gnssd.geodesy.numeric import Formula, Ops, Pair, Real

Floats = NDArray[np.floating]
Integers = NDArray[np.intp]
Bytes = NDArray[np.uint8]
Mask = NDArray[np.bool_]

BLOCK = 16384


def _sincos(angle: Real) -> Pair:
    # numpy vectorises tan but not sin and cos: the half-angle identities are four times faster.
    sin = np.tan(angle * 0.5)
    cos = sin * sin
    cos += 1.0
    cos = 2.0 / cos
    sin *= cos
    cos -= 1.0
    return sin, cos


def _floor(value: Real) -> Real:
    """NaN and infinity, which no integer can hold, become numbers too large to mean anything."""
    return np.floor(np.fmax(np.fmin(value, 1e9), -1e9)).astype(int)


def _complex(real: Real, imaginary: Real) -> Real:
    joined = np.empty(len(real), complex)
    joined.real, joined.imag = real, imaginary
    return joined


def _require(holds: Real, value: Real, reason: str) -> Real:
    return value if np.asarray(holds).all() else np.where(holds, value, np.nan)


def _each(function: Callable[[int], int], keys: Real) -> Real:
    table = np.bincount(keys)
    present = np.flatnonzero(table)
    table[present] = [function(key) for key in present.tolist()]
    return table.take(keys)


def _amend(value: Real, wanted: Real, formula: Callable[..., Real], *values: Real) -> Real:
    places = np.flatnonzero(wanted)
    if not len(places):
        return value
    amended = np.full(len(wanted), value)
    amended[places] = formula(*(v.take(places) for v in values))
    return amended


def _assemble(size: int, parts: Iterable[tuple[Real, tuple[Real, ...]]]) -> tuple[Real, ...]:
    wholes: list[Real] = []
    for place, results in parts:
        wholes = wholes or [np.empty(size, np.result_type(result)) for result in results]
        for whole, result in zip(wholes, results, strict=True):
            whole[place] = result
    return tuple(wholes)


def _by_key(formula: Formula, keys: Real, *values: Real) -> tuple[Real, ...]:
    if keys.min() == keys.max():  # as in most lists, which lie in one zone
        return _assemble(len(keys), [(slice(None), formula(int(keys[0]), *values))])
    keys = keys.astype(np.int16)  # which numpy sorts in one pass
    order = np.argsort(keys, kind="stable")
    groups = np.split(order, np.flatnonzero(np.diff(keys.take(order))) + 1)
    return _assemble(
        len(keys),
        ((g, formula(int(keys[g[0]]), *(v.take(g) for v in values))) for g in groups),
    )


def _in_blocks(formula: Formula, *values: Real) -> tuple[Real, ...]:
    size = len(values[0])
    if size > BLOCK:
        # Once glibc has taken back a piece this large, it keeps twice as much for reuse. Until
        # then it hands each block's temporaries back to the system, which doubles the time.
        np.empty(64 * BLOCK)
    blocks = (slice(start, start + BLOCK) for start in range(0, max(size, 1), BLOCK))
    return _assemble(size, ((block, formula(*(v[block] for v in values))) for block in blocks))


ARRAY = Ops(
    sqrt=np.sqrt,
    tan=np.tan,
    sinh=np.sinh,
    tanh=np.tanh,
    atanh=np.arctanh,
    atan2=np.arctan2,
    sincos=_sincos,
    floor=_floor,
    minimum=np.minimum,
    clip=lambda value, low, high: np.minimum(np.maximum(value, low), high),
    all=np.all,
    take=lambda table, index: np.asarray(table).take(index).astype(float),
    where=np.where,
    complex=_complex,
    require=_require,
    each=_each,
    amend=_amend,
    by_key=_by_key,
    in_blocks=_in_blocks,
)
