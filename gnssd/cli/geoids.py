"""`gnssd geoids`."""

from pathlib import Path

import click

from gnssd.cli.options import DEFAULTS, config_option
from gnssd.settings import config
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
    metavar="URL",
    help=f"Where to fetch them from.  [default: {DEFAULTS.geoid_mirror}]",
)
@config_option
def command(folder: Path | None, mirror: str | None, config_file: Path | None) -> None:
    """Download Poland's two national geoids (1.7 MB), for heights to the centimetre.

    Each file is checked against its SHA-256. One that is there already is not fetched again.
    """
    settings = config.load(config_file)
    folder = (folder or settings.geoids_path).absolute()
    for model in download.NATIONAL_GEOIDS:
        was_fetched = download.fetch(model, mirror or settings.geoid_mirror, folder)
        click.echo(f"{model.title}: {'downloaded' if was_fetched else 'already there'}")
    click.echo("\nChoose one in the map page's settings, or put its line in your configuration:\n")
    for model in download.NATIONAL_GEOIDS:
        click.echo(f"geoid = {_toml_text(str(folder / model.file))}  # {model.heights}")


def _toml_text(text: str) -> str:
    return '"' + text.replace("\\", "\\\\").replace('"', '\\"') + '"'
