"""The kinds of array that lists travel in. Most have an item for each line or point."""

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.floating]
Integers = NDArray[np.intp]
Bytes = NDArray[np.uint8]
Mask = NDArray[np.bool_]
Spans = tuple[Integers, Integers]  # where cells start and end in a buffer
