"""NOAA's GTX: a big-endian header, then 32-bit floats by rows from the south-west."""

import struct
import sys
from array import array
from typing import BinaryIO

from gnssd.errors import UsageError
from gnssd.geodesy.geoid import Lattice

HEADER = struct.Struct(">4d2i")

_NODATA = array("f", [-88.8888])[0]


def read(head: bytes, rest: BinaryIO) -> Lattice:
    south, west, lat_step, lon_step, rows, columns = HEADER.unpack(head.ljust(HEADER.size, b"\0"))
    # GTX has no signature, so a header that makes sense must do for one.
    if not (abs(south) <= 91 and 1e-7 < lat_step <= 180 and 1e-7 < lon_step <= 360):
        raise UsageError(
            "it is neither GeoTIFF nor GTX; take the model's .tif file from https://cdn.proj.org"
        )
    data = rest.read()
    if len(data) != 4 * rows * columns:
        raise UsageError(
            f"it is cut short or damaged: {rows} × {columns} nodes do not make {len(data)} bytes"
        )
    nodes = array("f", data)
    if sys.byteorder == "little":
        nodes.byteswap()
    return Lattice(
        nodes=nodes,
        rows=rows,
        columns=columns,
        first_lat=south,
        first_lon=west,
        lat_step=lat_step,
        lon_step=lon_step,
        nodata=_NODATA,
    )
