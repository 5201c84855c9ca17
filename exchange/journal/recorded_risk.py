"""Members' restrictions and counts as the record has them, whatever a replay makes of it."""

from itertools import product
from typing import Final

from exchange.engine.class_controls import DefineClass
from exchange.engine.commands import Command, WithdrawQuotes
from exchange.engine.complex.events import SpreadTrade
from exchange.engine.complex.notation import is_stock
from exchange.engine.control_events import ClassDefined, SeriesListed
from exchange.engine.controls import ListSeries, SetBusinessDate
from exchange.engine.events import Accepted, Event, Party, Quoted, Replaced, Trade
from exchange.engine.interest import Interest, Leg, Order, QuoteSide
from exchange.engine.market import Market
from exchange.engine.risk.commands import SetFirmLimits, SetMemberLimits, SetQuoteLimits
from exchange.engine.risk.counting import count_execution, count_order
from exchange.engine.risk.events import Reentered, Restricted
from exchange.engine.route_events import FilledAway
from exchange.engine.terms import Restriction, Side
from exchange.journal.restore import make_strategy, restore
from exchange.v1.snapshot_pb2 import Snapshot

# These set limits or start counts afresh, and no event says so.
_SETTINGS: Final = (SetBusinessDate, SetFirmLimits, SetMemberLimits, SetQuoteLimits, WithdrawQuotes)


class Restrictions:
    def __init__(self, market: Market) -> None:
        self._members: Final = {name: dict(member.restrictions) for name, member in market.members.items()}

    def fold(self, event: Event) -> None:
        if type(event) is Restricted:
            self._members.setdefault(event.member, {})[event.root, event.restriction] = None
        elif type(event) is Reentered:
            self._members.get(event.member, {}).pop((event.root, event.restriction), None)

    def impose(self, market: Market) -> None:
        for member in market.members.values():
            member.restrictions.clear()
        for name, restrictions in self._members.items():
            market.member(name).restrictions.update(restrictions)


class Recount:
    """Counts the recorded orders and executions again, in an engine that has the limits and no interest."""

    def __init__(self, start: Snapshot) -> None:
        bare = Snapshot(
            business_date=start.business_date,
            classes=[Snapshot.OptionClass(root=each.root) for each in start.classes],
            series=[Snapshot.Series(symbol=each.symbol) for each in start.series],
            member_risks=start.member_risks,
            firm_risks=start.firm_risks,
        )
        counting, whole = restore(bare), restore(start)
        self.market: Final = counting.market
        self._engine: Final = counting.engine
        self.ledger: Final = whole.ledger
        self._quoted: Final = {
            (symbol, side, member): quote.total
            for symbol, series in whole.market.series.items()
            for side in Side
            for member, quote in series.book(side).quotes.items()
        }

    def fold(self, command: Command, events: list[Event]) -> None:
        """The finished orders stay in the ledger, for the caller to take."""
        if isinstance(command, _SETTINGS):
            self._engine.apply(command)
        for event in events:
            self.market.now = event.time
            self._note(event)
            self._count(event)
            self.market.breaches.clear()  # the record says what came of them

    def _note(self, event: Event) -> None:
        if isinstance(event, ClassDefined):
            self._engine.apply(DefineClass(root=event.root))
        elif isinstance(event, SeriesListed):
            self._engine.apply(ListSeries(series=event.series))
        elif isinstance(event, Quoted):
            for side, size in ((Side.BUY, event.quote.bid_size), (Side.SELL, event.quote.offer_size)):
                self._quoted[event.series, side, event.quote.member] = size
        elif isinstance(event, Restricted):
            self._quotes_removed(event)
        elif isinstance(event, Reentered) and not event.root:
            self.market.member(event.member).reset("")

    def _quotes_removed(self, event: Restricted) -> None:
        member = self.market.member(event.member)
        if event.restriction in (Restriction.QUOTES_IN_CLASS, Restriction.QUOTES_MARKET_WIDE):
            self._engine.apply(WithdrawQuotes(member=event.member, root=event.root))
        if event.root and member.limits.max_purges:
            member.count("", "purges", event.time, 1, member.limits.purges_interval)

    def _count(self, event: Event) -> None:
        market = self.market
        record = self.ledger.orders.get(event.order_id) if isinstance(event, Replaced) else None
        before = (0, 0) if record is None else (record.total(), record.limit)
        self.ledger.fold(event)
        if isinstance(event, Accepted) or (isinstance(event, Replaced) and not event.kept_priority):
            count_order(market, self._order(event.order_id), *before)
        elif isinstance(event, FilledAway):
            count_execution(market, self._order(event.order_id), event.size)
        elif isinstance(event, Trade):
            for side, party in ((Side.BUY, event.buyer), (Side.SELL, event.seller)):
                count_execution(market, self._interest(event.series, side, party), event.size)
        elif isinstance(event, SpreadTrade):
            sizes = [leg.size for leg in event.legs if not is_stock(leg.series)]
            for party, size in product((event.buyer, event.seller), sizes):
                count_execution(market, self._order(party.order_id), size)

    def _interest(self, series: str, side: Side, party: Party) -> Interest:
        book = self.market.series[series].book(side)
        if not party.order_id:
            return QuoteSide(book, party.member, self._quoted[series, side, party.member], 0, False)
        order = self._order(party.order_id)
        return order if order.book is book else Leg(book, order, 0, 0)

    def _order(self, order_id: str) -> Order:
        record = self.ledger.orders[order_id]
        series = self.market.series.get(record.series) or make_strategy(self.market, record.series)
        order = Order(series.book(record.side), record.terms)
        order.total, order.own_limit = record.total(), order.book.sign * record.limit
        return order
