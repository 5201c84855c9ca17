"""What QuickFIX's scripts leave out: limits, stalls and resets."""

import socket

import pytest

from exchange.fix import allowance
from exchange.fix.gap import MAX_EARLY_BYTES
from exchange.fix.link import MAX_UNREAD
from tests.fix.echo import echoing
from tests.fix.scripts import complete, connect, settle
from tests.service.harness import in_loop

SECOND = 10**9
ORDER = "21=1|40=1|54=1|55=X|60=<TIME>"


class Peer:
    def __init__(self, wire, clock):
        self.wire, self.clock = wire, clock

    def send(self, kind, number, body=""):
        text = f"8=FIX.4.2|35={kind}|34={number}|49=TW42|52=<TIME>|56=ISLD|{body}".rstrip("|") + "|"
        self.wire.transport.write(complete(text.replace("|", "\x01"), self.clock.now() / SECOND))

    async def heard(self, *tags):
        await settle()
        messages = [
            dict(each.split("=", 1) for each in text.split("\x01")[:-1])
            for text in iter(self.wire.take, None)
        ]
        return [" ".join(each.get(str(tag), "-") for tag in (35, *tags)) for each in messages]

    async def wait(self, seconds):
        until = self.clock.now() + seconds * SECOND
        await settle()
        while self.clock.step(until):
            await settle()


async def logged_on(port, clock, number=1, hangs_up=True):
    peer = Peer(await connect(port, hangs_up), clock)
    peer.send("A", number, "98=0|108=30")
    await settle()
    return peer


@pytest.mark.parametrize("start", [b"", b"8=FIX.4.2\x019=60\x0135=A\x01"])
@in_loop
async def test_a_connection_that_never_logs_on_has_ten_seconds(start):
    async with echoing() as (port, clock, _):
        peer = Peer(await connect(port), clock)
        peer.wire.transport.write(start)
        await peer.wait(9)
        assert not peer.wire.closed
        await peer.wait(1)
        assert peer.wire.closed


@in_loop
async def test_idle_connections_make_way_for_a_member():
    async with echoing(connections=2) as (port, clock, _):
        idlers = [await connect(port) for _ in range(3)]
        peer = await logged_on(port, clock)
        assert await peer.heard() == ["A"]
        assert [each.closed for each in idlers] == [True, True, False]


@in_loop
async def test_a_message_that_trickles_in_is_no_sign_of_life():
    async with echoing() as (port, clock, _):
        peer = await logged_on(port, clock)
        peer.wire.transport.write(b"8=FIX.4.2\x019=500\x0135=D\x01")
        for _ in range(8):
            assert not peer.wire.closed
            peer.wire.transport.write(b"x")
            await peer.wait(9)
        assert (await peer.heard(), peer.wire.closed) == (["A", "0", "1"], True)


@in_loop
async def test_an_oversized_message_ends_the_session():
    async with echoing() as (port, clock, _):
        peer = await logged_on(port, clock, hangs_up=False)
        peer.send("0", 2, "112=" + "x" * 17_000)
        assert await peer.heard(58) == ["A -", "5 a message of more than 16,384 bytes"]
        assert peer.wire.closed


@pytest.mark.parametrize("interval", [0, -1, 301])
@in_loop
async def test_a_heartbeat_interval_out_of_range_is_refused(interval):
    async with echoing() as (port, clock, _):
        peer = Peer(await connect(port), clock)
        peer.send("A", 1, f"98=0|108={interval}")
        assert await peer.heard(58) == ["5 HeartBtInt must be from 1 to 300"]


