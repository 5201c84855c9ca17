"""The seeded flow's protections, set low enough to be reached, and its clearing."""

import exchange as x
from exchange.engine.prices import CENT

MARKET_MAKERS = ("PMM", "MM1", "MM2", "MM3")
MEMBERS = ("ALFA", "BRAVO", "MM1")


def first_settings(flow):
    """Each seed begins with protections of its own, and some begin before the open."""
    ranges = [_trade_range(flow, root) for root in flow.classes if flow.chance(0.5)]
    others = [flow.pick(set_limits, set_protections, _fees)(flow) for _ in range(flow.pick(0, 2, 5))]
    return ranges + others + [x.SetSession(session=x.Session.PREOPEN)] * flow.chance(0.3)


def set_limits(flow):
    return flow.pick(_member_limits, _quote_limits, _quote_limits, _firm_limits, _market_access)(flow)


def _interval(flow):
    return flow.pick(100, 1000, 30_000) * x.MILLISECOND


def _member_limits(flow):
    return x.SetMemberLimits(
        member=flow.pick(*MEMBERS, "PMM"),
        firm=flow.pick("", "", "HOUSE"),
        max_orders=flow.pick(0, 0, 5, 12),
        orders_interval=_interval(flow),
        max_contracts=flow.pick(0, 0, 15, 60),
        contracts_interval=_interval(flow),
        cancel_on_breach=flow.chance(0.5),
        max_purges=flow.pick(0, 1, 1, 2),
        purges_interval=30 * x.SECOND,
    )


def _quote_limits(flow):
    thresholds = {name: flow.pick(0, 0, 3, 15) for name in ("volume", "delta", "vega")}
    return x.SetQuoteLimits(
        member=flow.pick("PMM", "MM1", *MARKET_MAKERS),
        root=flow.pick("", "", *flow.classes),
        interval=_interval(flow),
        percentage=flow.pick(0, 50, 150),
        **thresholds,
    )


def _firm_limits(flow):
    limits = flow.pick(
        {},
        {"max_order_value": x.price("3000")},
        {"max_daily_value": x.price("20000")},
        {"max_order_size": 12},
        {"max_daily_size": 120},
    )
    return x.SetFirmLimits(firm=flow.pick("ALFA", "HOUSE"), **limits)


def _market_access(flow):
    size, value = flow.pick(0, 0, 10), flow.pick(0, 0, x.price("2000"))
    return x.SetMarketAccess(member=flow.pick(*MEMBERS), max_size=size, max_value=value)


def set_protections(flow):
    root = flow.pick(*flow.classes)
    settings = flow.pick(
        {"max_size": flow.pick(40, 10_000), "min_quote_size": flow.pick(1, 1, 3)},
        {"market_order_timeout": flow.pick(50, 300, 4000) * x.MILLISECOND, "seed": flow.pick(0, 7)},
        {"price_protection": flow.chance(0.8), "price_protection_amount": flow.pick(0, 5, 100) * CENT},
        {"max_market_spread": flow.pick(5, 500) * CENT},
        {"imbalance_timer": flow.pick(50, 200) * x.MILLISECOND, "extra_imbalances": flow.pick(0, 1, 2)},
        {"opening_range": flow.pick(0, 2, 10) * CENT, "quality_width": flow.pick(0, 2, 10) * CENT},
    )
    return _trade_range(flow, root) if flow.chance(0.25) else x.DefineClass(root=root, **settings)


def _trade_range(flow, root):
    return x.DefineClass(
        root=root,
        trade_range=flow.chance(0.9),
        trade_range_low=flow.pick(0, 1, 2, 5, 40) * CENT,
        trade_range_middle=flow.pick(1, 2, 5, 10, 80) * CENT,
        trade_range_percent=flow.pick(1, 10),
        posting_period=flow.pick(50, 250) * x.MILLISECOND,
        max_trade_ranges=flow.pick(1, 2, 5),
    )


def kill_switch(flow):
    return x.KillSwitch(member=flow.pick(*MEMBERS))


def clearing(flow):
    return flow.pick(_fees, _allocation)(flow)


def _fees(flow):
    rates = [
        x.FeeRate(
            per_contract=flow.pick(-20, 0, 45) * CENT,
            capacity=flow.pick(None, None, *x.Capacity),
            liquidity=flow.pick(None, None, *x.Liquidity),
            select=flow.pick(None, None, True, False),
            root=flow.pick("", "", *flow.classes),
        )
        for _ in range(flow.pick(0, 3, 6))
    ]
    return x.SetFees(rates=rates, marketing_fee=flow.pick(0, 70) * CENT)


def _allocation(flow):
    shares = [
        x.AccountShare(size=flow.size(), account="ACCT1"),
        x.AccountShare(
            size=1, account="ACCT2", give_up="0123", cmta="0456", position_effect=x.PositionEffect.CLOSE
        ),
    ]
    size = sum(share.size for share in shares)
    return x.AllocateExecution(
        member=flow.pick(*MEMBERS),
        execution_id=f"E{flow.count}",
        series=flow.series(),
        size=size,
        shares=shares,
    )
