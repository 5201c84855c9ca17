"""The market as its events alone describe it. Prices are signed here: higher is better on both sides."""

from collections import Counter
from dataclasses import dataclass
from itertools import count
from math import inf

import exchange as x
from exchange.engine import rules

SIGN = {x.Side.BUY: 1, x.Side.SELL: -1}
CONTRA = {x.Side.BUY: x.Side.SELL, x.Side.SELL: x.Side.BUY}
CROSSES = (x.Mechanism.CUSTOMER_CROSS, x.Mechanism.QCC)


@dataclass(eq=False)
class Entry:
    """An order, or with no `terms` one side of a quote."""

    series: str
    member: str
    side: x.Side
    limit: float
    total: int
    open: int
    terms: x.NewOrder | None = None
    filled: int = 0
    away: int = 0
    cancelled: int = 0
    reduced: int = 0  # by replaces, net of their increases
    shown: int = 0
    booked: int = 0
    displayed: int = 0
    stamp: int = 0  # 0 unless it rests
    held: int = 0  # its stamp while it waits for an opening, or for its election
    stop: int = 0
    display_size: int = 0
    post_only: x.PostOnly = x.PostOnly.OFF
    edge: float | None = None  # the limit in force, which the judge works out; None until it arrives
    posted_until: int | None = None
    timer: int | None = None
    cancelling: bool = False
    auction_id: str = ""  # of the auction or cross that it was entered for
    entered: tuple = (0, 0)  # off the book: the last stamp before it, and its place since

    def is_customer(self):
        return self.terms is not None and self.terms.capacity is x.Capacity.PRIORITY_CUSTOMER

    def is_market_maker(self):
        return self.terms is None or self.terms.capacity is x.Capacity.MARKET_MAKER

    def is_for_opening(self):
        terms = self.terms
        return bool(terms) and (
            terms.time_in_force is x.TimeInForce.OPG or terms.order_type is x.OrderType.OPENING_SWEEP
        )

    def lift(self):
        self.shown = self.booked = self.displayed = self.stamp = self.held = 0
        self.posted_until = None


@dataclass(eq=False)
class Auction:
    terms: x.NewAuction
    agency: Entry
    contra: Entry | None
    due: int


def is_all_or_none(entry):
    return bool(entry.terms) and (entry.terms.all_or_none or entry.terms.time_in_force is x.TimeInForce.FOK)


def is_of_opening(event):
    if isinstance(event, x.Trade):
        return event.buyer.liquidity is x.Liquidity.OPENING
    return isinstance(event, x.Opened | x.Imbalance) or event.rule == rules.OPENING_ROUTE


def taker_side(trade):
    return x.Side.BUY if trade.buyer.liquidity is x.Liquidity.TAKER else x.Side.SELL


