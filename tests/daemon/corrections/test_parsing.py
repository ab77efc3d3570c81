"""Replies, chunks and frames; the queue to the receiver; the waits between calls."""

import io
from contextlib import suppress

import pytest
from hypothesis import given
from hypothesis import strategies as st

from gnssd.daemon.corrections import (
    CasterError,
    NoSuchMountpoint,
    Unreachable,
    WrongPassword,
    sourcetable,
)
from gnssd.daemon.corrections.backoff import Backoff
from gnssd.daemon.corrections.delivery import Delivery
from gnssd.daemon.corrections.ntrip import Dechunker, ReplyHead, split_head
from gnssd.daemon.corrections.rtcm import RtcmFramer
from tests.daemon.corrections.casters import CHUNKED, ICY, frames, in_chunks
from tests.support import external


def pieces(data, size):
    return [data[start : start + size] for start in range(0, len(data), size)]


def read_by_pyrtcm(data):
    reader = pytest.importorskip("pyrtcm").RTCMReader(io.BytesIO(data), quitonerror=0)
    return [raw for raw, _ in reader]


@pytest.mark.parametrize(
    ("reply", "head", "body"),
    [
        (ICY + b"\xd3\0", ReplyHead(200), b"\xd3\0"),
        (b"\r\nICY 200 OK\n\xd3", ReplyHead(200), b"\xd3"),
        (CHUNKED + b"64\r\n", ReplyHead(200, is_chunked=True), b"64\r\n"),
        (b"HTTP/1.1 200 OKTransfer-Encoding: Chunked\n\n", ReplyHead(200, is_chunked=True), b""),
        (b"HTTP/1.0 200 OK\r\n\xd3\0", ReplyHead(200), b"\xd3\0"),
        (b"SOURCETABLE 200 OK\r\nSTR;", ReplyHead(200, is_sourcetable=True), b"STR;"),
        (
            b"HTTP/1.1 200 OK\r\nContent-Type: gnss/sourcetable\r\n\r\n",
            ReplyHead(200, is_sourcetable=True),
            b"",
        ),
        (b"HTTP/1.0 401 Unauthorized\r\n", ReplyHead(401), b""),
        (b"ERROR - Bad Password\r\n", ReplyHead(401), b""),
        (b"HTTP/1.1 503 Busy\r\nRetry-After: 90\r\n\r\n", ReplyHead(503, retry_after_s=90), b""),
        (b"HTTP/1.1 429\r\nRetry-After: 86400\r\n\r\n", ReplyHead(429, retry_after_s=3600), b""),
    ],
)
def test_replies_of_both_versions_however_they_are_cut(reply, head, body):
    assert split_head(reply) == (head, body)
    early = (split_head(reply[:length]) for length in range(len(reply)))
    assert {parts[0] for parts in early if parts} <= {head}


def test_a_head_may_be_16_kb_long():
    start = b"HTTP/1.1 200 OK\r\nX: "
    assert split_head(start.ljust(16384, b"x")) is None
    for too_long in (start.ljust(16385, b"x"), b"\r\n" * 8193):
        with pytest.raises(CasterError, match="not NTRIP"):
            split_head(too_long)


WORDS = [ICY, CHUNKED, b"HTTP/1.1 ", b"200", b"401", b"\r\n", b"\n", b"ffffffff", b"5;x", b"0"]
WORDS += [b"Retry-After: ", b"9" * 30, b"STR;", b";" * 8, b"nan;", b"\xd3\x03\xff", b"\xff\xfe"]


@given(st.lists(st.sampled_from(WORDS) | st.binary(max_size=30), max_size=25), st.integers(1, 64))
def test_no_reply_crashes_the_parsers_and_cutting_changes_nothing(parts, size):
    def outcome(chunks):
        dechunker, framer = Dechunker(), RtcmFramer()
        with suppress(CasterError):
            body = [dechunker.feed(chunk) for chunk in chunks]
            return b"".join(body), [frame for chunk in body for frame in framer.feed(chunk)]

    reply = b"".join(parts)
    for has_ended in (False, True):
        with suppress(CasterError):
            if split := split_head(reply, has_ended):
                assert reply.endswith(split[1])
    assert outcome(pieces(reply, size)) == outcome([reply])
    for stream in sourcetable.parse(reply):
        assert (stream.mountpoint + stream.place).isprintable()
        assert stream.lat is None or abs(stream.lat) <= 90


@pytest.mark.parametrize("size", [1, 7, 4096])
def test_only_whole_sound_frames_pass(size):
    good = frames(12)
    damaged = good[0][:-1] + bytes([good[0][-1] ^ 1])
    junk = [b"Server: x\r\n\r\n", b"\xd3\x01\x20", damaged, good[1][:9], b"\xd3", b""] * 2
    stream = b"".join(before + frame for before, frame in zip(junk, good, strict=True))
    dechunker, framer = Dechunker(), RtcmFramer()
    chunks = pieces(in_chunks(stream, 100) + b"0\r\n\r\n", size)
    assert [frame for chunk in chunks for frame in framer.feed(dechunker.feed(chunk))] == good
    assert dechunker.has_ended


def test_real_streams_give_the_frames_that_pyrtcm_reads():
    body = Dechunker().feed(external("rtk/ntrip_chunked.bin").read_bytes())
    assert len(RtcmFramer().feed(body)) == 109
    capture = external("rtk/rtcm3.2.log").read_bytes()
    capture = capture[capture.index(b"\xd3") :]
    assert RtcmFramer().feed(capture) == read_by_pyrtcm(capture) != []


def test_a_stream_of_false_starts_is_given_up():
    with pytest.raises(CasterError, match="not RTCM"):
        RtcmFramer().feed(b"\xd3\x03\xff" * 500)


def test_a_slow_port_gets_whole_frames_and_no_old_ones():
    written, room = bytearray(), [6]

    def write(data):
        taken = data[: room[0]]
        room[0] -= len(taken)
        written.extend(taken)
        return len(taken)

    delivery = Delivery(write)
    delivery.add([b"aaaa", b"bbbb", b"cccc"], now=0)
    delivery.flush(now=0)
    delivery.add([b"dddd"], now=0.01)
    room[0] = 100
    delivery.flush(now=2.01)
    assert (written, delivery.dropped_at, delivery.is_busy) == (b"aaaabbbbdddd", 2.01, False)


def test_the_waits_between_calls():
    def waits(error):
        backoff = Backoff()
        return [backoff.wait_s(error) for _ in range(6)]

    assert waits(CasterError("")) == [10, 20, 40, 80, 160, 160]
    assert waits(Unreachable("")) == [10] * 6
    assert waits(CasterError("", retry_after_s=90)) == [90, 90, 90, 90, 160, 160]
    assert waits(NoSuchMountpoint("")) == [60, 120, 240, 300, 300, 300]
    assert waits(WrongPassword("")) == [120, 240, 480, 960, 1800, 1800]
