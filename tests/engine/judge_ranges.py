"""The judge's own account of the settings, and of each limit in force under the Acceptable Trade Range."""

from itertools import count
from math import inf

import exchange as x
from exchange.engine import rules
from exchange.engine.increments import INCREMENTS
from tests.engine.ledger import SIGN, is_all_or_none, is_of_opening, taker_side

DEFAULTS = {
    "increments": "penny",
    "trade_range": True,
    "trade_range_low": x.price("0.40"),
    "trade_range_middle": x.price("0.80"),
    "trade_range_percent": 10,
    "posting_period": 250 * x.MILLISECOND,
    "opening_range": x.price("0.10"),
    "quality_width": 0,
    "pro_rata": x.ProRata.FIXED,
    "auction_period": 100 * x.MILLISECOND,
}


class Settings:
    def __init__(self):
        self.classes = {}
        self.date = ""
        self.without_quote = set()  # the series that an operator may have let open without a quote

    def see(self, command, events):
        if events and isinstance(events[0], x.Rejected):
            return
        if isinstance(command, x.DefineClass):
            changes = {name: value for name, value in command.as_dict().items() if value is not None}
            self.classes[command.root] = {**self.classes.get(command.root, DEFAULTS), **changes}
        elif isinstance(command, x.SetBusinessDate):
            self.date = command.date
        elif isinstance(command, x.Resume) and command.without_quote:
            self.without_quote.add(command.root or command.series)

    def of(self, series):
        return self.classes[series[:-15]]

    def grid(self, series):
        return INCREMENTS[self.of(series)["increments"]]


class Ranges:
    """Keeps each entry's `edge`. It sees an event before the ledger does."""

    def __init__(self, ledger, settings):
        self.ledger, self.settings = ledger, settings
        self.own_offers = []  # those just cancelled to keep a Market Maker from trading with itself
        self.now = 0
        self.numbers, self.started = count(), {}  # timers that are due together end in the order they started

    def see(self, command, event):
        self.now = max(self.now, event.time)
        if isinstance(event, x.TimerStarted):
            self.started[self.ledger.order(event), "route"] = next(self.numbers)
        elif isinstance(event, x.TimerEnded) and event.expired:
            self._end_postings((event.due, self.started[self.ledger.order(event), "route"]))
        elif isinstance(event, x.AuctionStarted):
            self.started[self.ledger.order(event), "auction"] = next(self.numbers)
        elif isinstance(event, x.AuctionEnded) and event.ending is x.Ending.TIMER:
            auction = self.ledger.auctions[event.order_id]
            self._end_postings((auction.due, self.started[auction.agency, "auction"]))
        if getattr(event, "reason", None) is x.CancelReason.ANTI_INTERNALIZATION:
            key = getattr(event, "order_id", "") or (event.series, event.member, event.side)
            if isinstance(event, x.Cancelled | x.Withdrawn) and self.ledger.entries[key].stamp:
                self.own_offers.append(-self.ledger.entries[key].booked)
        elif isinstance(event, x.Returned):
            entry = self.ledger.order(event)
            if not entry.stamp and entry.edge == entry.limit:
                entry.edge = None
        elif isinstance(event, x.Booked):
            self._booked(command, self.ledger.find(event.series, event.side, event), event)
        elif isinstance(event, x.Trade) and not (is_of_opening(event) or event.mechanism):
            side = taker_side(event)
            taker = self.ledger.find(event.series, side, event.buyer if side is x.Side.BUY else event.seller)
            self._acts(command, taker, SIGN[side] * event.price)
        elif isinstance(event, x.TimerStarted | x.Routed) and not is_of_opening(event):
            entry = self.ledger.order(event)
            self._acts(command, entry, self.ledger.away_offer(entry.series, entry.side))
        elif isinstance(event, x.Cancelled | x.Withdrawn):
            self.own_offers = []

    def end_step(self, command):
        self.own_offers = []
        if isinstance(command, x.AdvanceClock):
            self.now = max(self.now, command.to)
            self._end_postings((command.to, inf))

    def _acts(self, command, entry, price):
        """A posting period may end without an event, so it is taken to have ended when that shows."""
        if entry.edge is None:
            offer = min(self._reference(entry), *self.own_offers, inf)
            is_ranged = offer < entry.limit and not is_all_or_none(entry)
            entry.edge = min(entry.limit, self._edge(entry, offer, offer)) if is_ranged else entry.limit
        elif price > entry.edge and isinstance(command, x.AdvanceClock):
            assert entry.posted_until is not None, f"{entry} went beyond its range without posting"
            assert entry.posted_until <= self.now, f"{entry} went beyond its range too soon"
            self._end_posting(entry)
        self.own_offers = []

    def _booked(self, command, entry, event):
        limit, booked = SIGN[event.side] * event.limit or inf, SIGN[event.side] * event.booked
        if limit != entry.limit:
            assert event.rule == rules.ZERO_BID or entry.post_only is x.PostOnly.REPRICE
            assert limit < entry.limit
            entry.edge, entry.posted_until = limit, None
        self._acts(command, entry, booked)
        if booked == entry.edge < limit and entry.posted_until is None:
            entry.posted_until = event.time + self.settings.of(entry.series)["posting_period"]
            self.started[entry, "posting"] = next(self.numbers)

    def _end_posting(self, entry):
        edge = self._edge(entry, entry.edge, entry.edge + 1)
        entry.edge, entry.posted_until = min(entry.limit, edge), None

    def _end_postings(self, before):
        for entry in self.ledger.entries.values():
            if (
                entry.posted_until is not None
                and (entry.posted_until, self.started[entry, "posting"]) < before
            ):
                self._end_posting(entry)

    def _reference(self, entry):
        return min(
            each(entry.series, entry.side) for each in (self.ledger.best_offer, self.ledger.away_offer)
        )

    def _edge(self, entry, reference, least):
        settings, grid = self.settings.of(entry.series), self.settings.grid(entry.series)
        width = abs(reference) * settings["trade_range_percent"] // 100
        if abs(reference) < x.price("10"):
            width = settings["trade_range_low" if abs(reference) < x.price("2") else "trade_range_middle"]
        edge = grid.above(least - 1)
        while grid.above(edge) <= reference + width:
            edge = grid.above(edge)
        return edge if settings["trade_range"] and SIGN[entry.side] * edge > 0 else inf
