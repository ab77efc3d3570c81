"""Reading and writing many decimal numbers at once, to the same digit as `float` and `format`."""

import numpy as np
from numpy.typing import NDArray

from gnssd.geodesy.arrays import Bytes, Floats, Integers, Mask

WIDEST = 24  # bytes in a number; a buffer must go on for so many past its last one

_EXACT_DIGITS = 15
_POWERS = 10.0 ** np.arange(WIDEST + 1)
_ZERO, _MINUS, _POINT = b"0-."


def windows(buffer: Bytes | bytes | bytearray, size: int) -> NDArray[np.void]:
    """Every run of `size` bytes in a buffer, as the items of an array that shares its memory."""
    return np.ndarray(len(buffer) - size + 1, f"V{size}", buffer, strides=(1,))


def read_numbers(
    buffer: Bytes, start: Integers, end: Integers, mark: int
) -> tuple[Floats, Mask, Mask]:
    """The cells' values, which cells are plain numbers like -12.5, and which have the mark."""
    length = np.minimum(end - start, WIDEST + 1).astype(np.uint8)
    width = int(np.clip(length.max(), 1, WIDEST))
    letters = windows(buffer, width)[start].view(np.uint8).reshape(-1, width).T.copy()
    places = np.arange(width, dtype=np.uint8)[:, None]
    letters *= places < length
    digits = letters - np.uint8(_ZERO)
    is_digit, is_mark, negative = digits < 10, letters == mark, letters[0] == _MINUS
    count, marks = is_digit.sum(0, np.uint8), is_mark.sum(0, np.uint8)
    plain = (count + marks + negative == length) & (marks <= 1) & (count > 0)

    # A whole number under 2⁵³ over a power of ten is rounded once, and so correctly.
    digits *= is_digit
    value = np.zeros(len(start))
    for digit, step in zip(digits, is_digit * np.uint8(9) + np.uint8(1), strict=True):
        value *= step
        value += digit
    decimals = (length - 1 - (is_mark * places).sum(0, np.uint8)) * (plain & (marks == 1))
    value /= _POWERS[decimals]
    np.negative(value, out=value, where=negative)
    if (long := np.flatnonzero(plain & (count > _EXACT_DIGITS))).size:
        texts = np.where(is_mark[:, long], np.uint8(_POINT), letters[:, long])
        rows = np.ascontiguousarray(texts.T).view(f"S{width}")[:, 0]
        value[long] = [float(text) for text in rows.tolist()]
    return value, plain, marks == 1


def write_numbers(values: Floats, decimals: int, mark: int) -> tuple[Bytes, Integers, Mask]:
    """Rows of bytes with each number at the right end, their lengths, and which are sure.

    A value is unsure if it is not finite, is huge, or lies too near a tie to be rounded here.
    """
    size = np.abs(values)
    sure = size < 2e9
    size[~sure] = 0
    whole = np.floor(size)
    scaled = (size - whole) * _POWERS[decimals]
    fraction = np.rint(scaled)
    sure &= np.abs(scaled - fraction) < 0.5 - _POWERS[decimals] * 2.0**-52
    carry = fraction == _POWERS[decimals]
    whole += carry
    fraction[carry] = 0

    figures = len(str(int(whole.max())))
    after_whole = 1 + decimals if decimals else 0
    letters = np.empty((1 + figures + after_whole, len(values)), np.uint8)
    _fill_digits(letters[1 : 1 + figures], whole.astype(np.uint32))
    if decimals:
        letters[1 + figures] = mark
        _fill_digits(
            letters[2 + figures :], fraction.astype(np.uint32 if decimals < 10 else np.uint64)
        )
    length = np.full(len(values), len(letters) - figures)
    for power in range(1, figures):
        length += whole >= _POWERS[power]
    negative = np.flatnonzero((values < 0) & (whole + fraction > 0))
    length[negative] += 1
    letters[len(letters) - length[negative], negative] = _MINUS
    return letters.T, length, sure


def write_padded(numbers: Integers, width: int) -> Bytes:
    """Rows of bytes, each a whole number with leading zeros."""
    letters = np.empty((width, len(numbers)), np.uint8)
    _fill_digits(letters, numbers.astype(np.uint32 if width < 10 else np.uint64))
    return letters.T


def _fill_digits(letters: Bytes, numbers: NDArray[np.unsignedinteger]) -> None:
    for place in letters[::-1]:
        rest = numbers // 10
        place[:] = numbers - rest * 10
        numbers = rest
    letters += _ZERO
