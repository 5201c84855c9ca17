"""A session's incoming half: it counts messages, asks for gaps, and acts on the session's own."""

from typing import Final

from exchange.engine.controls import SECOND
from exchange.fix import dictionary as kinds
from exchange.fix.gap import Gap
from exchange.fix.pulse import Pulse
from exchange.fix.sender import Sender
from exchange.fix.tags import Tag
from exchange.fix.validation import Invalid, Message, Reason
from exchange.fix.wire import BEGIN_STRING, Field, Frame
from exchange.v1.fix_session_pb2 import FixSession


class Ended(Exception):
    """The connection is to close, for this cause."""


class Receiver:
    """A frame is given to it only once all those before it have been counted."""

    def __init__(self, numbers: FixSession, sender: Sender, pulse: Pulse) -> None:
        self.gap = Gap(pulse.interval)
        self.fault = ""
        """Why it logged out after a Reject, if it did."""
        self._numbers: Final = numbers
        self._sender: Final = sender
        self._pulse: Final = pulse

    def answer_logon(self, logon: Frame, reset: bool) -> None:
        received, asked = int(logon.get(Tag.MsgSeqNum)), logon.get(Tag.ResetSeqNumFlag) == "Y"
        if reset or asked:
            self._numbers.next_in = self._numbers.next_out = 1
            self.gap = Gap(self._pulse.interval)
        if received < self._numbers.next_in:
            raise self._too_low(received)
        terms: list[Field] = [(Tag.EncryptMethod, "0"), (Tag.HeartBtInt, str(self._pulse.interval // SECOND))]
        self._sender.send(kinds.LOGON, [*terms, (Tag.ResetSeqNumFlag, "Y" if asked else "")])
        self._count_answered(logon, received)

    def take_invalid(self, frame: Frame, invalid: Invalid, received: int) -> None:
        if frame.begin_string != BEGIN_STRING:
            self._pulse.log_out(f"BeginString must be {BEGIN_STRING}")
        elif invalid.code in (Reason.COMP_ID.value[0], Reason.SENDING_TIME.value[0]):
            self._sender.reject(frame, invalid)
            self.fault = str(invalid)
            self._pulse.log_out("")
        elif received > self._numbers.next_in:
            self._hold(frame, received)
        else:
            self._sender.reject(frame, invalid)
        self._count(received)

    def take_valid(self, frame: Frame, message: Message, received: int, is_fresh: bool) -> None:
        """The first four are acted on whatever their number, or two sides with gaps would wait for ever."""
        if frame.type == kinds.LOGOUT:
            self._count(received)
            self._pulse.log_out("")
            raise Ended("logged out")
        if frame.type == kinds.RESEND_REQUEST:
            self._count_answered(frame, received)
        elif frame.type == kinds.SEQUENCE_RESET and message[Tag.GapFillFlag] != "Y":
            self._move_to(frame, int(message[Tag.NewSeqNo]))
        elif frame.type == kinds.LOGON and is_fresh and message[Tag.ResetSeqNumFlag] == "Y":
            self.answer_logon(frame, reset=True)
        elif received > self._numbers.next_in:
            self._hold(frame, received)
        elif received == self._numbers.next_in:
            self._take_in_sequence(frame, message, is_fresh)
        elif message[Tag.PossDupFlag] != "Y":
            raise self._too_low(received)

    def hang_up(self, text: str) -> Ended:
        self._pulse.log_out(text)
        return Ended(text)

    def _take_in_sequence(self, frame: Frame, message: Message, is_fresh: bool) -> None:
        self._numbers.next_in += 1
        if frame.type == kinds.TEST_REQUEST:
            self._sender.send(kinds.HEARTBEAT, [(Tag.TestReqID, message[Tag.TestReqID])])
        elif frame.type == kinds.SEQUENCE_RESET:
            self._move_to(frame, int(message[Tag.NewSeqNo]))
        elif frame.type == kinds.LOGON and is_fresh:
            raise self.hang_up("the session is logged on already")

    def _count(self, received: int) -> None:
        if received == self._numbers.next_in:
            self._numbers.next_in += 1

    def _count_answered(self, frame: Frame, received: int) -> None:
        if received > self._numbers.next_in:
            self._hold(frame, received)
        self._count(received)

    def _hold(self, frame: Frame, received: int) -> None:
        expected = self._numbers.next_in
        if self.gap.should_ask(expected, received, self._pulse.heard):
            self._sender.send(kinds.RESEND_REQUEST, [(Tag.BeginSeqNo, str(expected)), (Tag.EndSeqNo, "0")])
        self.gap.hold(received, frame)

    def _move_to(self, frame: Frame, following: int) -> None:
        if following < self._numbers.next_in:
            self._sender.reject(frame, Invalid(Reason.OUT_OF_RANGE))
        else:
            self._numbers.next_in = following

    def _too_low(self, received: int) -> Ended:
        return self.hang_up(f"MsgSeqNum too low, expecting {self._numbers.next_in} but received {received}")
