"""`gnssd geoids`."""

from pathlib import Path

import click

from gnssd.settings.config import data_path
from gnssd.systems.geoids import download


@click.command()
@click.option(
    "--folder",
    type=click.Path(path_type=Path, file_okay=False),
    metavar="DIR",
    help="Where to keep them.  [default: geoids in the data folder]",
)
@click.option(
    "--mirror",
    default=download.SOURCE,
    show_default=True,
    metavar="URL",
    help="Where to fetch them from.",
)
def command(folder: Path | None, mirror: str) -> None:
    """Download Poland's two national geoids (1.7 MB), for heights to the centimetre.

    Each file is checked against its SHA-256. One that is there already is not fetched again.
    """
    folder = (folder or data_path("geoids")).absolute()
    for model in download.NATIONAL_GEOIDS:
        was_fetched = download.fetch(model, mirror, folder)
        click.echo(f"{model.title}: {'downloaded' if was_fetched else 'already there'}")
    click.echo("\nPut one of these lines in your configuration, and restart the daemon:\n")
    for model in download.NATIONAL_GEOIDS:
        click.echo(f"geoid = {_toml_text(str(folder / model.file))}  # {model.heights}")


def _toml_text(text: str) -> str:
    return '"' + text.replace("\\", "\\\\").replace('"', '\\"') + '"'
