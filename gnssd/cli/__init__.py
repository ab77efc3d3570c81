"""The `gnssd` command. Each subcommand is the `command` of a module here, imported on demand."""

import os
import sys
from importlib import import_module
from io import TextIOWrapper

import click

from gnssd import __version__
from gnssd.errors import OUT_OF_MEMORY, GnssdError, cause
from gnssd.host.terminal import disarmed

COMMANDS = {
    "run": "Run the daemon.",
    "demo": "Run the daemon on a simulated drive, with a live readout.",
    "watch": "Show a running daemon's position in the terminal.",
    "devices": "List serial ports, and tell which of them speak NMEA or UBX.",
    "decode": "Turn a recording into FIX records.",
    "export": "Write a logged trip or waypoints as GPX, CSV and more.",
    "waypoints": "Import, list or delete waypoints.",
    "measure": "Measure a point as the mean of many epochs, or check on a known one.",
    "mountpoints": "List an NTRIP caster's streams, nearest first.",
    "geoids": "Download Poland's national geoids, for heights.",
    "convert": "Convert points, lists and vector files from one system to another.",
    "distance": "Measure distance and azimuth between two points.",
    "sheet": "Name the map sheet at a point, or give a sheet's corners.",
    "fit": "Fit a local system to control points.",
    "proj": "Give a system to QGIS, GDAL or PROJ, the empirical 1965 too.",
    "maps": "List or place scanned maps, or find a position on one.",
}


class _Commands(click.Group):
    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(COMMANDS)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if cmd_name not in COMMANDS:
            return None
        command: click.Command = import_module(f"gnssd.cli.{cmd_name}").command
        return command

    def format_commands(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        with formatter.section("Commands"):
            formatter.write_dl(list(COMMANDS.items()))


@click.group(cls=_Commands, context_settings={"help_option_names": ["-h", "--help"]})
@click.version_option(__version__, message="gnssd %(version)s")
def _gnssd() -> None:
    """Your GPS position on Poland's map grids: 1942, 1965, 1992, 2000 and UTM.

    Start with `gnssd demo`, or plug in a receiver and use `gnssd run`.
    """


def main() -> None:
    _mend_standard_streams()
    sys.exit(_run())


def _mend_standard_streams() -> None:
    """A closed one becomes the null device, and a sign that the locale lacks is escaped."""
    for name, mode in (("stdin", "r"), ("stdout", "w"), ("stderr", "w")):
        if getattr(sys, name) is None:
            null = os.open(os.devnull, os.O_RDWR)
            os.set_inheritable(null, True)
            setattr(sys, name, os.fdopen(null, mode))
    stdout = sys.stdout
    # A pipe on Windows has a code page, and a handler that passes only undecodable bytes.
    if isinstance(stdout, TextIOWrapper) and (
        stdout.errors == "strict" or stdout.encoding != "utf-8"
    ):
        stdout.reconfigure(errors="backslashreplace")
    sys.stdout, sys.stderr = disarmed(stdout), disarmed(sys.stderr)


def _run() -> int:
    try:
        status = _gnssd.main(prog_name="gnssd", standalone_mode=False)
        sys.stdout.flush()
    except click.exceptions.NoArgsIsHelpError as error:
        error.show()
        return error.exit_code
    except click.UsageError as error:
        path = error.ctx.command_path if error.ctx else "gnssd"
        message = " ".join(error.format_message().split())
        return _fail(f"{message} See '{path} --help'.", error.exit_code)
    except click.ClickException as error:
        return _fail(error.format_message(), error.exit_code)
    except GnssdError as error:
        return _fail(str(error), error.exit_status)
    except MemoryError:
        return _fail(OUT_OF_MEMORY, 1)
    except click.Abort:
        return 130
    except BrokenPipeError:  # the reader left, as `head` does: nothing more is to be said
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 1
    except OSError as error:
        return _fail(f"{error.filename}: {cause(error)}" if error.filename else cause(error), 1)
    return status or 0


def _fail(message: str, status: int) -> int:
    print(f"gnssd: {message}", file=sys.stderr)  # on Windows, click would bypass `disarmed`
    return status
