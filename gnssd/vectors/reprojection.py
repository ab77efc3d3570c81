"""Taking features from their file's system to the target, vertex by vertex."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace

import numpy as np

from gnssd.errors import UsageError
from gnssd.geodesy.system import System, Zoned
from gnssd.messages import Level, Message, Place, Say, note, warning
from gnssd.points.advice import Advice
from gnssd.points.conversion import Conversion, Heights
from gnssd.systems import geoids
from gnssd.text.formats import ALWAYS_WGS84, Format
from gnssd.vectors.features import Batch, Layer, Movable
from gnssd.vectors.interpretation import Interpretation, Request, interpret
from gnssd.vectors.shapes import Indexes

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
            bad = self.move(batch.layer, batch.shapes, batch.first, batch.heights)
            batch = replace(batch, heights=self.heights(batch.layer))
            if not len(bad):
                yield batch
            elif len(bad) < len(batch):
                yield batch.take(np.delete(np.arange(len(batch)), bad))

    def interpretation(self, layer: Layer) -> Interpretation:
        """Of a layer of which something has been converted."""
        return self._layers[layer][0]

    def heights(self, layer: Layer) -> Heights | None:
        """What the layer's heights have become, unless their kind is only assumed."""
        found, _ = self._layers.get(layer, (None, None))
        return found.conversion.heights_out if found and found.knows_heights else None

    def move(
        self,
        layer: Layer,
        shapes: Movable,
        first: int,
        stated: Heights | None = None,
        name: Callable[[int], str] = lambda index: f"feature {index + 1}",
    ) -> Indexes:
        """Convert in place, and tell which features could not be. `first` counts those before."""
        if not len(shapes.owners):
            self.converted += len(shapes)
            return np.empty(0, int)
        interpretation, advice = self._layers.get(layer) or self._begin(layer, shapes, stated)
        conversion, points = interpretation.conversion, interpretation.points(shapes)
        results = conversion.run(points)
        heights = np.where(np.isnan(points.c), 0, getattr(results, conversion.height_field))
        keeps_zeros = layer.format is Format.DXF and not self._writes_normal_heights
        z = heights if keeps_zeros else np.where(np.isnan(points.c), np.nan, heights)
        shapes.move(results.b, results.a, z)
        for remark in advice.about(points, results):
            self._say(remark)
        bad = np.flatnonzero(~np.isfinite(results.a + results.b + heights))
        features, firsts = np.unique(shapes.owners[bad], return_index=True)
        told = slice(max(0, _MOST_FAULTS_TOLD - self.refused))
        for feature, vertex in zip(features[told], bad[firsts][told], strict=True):
            a, b, c, key = (values[vertex].item() for values in points)
            cause = conversion.cause(a, b, c, key, cure="")
            place = Place(layer=layer.name, feature=name(first + feature))
            self._say(Message(Level.FAULT, cause, place))
        self.refused += len(features)
        self.converted += len(shapes) - len(features)
        return features

    def _begin(
        self, layer: Layer, shapes: Movable, stated: Heights | None
    ) -> tuple[Interpretation, Advice]:
        found = interpret(layer, shapes, self._request, self._say, stated)
        conversion = found.conversion
        self.has_exchanged_axes |= found.is_exchanged
        if isinstance(target := self.target, Zoned):
            results = conversion.run(found.points(shapes))
            if not len(keys := results.key[np.isfinite(results.a)]):
                return found, Advice(conversion)  # the next batch may tell the zone
            self._request = replace(self._request, target=commonest_zone(target, keys, self._say))
            conversion = replace(conversion, target=self.target)
        if self._writes_normal_heights and conversion.heights_out != "normal":
            conversion = self._above_the_sea(conversion)
        self._layers[layer] = replace(found, conversion=conversion), Advice(conversion)
        return self._layers[layer]

    def _above_the_sea(self, conversion: Conversion) -> Conversion:
        options = self._request.options
        if conversion.heights == "normal":
            text = "--geoid has no effect, since the heights are above the sea already"
            self._say(warning("geoid-idle-normal", text))
            return replace(conversion, geoid=None)
        if options.heights:
            raise UsageError("GPX and KML hold heights above the sea; give --geoid")
        geoid = geoids.load(options.spare_geoid)
        text = "its heights are above the ellipsoid, and go above the sea by {0}; see --geoid"
        self._say(warning("heights-reduced", text, geoid.name))
        return replace(conversion, geoid=geoid)


def commonest_zone(system: Zoned, keys: Indexes, say: Say) -> System:
    found, counts = np.unique(keys, return_counts=True)
    zone = system.zones[int(found[counts.argmax()])]
    if len(found) > 1:
        template = "it spans zones of {0}, and is all written in {1}"
        say(warning("vector-spans-zones", template, system.name, zone.label))
    else:
        say(note("vector-zone", "it is written in {0}", zone.label))
    return zone
