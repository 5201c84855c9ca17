"""The seeded flow's orders: every term, mostly in combinations that the series' state allows."""

import exchange as x
from exchange.engine.prices import CENT
from tests.engine.flow_risk import MARKET_MAKERS, MEMBERS


def new_order(flow):
    series, side, size = flow.series(), flow.pick(*x.Side), flow.size()
    terms = {
        "order_id": flow.new_id(),
        "series": series.lower() if flow.chance(0.02) else series,
        "side": side,
        "size": size,
        "price": flow.price(series, side, -3, 4) + (200 * CENT if flow.chance(0.02) else 0),
        "capacity": x.Capacity.PRIORITY_CUSTOMER if flow.chance(0.25) else flow.pick(*x.Capacity),
        "member": flow.pick(*MEMBERS),
        "routing": flow.pick(*x.Routing),
        "preferred": flow.pick(*MARKET_MAKERS) if flow.chance(0.2) else "",
        "port": flow.pick(x.Port.FIX, x.Port.FIX, x.Port.PRECISE),
        **_details(flow),
    }
    weights = [
        when_open if flow.day.is_open(series) else otherwise for when_open, otherwise in _KINDS.values()
    ]
    flow.random.choices(list(_KINDS), weights)[0](flow, terms)
    return x.NewOrder(**terms)


def _details(flow):
    cleared = flow.chance(0.15)
    return {
        "attributable": flow.chance(0.1),
        "cancel_on_disconnect": flow.chance(0.1),
        "client_order_id": f"c{flow.count}" if flow.chance(0.3) else "",
        "position_effect": x.PositionEffect.CLOSE if flow.chance(0.3) else x.PositionEffect.OPEN,
        "account": "ACCT1" if cleared else "",
        "give_up": "0123" if cleared else "",
        "cmta": "0456" if cleared else "",
    }


def _maybe_market(flow, terms, probability):
    if flow.chance(probability):
        terms.update(order_type=x.OrderType.MARKET, price=0, timed_cancel=flow.chance(0.4))
    elif flow.chance(0.22):
        shown = flow.random.randint(1, terms["size"])
        spread = flow.pick(0, flow.random.randrange(shown))
        terms.update(display_size=shown, refresh=flow.pick(*x.Refresh), refresh_range=spread)


def _resting(flow, terms, market=0.08):
    _maybe_market(flow, terms, market)
    terms["time_in_force"] = flow.pick(*[x.TimeInForce.DAY, x.TimeInForce.GTC] * 2, x.TimeInForce.GTD)
    if terms["time_in_force"] is x.TimeInForce.GTD:
        terms["expire_date"] = flow.pick(flow.day.date, flow.day.later(1), "2027-06-01")


def _immediate(flow, terms):
    _maybe_market(flow, terms, 0.08)
    terms["time_in_force"] = x.TimeInForce.FOK if flow.chance(0.2) else x.TimeInForce.IOC
    terms.update(iso=terms["price"] > 0 and flow.chance(0.4), all_or_none=flow.chance(0.2))
    if flow.chance(0.15):
        _through_sqf(flow, terms)


def _stop(flow, terms):
    _resting(flow, terms, market=0.4)
    terms["stop_price"] = flow.price(terms["series"].upper(), terms["side"], -2, 4)


def _add_liquidity(flow, terms):
    _resting(flow, terms, market=0)
    terms["add_liquidity"] = flow.pick(x.PostOnly.CANCEL, x.PostOnly.REPRICE, x.PostOnly.REPRICE)


def _opening_only(flow, terms):
    _maybe_market(flow, terms, 0.15)
    terms["time_in_force"] = x.TimeInForce.OPG


def _opening_sweep(flow, terms):
    _through_sqf(flow, terms)
    terms["order_type"] = x.OrderType.OPENING_SWEEP


def _through_otto(flow, terms):
    _maybe_market(flow, terms, 0.08)
    terms.update(port=x.Port.OTTO, routing=x.Routing.DNR)


def _through_sqf(flow, terms):
    terms.update(
        port=x.Port.SQF,
        routing=x.Routing.DNR,
        capacity=x.Capacity.MARKET_MAKER,
        member=flow.pick(*MARKET_MAKERS),
    )


# How often each is drawn while the series is open, and while it is not.
_KINDS = {
    _resting: (62, 62),
    _immediate: (15, 3),
    _stop: (9, 8),
    _add_liquidity: (9, 2),
    _opening_only: (1, 12),
    _opening_sweep: (0.5, 7),
    _through_otto: (4, 4),
}
