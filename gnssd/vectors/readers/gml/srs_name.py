"""What an srsName tells: the system, and by its form the order of the axes."""

import re
from functools import lru_cache

from gnssd.vectors.choices import Axes
from gnssd.vectors.readers.checks import check_definition

_EPSG_CODE = re.compile(r"EPSG\b.*?[:/#](\d{4,6})(?![\d.])", re.IGNORECASE)
_LONG_FORM = re.compile(r"\s*urn:|.*/def/crs", re.IGNORECASE)
# UTM, Web Mercator and DHDN's later codes. The EPSG register puts north first in the rest of ours.
_EAST_FIRST_CODE = re.compile(r"EPSG:(32[67]\d\d|258\d\d|3857|900913|567[6-9])|OGC:CRS84")


@lru_cache(maxsize=64)
def system_and_axes(srs_name: str) -> tuple[str, Axes | None]:
    """A URN or a def/crs address has the register's order; the older forms put east first."""
    check_definition(srs_name)
    if code := _EPSG_CODE.search(srs_name):
        declared = f"EPSG:{code[1]}"
    elif re.search("CRS:?84", srs_name):
        declared = "OGC:CRS84"
    else:
        return "", None
    is_north_first = _LONG_FORM.match(srs_name) and not _EAST_FIRST_CODE.fullmatch(declared)
    return declared, "north-first" if is_north_first else "east-first"
