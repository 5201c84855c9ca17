"""The exchange as a deterministic function: `apply(command)` gives the events."""

from collections.abc import Callable
from typing import Any, Final

from exchange.engine import (
    away_markets,
    commands,
    controls,
    halts,
    listing,
    orders,
    quotes,
    replaces,
    returns,
)
from exchange.engine.commands import Command
from exchange.engine.events import Event
from exchange.engine.market import Market
from exchange.engine.record import COMPILED
from exchange.engine.routing import end_route_timer
from exchange.engine.timers import RouteTimer
from exchange.engine.typecheck import check_types
from exchange.engine.views import OrderView, Top


class Engine:
    """It has no clock, thread or I/O of its own: the same commands always give the same events."""

    def __init__(self) -> None:
        self._market: Final = Market()

    def apply(self, command: Command) -> list[Event]:
        """Carry out one command. A refusal is a `Rejected` event, never an exception."""
        if not COMPILED:
            check_types(command, Command)
        market = self._market
        events: list[Event] = []
        market.events = events
        # The frequent commands are named, because the compiler turns these calls into direct ones.
        if isinstance(command, commands.NewOrder):
            orders.new_order(market, command)
        elif isinstance(command, commands.CancelOrder):
            orders.cancel_order(market, command)
        elif isinstance(command, commands.Quote):
            quotes.quote(market, command)
        elif isinstance(command, controls.AwayQuote):
            away_markets.away_quote(market, command)
        elif isinstance(command, commands.ReplaceOrder):
            replaces.replace_order(market, command)
        else:
            _HANDLERS.get(type(command), _unknown)(market, command)
        return events

    @property
    def now(self) -> int:
        """The engine's time, in nanoseconds since 1970."""
        return self._market.now

    def next_timer(self) -> int | None:
        """When the next timer is due, if one is running."""
        timer = self._market.timers.first()
        return None if timer is None else timer.due

    def top(self, series: str) -> Top:
        """Raises `KeyError` for a series that is not listed."""
        found = self._market.find_series(series)
        if found is None:
            raise KeyError(series)
        return Top(found)

    def order(self, order_id: str) -> OrderView | None:
        """The order, while it has size open or away."""
        order = self._market.orders.get(order_id)
        return None if order is None else OrderView(order)


def market_of(engine: Engine) -> Market:
    """The state itself, for snapshots and the service. It is not part of the public interface."""
    return engine._market


def _advance_clock(market: Market, command: controls.AdvanceClock) -> None:
    if command.late:
        market.now = max(market.now, command.to)
    while (timer := market.timers.first()) is not None and timer.due <= command.to:
        market.now = max(market.now, timer.due)
        assert isinstance(timer, RouteTimer)
        end_route_timer(market, timer)
    market.now = max(market.now, command.to)


def _unknown(market: Market, command: Command) -> None:
    raise TypeError(f"the engine has no command {type(command).__name__}")


_HANDLERS: Final[dict[type, Callable[[Market, Any], None]]] = {
    commands.BulkQuote: quotes.bulk_quote,
    commands.WithdrawQuotes: quotes.withdraw_quotes,
    controls.AdvanceClock: _advance_clock,
    controls.DefineClass: listing.define_class,
    controls.Halt: halts.halt,
    controls.ListSeries: listing.list_series,
    controls.Restart: halts.restart,
    controls.Resume: halts.resume,
    controls.RouteOverdue: returns.route_overdue,
    controls.RouteReply: returns.route_reply,
    controls.SetBusinessDate: listing.set_business_date,
    controls.SetMarketAccess: away_markets.set_market_access,
    controls.SetRouting: away_markets.set_routing,
    controls.SetVenue: away_markets.set_venue,
}
