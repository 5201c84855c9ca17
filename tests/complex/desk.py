"""A few series and their strategies, driven in few words. Every step is held to the property tests' rules."""

import exchange as x
from tests.complex.flow import BUY, SELL
from tests.complex.inspection import check_step
from tests.complex.judge import Judge
from tests.engine.desk import lot

C50, C55, C60 = (f"XYZ270115C000{strike}000" for strike in (50, 55, 60))
VERTICAL = f"+1:{C50},-1:{C55}"
TWO_CALLS = f"+1:{C50},+1:{C55}"  # it may not leg in
CUSTOMER = {"capacity": x.Capacity.PRIORITY_CUSTOMER}


class Desk:
    """It begins with C50 at 2.00 to 2.10 and C55 at 1.00 to 1.10, so the vertical at 0.90 to 1.10."""

    def __init__(self, **settings):
        self.engine, self.judge = x.Engine(), Judge()
        self.apply(x.DefineClass(root="XYZ", leg_trade_through=x.price("0.10"), **settings))
        for series in (C50, C55, C60):
            self.apply(x.ListSeries(series=series))
        self.quote_both()

    def apply(self, command):
        events = self.engine.apply(command)
        check_step(self.engine, self.judge, command, events)
        return events

    def quote_both(self):
        return self.quote("M1", C50, "10@2.00", "10@2.10") + self.quote("M2", C55, "10@1.00", "10@1.10")

    def quote(self, member, series, bid, offer):
        return self.apply(x.Quote(member=member, series=series, **_sides(bid, offer)))

    def away(self, series, bid, offer):
        return self.apply(x.AwayQuote(venue="CBOE", series=series, **_sides(bid, offer)))

    def buy(self, order_id, text, series=VERTICAL, **terms):
        return self.apply(_order(order_id, BUY, text, series, terms))

    def sell(self, order_id, text, series=VERTICAL, **terms):
        return self.apply(_order(order_id, SELL, text, series, terms))

    def auction(self, text, mechanism=x.Mechanism.PIM, series=VERTICAL, name="A", **contra_terms):
        """The order `name` buys, and its contra order is that and an "I"."""
        order = _order(name, BUY, text, series, CUSTOMER)
        contra = _order(name + "I", SELL, text, series, {**CUSTOMER, **contra_terms})
        return self.apply(x.NewAuction(mechanism=mechanism, order=order, contras=[contra]))

    def wait(self):
        return self.apply(x.AdvanceClock(to=self.engine.now + 100 * x.MILLISECOND))


def _order(order_id, side, text, series, terms):
    size, price = lot(text)
    kind = x.OrderType.MARKET if text.endswith("MKT") else x.OrderType.LIMIT
    terms = {"member": order_id, "size": size, "price": price, "order_type": kind, **terms}
    return x.NewOrder(order_id=order_id, series=series, side=side, **terms)


def _sides(bid, offer):
    return dict(zip(("bid_size", "bid", "offer_size", "offer"), lot(bid) + lot(offer), strict=True))


def fills(events):
    """Each as "5@1.05 BUYER SELLER", or for an order that legs in, "5@1.05 ORDER legs"."""
    found = []
    for event in events:
        if isinstance(event, x.SpreadTrade):
            found.append(
                f"{event.size}@{x.dollars(event.price)} {event.buyer.order_id} {event.seller.order_id}"
            )
        elif isinstance(event, x.LeggedIn):
            found.append(f"{event.size}@{x.dollars(event.price)} {event.order_id} legs")
    return found
