"""Carries out a session's messages within a batch, and notes what the report stream will not tell."""

from collections.abc import Callable
from functools import partial
from typing import Final

from exchange.engine.risk.commands import KillSwitch
from exchange.fix import answers, codes, requests
from exchange.fix.answers import Answer, Names
from exchange.fix.dictionary import BUSINESS_REJECT, DICTIONARY
from exchange.fix.requests import Untranslatable
from exchange.fix.store import Change, Reply
from exchange.fix.tags import Tag
from exchange.fix.validation import Message
from exchange.service import intake
from exchange.service.draft import Draft
from exchange.service.entry import Entry
from exchange.service.gate import Gate
from exchange.service.lookups import finished_row
from exchange.service.refusal import Refusal, checked_text
from exchange.service.report import encode_order
from exchange.service.roster import Caller
from exchange.service.streams import firm_stream, member_stream
from exchange.v1.order_entry_pb2 import CancelOrderRequest, OrderRef, SubmitAuctionRequest
from exchange.v1.reports_pb2 import Order, OrderTerms

_CHANGES: Final = ("F", "G", "AC")
Step = Callable[["Turn"], None]


def prepare(message: Message, caller: Caller, gate: Gate, may_trade: bool) -> Step:
    """All that needs no state is done before the batch, where a fault cannot stop the exchange."""
    type = message[Tag.MsgType]
    if type == BUSINESS_REJECT:
        return lambda turn: None
    if not may_trade or DICTIONARY.messages[type].sender != "member":
        return _turned_away(
            message, codes.UNSUPPORTED_TYPE, "this session does not take that type of message"
        )
    if gate.closing:
        return _turned_away(message, codes.UNAVAILABLE, gate.sequencer.unavailable().text)
    account = gate.account(caller.name)
    if not account.spend(max(1, int(message[Tag.NoSides] or 1))):
        text = f"{caller.name} is over its limit of {account.rate:,} requests a second"
        return _turned_away(message, codes.BUSINESS_OTHER, text)
    try:
        return _translated(message, caller)
    except (Untranslatable, Refusal) as error:
        return partial(Turn.refuse, message=message, error=error)


def _turned_away(message: Message, code: str, text: str) -> Step:
    return partial(Turn.reply, answer=answers.business_reject(message, code, text))


def _translated(message: Message, caller: Caller) -> Step:
    if message[Tag.MsgType] == "UDA":
        return partial(Turn.kill, request_id=message[Tag.EntitlementRequestID][: answers.MAX_TEXT])
    if message[Tag.MsgType] in _CHANGES:
        for tag in (Tag.ClOrdID, Tag.OrigClOrdID):
            checked_text(tag.name, message[tag])
        return partial(Turn.change, message=message, given=requests.terms_of(message))
    request = requests.new_order(message)
    if isinstance(request, SubmitAuctionRequest):
        return partial(Turn.enter, message=message, request=intake.read_auction(request, caller, ""))
    return partial(Turn.enter, message=message, request=intake.read_submit(request, caller, ""))


