"""A Complex Order arrives. It may end auctions, or begin one of its own."""

from exchange.engine import rules
from exchange.engine.acceptance import accept
from exchange.engine.auctions.complex_field import arriving_offer
from exchange.engine.auctions.conclusion import conclude
from exchange.engine.auctions.start import start
from exchange.engine.auctions.state import Auction
from exchange.engine.checks import Problem, reject
from exchange.engine.commands import NewOrder
from exchange.engine.complex.checks import check_complex_order
from exchange.engine.complex.leg_markets import implied_offers, net_offer, strategy_of
from exchange.engine.complex.lookup import find_instrument, register
from exchange.engine.complex.matching import can_trade, trade_and_rest
from exchange.engine.complex.strategy import Strategy, best_limit
from exchange.engine.interest import Order
from exchange.engine.market import Market
from exchange.engine.terms import Ending, Mechanism, RequestKind


def new_complex_order(market: Market, terms: NewOrder) -> None:
    strategy = find_instrument(market, terms.series)
    if isinstance(strategy, Problem):
        reject(market, RequestKind.ORDER, strategy, "", terms.member, terms.order_id)
        return
    assert isinstance(strategy, Strategy)
    book = strategy.book_for(terms) or strategy.bids
    problem = check_complex_order(market, strategy, book, terms)
    if problem is not None:
        reject(market, RequestKind.ORDER, problem, strategy.symbol, terms.member, terms.order_id)
        return
    register(market, strategy)
    arrive_complex(market, accept(market, book, terms))


def arrive_complex(market: Market, order: Order) -> None:
    strategy = strategy_of(order.book)
    on_receipt = [leg.book(order.book).reference_offer() for leg in strategy.legs]
    for auction in list(strategy.auctions):
        if order.open and (rule := _ends(market, auction, order)):
            conclude(market, auction, Ending.EARLY, rule, arriving_offer(market, auction, order))
    if order.open and order.terms.expose and strategy.is_open() and order.limit > best_limit(order.book):
        exposure = Auction(Mechanism.EXPOSURE, order, None)
        exposure.began_marketable = bool(implied_offers(order, order.limit, 1))
        start(market, exposure, False, False, False)
    else:
        trade_and_rest(market, order, on_receipt)


def _ends(market: Market, auction: Auction, order: Order) -> str:
    """The paragraph by which this order ends the auction, if it does."""
    is_same_side = order.book is auction.agency.book
    if auction.mechanism is Mechanism.PIM:
        offer = min(-best_limit(order.book.contra()), net_offer(market, order.book, False))
        is_marketable = order.limit >= offer or can_trade(market, order)
        ends = is_marketable or (is_same_side and order.limit > auction.crossing_price())
        return rules.COMPLEX_PIM_END if ends else ""
    if auction.mechanism is Mechanism.EXPOSURE:
        limit = auction.agency.limit
        return (
            rules.COMPLEX_EXPOSURE
            if (order.limit > limit if is_same_side else limit + order.limit >= 0)
            else ""
        )
    return ""
