from dataclasses import replace
from datetime import timedelta
from decimal import Decimal

from exchange_client import FeeRate, FeeSchedule, FirmLimits, MarketWideLimits, Port, Quote, QuoteLimits


def refusal(outcome):
    return outcome.rejection and outcome.rejection.reason


def test_the_kill_switch_and_re_entry(shared, buyer, series):
    terms = {"series": series, "size": 1, "price": "1"}
    name = buyer.buy(**terms).order.member
    reports = buyer.kill_switch().reports
    assert {report.kind for report in reports} == {"CANCELLED", "RESTRICTED"}
    assert [each.restriction for each in buyer.risk().restrictions] == ["KILL_SWITCH"]
    assert name in [member.name for member in shared.ops.limits().restricted]
    assert refusal(buyer.buy(**terms)) == "KILL_SWITCH"
    assert shared.ops.reenable_member(name).accepted
    assert buyer.buy(**terms).accepted
    assert shared.ops.kill_member(name).accepted
    assert buyer.orders() == []


def test_a_threshold_removes_quotes_until_re_entry(buyer, seller, root, option):
    limits = QuoteLimits(
        root=root, interval=timedelta(seconds=5), percentage=900, volume=3, delta=80, vega=70
    )
    assert seller.set_quote_limits(limits).accepted
    quote = Quote(series=option, offer="1.10", offer_size=10)
    seller.quote(quote)
    buyer.buy(series=option, size=4, price="1.10")
    risk = seller.risk()
    assert (risk.quote_limits, risk.restrictions[0].root) == ((limits,), root)
    assert refusal(seller.quote(quote)) == "QUOTES_REMOVED"
    assert seller.reenter_quotes(root=root).reports[0].kind == "REENTERED"
    assert seller.quote(quote).accepted


def test_a_members_port_and_market_wide_limits(shared, series):
    limits = MarketWideLimits(max_orders=2, orders_interval=timedelta(hours=1), cancel_on_breach=True)
    assert shared.ops.put_member("FAST", roles="member", port="otto", limits=limits).accepted
    [member] = [each for each in shared.ops.members() if each.name == "FAST"]
    assert (member.port, member.limits) == (Port.OTTO, limits)
    fast, terms = shared.client("FAST"), {"series": series, "size": 1, "price": "1"}
    assert refusal(fast.buy(**terms, routing="FIND")) == "WRONG_PORT"
    assert fast.buy(**terms).order.port is Port.OTTO
    assert [refusal(fast.buy(**terms)) for _ in range(3)][-1] == "MARKET_WIDE_RISK"
    assert fast.orders() == []


def test_a_firms_limits_are_looked_up_changed_and_sent_back(shared, series):
    def status():
        return next(each for each in shared.ops.limits().firms if each.limits.firm == "CAPPED")

    limits = FirmLimits(firm="CAPPED", max_order_value=Decimal(500), max_daily_size=2**32)
    assert shared.ops.set_firm_limits(limits).accepted
    capped = shared.client("CAPPED")
    assert [refusal(capped.buy(series=series, size=n, price="1")) for n in (5, 6)] == [
        None,
        "ORDER_VALUE_LIMIT",
    ]
    assert (status().limits, status().value_today, status().size_today) == (limits, 500, 5)
    assert shared.ops.set_firm_limits(replace(status().limits, max_order_size=1)).accepted
    assert refusal(capped.buy(series=series, size=2, price="1")) == "ORDER_SIZE_LIMIT"


def test_fees(exchange):
    rebate = FeeRate(per_contract=Decimal("-0.20"), liquidity="MAKER", select=False, root="XYZ")
    schedule = FeeSchedule(
        rates=(rebate, FeeRate(per_contract=Decimal("0.45"), capacity="MARKET_MAKER")),
        marketing_fee=Decimal("0.70"),
    )
    assert exchange.ops.define_class("XYZ", increments="nickel").accepted
    assert exchange.ops.set_fees(schedule).accepted
    assert exchange.ops.limits().fees == schedule
    terms = {"series": exchange.series, "size": 2, "price": "1"}
    exchange.client().sell(**terms, capacity="PRIORITY_CUSTOMER")
    fills = [
        each for each in exchange.client().buy(**terms, capacity="MARKET_MAKER").reports if each.execution
    ]
    paid = {fill.side: (str(fill.execution.fee), str(fill.execution.marketing_fee)) for fill in fills}
    assert paid == {"BUY": ("0.90", "1.40"), "SELL": ("-0.40", "0.00")}