class Turn:
    def __init__(self, draft: Draft, caller: Caller, max_open: int, stream: str, number: int) -> None:
        self.changes: Final[list[Change]] = []
        self.replies: Final[list[Reply]] = []
        self._draft: Final = draft
        self._member: Final = caller.name
        self._entry: Final = Entry(draft, caller, max_open)
        self._stream: Final = stream
        self._number: Final = number
        self._streams: Final = [
            member_stream(caller.name),
            *([firm_stream(caller.firm)] if caller.firm else []),
        ]

    def reply(self, answer: Answer) -> None:
        self.replies.append(Reply(self._draft.last_item(self._stream), *answer))

    def enter(self, message: Message, request: intake.MemberRequest) -> None:
        if any(self._entry.use_of(side[Tag.ClOrdID]) for side in requests.sides_of(message)):
            self.refuse(message, Untranslatable("a ClOrdID in it has been used", codes.DUPLICATE))
        else:
            self._entry.carry_out(request)

    def change(self, message: Message, given: OrderTerms) -> None:
        order = self._named(message)
        try:
            if self._entry.use_of(message[Tag.ClOrdID]):
                raise Untranslatable("the ClOrdID has been used", codes.DUPLICATE)
            if order is None or not (order.open or order.away):
                raise Untranslatable("there is no such order" if order is None else "the order is finished")
            requests.check_same_order(given, order)
            self._carry_out_change(message, order.order_id, _change_request(message, given, order))
        except Untranslatable as error:
            self.refuse(message, error)

    def kill(self, request_id: str) -> None:
        outcome = self._entry.outcome_of(KillSwitch(member=self._member))
        is_refused = outcome.HasField("rejection")
        status, text = ("2", answers.plain(outcome.rejection.text)) if is_refused else ("0", "")
        fields = {Tag.EntitlementRequestID: request_id, Tag.EntitlementRequestStatus: status, Tag.Text: text}
        self.reply(("UDB", list(fields.items())))

    def refuse(self, message: Message, error: Untranslatable | Refusal) -> None:
        code = error.code if isinstance(error, Untranslatable) else codes.OTHER
        is_again = "Y" in (message[Tag.PossResend], message[Tag.PossDupFlag])
        for side in requests.sides_of(message) or [message]:
            used, names = (
                self._entry.use_of(side[Tag.ClOrdID]),
                Names(side[Tag.ClOrdID], side[Tag.OrigClOrdID]),
            )
            earlier = None if used is None else self._order(used.order_id)
            exec_id = f"G{self._number}-{len(self.replies) + 1}"
            if earlier is not None and is_again:
                status: dict[int, str] = {
                    Tag.ExecTransType: "3",
                    Tag.ExecType: codes.STATUSES[earlier.status],
                }
                self.reply(answers.execution_report(earlier, names, "0", status))
            elif message[Tag.MsgType] in _CHANGES:
                self._refuse_change(message, names, str(error))
            elif earlier is not None:  # FIX keeps the first order's status, which would otherwise seem lost
                self.reply(
                    answers.execution_report(earlier, names, exec_id, answers.rejection(code, str(error)))
                )
            else:
                self.reply(answers.order_reject(side, exec_id, code, str(error)))

    def _refuse_change(self, message: Message, names: Names, text: str) -> None:
        order = self._named(message)
        code = codes.UNKNOWN_ORDER
        if order is not None:
            code = codes.REFUSED if order.open or order.away else codes.TOO_LATE
        self.reply(answers.cancel_reject(order, names, message[Tag.MsgType] == "F", code, text))

    def _carry_out_change(self, message: Message, order_id: str, request: intake.OrderRequest) -> None:
        firsts = [self._draft.last_item(stream) + 1 for stream in self._streams]
        outcome = self._entry.outcome_of(request)
        if outcome.repeated:
            raise Untranslatable("the ClOrdID has been used", codes.DUPLICATE)
        link = (int(request.kind), request.id, message[Tag.OrigClOrdID], not outcome.HasField("rejection"))
        for stream, first in zip(self._streams, firsts, strict=True):
            if (last := self._draft.last_item(stream)) >= first:
                self.changes.append(Change(stream, order_id, first, last, *link))

    def _named(self, message: Message) -> Order | None:
        if message[Tag.OrderID] not in ("", answers.NONE):
            return self._order(message[Tag.OrderID])
        row = self._entry.use_of(message[Tag.OrigClOrdID])
        return None if row is None else self._order(row.order_id)

    def _order(self, order_id: str) -> Order | None:
        draft = self._draft
        record = draft.state.ledger.orders.get(order_id) or draft.finished.get(order_id)
        if record is not None:
            return Order.FromString(encode_order(record)) if record.terms.member == self._member else None
        row = finished_row(draft.store, self._member, order_id)
        return None if row is None else Order.FromString(row.body)


def _change_request(message: Message, given: OrderTerms, order: Order) -> intake.OrderRequest:
    if message[Tag.MsgType] == "F":
        ref = OrderRef(order_id=order.order_id)
        return intake.read_cancel(CancelOrderRequest(order=ref, request_id=given.client_order_id))
    return intake.read_replace(requests.replacement(message, given, order))
