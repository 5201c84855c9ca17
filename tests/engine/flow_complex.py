"""The seeded flow's Complex Orders: a few strategies of its series, written in several ways."""

import exchange as x
from exchange.engine.complex.notation import write_legs
from exchange.engine.prices import CENT
from tests.engine.flow_risk import MARKET_MAKERS, MEMBERS
from tests.engine.ledger import SIGN

STOCK_PRICE = x.price("50.00")
# The ratios of a class's series, and then of its stock.
_SHAPES = [((1, -1), 0)] * 4 + [((1, 1), 0), ((1, -2), 0), ((1, -1, 1), 0), ((-1,), 1), ((1, -1), 1)]


def first_settings(flow):
    """Also chooses the seed's strategies: so few that their orders meet."""
    flow.strategies = [_legs(flow) for _ in range(flow.pick(1, 2, 4))]
    legging = [x.DefineClass(root=root, legging_orders=flow.chance(0.8)) for root in flow.classes]
    return legging + [_stock_quote(flow, root) for root in flow.classes]


def _legs(flow):
    first = flow.series()
    root = first[:-15]
    others = [series for series in flow.centres if series[:-15] == root and series != first]
    flow.random.shuffle(others)
    ratios, lots = flow.pick(*[shape for shape in _SHAPES if len(shape[0]) <= len(others) + 1])
    return list(zip(ratios, [first, *others], strict=False)) + [(lots, root)] * (lots != 0)


def strategy(flow, side, low, high):
    """A strategy as written, and a net price `low` to `high` steps more aggressive than its centre."""
    way = flow.pick(1, 1, -1)
    legs = [(way * ratio, symbol) for ratio, symbol in flow.pick(*flow.strategies or [_legs(flow)])]
    flow.random.shuffle(legs)
    centre = sum(ratio * flow.centres.get(symbol, STOCK_PRICE) for ratio, symbol in legs)
    return write_legs(legs), centre + SIGN[side] * flow.random.randint(low, high) * flow.pick(1, 1, 3) * CENT


def complex_order(flow):
    side = flow.pick(*x.Side)
    series, price = strategy(flow, side, -5, 4)
    time_in_force = flow.pick(*[x.TimeInForce.DAY] * 8, *[x.TimeInForce.GTC] * 3, *x.TimeInForce)
    is_market = flow.chance(0.06)
    return x.NewOrder(
        order_id=flow.new_id(),
        series=series,
        side=side,
        size=flow.size(),
        price=0 if is_market else price,
        order_type=x.OrderType.MARKET if is_market else x.OrderType.LIMIT,
        time_in_force=time_in_force,
        expire_date=flow.day.later(1) if time_in_force is x.TimeInForce.GTD else "",
        all_or_none=time_in_force is x.TimeInForce.IOC and flow.chance(0.3),
        capacity=x.Capacity.PRIORITY_CUSTOMER if flow.chance(0.25) else flow.pick(*x.Capacity),
        member=flow.pick(*MEMBERS),
        preferred=flow.pick(*MARKET_MAKERS) if flow.chance(0.2) else "",
        expose=flow.chance(0.25),
        do_not_trade_through=flow.chance(0.2),
        attributable=flow.chance(0.1),
        cancel_on_disconnect=flow.chance(0.1),
    )


def replace(flow, order):
    return x.ReplaceOrder(
        order_id=order.order_id,
        size=flow.pick(None, flow.size(), flow.random.randint(0, order.size)),
        price=flow.pick(None, order.price + flow.random.randint(-4, 4) * CENT),
        member=flow.pick("", order.member),
    )


def settings(flow):
    root = flow.pick(*flow.classes)
    changes = flow.pick(
        {"legging_orders": flow.chance(0.8), "max_legging_legs": flow.pick(2, 5)},
        {"leg_trade_through": flow.pick(0, 2, 10) * CENT, "strategy_margin": flow.pick(0, 10) * CENT},
        {
            "complex_protection_amount": flow.pick(5, 200) * CENT,
            "complex_protection_percent": flow.pick(1, 10),
        },
    )
    return _stock_quote(flow, root) if flow.chance(0.7) else x.DefineClass(root=root, **changes)


def _stock_quote(flow, root):
    bid, offer = (STOCK_PRICE + way * flow.pick(0, 1, 3, 10) * CENT for way in (-1, 1))
    return x.StockQuote(underlying=root, bid=0 if flow.chance(0.05) else bid, offer=offer)
