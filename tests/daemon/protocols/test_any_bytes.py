"""No input crashes a parser, and where the stream is cut never shows in the result."""

from datetime import date
from itertools import pairwise

from hypothesis import given, settings
from hypothesis import strategies as st

from gnssd.daemon.outputs.gpsd import reports
from gnssd.daemon.outputs.gpsd.requests import RequestParser
from gnssd.daemon.protocols.ubx.messages import LAYOUTS, PVT
from gnssd.records import Fix, Sky, decode, encode
from gnssd.text import nmea
from tests.daemon.protocols import ubx
from tests.daemon.protocols.decoding import decode_all
from tests.daemon.protocols.test_cycle import BODIES
from tests.rig import epoch
from tests.support import sentence

TPV = b'{"class":"TPV","mode":3,"time":"2026-05-04T09:15:01.000Z","lat":52.1,"lon":19.4}\r\n'
ODD_FIELDS = st.sampled_from(
    [
        "",
        " ",
        "0",
        "-1",
        "A",
        "V",
        "N",
        "S",
        "W",
        "F",
        ".",
        "nan",
        "inf",
        "1e400",
        "-0.0",
        "1_0",
        "235960.999",
        "000000",
        "9000.0000",
        "18000.0000",
        "5206.0000",
        "999999",
        "311299",
        "98999",
        "2199",
    ]
) | st.text("0123456789.", max_size=12)


@st.composite
def mangled_sentences(draw):
    """A good checksum around bad fields, which gets past the framer."""
    bodies = [*BODIES.values(), "GNGNS,{},5206.0,N,01924.0,E,AA,9,1,1,1,,", "GPDTM,W84", "PGRMM,x"]
    fields = draw(st.sampled_from(bodies)).format(f"09150{draw(st.integers(0, 3))}").split(",")
    for at in draw(st.lists(st.integers(1, len(fields) - 1), max_size=4)):
        fields[at] = draw(ODD_FIELDS)
    fields = fields[: draw(st.integers(1, 40))] + draw(st.lists(ODD_FIELDS, max_size=2))
    talker = draw(st.sampled_from(["GP", "GP", "GN", "II"]))
    return sentence(",".join(fields).replace("GP", talker, 1))


@st.composite
def mangled_frames(draw):
    """Likewise in UBX: a real payload with some bytes changed, or any payload at all."""
    second = draw(st.integers(0, 3))
    kind, payload = draw(st.sampled_from(sorted(LAYOUTS))), bytearray(ubx.pvt(second)[6:-2])
    if draw(st.booleans()):
        kind = PVT
    for at, byte in draw(st.lists(st.tuples(st.integers(0, 91), st.integers(0, 255)), max_size=9)):
        payload[at] = byte
    return ubx.frame(1, kind, payload[: draw(st.sampled_from([92, 92, 92, 84, 20, 0]))])


STREAMS = st.lists(
    mangled_sentences()
    | mangled_frames()
    | st.sampled_from([b"\xb5", b"\xb5b", b"\xb5b\x01\x07\xff\xff", b"\xb5b\x01\x35\x00\x01"])
    | st.sampled_from([b"{", b'{"class":"TPV"', TPV, TPV.replace(b"52.1", b"1e999")])
    | st.builds(epoch, st.integers(0, 5), st.floats(-90, 90), st.floats(-180, 180))
    | st.binary(max_size=30)
    | st.sampled_from([b"$", b"!", b"*", b"\n", b"$GPGGA,1", b"$GP*", b"$A" + b"a" * 1100]),
    max_size=25,
).map(b"".join)
REQUESTS = st.lists(
    st.sampled_from(
        b'?WATCH ?POLL ?DEVICE = { } ; \n " \\ : , [ "json":true "device": /dev/x \xff'.split(b" ")
    )
    | st.binary(max_size=5)
    | st.just(b"[" * 3000),
    max_size=30,
).map(b"".join)


def cut(data, fractions):
    cuts = [0, *sorted(int(fraction * len(data)) for fraction in fractions), len(data)]
    return [data[start:end] for start, end in pairwise(cuts)]


CUTS = st.lists(st.floats(0, 1), max_size=30)


@settings(max_examples=200)
@given(STREAMS, CUTS, st.booleans())
def test_any_stream_gives_the_same_sound_records_however_it_is_cut(data, fractions, strict):
    options = {
        "today": date(2026, 5, 4).toordinal(),
        "require_checksum": strict,
        "remove_plate_drift": strict,
        "grids": ("1965-emp", "2000", "utm", "mgrs"),
    }
    whole = decode_all([data], **options)
    assert decode_all(cut(data, fractions), **options) == whole
    for record in whole + decode_all(cut(data, fractions), is_live=True, **options):
        line = encode(record)
        assert b"null" not in line  # which is how NaN would be written
        if isinstance(typed := decode(line), Sky):
            assert len(reports.line(reports.sky(typed, Fix(v=1, seq=1, mode=1, flags=[])))) < 8000
            assert nmea.sky_sentences(typed) or not typed.satellites
        else:
            assert isinstance(typed, Fix)
            assert len(nmea.fix_sentences(typed)) >= 3
            assert (typed.mode > 1) == (typed.lat is not None)
            assert abs(typed.lat or 0) <= 90 and abs(typed.lon or 0) <= 180


@settings(max_examples=300)
@given(REQUESTS, CUTS)
def test_any_bytes_give_the_same_requests_however_they_are_cut(data, fractions):
    parser = RequestParser()
    pieces = [request for piece in cut(data, fractions) for request in parser.feed(piece)]
    assert pieces == RequestParser().feed(data)
