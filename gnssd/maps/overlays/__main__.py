"""The process that prepares overlays. `library` starts it, and sends its order on stdin."""

import pickle
import signal
import sys
from pathlib import Path

from gnssd import records
from gnssd.errors import cause
from gnssd.host.endings import ending_tidily
from gnssd.host.files import sync
from gnssd.host.processes import lower_priority
from gnssd.maps.overlays.finding import OverlayFile
from gnssd.maps.overlays.library import SUMMARY
from gnssd.maps.overlays.loading import load
from gnssd.maps.overlays.store import StoreWriter, seal
from gnssd.settings.config import Config
from gnssd.text.files import replacing


def prepare(config: Config, cache: Path, files: list[OverlayFile]) -> None:
    for file in files:
        folder = cache / file.unread(config).version
        folder.mkdir()
        overlay = load(file, config, StoreWriter(folder).keep)
        if overlay.bounds:
            seal(folder)
        for part in list(folder.iterdir()):
            if overlay.problem:
                part.unlink()
            else:
                with part.open("ab") as written:
                    sync(written.fileno())
        with replacing(folder / SUMMARY) as summary:
            summary.write(records.encode(overlay, b"", with_codes=True))


if __name__ == "__main__":
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # the page decides when it ends
    lower_priority()
    try:
        with ending_tidily():
            prepare(*pickle.load(sys.stdin.buffer))
    except OSError as error:
        sys.exit(f"gnssd: cannot prepare the overlays: {cause(error)}")
