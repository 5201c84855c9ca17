"""Carries out a session's messages within a batch, or leaves them for the partition whose they are."""

from collections.abc import Callable, Mapping
from copy import deepcopy
from functools import partial
from typing import Final

from exchange.engine.complex.notation import is_stock
from exchange.engine.risk.commands import KillSwitch
from exchange.fix import answers, codes, requests
from exchange.fix.answers import Answer
from exchange.fix.dictionary import CHANGES
from exchange.fix.known import Known, is_open
from exchange.fix.remote import Remote
from exchange.fix.replies import Replies
from exchange.fix.requests import Untranslatable
from exchange.fix.store import Record
from exchange.fix.tags import Tag
from exchange.fix.validation import Message
from exchange.service import intake
from exchange.service.cluster.partitions import Partitions
from exchange.service.cluster.subjects import check_legs
from exchange.service.draft import Draft
from exchange.service.entry import Entry
from exchange.service.gate import Gate
from exchange.service.lookups import finished_row
from exchange.service.refusal import Refusal, checked_text
from exchange.service.report import encode_order
from exchange.service.roster import Caller
from exchange.service.streams import member_stream
from exchange.v1.order_entry_pb2 import Request
from exchange.v1.reports_pb2 import Order, OrderTerms

Step = Callable[["Turn"], None]


def translated(message: Message, caller: Caller, partitions: Partitions) -> Step:
    """All that needs no state is done before the batch, where a fault cannot stop the exchange."""
    try:
        if message[Tag.MsgType] in CHANGES:
            for tag in (Tag.ClOrdID, Tag.OrigClOrdID):
                checked_text(tag.name, message[tag])
            return partial(Turn.change, message=message, given=requests.terms_of(message))
        request = requests.new_order(message)
        read = intake.read_request(deepcopy(request), caller, "")  # reading rewrites it
        check_legs(partitions, requests.orders_of(request)[0].legs)
        return partial(Turn.enter, message=message, request=request, read=read)
    except Untranslatable as error:
        return partial(Turn.refuse, message=message, error=error)
    except Refusal as refusal:
        return partial(Turn.refuse, message=message, error=Untranslatable(refusal.text))


class Turn:
    def __init__(
        self, draft: Draft, gate: Gate, caller: Caller, record: Record, remotes: Mapping[int, Remote]
    ) -> None:
        self._draft: Final = draft
        self._partitions: Final = gate.partitions
        self._caller: Final = caller
        self._entry: Final = Entry(draft, caller, gate.limits.open_orders)
        self._known: Final = Known(record)
        self._replies: Final = Replies(record)
        self._remotes: Final = remotes
        self._today: Final = draft.state.market.business_date

    def reply(self, answer: Answer) -> None:
        self._replies.add(answer, after=self._draft.last_item(member_stream(self._caller.name)))

    def enter(self, message: Message, request: Request, read: intake.MemberRequest) -> None:
        orders = requests.orders_of(request)
        if any(self._is_used(terms.client_order_id) for terms in orders):
            self.refuse(message, Untranslatable("a ClOrdID in it has been used", codes.DUPLICATE))
        elif (remote := self._remote(Order(terms=orders[0]))) is None:
            self._entry.carry_out(read)
        elif self._forward(remote, message, request):
            for terms in orders:
                self._known.note_order(terms, self._today)

    def change(self, message: Message, given: OrderTerms) -> None:
        order = self._named(message)
        try:
            if self._is_used(message[Tag.ClOrdID]):
                raise Untranslatable("the ClOrdID has been used", codes.DUPLICATE)
            if order is None or not is_open(order):
                raise Untranslatable("there is no such order" if order is None else "the order is finished")
            request = requests.change(message, given, order)
        except Untranslatable as error:
            self.refuse(message, error)
            return
        if (remote := self._remote(order)) is None:
            self._entry.carry_out(intake.read_request(request, self._caller, ""))
        elif not self._forward(remote, message, request):
            return
        self._known.note_change(message[Tag.ClOrdID], message[Tag.OrigClOrdID], order, self._today)

    def kill(self) -> None:
        self._entry.carry_out(KillSwitch(member=self._caller.name))

    def refuse(self, message: Message, error: Untranslatable) -> None:
        named = self._named(message) if message[Tag.MsgType] in CHANGES else None
        for side in requests.sides_of(message) or [message]:
            earlier = self._order_of(side[Tag.ClOrdID]) if self._is_used(side[Tag.ClOrdID]) else None
            self.reply(self._replies.refusal(side, error, earlier, named))

    def _forward(self, remote: Remote, message: Message, request: Request) -> bool:
        try:
            remote.forward(message, request)
        except Refusal as refusal:
            self.reply(answers.business_reject(message, codes.UNAVAILABLE, refusal.text))
            return False
        return True

    def _remote(self, order: Order) -> Remote | None:
        if not self._remotes:
            return None
        if order.order_id:
            return self._remotes.get(self._partitions.of_order(order.order_id))
        options = (leg.series for leg in order.terms.legs if not is_stock(leg.series))
        return self._remotes.get(self._partitions.of_series(next(options, order.terms.series)))

    def _is_used(self, name: str) -> bool:
        return bool(self._entry.use_of(name) or (self._remotes and self._known.is_used(name, self._today)))

    def _named(self, message: Message) -> Order | None:
        order_id = requests.order_id_of(message)
        return self._order(order_id) if order_id else self._order_of(message[Tag.OrigClOrdID])

    def _order_of(self, name: str) -> Order | None:
        row = self._entry.use_of(name)
        return self._known.order_of(name) if row is None else self._order(row.order_id)

    def _order(self, order_id: str) -> Order | None:
        draft, member = self._draft, self._caller.name
        record = draft.state.ledger.orders.get(order_id) or draft.finished.get(order_id)
        if record is not None:
            return Order.FromString(encode_order(record)) if record.terms.member == member else None
        row = finished_row(draft.store, member, order_id)
        return self._known.order(order_id) if row is None else Order.FromString(row.body)
