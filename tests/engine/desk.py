"""One series, driven in few words."""

import exchange as x
from tests.engine.inspection import check_step
from tests.engine.judge import Judge

SERIES = "ABC270115C00050000"


def lot(text):
    """Read "5@1.15" as a size and a price. "-" is empty, and "MKT" is no price."""
    size, _, price = text.partition("@")
    return (0, 0) if text == "-" else (int(size), 0 if price == "MKT" else x.price(price))


def only(kind, events):
    return [event for event in events if isinstance(event, kind)]


class Desk:
    def __init__(self, **settings):
        self.engine = x.Engine()
        self.apply(x.DefineClass(root="ABC", **settings))
        self.apply(x.ListSeries(series=SERIES))

    def apply(self, command):
        return self.engine.apply(command)

    def order(self, side, order_id, text, **terms):
        size, price = lot(text)
        kind = x.OrderType.LIMIT if price else x.OrderType.MARKET
        terms = {"series": SERIES, "size": size, "price": price, "order_type": kind, **terms}
        return self.apply(x.NewOrder(order_id=order_id, side=side, **terms))

    def buy(self, order_id, text, **terms):
        return self.order(x.Side.BUY, order_id, text, **terms)

    def sell(self, order_id, text, **terms):
        return self.order(x.Side.SELL, order_id, text, **terms)

    def quote(self, member, bid, offer, **terms):
        return self.apply(x.Quote(member=member, series=SERIES, **_sides(bid, offer), **terms))

    def away(self, venue, bid, offer):
        return self.apply(x.AwayQuote(venue=venue, series=SERIES, **_sides(bid, offer)))

    def wait(self, milliseconds=200):
        return self.apply(x.AdvanceClock(to=self.engine.now + milliseconds * x.MILLISECOND))

    def place(self, order_id):
        """The order's booked and displayed prices."""
        order = self.engine.order(order_id)
        return str(x.dollars(order.booked)), str(x.dollars(order.displayed))


class JudgedDesk(Desk):
    """Every step is also held to the rules that the property tests check."""

    def __init__(self, **settings):
        self.judge = Judge()
        super().__init__(**settings)

    def apply(self, command):
        events = super().apply(command)
        check_step(self.engine, self.judge, command, events)
        return events


def trades(events):
    """Each as "5@1.15 BUYER SELLER"."""
    return [
        f"{e.size}@{x.dollars(e.price)} {_name(e.buyer)} {_name(e.seller)}" for e in only(x.Trade, events)
    ]


def _name(party):
    return party.order_id or party.member


def cancels(events):
    return [(event.order_id, event.size, event.reason.name) for event in only(x.Cancelled, events)]


def _sides(bid, offer):
    return dict(zip(("bid_size", "bid", "offer_size", "offer"), lot(bid) + lot(offer), strict=True))
