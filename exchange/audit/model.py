"""The market as the record tells it. It follows the events, and decides nothing."""

from collections import defaultdict
from dataclasses import dataclass, field
from typing import Final

from exchange.audit.record import BUY, MILLISECOND, SELL, Message, root_of, sign_of
from exchange.v1 import types_pb2 as types

SETTINGS: Final = {
    "route_timer": 200 * MILLISECOND,
    "leg_trade_through": 1_000,
    "pro_rata": types.PRO_RATA_FIXED,
}
"""The class settings that matter here, with the values that the manual gives as their defaults."""


@dataclass(eq=False, slots=True)
class Interest:
    """An order, a side of a quote, or a Legging Order. Only an order has `terms`."""

    name: str
    member: str
    series: str
    sign: int
    capacity: int
    terms: Message = None
    accepted: int = 0
    size: int = 0
    limit: int = 0
    is_reserve: bool = False
    open: int = 0
    away: int = 0
    filled: int = 0
    cancelled: int = 0
    is_booked: bool = False
    is_held: bool = False
    booked: int = 0
    displayed: int = 0
    shown: int = 0

    def is_customer(self) -> bool:
        return self.terms is not None and self.capacity == types.CAPACITY_PRIORITY_CUSTOMER


@dataclass(slots=True)
class AwaySide:
    venue: str
    price: int
    size: int
    left: int
    """What has not been routed to."""
    firm: bool


@dataclass(slots=True)
class Side:
    """One side of a series. `away` is what the away markets hold out to it: offers, if this is the bids."""

    levels: dict[int, dict[Interest, None]] = field(default_factory=dict)
    held: dict[Interest, None] = field(default_factory=dict)
    quotes: dict[str, Interest] = field(default_factory=dict)
    away: dict[str, AwaySide] = field(default_factory=dict)
    legging: Interest | None = None


