"""The real engine, with its events handed to telemetry as the server would hand them."""

import exchange as x

SERIES = "XYZ350119C00050000"
START = 1_767_625_200 * x.SECOND
TRACE_ID = "4bf92f3577b34da6a3ce929d0e0e4736"
CALLER_ID = "00f067aa0ba902b7"
TRACEPARENT = f"00-{TRACE_ID}-{CALLER_ID}-01"


def order(order_id, size=5, price="1.15", side=x.Side.BUY, **terms):
    terms = {"series": SERIES, **terms}
    return x.NewOrder(order_id=order_id, side=side, size=size, price=x.price(price), **terms)


def away(price="1.12", size=5, venue="CBOE"):
    return x.AwayQuote(venue=venue, series=SERIES, offer=x.price(price), offer_size=size)


def reply(route_id, *sizes):
    return x.RouteReply(route_id=route_id, fills=[x.Fill(size=size, price=x.price("1.12")) for size in sizes])


def attributes(item):
    """Those of a span or span event, without their prefix and the sequence number."""
    found = {key.removeprefix("exchange."): value for key, value in item.attributes.items()}
    found.pop("sequence", None)
    return found


def notes(span):
    return [(event.name, attributes(event)) for event in span.events]


def names(span):
    return [event.name for event in span.events]


class Desk:
    def __init__(self, telemetry, exporter=None):
        self.telemetry, self.exporter, self.engine = telemetry, exporter, x.Engine()
        self.open = set()
        self.engine.apply(x.AdvanceClock(to=START))
        self.engine.apply(x.ListSeries(series=SERIES))

    def do(self, *commands):
        """Commit one batch, and return its events."""
        steps = [(command, self.engine.apply(command)) for command in commands]
        self.open |= {each.order_id for _, events in steps for each in events if isinstance(each, x.Accepted)}
        finished = {order_id for order_id in self.open if self.engine.order(order_id) is None}
        self.open -= finished
        self.telemetry.committed(steps, finished, waited=1_000_000, took=2_000_000)
        return [event for _, events in steps for event in events]

    def wait(self, milliseconds, late=False):
        self.do(x.AdvanceClock(to=self.engine.now + milliseconds * x.MILLISECOND, late=late))

    def route(self, order_id="A", **terms):
        """Leave a FIND order with all its 5 contracts at CBOE, as route `order_id`.1."""
        self.do(away(), order(order_id, routing=x.Routing.FIND, **terms))
        self.do(x.AdvanceClock(to=self.engine.next_timer()))

    def spans(self, name=None, order_id=None):
        self.telemetry.flush()
        return [
            span
            for span in self.exporter.get_finished_spans()
            if name in (None, span.name) and order_id in (None, span.attributes["exchange.order_id"])
        ]

    def span(self, name, order_id=None):
        (found,) = self.spans(name, order_id)
        return found