@in_loop
async def test_a_peer_that_does_not_read_is_not_read_and_is_dropped():
    async with echoing() as (port, clock, acceptor):
        peer = await logged_on(port, clock)
        link, number = acceptor.sessions["TW42"].link, 2
        peer.wire.transport.get_extra_info("socket").setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, 4096)
        peer.wire.transport.pause_reading()
        while not (link.is_blocked and peer.wire.transport.get_write_buffer_size() > MAX_UNREAD):
            for _ in range(20):
                peer.send("1", number, "112=" + "x" * 16_000)
                number += 1
            await settle()
        await peer.wait(59)
        assert acceptor.sessions
        await peer.wait(2)
        assert not acceptor.sessions
        peer.wire.transport.abort()


@in_loop
async def test_early_messages_beyond_the_limit_are_asked_for_again():
    async with echoing() as (port, clock, _):
        peer = await logged_on(port, clock)
        for number in range(3, 33):
            peer.send("1", number, f"112={'x' * 16_000}")
            await settle()
        peer.send("0", 2)
        await settle()
        kept = MAX_EARLY_BYTES // 16_100
        assert await peer.heard(7) == ["A -", "2 2"] + ["0 -"] * kept
        peer.send("0", 33)
        assert await peer.heard(7) == [f"2 {3 + kept}"]


@in_loop
async def test_a_gap_that_is_not_filled_is_asked_for_again():
    async with echoing() as (port, clock, _):
        peer = await logged_on(port, clock, number=5)
        await peer.wait(20)
        peer.send("0", 6)
        assert await peer.heard(7) == ["A -", "2 1"]
        await peer.wait(15)
        peer.send("0", 7)
        assert await peer.heard(7) == ["0 -", "2 1"]
        peer.send("4", 1, "43=Y|123=Y|36=5")
        peer.send("1", 8, "112=up")
        assert await peer.heard(112) == ["0 up"]


@in_loop
async def test_numbers_go_on_from_one_connection_to_the_next_until_a_reset():
    async with echoing(reset_on_logon=False) as (port, clock, _):
        peer = await logged_on(port, clock)
        peer.send("D", 2, f"11=a|{ORDER}")
        peer.send("0", 3, "999=x")
        peer.send("5", 4)
        assert await peer.heard(34) == ["A 1", "D 2", "3 3", "5 4"]
        peer = await logged_on(port, clock)
        assert await peer.heard(34, 58) == ["5 5 MsgSeqNum too low, expecting 5 but received 1"]
        peer = await logged_on(port, clock, 5)
        peer.send("2", 6, "7=1|16=0")
        assert await peer.heard(34, 43, 36) == ["A 6 - -", "4 1 Y 2", "D 2 Y -", "3 3 Y -", "4 4 Y 7"]
        peer.send("A", 1, "98=0|108=30|141=Y")
        peer.send("1", 2, "112=x")
        peer.send("2", 3, "7=1|16=0")
        peer.send("2", 4, "7=2|16=1")
        peer.send("A", 5, "98=0|108=30")
        assert await peer.heard(34, 141, 36) == ["A 1 Y -", "0 2 - -", "4 1 - 3", "3 3 - -", "5 4 - -"]


@in_loop
async def test_a_long_resend_is_whole():
    async with echoing() as (port, clock, _):
        peer = await logged_on(port, clock)
        for number in range(2, 452):
            peer.send("D", number, f"11={number}|{ORDER}")
        peer.send("2", 452, "7=2|16=0")
        heard = []
        while len(heard) < 901:
            heard += await peer.heard(11, 43)
        assert heard[1:] == [f"D {number} {again}" for again in "-Y" for number in range(2, 452)]


@in_loop
async def test_a_session_that_was_logged_out_for_a_flood_can_return_in_ten_seconds(monkeypatch):
    monkeypatch.setattr(allowance, "AT_ONCE", 200)
    async with echoing() as (port, clock, _):
        peer = await logged_on(port, clock)
        for number in range(2, 202):
            peer.send("0", number)
        assert await peer.heard(58) == ["A -", f"5 {allowance.SPENT}"]
        await peer.wait(4)
        assert await (await logged_on(port, clock)).heard() == ["5"]
        await peer.wait(6)
        assert await (await logged_on(port, clock)).heard() == ["A"]