class Ledger:
    def __init__(self):
        self.entries = {}  # by order id, or by a quote's series, member and side
        self.touched = set()
        self.away_quotes = {}  # [price, size] by venue, under the series and side of ours that they face
        self.venues = {}
        self.routes = {}
        self.stuck = set()
        self.states = {}  # the last StateChanged of each series
        self.classes = {}  # and the last TradingChanged of each class
        self.restrictions = set()
        self.routing_on = True
        self.auctions = {}  # those in progress, oldest first
        self.command = None
        self._stamps, self._places = Counter(), count(1)
        self._quote = None

    def apply(self, event):
        self._stamps[event.series] = max(self._stamps[event.series], getattr(event, "stamp", 0))
        getattr(self, "on_" + type(event).__name__, lambda event: None)(event)

    def end_step(self):
        """Return the entries that changed, and forget those that are finished."""
        touched, self.touched = self.touched, set()
        self.entries = {key: entry for key, entry in self.entries.items() if entry.open or entry.away}
        return touched

    def find(self, series, side, who):
        """`who` is an event or a party to a trade. A side of a quote is made on its first mention."""
        key = who.order_id or (series, who.member, side)
        if not who.order_id and not (key in self.entries and self.entries[key].open):
            quote = self._quote
            price, size = (
                (quote.bid, quote.bid_size) if side is x.Side.BUY else (-quote.offer, quote.offer_size)
            )
            self.entries[key] = Entry(series, who.member, side, price, size, size, post_only=quote.post_only)
        self.touched.add(self.entries[key])
        return self.entries[key]

    def order(self, event):
        return self.find(event.series, None, event)

    def resting(self, series, side):
        return [e for e in self.entries.values() if e.stamp and e.side is side and e.series == series]

    def waiting(self, series):
        return [e for e in self.entries.values() if e.held and not e.stop and e.series == series]

    def auctions_in(self, series):
        return [each for each in self.auctions.values() if each.agency.series == series]

    def responses(self, auction):
        name = auction.agency.auction_id
        return [e for e in self.entries.values() if e.open and e.terms and e.terms.auction_id == name]

    def displayed_bid(self, series, side):
        return max((entry.displayed for entry in self.resting(series, side) if entry.displayed), default=-inf)

    def best_offer(self, series, side):
        return min((-entry.booked for entry in self.resting(series, CONTRA[side])), default=inf)

    def protected(self, series, side):
        quotes = self.away_quotes.get((series, side), {})
        return {
            venue: (price, size)
            for venue, (price, size) in quotes.items()
            if size and (venue not in self.venues or self.venues[venue].firm)
        }

    def away_offer(self, series, side):
        return min((price for price, _ in self.protected(series, side).values()), default=inf)

    def is_routable(self, venue):
        return venue not in self.venues or self.venues[venue].routable

    def state(self, series):
        return self.states[series].state if series in self.states else x.TradingState.OPEN

    def is_open(self, series):
        return self.state(series) is x.TradingState.OPEN

    def on_Accepted(self, event):
        terms = event.order
        limit = SIGN[terms.side] * terms.price or inf
        entry = Entry(event.series, event.member, terms.side, limit, terms.size, terms.size, terms)
        entry.stop, entry.display_size = SIGN[terms.side] * terms.stop_price, terms.display_size
        entry.post_only = terms.add_liquidity
        is_auctioned = isinstance(self.command, x.NewAuction)
        entry.auction_id = self.command.order.order_id if is_auctioned else terms.auction_id
        entry.entered = self._stamps[event.series], next(self._places)
        self.entries[event.order_id] = entry

    def on_AuctionStarted(self, event):
        contra = self.entries.get(event.contra_id)
        self.auctions[event.order_id] = Auction(self.command, self.order(event), contra, event.due)

    def on_AuctionEnded(self, event):
        del self.auctions[event.order_id]

    def on_StockPending(self, event):
        entry = self.order(event)
        entry.away += event.size
        self._take(entry, event.size)

    def on_StockSettled(self, event):
        entry = self.order(event)
        entry.away -= event.size
        entry.open += event.size

    def on_Quoted(self, event):
        self._quote = event.quote

    def on_Withdrawn(self, event):
        entry = self.entries.get((event.series, event.member, event.side))
        if entry is not None and entry.open:  # else it was withdrawn on entry, before it traded or rested
            self._take(entry, event.size)

    def on_Booked(self, event):
        entry, sign = self.find(event.series, event.side, event), SIGN[event.side]
        entry.limit = sign * event.limit or inf
        entry.booked, entry.displayed = sign * event.booked, sign * event.displayed
        entry.shown, entry.stamp = event.shown, event.stamp
        entry.held = 0
        if entry.terms is None:
            entry.open = event.open

    def on_Held(self, event):
        entry = self.find(event.series, event.side, event)
        entry.lift()
        entry.held, entry.edge = event.stamp, None
        if entry.terms is None:
            entry.open = event.open

    def on_Elected(self, event):
        entry = self.order(event)
        entry.stop = entry.held = 0

    def on_Trade(self, event):
        for side, party in ((x.Side.BUY, event.buyer), (x.Side.SELL, event.seller)):
            entry = self.find(event.series, side, party)
            entry.filled += event.size
            entry.shown = party.shown
            self._take(entry, event.size)

    def on_Cancelled(self, event):
        entry = self.order(event)
        entry.cancelled += event.size
        self._take(entry, event.size)

    def on_CancelPending(self, event):
        self.order(event).cancelling = True

    def on_Replaced(self, event):
        entry = self.order(event)
        entry.total, entry.limit = event.size, SIGN[entry.side] * event.limit or inf
        entry.reduced += entry.open - event.open
        self._take(entry, entry.open - event.open)
        entry.stop, entry.display_size = SIGN[entry.side] * event.stop_price, event.display_size
        if not event.kept_priority:
            entry.lift()
            entry.edge = None
            entry.entered = self._stamps[event.series], next(self._places)

    def on_TimerStarted(self, event):
        self.order(event).timer = event.due

    def on_TimerEnded(self, event):
        self.order(event).timer = None

    def on_Routed(self, event):
        entry = self.order(event)
        entry.away += event.size
        self._take(entry, event.size)
        self.away_quotes[event.series, event.side][event.venue][1] -= event.size
        self.routes[event.route_id] = event

    def on_FilledAway(self, event):
        self._answered(event).filled += event.size

    def on_Returned(self, event):
        self._answered(event).open += event.size

    def on_RouteStuck(self, event):
        self.stuck.add(event.route_id)

    def on_AwayQuoted(self, event):
        quote = event.quote
        offer = [quote.offer, quote.offer_size if quote.firm else 0]
        bid = [-quote.bid, quote.bid_size if quote.firm and quote.bid else 0]
        self.away_quotes.setdefault((event.series, x.Side.BUY), {})[quote.venue] = offer
        self.away_quotes.setdefault((event.series, x.Side.SELL), {})[quote.venue] = bid

    def on_VenueChanged(self, event):
        self.venues[event.venue] = event

    def on_RoutingChanged(self, event):
        self.routing_on = event.on

    def on_TradingChanged(self, event):
        self.classes[event.root] = event

    def on_StateChanged(self, event):
        self.states[event.series] = event

    def on_Restricted(self, event):
        self.restrictions.add((event.member, event.root, event.restriction))

    def on_Reentered(self, event):
        self.restrictions.remove((event.member, event.root, event.restriction))

    def _answered(self, event):
        self.routes.pop(event.route_id, None)
        self.stuck.discard(event.route_id)
        entry = self.order(event)
        entry.away -= event.size
        return entry

    @staticmethod
    def _take(entry, size):
        entry.open -= size
        entry.shown = min(entry.shown, entry.open)
        if entry.open == 0:
            entry.lift()
