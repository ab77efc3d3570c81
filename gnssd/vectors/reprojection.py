"""Taking features from their file's system to the target, vertex by vertex."""

from collections.abc import Iterable, Iterator
from dataclasses import replace

import numpy as np

from gnssd.errors import UsageError
from gnssd.geodesy.numeric import Real
from gnssd.geodesy.system import System, Zoned
from gnssd.points.advice import Advice
from gnssd.text.formats import ALWAYS_WGS84, Format
from gnssd.vectors.features import Batch, Layer, Movable, Say
from gnssd.vectors.interpretation import Interpretation, Request, interpret

_MOST_FAULTS_TOLD = 20


class Reprojection:
    """A feature with a vertex that cannot be converted is reported and left out."""

    def __init__(self, request: Request, say: Say, written: Format | None = None) -> None:
        self.converted = self.refused = 0
        self.has_exchanged_axes = False
        self._request, self._say = request, say
        self._writes_normal_heights = written in ALWAYS_WGS84
        self._layers: dict[Layer, tuple[Interpretation, Advice]] = {}

    @property
    def target(self) -> System:
        """A file holds one system, so a bare name gets its zone from the first batch."""
        return self._request.target

    def run(self, batches: Iterable[Batch]) -> Iterator[Batch]:
        for batch in batches:
            bad = self.move(batch.layer, batch.shapes, batch.first)
            if not len(bad):
                yield batch
            elif len(bad) < len(batch):
                yield batch.take(np.delete(np.arange(len(batch)), bad))

    def move(self, layer: Layer, shapes: Movable, first: int) -> Real:
        """Convert in place, and tell which features could not be. `first` counts those before."""
        if not len(shapes.owners):
            self.converted += len(shapes)
            return np.empty(0, int)
        interpretation, advice = self._layers.get(layer) or self._begin(layer, shapes)
        conversion, points = interpretation.conversion, interpretation.points(shapes)
        results = conversion.run(points)
        heights = np.where(np.isnan(points.c), 0, getattr(results, conversion.height_field))
        shapes.move(results.b, results.a, heights)
        for remark in advice.about(points, results):
            self._say(str(remark))
        bad = np.flatnonzero(~np.isfinite(results.a + results.b + heights))
        features, firsts = np.unique(shapes.owners[bad], return_index=True)
        told = slice(max(0, _MOST_FAULTS_TOLD - self.refused))
        for feature, vertex in zip(features[told], bad[firsts][told], strict=True):
            cause: str = conversion.cause(*(values[vertex].item() for values in points))
            cause = cause.partition("; give another order")[0]  # --columns is for lists
            self._say(f"{layer.name}, feature {first + feature + 1}: {cause}")
        self.refused += len(features)
        self.converted += len(shapes) - len(features)
        return features

    def _begin(self, layer: Layer, shapes: Movable) -> tuple[Interpretation, Advice]:
        found = interpret(layer, shapes, self._request, self._say)
        conversion = found.conversion
        self.has_exchanged_axes |= found.is_north_first
        if isinstance(target := self.target, Zoned):
            results = conversion.run(found.points(shapes))
            if not len(keys := results.key[np.isfinite(results.a)]):
                return found, Advice(conversion)  # the next batch may tell the zone
            self._request = replace(self._request, target=commonest_zone(target, keys, self._say))
            conversion = replace(conversion, target=self.target)
        if self._writes_normal_heights and conversion.heights_out != "normal":
            if conversion.heights == "ellipsoidal":
                raise UsageError("GPX and KML hold heights above the sea; give --geoid")
            self._say("warning: --geoid has no effect, since the heights are above the sea already")
            conversion = replace(conversion, geoid=None)
        self._layers[layer] = replace(found, conversion=conversion), Advice(conversion)
        return self._layers[layer]


def commonest_zone(system: Zoned, keys: Real, say: Say) -> System:
    found, counts = np.unique(keys, return_counts=True)
    zone = system.zones[int(found[counts.argmax()])]
    if len(found) > 1:
        say(f"warning: it spans zones of {system.name}, and is all written in {zone.label}")
    else:
        say(f"note: it is written in {zone.label}")
    return zone
