"""Swap buys and sells, reflect every price about $5.00, and the events must be the reflection too."""

from collections import Counter

import pytest

import exchange as x
from exchange.engine.record import Record
from tests.engine.flow import Flow
from tests.engine.flow_auctions import crowd
from tests.engine.invalid import changed
from tests.engine.ledger import CONTRA
from tests.engine.test_properties import SEEDS, STEPS, noting

CENTRE = x.price("5.00")
PRICES = ("price", "limit", "booked", "displayed", "bid", "offer", "stop_price", "auto_match_limit")
UNEVEN = (x.BulkQuote, x.SetMarketAccess, x.Halt, x.SetSession)
PAIRS = (("bid", "offer"), ("bid_size", "offer_size"), ("buyer", "seller"))


@pytest.mark.parametrize("seed", SEEDS[: len(SEEDS) // 2])
def test_a_sell_mirrors_a_buy(seed):
    flow = Flow(
        seed, classes={"SPY": "all-penny"}, centres={"SPY270115C00590000": CENTRE}, complex_orders=False
    )
    if seed % 2:
        crowd(flow)
    engine, mirror = x.Engine(), x.Engine()
    setup = flow.setup()
    for number in range(STEPS):
        command = symmetric(flow, setup[number] if number < len(setup) else flow.next())
        if command is None:
            continue
        with noting(seed, number, command):
            events = engine.apply(command)
            flow.see(events)
            assert summary(mirror.apply(reflect(command))) == summary(map(reflect, events))


def symmetric(flow, command):
    """Leave out what the rules treat unevenly: a quote's bid enters first, prices end at zero, values grow
    with the price, and an opening rounds up and measures widths from the bid."""
    fields = command.as_dict()
    if isinstance(command, UNEVEN) or any(map(fields.get, ("rotate", "max_order_value", "max_daily_value"))):
        return None
    if fields.get("order_type") is x.OrderType.MARKET:
        return None
    prices = [fields[name] for name in PRICES if fields.get(name) is not None]
    if fields.get("stop_price") == 0:
        prices.pop()  # it is no stop
    if any(abs(price - CENTRE) > CENTRE // 5 for price in prices):
        return None
    if isinstance(command, x.Quote):
        return changed(command, **{flow.pick("bid_size", "offer_size"): 0})
    return command


def reflect(value):
    if isinstance(value, list):
        return [reflect(each) for each in value]
    if not isinstance(value, Record):
        return CONTRA[value] if isinstance(value, x.Side) else value
    fields = {name: reflect(each) for name, each in value.as_dict().items()}
    fields.update({name: 2 * CENTRE - fields[name] for name in PRICES if fields.get(name)})
    if isinstance(value, x.NewAuction):
        fields["stock_shares"] = -value.stock_shares
    if isinstance(value, x.StockSent):
        fields["price"] = value.price
    for one, other in PAIRS:
        if one in fields:
            fields[one], fields[other] = fields[other], fields[one]
    return type(value)(**fields)


def summary(events):
    """Quotes withdrawn together go bids first, and a refusal's sentence may name a price."""
    events = [changed(event, text="") if isinstance(event, x.Rejected) else event for event in events]
    withdrawn = Counter(event for event in events if isinstance(event, x.Withdrawn))
    return withdrawn, [event for event in events if not isinstance(event, x.Withdrawn)]
