"""The exchange starts again, and every connection that it had is gone."""

from exchange.engine import announce, rules
from exchange.engine.controls import Restart
from exchange.engine.market import Market
from exchange.engine.removal import cancel, cancellable, withdraw_in
from exchange.engine.terms import CancelReason


def restart(market: Market, command: Restart) -> None:
    """Nobody could manage quotes while the exchange was down, and the away quotes may be stale.

    Timers that fell due meanwhile wait for the clock to advance, which gives the venues time to speak.
    """
    market.now = max(market.now, command.time)
    for series in market.series.values():
        withdraw_in(market, series, None, CancelReason.RESTART, rules.QUOTES)
    for order in cancellable(market):
        if order.terms.cancel_on_disconnect:
            cancel(market, order, CancelReason.DISCONNECT, "")
    for venue in market.venues.values():
        venue.routable = False
        announce.venue_changed(market, venue)
