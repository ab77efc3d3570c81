"""The fast way to write a chunk: each line as pieces of its input and of new text."""

from collections.abc import Callable, Mapping, Sequence

import numpy as np

from gnssd.geodesy.arrays import Bytes, Floats, Integers, Mask
from gnssd.points.bulk.digits import windows, write_numbers, write_padded
from gnssd.points.bulk.scan import ChunkCells

_Piece = tuple[Bytes | bytes, Integers | int, Integers]  # a source; each line's start and length


class Splice:
    """Each method adds a piece to the lines that `where` marks. Lines not `sure` are unusable."""

    def __init__(self, scan: ChunkCells, encoding: str = "utf-8") -> None:
        self.scan, self._encoding = scan, encoding
        self.sure = np.ones(len(scan.ends), bool)
        self._pieces: list[_Piece] = []

    def copy(self, start: Integers, end: Integers) -> None:
        self._pieces.append((self.scan.buffer, start, end - start))

    def text(self, text: str, where: Mask | bool = True) -> None:
        if source := text.encode(self._encoding):
            self._pieces.append((source, 0, np.multiply(len(source), where)))

    def by_key(self, keys: Integers, text_of: Callable[[int], str]) -> None:
        lowest = int(keys.min())
        texts = [text_of(key).encode(self._encoding) for key in range(lowest, keys.max() + 1)]
        lengths = np.array([len(text) for text in texts])
        starts = np.cumsum(lengths) - lengths
        self._pieces.append((b"".join(texts), starts[keys - lowest], lengths[keys - lowest]))

    def numbers(self, values: Floats, decimals: int, mark: str, where: Mask | bool = True) -> None:
        letters, length, sure = write_numbers(values, decimals, ord(mark))
        self.sure &= sure | np.logical_not(where)
        ends = np.arange(1, len(values) + 1) * letters.shape[1]
        self._pieces.append((letters.ravel(), ends - length, length * where))

    def padded(self, numbers: Integers, width: int) -> None:
        """Whole numbers with leading zeros."""
        starts, lengths = np.arange(len(numbers)) * width, np.full(len(numbers), width)
        self._pieces.append((write_padded(numbers, width).ravel(), starts, lengths))

    def joined(self, taken: Mask, others: Mapping[int, bytes]) -> bytes:
        """The lines that are `taken`, and in their places the `others`."""
        lengths = [length * taken for _, _, length in self._pieces]
        sizes = sum(lengths, np.zeros(len(taken), int))
        sizes[list(others)] = [len(text) for text in others.values()]
        place = np.cumsum(sizes) - sizes
        output = bytearray(int(sizes.sum()))
        for start, text in zip(place[list(others)].tolist(), others.values(), strict=True):
            output[start : start + len(text)] = text
        for (source, start, _), length in zip(self._pieces, lengths, strict=True):
            _copy(source, np.broadcast_to(start, len(place)), output, place, length)
            place += length
        return bytes(output)


def _copy(
    source: Bytes | bytes, start: Integers, output: bytearray, place: Integers, length: Integers
) -> None:
    """Copy many slices, all those of one length in one step."""
    groups: Sequence[Integers | slice] = [slice(None)]
    if length.min() != (longest := length.max()):
        order = np.argsort(length.astype(np.min_scalar_type(longest)), kind="stable")
        groups = np.split(order, np.flatnonzero(np.diff(length[order])) + 1)
    for group in groups:
        if size := int(length[group][0]):
            windows(output, size)[place[group]] = windows(source, size)[start[group]]
