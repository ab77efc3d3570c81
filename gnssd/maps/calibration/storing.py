"""Writing our own calibration file beside a scan."""

from pathlib import Path

from gnssd.errors import GnssdError, Reason, cause
from gnssd.host.files import replace
from gnssd.maps import naming
from gnssd.maps.calibration.choosing import place_own
from gnssd.maps.calibration.formats import own
from gnssd.maps.folder import Bundle
from gnssd.maps.model import Calibration, MapError, Scan
from gnssd.maps.sheet import followed, load_file
from gnssd.settings.config import Config
from gnssd.text.files import replacing


def write_calibration(image: Path, calibration: Calibration, config: Config) -> Scan:
    """Store a calibration beside any image, in place of the one that gnssd stored there before.

    A calibration that cannot be used raises MapError, and then nothing is written.
    """
    loaded = load_file(image, config)
    if loaded.image is None:
        raise loaded.refusal()
    sidecar = own.Sidecar.of(calibration, loaded.image.size)
    if objection := place_own(sidecar, loaded.image.size, config).objection:
        raise objection
    store(followed(image, config).parent, loaded.bundle, sidecar)
    return load_file(image, config).scan


def store(folder: Path, bundle: Bundle, sidecar: own.Sidecar) -> None:
    """Write the bundle's sidecar in `folder`, which holds its image and has no links in it."""
    name = Path(bundle.sidecar.name if bundle.sidecar else bundle.files[0].name + own.SUFFIX).name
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
