"""The Start menu's entry: the daemon with its map, or only the map if gnssd is running."""

import socket
import sys
import webbrowser
from contextlib import suppress

from gnssd import cli
from gnssd.errors import GnssdError
from gnssd.settings import config


def running_page() -> str | None:
    with suppress(GnssdError, OSError):  # `run` will tell a fault in the settings
        settings = config.load()
        if address := settings.address("web"):
            socket.create_connection(address.from_here, timeout=1).close()
            return address.page_url(settings.web_token)
    return None


def main() -> None:
    if url := running_page():
        print(f"gnssd: it is running already, with the map page at {url}", file=sys.stderr)
        webbrowser.open(url)
        return
    sys.argv = ["gnssd", "run", "--open"]
    try:
        cli.main()
    except SystemExit as end:
        if end.code in (1, 2):
            with suppress(EOFError):  # or the window would close before the cause is read
                input("Press Enter to close this window. ")
        raise


if __name__ == "__main__":
    main()
