"""The seeded flow's auctions and crosses, their responses, and the broker-dealer's answers."""

import exchange as x
from exchange.engine.complex.notation import is_strategy
from exchange.engine.prices import CENT
from tests.engine import flow_complex
from tests.engine.flow_risk import MARKET_MAKERS, MEMBERS
from tests.engine.invalid import changed
from tests.engine.ledger import CONTRA, CROSSES, SIGN

# How often each is drawn, and its least size.
_MECHANISMS = {
    x.Mechanism.PIM: (8, 1),
    x.Mechanism.FACILITATION: (5, 50),
    x.Mechanism.SOLICITATION: (4, 500),
    x.Mechanism.BLOCK: (3, 50),
    x.Mechanism.CUSTOMER_CROSS: (2, 1),
    x.Mechanism.QCC: (3, 1000),
}


class Auctions:
    """What is in progress, as the events have told it."""

    def __init__(self):
        self.running = {}  # the AuctionStarted of each, by id
        self.stock_ids = []

    def see(self, event):
        if isinstance(event, x.AuctionStarted):
            self.running[event.order_id] = event
        elif isinstance(event, x.AuctionEnded):
            self.running.pop(event.order_id, None)
        elif isinstance(event, x.StockSent):
            self.stock_ids.append(event.stock_id)
        elif isinstance(event, x.StockSettled) and event.stock_id in self.stock_ids:
            self.stock_ids.remove(event.stock_id)


def new_auction(flow):
    mechanism = flow.random.choices(list(_MECHANISMS), [weight for weight, _ in _MECHANISMS.values()])[0]
    order = _auctioned(flow, mechanism)
    sizes = [] if mechanism is x.Mechanism.BLOCK else [order.size]
    if mechanism is x.Mechanism.QCC and flow.chance(0.5):
        sizes = [order.size - 300, 200, 100]
    contras = [_contra(flow, mechanism, order, size) for size in sizes]
    command = x.NewAuction(
        mechanism=mechanism, order=order, contras=contras, **_options(flow, mechanism, order)
    )
    return _spoil(flow, command) if flow.chance(0.06) else command


def _auctioned(flow, mechanism):
    side, is_cross = flow.pick(*x.Side), mechanism in CROSSES
    if flow.complex_orders and mechanism is not x.Mechanism.BLOCK and flow.chance(0.3):
        series, price = flow_complex.strategy(flow, side, -1, 1)
    else:
        series = flow.series()
        price = flow.price(series, side, -2, 1) + (0 if is_cross else flow.pick(-1, 0, 0, 0, 1) * CENT)
    is_customer = mechanism is x.Mechanism.CUSTOMER_CROSS or flow.chance(0.6)
    return x.NewOrder(
        order_id=flow.new_id(),
        series=series,
        side=side,
        size=_MECHANISMS[mechanism][1] - 1 + flow.size(),
        price=price,
        capacity=x.Capacity.PRIORITY_CUSTOMER if is_customer else flow.pick(*x.Capacity),
        member=flow.pick(*MEMBERS),
        iso=not is_cross and not is_strategy(series) and flow.chance(0.25),
        time_in_force=flow.pick(x.TimeInForce.DAY, x.TimeInForce.IOC),
        cancel_on_disconnect=flow.chance(0.1),
        attributable=flow.chance(0.2),
    )


def _contra(flow, mechanism, order, size):
    return changed(
        order,
        order_id=flow.new_id(),
        side=CONTRA[order.side],
        size=size,
        capacity=order.capacity if mechanism is x.Mechanism.CUSTOMER_CROSS else flow.pick(*x.Capacity),
        member=flow.pick(order.member, order.member, *MEMBERS),
        iso=False,
    )


def _options(flow, mechanism, order):
    if mechanism in (x.Mechanism.PIM, x.Mechanism.FACILITATION):
        limit = order.price - SIGN[order.side] * flow.pick(0, 1, 2) * CENT
        matching = flow.pick({}, {}, {"auto_match": True}, {"auto_match": True, "auto_match_limit": limit})
        return {"share": flow.pick(40, 40, 40, 15, 0), **matching}
    if mechanism is x.Mechanism.BLOCK:
        return {name: flow.chance(0.3) for name in ("hide_side", "hide_price", "hide_size")}
    if mechanism is x.Mechanism.QCC and flow.chance(0.6):
        return {"stock_shares": flow.pick(-100, 50) * order.size, "stock_price": flow_complex.STOCK_PRICE}
    return {}


def _spoil(flow, command):
    changes = flow.pick(
        {"mechanism": flow.pick(*x.Mechanism)},
        {"contras": flow.pick([], [command.order], command.contras * 2)},
        {
            "order": changed(
                command.order, **flow.pick({"size": 1}, {"display_size": 1}, {"auction_id": "O1"})
            )
        },
        {"share": flow.pick(-1, 41)},
        {"auto_match_limit": command.order.price},
        {"hide_size": True},
        {"stock_shares": 100},
    )
    return changed(command, **changes)


def take_part(flow):
    """Respond to an auction, or change what is in one."""
    running = [each for each in flow.auctions.running.values() if each.order_id in flow.orders]
    if not running:
        return new_auction(flow) if flow.chance(0.15) else flow.order()
    started = flow.pick(*running)
    agency = flow.orders[started.order_id]
    responses = [each for each in flow.orders.values() if each.auction_id == agency.order_id]
    if responses and flow.chance(0.2):
        return _change(flow, agency, flow.pick(*responses))
    if flow.chance(0.08):
        order_id = flow.pick(agency.order_id, *[started.contra_id] * 4)
        return x.ReplaceOrder(order_id=order_id, price=_response_price(flow, agency))
    return _response(flow, agency)


def _response(flow, agency):
    return x.NewOrder(
        order_id=flow.new_id(),
        auction_id="O1" if flow.chance(0.02) else agency.order_id,
        series=agency.series,
        side=agency.side if flow.chance(0.04) else CONTRA[agency.side],
        size=_response_size(flow, agency),
        price=_response_price(flow, agency),
        capacity=x.Capacity.PRIORITY_CUSTOMER if flow.chance(0.25) else flow.pick(*x.Capacity),
        member=flow.pick(*MARKET_MAKERS, *MEMBERS),
        cancel_on_disconnect=flow.chance(0.1),
    )


def _change(flow, agency, response):
    if flow.chance(0.3):
        return x.CancelOrder(order_id=response.order_id, member=response.member)
    return x.ReplaceOrder(
        order_id=response.order_id,
        size=flow.pick(None, _response_size(flow, agency), flow.random.randint(0, response.size)),
        price=flow.pick(None, _response_price(flow, agency)),
    )


def _response_size(flow, agency):
    return flow.pick(flow.size(), flow.random.randint(1, agency.size), agency.size // 3 + 1, agency.size + 5)


def _response_price(flow, agency):
    return agency.price - SIGN[agency.side] * flow.pick(-1, 0, 0, 0, 1, 1, 2, 4) * CENT


def crowd(flow):
    """Make most of the flow auctions and their responses, in one series."""
    flow.mix.update({new_auction: 30, take_part: 90})
    flow.favour[flow.random.randrange(len(flow.favour))] = 500


def broker_dealer(flow):
    if not flow.auctions.stock_ids and flow.chance(0.97):
        return flow.away_quote()
    stock_id = flow.pick(*flow.auctions.stock_ids or ["nothing-S1"])
    if flow.chance(0.25):
        return x.StockOverdue(stock_id=stock_id)
    executed = flow.chance(0.7)
    return x.StockReply(stock_id=stock_id, executed=executed, text="" if executed else "no shares to borrow")
