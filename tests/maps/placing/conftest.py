import pytest
from click.testing import CliRunner

from gnssd.cli.maps import command


@pytest.fixture
def maps(tmp_path):
    """Runs `gnssd maps` in this process."""
    (tmp_path / "gnssd.toml").write_text(f"maps = '{tmp_path}'")

    def run(*words):
        words = [*map(str, words), "--config", str(tmp_path / "gnssd.toml")]
        return CliRunner().invoke(command, words, catch_exceptions=False)

    return run
