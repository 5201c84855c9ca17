"""What must be true between commands."""

import exchange as x
from exchange.engine.engine import market_of
from tests.complex.flow import BUY, CENT, SELL, legs_of, other
from tests.complex.judge import FAR, sign


def check_step(engine, judge, command, events):
    judge.see(command, events)
    market = market_of(engine)
    _check_orders(engine, judge)
    _check_all_or_none(events)
    _check_memory(market, judge)
    books = [book for series in market.series.values() for book in (series.bids, series.offers)]
    placed = {(book.series.symbol, book.side): book.legging.open for book in books if book.legging}
    assert placed == {key: event.size for key, event in judge.legging.items()}
    for event in judge.legging.values():
        _check_legging_order(engine, judge, event)
    for strategy in market.strategies.values():
        is_open = all(leg.series.is_open() for leg in strategy.legs)
        assert strategy.is_open() == is_open
        assert is_open or not strategy.auctions
        if is_open:
            _check_nothing_could_trade(judge, strategy)


def _check_orders(engine, judge):
    orders = {key: each for key, each in judge.entries.items() if each.terms}
    assert orders.keys() == market_of(engine).orders.keys()
    for key, each in orders.items():
        view = engine.order(key)
        assert (view.series, view.side) == (each.series, each.side)
        assert (view.open, view.away, view.filled) == (each.open, each.away, each.filled)
        assert view.booked == ((each.booked or 0) if each.open else 0)


def _check_all_or_none(events):
    """An All-or-None order or a Solicitation that has traded at all has nothing cancelled."""
    traded, whole = set(), set()
    for event in events:
        if isinstance(event, x.SpreadTrade):
            traded |= {event.buyer.order_id, event.seller.order_id}
        elif isinstance(event, x.LeggedIn | x.StockPending):
            traded.add(event.order_id)
        elif isinstance(event, x.AuctionEnded) and event.mechanism is x.Mechanism.SOLICITATION:
            whole.add(event.order_id)
        elif isinstance(event, x.Cancelled) and event.order_id in traded:
            assert event.reason is not x.CancelReason.ALL_OR_NONE
            assert event.order_id not in whole


def _check_memory(market, judge):
    in_use = {each.series for each in judge.entries.values() if ":" in each.series}
    assert market.strategies.keys() == in_use == {symbol for symbol in market.watched if ":" in symbol}
    for symbol, series in market.series.items():
        assert {each.symbol for each in series.strategies} == {each for each in in_use if symbol in each}


def _sides(strategy, side):
    return [(abs(ratio), symbol, side if ratio > 0 else other(side)) for ratio, symbol in legs_of(strategy)]


def _check_legging_order(engine, judge, event):
    parent, price = judge.entries[event.order_id], sign(event.side) * event.price
    assert parent.booked is not None
    assert 0 < event.size <= parent.open
    legs = _sides(parent.series, parent.side)
    legs.remove((1, event.series, event.side))
    [(ratio, symbol, side)] = legs
    offer, _, away = judge.offer(symbol, side)
    assert ratio == 1
    assert offer <= away + judge.allowance(parent)
    assert price + offer <= sign(parent.side) * parent.limit
    assert event.size <= _size_at(judge, symbol, side, offer)
    top = engine.top(event.series)
    best, far = (top.bid, top.national_offer) if event.side is BUY else (top.offer, top.national_bid)
    assert best.price == event.price
    assert far.size == 0 or price < sign(event.side) * far.price
    assert price < judge.offer(event.series, event.side)[0]


def _size_at(judge, symbol, side, offer):
    return sum(each.open for each in judge.resting(symbol, other(side)) if sign(side) * each.booked == offer)


def _check_nothing_could_trade(judge, strategy):
    bids, offers = (
        [judge.entries[order.order_id] for order in book.resting()]
        for book in (strategy.bids, strategy.offers)
    )
    if strategy.may_leg_in():
        for order in bids + offers:
            net = _legs_offer(judge, order)
            assert net is None or net > _highest(strategy, order)
    if strategy.stock_lots:
        return
    nets = {}
    for bid, offer in [(bid, offer) for bid in bids for offer in offers]:
        for price in {bid.limit, offer.limit} - {None}:
            if -_highest(strategy, offer) <= price <= _highest(strategy, bid):
                allowance = judge.allowance(bid, offer)
                if allowance not in nets:
                    nets[allowance] = possible_nets(judge, strategy.symbol, allowance)
                assert price not in nets[allowance]


def _highest(strategy, order):
    limit = FAR if order.limit is None else sign(order.side) * order.limit
    return min(limit, strategy.highest_value(strategy.book(order.side)))


def _legs_offer(judge, order):
    net = 0
    for ratio, symbol, side in _sides(order.series, order.side):
        offer, _, away = judge.offer(symbol, side)
        if offer > away + judge.allowance(order) or _size_at(judge, symbol, side, offer) < ratio:
            return None
        net += ratio * offer
    return net


def possible_nets(judge, strategy, allowance):
    """By trying every price of every leg. One that nobody offers is tried only a little above its bid."""
    nets = {0}
    for ratio, symbol in legs_of(strategy):
        (offer, _, away_offer), (bid, _, away_bid) = judge.offer(symbol, BUY), judge.offer(symbol, SELL)
        low = max(CENT, -bid, -away_bid - allowance)
        high = min(offer, away_offer + allowance, low + 20 * CENT)
        nets = {net + ratio * price for net in nets for price in range(low, high + 1, CENT)}
    for side in (BUY, SELL):
        offers = [(ratio, judge.offer(symbol, each)) for ratio, symbol, each in _sides(strategy, side)]
        if any(has_customer for _, (_, has_customer, _) in offers):
            nets.discard(sign(side) * sum(ratio * offer for ratio, (offer, _, _) in offers))
    return nets
