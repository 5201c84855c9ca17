"""The gateway's own answers, which wait until the reports that came before them have been sent."""

from collections.abc import Iterator
from typing import Final

from exchange.fix import answers, codes
from exchange.fix.answers import Answer, Names
from exchange.fix.dictionary import CHANGES
from exchange.fix.known import is_open
from exchange.fix.requests import Untranslatable
from exchange.fix.store import Queue, Record
from exchange.fix.tags import Tag
from exchange.fix.validation import Message
from exchange.fix.wire import join, split
from exchange.v1.fix_session_pb2 import FixReply
from exchange.v1.reports_pb2 import Order

_PAGE: Final = 500


class Replies:
    def __init__(self, record: Record) -> None:
        self._state: Final = record.state
        self._waiting: Final = Queue(record, FixReply, "reply", record.state.replies)

    def __len__(self) -> int:
        return len(self._waiting)

    def add(self, answer: Answer, after: int = 0) -> None:
        self._waiting.append(FixReply(after=after, type=answer[0], body=join(answer[1])))

    def take_due(self) -> Iterator[Answer]:
        """A page of them."""
        for _ in range(min(_PAGE, len(self._waiting))):
            if (reply := self._waiting[0]).after > self._state.position:
                return
            self._waiting.drop_first()
            yield reply.type, split(reply.body) or []

    def is_due(self) -> bool:
        return bool(self._waiting) and self._waiting[0].after <= self._state.position

    def refusal(
        self, side: Message, error: Untranslatable, earlier: Order | None, named: Order | None
    ) -> Answer:
        """`earlier` is the order that has its ClOrdID already, and `named` the one that it was to change."""
        names, type = Names(side[Tag.ClOrdID], side[Tag.OrigClOrdID]), side[Tag.MsgType]
        if earlier is not None and "Y" in (side[Tag.PossResend], side[Tag.PossDupFlag]):
            status: dict[int, str] = {Tag.ExecTransType: "3", Tag.ExecType: codes.STATUSES[earlier.status]}
            return answers.execution_report(earlier, names, "0", status)
        if type in CHANGES:
            return answers.cancel_reject(named, names, type == "F", why_unchanged(named), str(error))
        self._state.answers_numbered += 1
        exec_id = f"G{self._state.answers_numbered}"
        if earlier is None:
            return answers.order_reject(side, exec_id, error.code, str(error))
        # FIX keeps the first order's status, which would otherwise seem lost.
        return answers.execution_report(earlier, names, exec_id, answers.rejection(error.code, str(error)))


def why_unchanged(order: Order | None) -> str:
    """A CxlRejReason."""
    if order is None:
        return codes.UNKNOWN_ORDER
    return codes.REFUSED if is_open(order) else codes.TOO_LATE
