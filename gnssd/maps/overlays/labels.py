"""Finding features by the labels that the map shows on them."""

import heapq
import math
from collections.abc import Iterable, Iterator
from typing import NamedTuple

import numpy as np

from gnssd.maps.overlays.drawing import shown_layers
from gnssd.maps.overlays.model import Choices, LabelledFeature, LayerChoice, Overlay
from gnssd.maps.overlays.searching import point_on
from gnssd.maps.overlays.store import Store, degrees
from gnssd.text.names import folded

MOST_FOUND = 10

_BLOCK = 5000  # features whose attributes are in memory at once


class _Match(NamedTuple):
    rank: tuple[bool, float]  # the very label first, or 164 would drown among 1640s; then distance
    label: str
    layer: str
    store: Store
    feature: int


def features_labelled(
    stores: Iterable[tuple[Overlay, Store]], choices: Choices, text: str, x: float, y: float
) -> list[LabelledFeature]:
    """Those whose label has every word of `text`, the nearest to Mercator's `x` and `y` first."""
    matches = (
        match
        for overlay, store in stores
        for match in _matches(overlay, store, choices, folded(text).strip(), (x, y))
    )
    found = []
    for match in heapq.nsmallest(MOST_FOUND, matches, key=lambda match: match.rank):
        lon, lat = degrees(*point_on(match.store, match.feature))
        found.append(LabelledFeature(match.label, match.layer, (float(lon), float(lat))))
    return found


def _matches(
    overlay: Overlay, store: Store, choices: Choices, wanted: str, near: tuple[float, float]
) -> Iterator[_Match]:
    words = wanted.split()
    for index in shown_layers(overlay, choices):
        layer = overlay.layers[index]
        if not (field := choices.get(layer.id, LayerChoice()).label or layer.name_field):
            continue
        features = np.flatnonzero(store.features["layer"] == index)
        for start in range(0, len(features), _BLOCK):
            block = features[start : start + _BLOCK]
            for feature, record in zip(block.tolist(), store.attributes(block), strict=True):
                label = "" if record.get(field) is None else str(record[field])
                plain = folded(label)
                if all(word in plain for word in words):
                    box = store.features[feature]
                    away = math.dist(near, (box["west"], box["south"]))
                    yield _Match((plain != wanted, away), label, layer.name, store, feature)
