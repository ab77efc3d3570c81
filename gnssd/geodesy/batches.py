"""Running a formula over whatever numpy can read: lists, and arrays of any shape and type."""

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from gnssd.errors import CoordinateError, UsageError
from gnssd.geodesy.arrays import ARRAY, Floats, Mask
from gnssd.geodesy.numeric import Formula


def numbers(value: Any) -> Floats:
    """An array of floats. What a masked array hides becomes NaN."""
    try:
        array = np.asanyarray(value)
        if array.dtype.kind in "fiuO":
            return np.asarray(np.ma.filled(array.astype(float, copy=False), np.nan))
    except (TypeError, ValueError, OverflowError):
        pass
    raise UsageError(f"coordinates must be numbers or arrays of them, not {value!r:.60}")


def filled(values: Floats, default: float) -> tuple[Floats, Mask | None]:
    """The values with `default` for NaN, and where that was, or None if nowhere."""
    unknown = np.isnan(values)
    return (np.where(unknown, default, values), unknown) if unknown.any() else (values, None)


def emptied(results: tuple[Floats, ...], index: int, unknown: Mask | None) -> tuple[Floats, ...]:
    """The results, with NaN in one of them where `filled` found it."""
    if unknown is None:
        return results
    return *results[:index], np.where(unknown, np.nan, results[index]), *results[index + 1 :]


def run(formula: Formula, results: int, *values: Floats) -> tuple[Floats, ...]:
    """The formula's first results, in the values' common shape. A refused point is NaN in all."""
    try:
        values = tuple(np.broadcast_arrays(*values))
    except ValueError:
        shapes = ", ".join(str(np.shape(value)) for value in values)
        raise UsageError(f"the coordinates' shapes do not match: {shapes}") from None
    shape = values[0].shape
    if not values[0].size:
        return tuple(np.empty(shape) for _ in range(results))
    with np.errstate(all="ignore"):
        found = formula(ARRAY, *(value.reshape(-1) for value in values))[:results]
    refused = np.isnan(found[0])
    if refused.any():
        found = tuple(np.where(refused, np.nan, result) for result in found)
    return tuple(result.reshape(shape) for result in found)


def raise_first_refusal(first: Floats, alone: Callable[..., object], *values: Floats) -> None:
    """Raise for the first NaN in `first`, with the cause that `alone` gives for that one point."""
    refused = np.isnan(first)
    if not refused.any():
        return
    index = tuple(int(i) for i in np.unravel_index(refused.argmax(), refused.shape))
    cause = "the point lies on the very edge of its system"
    try:
        alone(*(np.broadcast_to(value, refused.shape).item(index) for value in values))
    except CoordinateError as error:
        cause = str(error)
    place = f"index {index[0] if len(index) == 1 else index}"
    more = refused.sum() - 1
    raise CoordinateError(f"{place}: {cause}" + (f" (and {more} more refused)" if more else ""))


def each(function: Callable[..., Any], kind: type, *values: NDArray[Any]) -> NDArray[Any]:
    """A function of single values, over arrays of one shape."""
    results = [
        function(*point) for point in zip(*(v.ravel().tolist() for v in values), strict=True)
    ]
    return np.array(results, kind).reshape(values[0].shape)


def texts(value: Any) -> NDArray[np.object_]:
    return np.asarray(value, object)
