"""The frame parser, under seeded random messages, damage and cuts."""

import random

import pytest

from exchange.fix import wire
from tests.fix.framing import check, fuzz, parse


def message(chance):
    fields = [(35, chance.choice(["D", "0", "UDA"]))]
    for _ in range(chance.randrange(8)):
        text = "".join(chance.choices("aZ09=| é§", k=chance.randrange(1, 20)))
        fields.append((chance.randrange(400, 10_000), text))
    body = wire.join(fields)
    if chance.random() < 0.3:
        fields += [(95, "9"), (96, "a\x0110=000\x01")]
        body += b"95=9\x0196=a\x0110=000\x01\x01"
    return fields, wire.seal(body)


@pytest.mark.parametrize("seed", range(30))
def test_messages_come_out_whole_however_they_are_cut_and_whatever_lies_between(seed):
    chance = random.Random(seed)
    messages = [message(chance) for _ in range(20)]
    noise = [chance.randbytes(chance.choice([0, 0, 3, 50])) + chance.choice([b"", b"8=F"]) for _ in messages]
    data = b"".join(junk + each[1] for junk, each in zip(noise, messages, strict=True))
    assert [frame.fields for frame in check(data, chance.randrange(1, 90))] == [each[0] for each in messages]


@pytest.mark.parametrize("seed", range(30))
def test_no_message_with_a_changed_byte_is_taken_and_the_stream_recovers(seed):
    chance = random.Random(seed)
    for _ in range(40):
        damaged = bytearray(message(chance)[1])
        damaged[chance.randrange(len(damaged))] ^= chance.randrange(1, 256)
        frames = check(bytes(damaged) + wire.seal(b"35=1\x01") * 60, chance.randrange(1, 200))
        assert frames
        assert all(frame.fields == [(35, "1")] for frame in frames)
        fuzz(bytes(damaged))


@pytest.mark.parametrize(
    ("start", "fault"),
    [
        (b"8=FIX.4.2\x019=16385\x01", wire.Fault.OVERSIZED),
        (b"8=FIX.4.2\x019=16384\x01", wire.Fault.GARBLED),
        (b"8=FIX.4.2\x019=", wire.Fault.GARBLED),
        (b"", wire.Fault.GARBLED),
    ],
)
def test_a_message_without_an_end_is_not_kept(start, fault):
    assert parse(start + b"7" * 200_000, 1000)[0] is fault


def test_a_message_of_the_greatest_size_is_taken():
    (frame,) = parse(wire.seal(b"35=0\x0158=" + b"x" * (wire.MAX_BODY - 9) + b"\x01"), 1000)
    assert frame.size > wire.MAX_BODY


def test_a_separator_in_a_value_never_reaches_the_wire():
    assert wire.join([(58, "a\x0139=2"), (1, "")]) == b"58=a 39=2\x01"


@pytest.mark.parametrize("text", ["20250230-10:00:00", "20250101-24:00:00", "00000000-00:00:00", "20250101"])
def test_an_impossible_time_is_not_read(text):
    assert wire.parse_time(text) is None
