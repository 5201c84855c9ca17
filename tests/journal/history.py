"""What must hold however often the exchange died, once every request, route and stock leg is answered."""

from collections import Counter, defaultdict

import exchange as x
from tests.journal.rig import kind_of


def check_history(traders, markets, books, reports, orders):
    """`reports` and `orders` are each member's, read afresh at the end. Gives the count of each kind."""
    for trader in traders:
        _check_told(trader, reports[trader.name])
        _check_kill_switch(reports[trader.name])
        _check_orders(trader, reports[trader.name], orders[trader.name])
        _check_auctions(reports[trader.name], orders[trader.name])
    everything = [report for each in reports.values() for report in each]
    fills = [report for report in everything if kind_of(report) == "FILL"]
    assert len({fill.execution.execution_id for fill in fills}) == len(fills), "an execution id is repeated"
    order_ids = [order.order_id for each in orders.values() for order in each]
    assert len(set(order_ids)) == len(order_ids), "an order id was given out twice"
    _check_trades([fill for fill in fills if not fill.venue])
    for market in markets:
        _check_routes(market, [report for report in everything if report.venue == market.name])
    _check_stock(books.entries(), everything)
    return Counter(map(_counted_as, everything)) + Counter(f"stock {what}" for _, what in books.entries())


def _counted_as(report):
    special = {
        x.Liquidity.ROUTED: "AWAY_FILL",
        x.Liquidity.OPENING: "OPENING_FILL",
        x.Liquidity.RESPONSE: "RESPONSE_FILL",
    }
    if report.execution.legs:
        return "COMPLEX_FILL"
    return special.get(report.execution.liquidity, kind_of(report))


def _check_told(trader, reports):
    assert not trader.unanswered
    assert [report.sequence for report in reports] == list(range(1, len(reports) + 1))
    assert trader.heard == reports, f"{trader.name} was told something other than what is stored"
    told = [report for outcome in trader.outcomes.values() for report in outcome.reports]
    for report in told:
        assert reports[report.sequence - 1 : report.sequence] == [report], "an acknowledged report is lost"
    answers = {report.sequence for report in told}
    assert len(answers) == len(told)
    for report in reports:
        if kind_of(report) in ("ACCEPTED", "REJECTED", "REPLACED"):
            assert report.sequence in answers, f"a request was carried out twice: {report}"


def _check_kill_switch(reports):
    is_on = False
    for kind in map(kind_of, reports):
        is_on = {"RESTRICTED": True, "REENTERED": False}.get(kind, is_on)
        assert not (is_on and kind == "ACCEPTED"), "a Kill Switch was forgotten"


def _check_orders(trader, reports, orders):
    assert sorted(order.terms.client_order_id for order in orders) == sorted(trader.order_ids)
    latest, filled = {}, Counter()
    for report in reports:
        latest[report.order.order_id] = report.order
        if kind_of(report) == "FILL":
            filled[report.order.order_id] += report.size
    for order in orders:
        assert order == latest[order.order_id]
        assert (order.filled, order.away) == (filled[order.order_id], 0)


def _check_trades(fills):
    trades = defaultdict(list)
    for fill in fills:
        trades[fill.execution.trade_id].append(fill)
    for trade_id, parties in trades.items():
        assert len(parties) == 1 or _is_balanced(parties), f"the sides of {trade_id} differ"
    # A Complex Order that legs in has one trade id, and those that its legs meet have others.
    assert _is_balanced(fills), "a side of a trade is missing"
    for root, count in Counter(trade_id.partition("-")[0] for trade_id in trades).items():
        assert all(f"{root}-{number + 1}" in trades for number in range(count)), "a trade is missing"


def _is_balanced(fills):
    bought = Counter()
    for fill in fills:
        for lot in fill.execution.legs or [fill]:
            bought[lot.series, lot.price] += lot.size if lot.side == x.Side.BUY else -lot.size
    return not any(bought.values())


def _check_auctions(reports, orders):
    running, guaranteed = set(), set()
    for report in reports:
        order_id = report.order.order_id
        if kind_of(report) == "AUCTION_STARTED":
            assert order_id not in running
            running.add(order_id)
        elif kind_of(report) == "AUCTION_ENDED":
            assert order_id in running, f"auction {order_id} concluded twice"
            running.remove(order_id)
            if report.mechanism == x.Mechanism.PIM and not report.order.terms.legs:
                guaranteed.add(order_id)
    assert not running, "an auction never concluded"
    for order in orders:
        if order.order_id in guaranteed and order.terms.capacity == x.Capacity.PRIORITY_CUSTOMER:
            assert order.filled == order.terms.size, "an Agency Order did not fill exactly once"


def _check_stock(entries, reports):
    outcomes = [(stock_id.partition("-")[2], what) for stock_id, what in entries if what != "asked about"]
    assert len(dict(outcomes)) == len(outcomes), "a stock order was sent twice, or after it was reconciled"
    told = defaultdict(list)
    for report in reports:
        if report.stock_id and kind_of(report) != "STOCK_STUCK":
            told[report.stock_id].append(kind_of(report))
    ends = {each: "STOCK_SETTLED" if what == "executed" else "STOCK_NULLIFIED" for each, what in outcomes}
    assert told.keys() == ends.keys(), "a stock leg is lost"
    for stock_id, end in ends.items():
        assert Counter(told[stock_id]) == {"STOCK_PENDING": 2, end: 2}, stock_id


def _check_routes(market, reports):
    unsettled, fills = Counter(), defaultdict(list)
    for report in reports:
        sign = {"ROUTED": 1, "FILL": -1, "RETURNED": -1}.get(kind_of(report), 0)
        unsettled[report.route_id] += sign * report.size
        if kind_of(report) == "FILL":
            fills[report.route_id].append((report.size, report.price))
    executed = {route_id.partition("-")[2]: lots for route_id, lots in market.executed.items()}
    assert not any(unsettled.values()), "routed size was lost, or came back twice"
    assert executed.keys() <= unsettled.keys(), f"{market.name} was sent a route that the journal lacks"
    assert fills == {route_id: lots for route_id, lots in executed.items() if lots}
