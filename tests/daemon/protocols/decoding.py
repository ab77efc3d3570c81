"""Bytes through the pure pipeline, as the JSON that a subscriber would see."""

import json

from gnssd import records
from gnssd.daemon.pipeline import Pipeline
from gnssd.daemon.protocols.nmea.framer import Framer
from gnssd.settings.config import Config
from tests.support import external

PLACE = "5206.0000,N,01924.0000,E"


def as_json(events):
    return [json.loads(records.encode(e)) for e in events if isinstance(e, records.Record)]


def decode_all(pieces, today=None, **settings):
    config = Config(**settings)
    framer, pipeline = Framer(config.require_checksum), Pipeline(config)
    events = []
    for piece in pieces:  # as the daemon does it
        events += pipeline.feed(framer.feed(piece), today)
        pipeline.anticipate(today)
    return as_json([*events, *pipeline.fall_silent(today)])


def only(kind, found):
    return [record for record in found if record["class"] == kind]


def fixes(data, **settings):
    """Every case is fed whole and byte by byte."""
    whole = decode_all([data], **settings)
    assert decode_all((data[at : at + 1] for at in range(len(data))), **settings) == whole
    return only("FIX", whole)


def capture(name, kind="FIX", **settings):
    return only(kind, decode_all([external(f"captures/{name}.log").read_bytes()], **settings))
