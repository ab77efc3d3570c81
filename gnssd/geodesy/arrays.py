"""The primitives of `numeric.Ops` for one-dimensional numpy arrays."""

from collections.abc import Iterable

import numpy as np

from gnssd.geodesy.numeric import Formula, Ops, Pair, Real

BLOCK = 8192


def _sincos(angle: Real) -> Pair:
    # numpy vectorises tan but not sin and cos: the half-angle identities are four times faster.
    tangent = np.tan(angle * 0.5)
    twice_cos_squared = 2 / (1 + tangent * tangent)
    return tangent * twice_cos_squared, twice_cos_squared - 1


def _complex(real: Real, imaginary: Real) -> Real:
    joined = np.empty(len(real), complex)
    joined.real, joined.imag = real, imaginary
    return joined


def _require(holds: Real, value: Real, reason: str) -> Real:
    return value if np.all(holds) else np.where(holds, value, np.nan)


def _assemble(size: int, parts: Iterable[tuple[Real, tuple[Real, ...]]]) -> tuple[Real, ...]:
    wholes: list[Real] = []
    for place, results in parts:
        wholes = wholes or [np.empty(size, np.result_type(result)) for result in results]
        for whole, result in zip(wholes, results, strict=True):
            whole[place] = result
    return tuple(wholes)


def _by_key(formula: Formula, keys: Real, *values: Real) -> tuple[Real, ...]:
    order = np.argsort(keys.astype(np.int16), kind="stable")
    groups = np.split(order, np.flatnonzero(np.diff(keys[order])) + 1)
    return _assemble(
        len(keys),
        ((group, formula(int(keys[group[0]]), *(v[group] for v in values))) for group in groups),
    )


def _in_blocks(formula: Formula, *values: Real) -> tuple[Real, ...]:
    size = len(values[0])
    blocks = (slice(start, start + BLOCK) for start in range(0, size, BLOCK))
    return _assemble(size, ((block, formula(*(v[block] for v in values))) for block in blocks))


ARRAY = Ops(
    sqrt=np.sqrt,
    tan=np.tan,
    sinh=np.sinh,
    tanh=np.tanh,
    atanh=np.arctanh,
    atan2=np.arctan2,
    sincos=_sincos,
    floor=lambda value: np.floor(np.nan_to_num(value)).astype(int),
    minimum=np.minimum,
    maximum=np.maximum,
    clip=np.clip,
    all=np.all,
    take=lambda table, index: np.asarray(table).take(index).astype(float),
    where=np.where,
    complex=_complex,
    require=_require,
    by_key=_by_key,
    in_blocks=_in_blocks,
)
