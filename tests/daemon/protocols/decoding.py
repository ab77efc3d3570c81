"""Bytes through the pure pipeline, as the JSON that a subscriber would see."""

import json

from gnssd import records
from gnssd.daemon.pipeline import Pipeline
from gnssd.daemon.protocols.decoder import Decoder
from gnssd.settings.config import Config
from tests.support import external

PLACE = "5206.0000,N,01924.0000,E"


def as_json(events):
    return [json.loads(records.encode(e)) for e in events if isinstance(e, records.Record)]


def decode_all(pieces, today=None, is_live=False, **settings):
    config = Config(**settings)
    decoder, pipeline = Decoder(config.require_checksum, is_live=is_live), Pipeline(config)
    events = []
    for piece in pieces:
        events += pipeline.events(decoder.feed(piece), today)
        if is_live:
            pipeline.anticipate(decoder.preview(), today)
    return as_json([*events, *pipeline.events(decoder.finish(), today)])


class Line:
    """A live receiver's line, without the waiting. Each method returns the records that result."""

    def __init__(self, **settings):
        self.decoder, self.pipeline = Decoder(True, is_live=True), Pipeline(Config(**settings))

    def send(self, data, after_s=0.0):
        self.decoder.note_gap(after_s)
        return as_json(self.pipeline.events(self.decoder.feed(data)))

    def pause(self):
        records = as_json(self.pipeline.events(self.decoder.fall_silent()))
        self.decoder.note_gap(0.5)
        return records


def only(kind, found):
    return [record for record in found if record["class"] == kind]


def fixes(data, **settings):
    """Every case is fed whole and byte by byte."""
    whole = decode_all([data], **settings)
    assert decode_all((data[at : at + 1] for at in range(len(data))), **settings) == whole
    return only("FIX", whole)


def capture(name, kind="FIX", **settings):
    return only(kind, decode_all([external(f"captures/{name}.log").read_bytes()], **settings))
