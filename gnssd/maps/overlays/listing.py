"""Overlays in `gnssd maps list`."""

from collections.abc import Iterator
from pathlib import Path

from gnssd.maps.overlays.finding import SIDECAR, find_overlays
from gnssd.maps.overlays.model import Overlay
from gnssd.settings.config import Config

_MOST_LAYERS_NAMED = 12


def overlays_in(root: Path, config: Config) -> Iterator[Overlay]:
    """Each file is read whole, and nothing is written."""
    for file in find_overlays(root, config):
        from gnssd.maps.overlays.loading import load

        overlay = load(file, config)
        if overlay.features or overlay.problem:
            yield overlay


def overlay_described(overlay: Overlay) -> str:
    if overlay.problem:
        lines = [f"cannot be used: {overlay.problem}"]
        if overlay.needs_system:
            fits = " or ".join(overlay.system_choices) or "no Polish system"
            lines.append(f"it fits {fits}; choose on the map page, or in {overlay.name}{SIDECAR}")
    else:
        count = f"{overlay.features} feature{'s' * (overlay.features != 1)}"
        lines = [f"overlay, {overlay.system}, {count}", *overlay.warnings]
        if 1 < len(overlay.layers) <= _MOST_LAYERS_NAMED:
            lines.insert(1, "layers: " + ", ".join(layer.name for layer in overlay.layers))
    return "\n  ".join([overlay.name, *lines])
