"""Market Makers' quotes (Options 3 §4(b))."""

from exchange.engine import announce, rules
from exchange.engine.aftermath import aftermath
from exchange.engine.book import Book
from exchange.engine.checks import Problem, reject, unknown_series
from exchange.engine.commands import MAX_BULK_QUOTES, BulkQuote, Quote, WithdrawQuotes
from exchange.engine.entry_checks import check_quote
from exchange.engine.events import Quoted
from exchange.engine.interest import QuoteSide
from exchange.engine.listing import find_class
from exchange.engine.market import Market
from exchange.engine.protection import trade_and_book
from exchange.engine.removal import lift, take, withdraw
from exchange.engine.risk.members import purge
from exchange.engine.risk.trade_range import start_range
from exchange.engine.series import Series
from exchange.engine.terms import CancelReason, RejectReason, RequestKind


def quote(market: Market, command: Quote) -> None:
    series = market.find_series(command.series)
    problem = unknown_series(command.series) if series is None else check_quote(market, series, command)
    if problem is not None:
        reject(market, RequestKind.QUOTE, problem, "" if series is None else series.symbol, command.member)
    elif series is not None:
        market.emit(Quoted(market.now, rules.QUOTES, series.symbol, command))
        _requote(market, series, command)


def bulk_quote(market: Market, command: BulkQuote) -> None:
    if len(command.quotes) > MAX_BULK_QUOTES:
        text = f"a bulk message holds up to {MAX_BULK_QUOTES} quotes, not {len(command.quotes)}"
        problem = Problem(RejectReason.TOO_MANY_QUOTES, text, rules.QUOTES)
        reject(market, RequestKind.QUOTE, problem, "", command.quotes[0].member)
        return
    for each in command.quotes:
        quote(market, each)
        aftermath(market)


def withdraw_quotes(market: Market, command: WithdrawQuotes) -> None:
    """A mass quote purge. It also starts the Market Maker's counts of executions afresh."""
    classes = [find_class(market, command.root)] if command.root else list(market.classes.values())
    for options in classes:
        if options is not None:
            purge(market, command.member, options, command.reason, rules.QUOTES)


def _requote(market: Market, series: Series, command: Quote) -> None:
    """Both old sides go before either new one enters, so that no quote trades with the one it replaces."""
    bid, offer = series.bids.quotes.get(command.member), series.offers.quotes.get(command.member)
    bid_size = command.bid_size if command.bid else 0
    bid_kept = bid is not None and _keep_or_withdraw(market, bid, command, command.bid, bid_size)
    offer_kept = offer is not None and _keep_or_withdraw(
        market, offer, command, -command.offer, command.offer_size
    )
    if bid_size and not bid_kept:
        _enter(market, bid or _new_side(series.bids, command.member), command, command.bid, bid_size)
    if command.offer_size and not offer_kept:
        _enter(
            market,
            offer or _new_side(series.offers, command.member),
            command,
            -command.offer,
            command.offer_size,
        )


def _keep_or_withdraw(market: Market, side: QuoteSide, command: Quote, limit: int, size: int) -> bool:
    """A side keeps its priority at the same price, for no more than the size that remained."""
    if size == 0:
        withdraw(market, side, CancelReason.REPLACED, rules.QUOTES)
        return False
    unwanted = command.cancel_if_repriced and side.displayed != side.own_limit
    if side.own_limit != limit or side.post_only is not command.post_only or size > side.open or unwanted:
        announce.withdrawn(market, side, CancelReason.REPLACED, rules.QUOTES)
        lift(market, side)  # it stays among the book's quotes, and enters again on the new terms
        return False
    side.total = size
    side.cancel_if_repriced = command.cancel_if_repriced
    if size < side.open:
        take(side, side.open - size)
        announce.booked(market, side, rules.QUOTES)
    return True


def _new_side(book: Book, member: str) -> QuoteSide:
    side = book.quotes[member] = QuoteSide(book, member, 0, 0, False)
    return side


def _enter(market: Market, side: QuoteSide, command: Quote, limit: int, size: int) -> None:
    side.own_limit = side.limit = limit
    side.total = side.open = size
    side.post_only = command.post_only
    side.cancel_if_repriced = command.cancel_if_repriced
    start_range(side)
    trade_and_book(market, side, rules.QUOTES if limit < side.book.away.best else rules.QUOTE_REPRICING)
