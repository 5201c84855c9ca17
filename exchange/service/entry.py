"""Carries out members' requests within a batch: once each, and only on their own orders."""

from typing import Final

from exchange.engine import rules
from exchange.engine.auctions.commands import NewAuction
from exchange.engine.checks import Problem
from exchange.engine.commands import (
    MAX_BULK_QUOTES,
    AllocateExecution,
    BulkQuote,
    CancelOrder,
    Command,
    NewOrder,
    Quote,
    ReplaceOrder,
    WithdrawQuotes,
)
from exchange.engine.complex.lookup import find_instrument
from exchange.engine.events import Rejected
from exchange.engine.risk.commands import KillSwitch
from exchange.engine.terms import CancelReason, Capacity, Port, RejectReason, RequestKind
from exchange.journal.ledger import OrderRecord
from exchange.journal.state import root_of
from exchange.journal.store import RequestRow
from exchange.service.draft import Draft, RequestKey
from exchange.service.intake import (
    AuctionRequest,
    MemberRequest,
    OrderRequest,
    QuotesRequest,
    RiskRequest,
    WithdrawRequest,
)
from exchange.service.legs import has_stock, named_series
from exchange.service.lookups import finished_row
from exchange.service.report import encode_outcome
from exchange.service.roster import Caller


class Entry:
    """One caller's requests in one batch. Each gives the bytes of an `Outcome`."""

    def __init__(
        self, draft: Draft, caller: Caller, max_open: int, cancel_on_disconnect: bool = False
    ) -> None:
        self._draft: Final = draft
        self._caller: Final = caller
        self._member: Final = caller.name
        self._max_open: Final = max_open
        self._cancel_on_disconnect: Final = cancel_on_disconnect
        self._reports: Final = draft.reports_for(caller.name)
        self._stored: Final[dict[RequestKey, RequestRow | None]] = {}
        self.entered: Final[list[str]] = []
        draft.tick()  # so that the reports of timers are not taken for a request's

    def carry_out_all(self, requests: list[MemberRequest]) -> list[bytes]:
        self._look_up_ids(requests)
        return [self.carry_out(request) for request in requests]

    def carry_out(self, request: MemberRequest) -> bytes:
        first = self._reports.last + 1
        order_id = ""
        if isinstance(request, AuctionRequest):
            return self._auction(request, first)
        if isinstance(request, OrderRequest):
            earlier = self._remembered(request.kind, request.id)
            if earlier is not None and earlier.digest == request.digest:
                return self._repeat(earlier)
            order_id = self._order_request(request, earlier is not None, first)
        elif isinstance(request, QuotesRequest):
            self._quote([Quote(member=self._member, **fields) for fields in request.quotes])
        elif isinstance(request, WithdrawRequest):
            self._withdraw(WithdrawQuotes(member=self._member, root=request.root))
        elif isinstance(request, AllocateExecution):
            self._allocate(request)
        else:
            self._manage_risk(request)
        return self._outcome(order_id, first)

    def use_of(self, request_id: str) -> RequestRow | None:
        """The order, cancel or replace that has this id. FIX has one set of ids for all three."""
        kinds = (RequestKind.ORDER, RequestKind.REPLACE, RequestKind.CANCEL)
        return next(filter(None, (self._remembered(kind, request_id) for kind in kinds)), None)

    def _order_request(self, request: OrderRequest, is_duplicate: bool, first: int) -> str:
        command = self._command(request)
        if is_duplicate:
            self._refuse(command, request.kind, _duplicate(request.id))
            return command.order_id
        if isinstance(command, NewOrder):
            self._new_order(command)
        else:
            self._draft.change = (command.order_id, request.id)
            self._change(request, command)
            self._draft.change = None
        self._remember(request, request.digest, command.order_id, first)
        return command.order_id

    def _auction(self, request: AuctionRequest, first: int) -> bytes:
        contras = len(request.orders) - 1
        earlier = self._remembered(RequestKind.ORDER, request.orders[0].id)
        if earlier is not None and earlier.digest == request.digest:
            return self._repeat(earlier, contras)
        orders = [self._numbered(each, False) for each in request.orders]
        command = NewAuction(order=orders[0], contras=orders[1:], **request.fields)
        if (problem := self._check_ids([each.id for each in request.orders if each.id])) is not None:
            self._refuse(command, RequestKind.AUCTION, problem)
        else:
            self._enter(command, RequestKind.AUCTION, self._check_orders(orders, command.stock_shares != 0))
            # A contra order's id has no digest, since no request can repeat that order alone.
            for each, order in zip(request.orders, orders, strict=True):
                self._remember(each, request.digest if order is command.order else b"", order.order_id, first)
        return self._outcome(orders[0].order_id, first, contras)

    def _check_ids(self, ids: list[str]) -> Problem | None:
        for at, each in enumerate(ids):
            if each in ids[:at] or self._remembered(RequestKind.ORDER, each) is not None:
                return _duplicate(each)
        return None

    def _remember(self, request: OrderRequest, digest: bytes, order_id: str, first: int) -> None:
        if request.id:
            day, last = self._draft.state.market.business_date, self._reports.last
            key = (self._member, int(request.kind), request.id)
            self._draft.requests[key] = RequestRow(*key, day, digest, order_id, first, last)

    def _numbered(self, request: OrderRequest, is_tied: bool) -> NewOrder:
        self._draft.state.orders_numbered += 1
        order_id = str(self._draft.state.orders_numbered)
        return NewOrder(
            order_id=order_id, member=self._member, cancel_on_disconnect=is_tied, **request.fields
        )

    def _command(self, request: OrderRequest) -> NewOrder | CancelOrder | ReplaceOrder:
        member = self._member
        if request.kind is RequestKind.ORDER:
            return self._numbered(request, self._cancel_on_disconnect)
        named = self._latest(RequestKind.ORDER, request.client_order_id)
        order_id = request.order_id if named is None else named.order_id
        if request.kind is RequestKind.CANCEL:
            return CancelOrder(order_id=order_id, member=member)
        return ReplaceOrder(order_id=order_id, member=member, **request.fields)

    def _new_order(self, order: NewOrder) -> None:
        problem = self._check_orders([order], False)
        self._enter(order, RequestKind.ORDER, problem)
        if problem is None:
            self.entered.append(order.order_id)

    def _check_orders(self, orders: list[NewOrder], with_stock: bool) -> Problem | None:
        if len(self._open_orders()) + len(orders) > self._max_open:
            text = f"{self._member} would have over {self._max_open:,} open orders, which is the limit"
            return Problem(RejectReason.TOO_MANY_OPEN_ORDERS, text)
        for order in orders:
            if order.capacity is Capacity.MARKET_MAKER and not self._caller.is_market_maker():
                return Problem(RejectReason.NOT_APPOINTED, f"{self._member} is not a Market Maker")
            if order.port is Port.SQF and (problem := self._check_appointment(order.series)) is not None:
                return problem
        if not self._draft.roster.has_broker and (with_stock or has_stock(orders[0].series)):
            text = "this exchange has no broker-dealer, so no order may have a stock leg"
            return Problem(RejectReason.INVALID_STOCK_LEG, text, rules.QCC_WITH_STOCK)
        return None

    def _check_appointment(self, instrument: str) -> Problem | None:
        """A series that is not listed is the engine's to refuse."""
        for series in named_series(instrument):
            root = root_of(series)
            if not self._caller.is_appointed(root) and series in self._draft.state.market.series:
                return Problem(RejectReason.NOT_APPOINTED, f"{self._member} is not appointed in {root}")
        return None

    def _change(self, request: OrderRequest, command: CancelOrder | ReplaceOrder) -> None:
        if command.order_id in self._open_orders():
            self._draft.apply(command)
        else:
            text = f"{self._member} has no open order {request.order_id or request.client_order_id!r}"
            self._refuse(command, request.kind, Problem(RejectReason.UNKNOWN_ORDER, text))

    def _quote(self, quotes: list[Quote]) -> None:
        port = self._caller.port_for(True)
        if quotes and port is not Port.SQF:
            text = f"{port.name} carries no quotes, which are for SQF"
            self._refuse(
                quotes[0], RequestKind.QUOTE, Problem(RejectReason.WRONG_PORT, text, rules.PROTOCOLS)
            )
            return
        if len(quotes) <= MAX_BULK_QUOTES:  # the engine refuses a longer message whole
            quotes = [quote for quote in quotes if self._may_quote(quote)]
        if quotes:
            self._draft.apply(quotes[0] if len(quotes) == 1 else BulkQuote(quotes=quotes))

    def _may_quote(self, quote: Quote) -> bool:
        """Refuses it otherwise."""
        if self._caller.is_appointed(root_of(quote.series)):
            return True
        if (problem := self._check_appointment(quote.series)) is not None:
            self._refuse(quote, RequestKind.QUOTE, problem)
        return problem is None

    def _withdraw(self, command: WithdrawQuotes) -> None:
        self._apply_in_class(command, command.root, RequestKind.QUOTE)

    def _manage_risk(self, command: RiskRequest) -> None:
        root = "" if isinstance(command, KillSwitch) else command.root
        self._apply_in_class(command, root, RequestKind.RISK)

    def _apply_in_class(self, command: Command, root: str, kind: RequestKind) -> None:
        if root and root not in self._draft.state.market.classes:
            self._refuse(
                command, kind, Problem(RejectReason.UNKNOWN_CLASS, f"the class {root!r} is not listed")
            )
        else:
            self._draft.apply(command)

    def _allocate(self, command: AllocateExecution) -> None:
        if command.size:
            self._draft.apply(command)
        else:  # the same answer for another member's as for one that never was
            text = f"{self._member} has no execution {command.execution_id!r}"
            self._refuse(command, RequestKind.ALLOCATION, Problem(RejectReason.UNKNOWN_EXECUTION, text))

    def _enter(self, command: Command, kind: RequestKind, problem: Problem | None) -> None:
        if problem is None:
            self._draft.apply(command)
        else:
            self._refuse(command, kind, problem)

    def _refuse(self, command: Command, kind: RequestKind, problem: Problem) -> None:
        market = self._draft.state.market
        about = command.order if isinstance(command, NewAuction) else command
        found, order_id = (
            find_instrument(market, getattr(about, "series", "")),
            getattr(about, "order_id", ""),
        )
        who = ("" if isinstance(found, Problem) else found.symbol, self._member, order_id)
        self._draft.refuse(
            command, Rejected(market.now, problem.rule, *who, kind, problem.reason, problem.text)
        )

    def _open_orders(self) -> dict[str, OrderRecord]:
        return self._draft.state.ledger.by_member.get(self._member, {})

    def _latest(self, kind: RequestKind, request_id: str) -> RequestRow | None:
        if not request_id:
            return None
        key = (self._member, int(kind), request_id)
        row = self._draft.requests.get(key)
        if row is not None:
            return row
        return self._stored[key] if key in self._stored else self._draft.store.request(*key)

    def _look_up_ids(self, requests: list[MemberRequest]) -> None:
        """One query for a batch's ids costs a fraction of one for each."""
        wanted: dict[int, list[str]] = {}
        for request in requests:
            if isinstance(request, OrderRequest):
                for kind, each in ((request.kind, request.id), (RequestKind.ORDER, request.client_order_id)):
                    if each:
                        wanted.setdefault(int(kind), []).append(each)
                        self._stored[self._member, int(kind), each] = None
        for number, ids in wanted.items():
            for row in self._draft.store.requests(self._member, number, ids):
                self._stored[self._member, number, row.id] = row

    def _remembered(self, kind: RequestKind, request_id: str) -> RequestRow | None:
        """An id is remembered on its business day, while its order is open, and on the day that finishes."""
        row, today = self._latest(kind, request_id), self._draft.state.market.business_date
        if row is None or row.day == today or row.order_id in self._open_orders():
            return row
        if row.order_id in self._draft.finished:
            return row
        finished = finished_row(self._draft.store, self._member, row.order_id)
        return row if finished is not None and finished.day == today else None

    def _outcome(self, order_id: str, first: int, contras: int = 0) -> bytes:
        reports = self._reports.between(first, self._reports.last)
        return encode_outcome(reports, order_id, contras, repeated=False)

    def _repeat(self, earlier: RequestRow, contras: int = 0) -> bytes:
        reports = self._reports.between(earlier.first, earlier.last)
        return encode_outcome(reports, earlier.order_id, contras, repeated=True)


def cancel_all(draft: Draft, member: str, order_ids: list[str], reason: CancelReason, quotes: bool) -> None:
    """Cancel those of these orders that are still open and, if asked, withdraw the member's quotes."""
    draft.tick()
    for order_id in order_ids:
        record = draft.state.ledger.orders.get(order_id)
        if record is not None and record.pending_cancel is None:
            draft.apply(CancelOrder(order_id=order_id, member=member, reason=reason))
    if quotes:
        draft.apply(WithdrawQuotes(member=member, reason=reason))


def _duplicate(request_id: str) -> Problem:
    return Problem(RejectReason.DUPLICATE_ID, f"the id {request_id!r} has been used, with other terms")
