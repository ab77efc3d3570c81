"""Writing our own calibration file beside a scan."""

from pathlib import Path

from gnssd.host.files import replace
from gnssd.maps import suffixes
from gnssd.maps.calibration.formats import own
from gnssd.maps.folder import Bundle, saving
from gnssd.maps.model import MapError
from gnssd.text.files import replacing


def store(folder: Path, bundle: Bundle, sidecar: own.Sidecar) -> None:
    """Write the bundle's sidecar in `folder`, which holds its image and has no links in it."""
    name = bundle.sidecar.name if bundle.sidecar else bundle.files[0].name + suffixes.SIDECAR
    path = folder / Path(name).name
    with saving(path):
        if bundle.sidecar:
            try:
                own.decode(bundle.sidecar.read())
            except MapError:  # of a newer version, or mistyped: the user has not seen what it holds
                replace(path, path.with_name(f"{path.name}.bak"))
        if sidecar == own.Sidecar():  # all that it held has been undone
            path.unlink(missing_ok=True)
            return
        with replacing(path) as file:
            file.write(own.encode(sidecar))
