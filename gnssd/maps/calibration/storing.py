"""Writing our own calibration file beside a scan."""

from pathlib import Path

from gnssd.errors import GnssdError, Reason, cause
from gnssd.host.files import replace
from gnssd.maps import naming, suffixes
from gnssd.maps.calibration.formats import own
from gnssd.maps.folder import Bundle
from gnssd.maps.model import MapError
from gnssd.text.files import replacing


def store(folder: Path, bundle: Bundle, sidecar: own.Sidecar) -> None:
    """Write the bundle's sidecar in `folder`, which holds its image and has no links in it."""
    name = Path(
        bundle.sidecar.name if bundle.sidecar else bundle.files[0].name + suffixes.SIDECAR
    ).name
    path, name = folder / name, naming.plain(name)
    if path.resolve() != path or (path.exists() and not path.is_file()):
        reason = f"{name} is a link or no file; remove it first"
        raise MapError("outside-folder", reason)
    try:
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
    except OSError as error:
        raise GnssdError(
            Reason("calibration-unsaved", "cannot save {0}: {1}", name, cause(error))
        ) from None
