"""Away quotes, the state of venues, and the Routing Facility."""

from exchange.engine import announce, rules
from exchange.engine.away import Venue
from exchange.engine.checks import Problem, check_away_quote, check_new_venue, reject, unknown_series
from exchange.engine.control_events import RoutingChanged
from exchange.engine.controls import AwayQuote, SetMarketAccess, SetRouting, SetVenue
from exchange.engine.market import Market
from exchange.engine.repricing import follow_away_market
from exchange.engine.route_events import AwayQuoted
from exchange.engine.terms import RejectReason, RequestKind


def away_quote(market: Market, quote: AwayQuote) -> None:
    series = market.find_series(quote.series)
    problem = unknown_series(quote.series) if series is None else check_away_quote(quote)
    if problem is not None:
        reject(market, RequestKind.AWAY_QUOTE, problem, "" if series is None else series.symbol)
    elif series is not None:
        venue = _find_venue(market, quote.venue, RequestKind.AWAY_QUOTE, series.symbol)
        if venue is None:
            return
        series.bids.away.quote(venue, quote.offer, quote.offer_size, quote.firm)
        series.offers.away.quote(venue, -quote.bid, quote.bid_size if quote.bid else 0, quote.firm)
        market.emit(AwayQuoted(market.now, "", series.symbol, quote))
        follow_away_market(market, series)


def set_venue(market: Market, command: SetVenue) -> None:
    venue = _find_venue(market, command.venue, RequestKind.OPERATION, "")
    if venue is None:
        return
    if command.self_help is not None:
        venue.self_help = command.self_help
    if command.silent is not None:
        venue.silent = command.silent
    if command.routable is not None:
        venue.routable = command.routable
    venue_changed(market, venue)


def venue_changed(market: Market, venue: Venue) -> None:
    announce.venue_changed(market, venue)
    _review_every_series(market)


def set_routing(market: Market, command: SetRouting) -> None:
    """Timers that are running go on, and route only if the facility is back when they end."""
    market.routing_on = command.on
    market.emit(RoutingChanged(market.now, rules.ROUTING, "", command.on))
    _review_every_series(market)


def set_market_access(market: Market, limits: SetMarketAccess) -> None:
    if limits.max_size < 0 or limits.max_value < 0:
        problem = Problem(RejectReason.INVALID_SETTING, "a market-access limit cannot be negative")
        reject(market, RequestKind.OPERATION, problem)
    elif limits.max_size or limits.max_value:
        market.market_access[limits.member] = limits
    else:
        market.market_access.pop(limits.member, None)


def _find_venue(market: Market, name: str, request: RequestKind, symbol: str) -> Venue | None:
    """The venue, which its first mention creates, or a rejection."""
    venue = market.venues.get(name)
    if venue is not None:
        return venue
    problem = check_new_venue(market, name)
    if problem is not None:
        reject(market, request, problem, symbol)
        return None
    return market.venue(name)


def _review_every_series(market: Market) -> None:
    for series in market.series.values():
        series.bids.away.find_best()
        series.offers.away.find_best()
        follow_away_market(market, series)
