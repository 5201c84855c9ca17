"""Stock legs go to a broker-dealer, and their option trades wait for it (Options 3 §12(e))."""

from exchange.engine import rules
from exchange.engine.auctions.commands import StockOverdue, StockReply
from exchange.engine.auctions.events import PendingTrade, StockPending, StockSent, StockSettled, StockStuck
from exchange.engine.auctions.state import Match, StockOrder
from exchange.engine.checks import Problem, reject
from exchange.engine.complex.events import StockQuoted
from exchange.engine.complex.records import record_match
from exchange.engine.controls import StockQuote
from exchange.engine.events import Cancelled
from exchange.engine.interest import Order
from exchange.engine.market import Market
from exchange.engine.prices import MAX_PRICE
from exchange.engine.removal import forget, lift, take
from exchange.engine.symbols import canonical
from exchange.engine.terms import CancelReason, RejectReason, RequestKind, Side


def send_stock(market: Market, matches: list[Match], shares: int, price: int) -> None:
    """The first party buys the shares, or sells them if `shares` is negative."""
    series = matches[0].first.book.series
    options = series.options
    options.stock_orders += 1
    stock_id, side = f"{options.root}-S{options.stock_orders}", Side.BUY if shares > 0 else Side.SELL
    sent = market.stock_orders[stock_id] = StockOrder(stock_id, options.underlying, side, abs(shares), price)
    sent.matches.extend(matches)
    rule = rules.QCC_WITH_STOCK
    for order, size in _sizes(sent).items():
        take(order, size)
        order.away += size
        if order.open == 0:
            lift(market, order)
        market.emit(
            StockPending(market.now, rule, series.symbol, order.member, order.order_id, stock_id, size)
        )
    trades = [_pending(match) for match in matches]
    market.emit(
        StockSent(market.now, rule, series.symbol, stock_id, sent.stock, side, sent.shares, price, trades)
    )


def stock_reply(market: Market, reply: StockReply) -> None:
    sent = _find(market, reply.stock_id)
    if sent is None:
        return
    del market.stock_orders[sent.stock_id]
    sizes, rule = _sizes(sent), rules.QCC_WITH_STOCK
    for order, size in sizes.items():
        order.away -= size
        who = (order.book.series.symbol, order.member, order.order_id)
        market.emit(StockSettled(market.now, rule, *who, sent.stock_id, size, reply.executed, reply.text))
        if not reply.executed:
            order.total = max(0, order.total - size)
            market.emit(Cancelled(market.now, rule, *who, size, CancelReason.NULLIFIED))
    for match in sent.matches if reply.executed else []:
        record_match(market, match, rule)
    for order in sizes:
        if order.open == 0 and order.away == 0:
            forget(market, order)


def stock_overdue(market: Market, command: StockOverdue) -> None:
    sent = _find(market, command.stock_id)
    if sent is not None and not sent.stuck:
        sent.stuck = True
        symbol = sent.matches[0].first.book.series.symbol
        market.emit(StockStuck(market.now, rules.QCC_WITH_STOCK, symbol, sent.stock_id))


def stock_quote(market: Market, quote: StockQuote) -> None:
    name = canonical(quote.underlying)
    if not any(options.underlying == name for options in market.classes.values()):
        problem = Problem(RejectReason.UNKNOWN_CLASS, f"no class has the underlying {name[:40]!r}")
        reject(market, RequestKind.STOCK_QUOTE, problem)
    elif not (0 <= quote.bid <= MAX_PRICE and 0 <= quote.offer <= MAX_PRICE):
        reject(
            market,
            RequestKind.STOCK_QUOTE,
            Problem(RejectReason.INVALID_PRICE, "a price is from 0 to 99,999.99"),
        )
    else:
        market.stock_quotes[name] = StockQuote(underlying=name, bid=quote.bid, offer=quote.offer)
        market.emit(StockQuoted(market.now, "", "", name, quote.bid, quote.offer))
        for strategy in market.strategies.values():
            if strategy.stock_lots and strategy.options.underlying == name:
                market.stirred[strategy] = None


def _find(market: Market, stock_id: str) -> StockOrder | None:
    sent = market.stock_orders.get(stock_id)
    if sent is None:
        text = f"no stock order {stock_id[:80]!r} is waiting for an answer"
        reject(market, RequestKind.STOCK_REPLY, Problem(RejectReason.UNKNOWN_STOCK_ORDER, text))
    return sent


def _pending(match: Match) -> PendingTrade:
    roles, ids = match.roles, (match.first.order_id, match.second.order_id)
    return PendingTrade(*ids, match.size, match.price, match.legs, roles.first, roles.second, roles.mechanism)


def _sizes(sent: StockOrder) -> dict[Order, int]:
    sizes: dict[Order, int] = {}
    for match in sent.matches:
        for order in (match.first, match.second):
            sizes[order] = sizes.get(order, 0) + match.size
    return sizes