class Model:
    def __init__(self) -> None:
        self.orders: Final[dict[str, Interest]] = {}
        self.sides: Final[dict[tuple[str, int], Side]] = defaultdict(Side)
        self.non_firm: Final[set[str]] = set()
        self.states: Final[dict[str, int]] = {}
        self._settings: Final[dict[str, dict[str, int]]] = defaultdict(dict)
        self._touched: Final[dict[Interest, None]] = {}

    def setting(self, series: str, name: str) -> int:
        return self._settings[root_of(series)].get(name, SETTINGS[name])

    def is_protected(self, quote: AwaySide) -> bool:
        return quote.left > 0 and quote.firm and quote.venue not in self.non_firm

    def party(self, trade: Message, sign: int) -> Interest | None:
        """Who is on this side of a trade. For a leg it is the Complex Order."""
        party = trade.buyer if sign == BUY else trade.seller
        if party.order_id:
            return self.orders.get(party.order_id)
        return self.sides[trade.series, sign].quotes.get(party.member)

    def placed(self, event: Message) -> Interest | None:
        """What a `Booked` or `Held` event is about, if it is known already."""
        if event.order_id:
            return self.orders.get(event.order_id)
        return self.sides[event.series, sign_of(event.side)].quotes.get(event.member)

    def fold(self, kind: str, event: Message, command: Message) -> None:
        change = getattr(self, f"_{kind}", None)
        if change is not None:
            change(event)
        elif kind == "class_defined":
            given = {each.name: value for each, value in command.ListFields() if each.name in SETTINGS}
            self._settings[event.root].update(given)

    def take_finished(self) -> list[Interest]:
        """Call it at the end of an entry."""
        finished = [order for order in self._touched if order.open <= 0 and order.away <= 0]
        self._touched.clear()
        return [order for order in finished if self.orders.pop(order.name, None) is not None]

    def _accepted(self, event: Message) -> None:
        self.orders[event.order_id] = order_of(event.order, event.series, event.time)

    def _booked(self, event: Message) -> None:
        interest = self._place(event)
        interest.is_booked = True
        interest.booked, interest.displayed, interest.shown = event.booked, event.displayed, event.shown
        self.sides[event.series, interest.sign].levels.setdefault(event.booked, {})[interest] = None

    def _held(self, event: Message) -> None:
        interest = self._place(event)
        interest.is_held = True
        self.sides[event.series, interest.sign].held[interest] = None

    def _elected(self, event: Message) -> None:
        if (order := self.orders.get(event.order_id)) is not None:
            self._lift(order)

    def _withdrawn(self, event: Message) -> None:
        if (quote := self.sides[event.series, sign_of(event.side)].quotes.get(event.member)) is not None:
            self._resize(quote, 0)

    def _legging_changed(self, event: Message) -> None:
        sign = sign_of(event.side)
        side = self.sides[event.series, sign]
        if side.legging is not None:
            self._lift(side.legging)
        side.legging = None
        if event.size:
            legging = side.legging = Interest(
                event.order_id, event.member, event.series, sign, 0, is_booked=True
            )
            legging.booked = legging.displayed = event.price
            legging.open = legging.shown = event.size
            side.levels.setdefault(event.price, {})[legging] = None

    def _trade(self, event: Message) -> None:
        for sign, party in ((BUY, event.buyer), (SELL, event.seller)):
            interest = self.party(event, sign)
            if interest is not None and interest.series == event.series:  # a leg is counted with its order
                interest.filled += event.size
                self._resize(interest, party.open)
                interest.shown = party.shown if interest.is_booked else 0

    _spread_trade = _trade

    def _legged_in(self, event: Message) -> None:
        self._change(event, open=-event.size, filled=event.size)

    def _cancelled(self, event: Message) -> None:
        self._change(event, open=-event.size, cancelled=event.size)

    def _routed(self, event: Message) -> None:
        self._change(event, open=-event.size, away=event.size)
        if (quote := self.sides[event.series, sign_of(event.side)].away.get(event.venue)) is not None:
            quote.left -= event.size

    def _filled_away(self, event: Message) -> None:
        self._change(event, away=-event.size, filled=event.size)

    def _stock_pending(self, event: Message) -> None:
        self._change(event, open=-event.size, away=event.size)

    def _returned(self, event: Message) -> None:
        self._change(event, open=event.size, away=-event.size)

    _stock_settled = _returned

    def _replaced(self, event: Message) -> None:
        if (order := self.orders.get(event.order_id)) is not None:
            order.size, order.limit, order.is_reserve = event.size, event.limit, event.display_size > 0
            self._resize(order, event.open)
            if not event.kept_priority:
                self._lift(order)

    def _away_quoted(self, event: Message) -> None:
        quote = event.quote
        for sign, price, size in ((BUY, quote.offer, quote.offer_size), (SELL, quote.bid, quote.bid_size)):
            size = size if price else 0
            self.sides[event.series, sign].away[quote.venue] = AwaySide(
                quote.venue, price, size, size, quote.firm
            )

    def _venue_changed(self, event: Message) -> None:
        (self.non_firm.discard if event.firm else self.non_firm.add)(event.venue)

    def _state_changed(self, event: Message) -> None:
        self.states[event.series] = event.state

    def _place(self, event: Message) -> Interest:
        sign, interest = sign_of(event.side), self.placed(event)
        if interest is None:
            interest = Interest(event.member, event.member, event.series, sign, types.CAPACITY_MARKET_MAKER)
            self.sides[event.series, sign].quotes[event.member] = interest
        self._lift(interest)
        interest.sign, interest.limit, interest.open = sign, event.limit, event.open
        return interest

    def _change(
        self, event: Message, open: int = 0, away: int = 0, filled: int = 0, cancelled: int = 0
    ) -> None:
        if (order := self.orders.get(event.order_id)) is not None:
            order.away += away
            order.filled += filled
            order.cancelled += cancelled
            self._resize(order, order.open + open)

    def _resize(self, interest: Interest, open: int) -> None:
        interest.open = open
        interest.shown = min(interest.shown, open)
        if open > 0:
            return
        self._lift(interest)
        if interest.terms is None:
            self.sides[interest.series, interest.sign].quotes.pop(interest.member, None)
        else:
            self._touched[interest] = None

    def _lift(self, interest: Interest) -> None:
        if interest.is_held or interest.is_booked:
            side = self.sides[interest.series, interest.sign]
            side.held.pop(interest, None)
            if interest.is_booked:
                del side.levels[interest.booked][interest]
                if not side.levels[interest.booked]:
                    del side.levels[interest.booked]
        interest.is_held = interest.is_booked = False
        interest.shown = 0


def order_of(terms: Message, series: str, time: int) -> Interest:
    kept = type(terms)()
    kept.CopyFrom(terms)  # a reference would keep its whole batch in memory
    order = Interest(terms.order_id, terms.member, series, sign_of(terms.side), terms.capacity, kept, time)
    order.size, order.open, order.limit = terms.size, terms.size, terms.price
    order.is_reserve = terms.display_size > 0
    return order
