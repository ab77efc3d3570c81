"""Messages through the decoder alone. A string is a sentence's body, and bytes go as they are."""

import json
from datetime import date

from gnssd.daemon.protocols.decoder import Decoder
from gnssd.daemon.protocols.observation import Observation
from tests.support import sentence

DAY = date(2026, 5, 4).toordinal()
AT_0915_MS = 33_300_000


def decode(*messages, kind=Observation, decoder=None):
    decoder = decoder or Decoder(True, is_live=False)
    data = b"".join(sentence(each) if isinstance(each, str) else each for each in messages)
    return [each for each in decoder.feed(data) + decoder.finish() if isinstance(each, kind)]


def observe(*messages):
    (seen,) = decode(*messages)
    return seen


def tpv(**changes):
    report = {"class": "TPV", "mode": 3, "time": "2026-05-04T09:15:07.250Z", "lat": 52.1}
    return json.dumps(report | {"lon": 19.4} | changes, separators=(",", ":")).encode() + b"\r\n"
