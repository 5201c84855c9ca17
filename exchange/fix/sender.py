"""A session's outgoing half: it numbers messages, stores them before they leave, and sends them again."""

from collections.abc import Iterable, Iterator
from typing import Final

from exchange.fix.dictionary import REJECT, SEQUENCE_RESET, SESSION_MESSAGES
from exchange.fix.link import Link
from exchange.fix.store import FixStore, Record, Sent
from exchange.fix.tags import Tag
from exchange.fix.validation import Invalid
from exchange.fix.wire import Field, Frame, format_time, join, seal

_RESEND_PAGE: Final = 200
_MAX_ECHO: Final = 64
_ROUTES: Final = (
    (Tag.SenderSubID, Tag.TargetSubID),
    (Tag.SenderLocationID, Tag.TargetLocationID),
    (Tag.OnBehalfOfCompID, Tag.DeliverToCompID),
    (Tag.OnBehalfOfSubID, Tag.DeliverToSubID),
    (Tag.OnBehalfOfLocationID, Tag.DeliverToLocationID),
)


def answer(to: Frame, message: Sent, again_at: str = "") -> bytes:
    """The bytes of a message to whoever sent `to`."""
    header: list[Field] = [
        (Tag.MsgType, message.type),
        (Tag.MsgSeqNum, str(message.number)),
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
        self._saved = self._numbers()

    def send(self, type: str, fields: Iterable[Field] = ()) -> None:
        """It leaves at the next `flush`."""
        record, self.last_sent = self._record, self._link.clock.now()
        message = Sent(record.next_out, type, format_time(self.last_sent), join(fields))
        record.next_out += 1
        if type == REJECT or type not in SESSION_MESSAGES:  # a resend fills the gaps that the others leave
            record.sent.append(message)
        self._unwritten.append(answer(self._logon, message))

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

    def flush(self) -> None:
        if self._unwritten or self._saved != self._numbers():
            self._store.save(self._record)
            self._saved = self._numbers()
            self._link.write(b"".join(self._unwritten))
            self._unwritten = []

    def resend(self, first: int, last: int) -> Iterator[None]:
        """Writes a page at each step, so that the caller can wait for the peer to read."""
        self.flush()
        newest = self._record.next_out - 1
        last = min(last or newest, newest)
        while first <= last:
            self.last_sent = self._link.clock.now()
            now, messages = format_time(self.last_sent), []
            page = self._store.sent(self._record.key, first, last, _RESEND_PAGE)
            for message in page:
                if message.number > first:
                    messages.append(_gap_fill(first, message.number, now))
                messages.append(message)
                first = message.number + 1
            if not page:
                messages.append(_gap_fill(first, last + 1, now))
                first = last + 1
            self._link.write(b"".join(answer(self._logon, each, now) for each in messages))
            yield

    def _numbers(self) -> tuple[int, int]:
        return self._record.next_in, self._record.position


def _gap_fill(first: int, following: int, now: str) -> Sent:
    return Sent(first, SEQUENCE_RESET, now, join([(Tag.GapFillFlag, "Y"), (Tag.NewSeqNo, str(following))]))
