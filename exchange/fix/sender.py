"""A session's outgoing half: it numbers messages, stores them before they leave, and sends them again."""

from collections.abc import Iterable, Iterator
from itertools import groupby
from typing import Final

from exchange.fix.dictionary import REJECT, SEQUENCE_RESET, SESSION_MESSAGES
from exchange.fix.link import Link
from exchange.fix.store import FixStore, Record
from exchange.fix.tags import Tag
from exchange.fix.validation import Invalid
from exchange.fix.wire import Field, Frame, format_time, join, seal
from exchange.v1.fix_session_pb2 import FixSent

_RESEND_PAGE: Final = 200
_MAX_ECHO: Final = 64
_ROUTES: Final = (
    (Tag.SenderSubID, Tag.TargetSubID),
    (Tag.SenderLocationID, Tag.TargetLocationID),
    (Tag.OnBehalfOfCompID, Tag.DeliverToCompID),
    (Tag.OnBehalfOfSubID, Tag.DeliverToSubID),
    (Tag.OnBehalfOfLocationID, Tag.DeliverToLocationID),
)


def answer(to: Frame, number: int, message: FixSent, again_at: str = "") -> bytes:
    """The bytes of a message to whoever sent `to`."""
    header: list[Field] = [
        (Tag.MsgType, message.type),
        (Tag.MsgSeqNum, str(number)),
        (Tag.SenderCompID, to.get(Tag.TargetCompID)),
        (Tag.TargetCompID, to.get(Tag.SenderCompID)),
        (Tag.SendingTime, again_at or message.time),
    ]
    if again_at:
        header += [(Tag.PossDupFlag, "Y"), (Tag.OrigSendingTime, message.time)]
    return seal(join(header) + message.body)


class Sender:
    def __init__(self, link: Link, store: FixStore, record: Record, logon: Frame) -> None:
        self.last_sent = link.clock.now()
        self._link: Final = link
        self._store: Final = store
        self._record: Final = record
        self._logon: Final = logon
        self._unwritten: list[bytes] = []

    def send(self, type: str, fields: Iterable[Field] = ()) -> None:
        """It leaves at the next `flush`."""
        number, self.last_sent = self._record.state.next_out, self._link.clock.now()
        message = FixSent(type=type, time=format_time(self.last_sent), body=join(fields))
        is_kept = type == REJECT or type not in SESSION_MESSAGES  # a resend fills the gaps of the others
        self._record.put(f"sent {number}", message if is_kept else FixSent())
        self._record.state.next_out += 1
        self._unwritten.append(answer(self._logon, number, message))

    def reject(self, frame: Frame, invalid: Invalid) -> None:
        pairs = [*_ROUTES, *(pair[::-1] for pair in _ROUTES)]
        fields: list[Field] = [(ours, frame.get(theirs)[:_MAX_ECHO]) for theirs, ours in pairs]
        fields += [
            (Tag.RefSeqNum, frame.get(Tag.MsgSeqNum)),
            (Tag.RefTagID, "" if invalid.tag is None else f"{invalid.tag:d}"),
            (Tag.RefMsgType, frame.type[:_MAX_ECHO]),
            (Tag.SessionRejectReason, invalid.code),
            (Tag.Text, str(invalid)),
        ]
        self.send(REJECT, fields)

    async def flush(self) -> None:
        await self._store.save(self._record)
        if self._unwritten:
            self._link.write(b"".join(self._unwritten))
            self._unwritten = []

    def resend(self, first: int, last: int) -> Iterator[None]:
        """Writes a page at each step, so that the caller can wait for the peer to read."""
        newest = self._record.state.next_out - 1
        last = min(last or newest, newest)
        for start in range(first, last + 1, _RESEND_PAGE):
            self.last_sent = self._link.clock.now()
            now = format_time(self.last_sent)
            page = self._again(range(start, min(start + _RESEND_PAGE, last + 1)), now)
            self._link.write(b"".join(answer(self._logon, number, each, now) for number, each in page))
            yield

    def _again(self, numbers: range, now: str) -> Iterator[tuple[int, FixSent]]:
        stored = ((number, self._record.get(FixSent, f"sent {number}")) for number in numbers)
        for is_kept, group in groupby(stored, key=lambda each: bool(each[1].type)):
            run = list(group)
            yield from run if is_kept else [(run[0][0], _gap_fill(run[-1][0] + 1, now))]


def _gap_fill(following: int, now: str) -> FixSent:
    body = join([(Tag.GapFillFlag, "Y"), (Tag.NewSeqNo, str(following))])
    return FixSent(type=SEQUENCE_RESET, time=now, body=body)
