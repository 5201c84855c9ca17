"""The exchange as a deterministic function: `apply(command)` gives the events."""

from collections.abc import Callable
from typing import Any, Final

from exchange.engine import (
    arrival,
    away_markets,
    class_controls,
    class_settings,
    clearing,
    commands,
    controls,
    day,
    fees,
    halts,
    listing,
    orders,
    quotes,
    replaces,
    restart,
    returns,
    timers,
)
from exchange.engine.aftermath import aftermath
from exchange.engine.auctions import commands as auctions
from exchange.engine.auctions import conclusion, entry, stock
from exchange.engine.auctions.state import AuctionTimer
from exchange.engine.commands import Command
from exchange.engine.complex.lookup import find_instrument
from exchange.engine.events import Event
from exchange.engine.market import Market
from exchange.engine.opening import process
from exchange.engine.record import COMPILED
from exchange.engine.risk import commands as risk
from exchange.engine.risk import members, settings
from exchange.engine.routing import end_route_timer
from exchange.engine.series import Series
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
        market.events_reviewed = 0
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
        aftermath(market)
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
        """Of a series, or of a strategy in its canonical form. Raises `KeyError` if there is none."""
        found = find_instrument(self._market, series)
        if not isinstance(found, Series):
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
        _TIMER_ENDS[type(timer)](market, timer)
        aftermath(market)
    market.now = max(market.now, command.to)


def _unknown(market: Market, command: Command) -> None:
    raise TypeError(f"the engine has no command {type(command).__name__}")


_TIMER_ENDS: Final[dict[type, Callable[[Market, Any], None]]] = {
    AuctionTimer: conclusion.end_auction_timer,
    timers.MarketOrderTimer: arrival.end_timeout,
    timers.OpeningTimer: process.end_opening_timer,
    timers.PostingTimer: arrival.end_posting,
    timers.RouteTimer: end_route_timer,
}
_HANDLERS: Final[dict[type, Callable[[Market, Any], None]]] = {
    auctions.NewAuction: entry.new_auction,
    auctions.StockOverdue: stock.stock_overdue,
    auctions.StockReply: stock.stock_reply,
    class_controls.CorporateAction: day.corporate_action,
    class_controls.DefineClass: class_settings.define_class,
    class_controls.Halt: halts.halt,
    class_controls.Resume: halts.resume,
    class_controls.SetClosingOnly: day.set_closing_only,
    class_controls.SetFastMarket: halts.set_fast_market,
    class_controls.SetLimitState: halts.set_limit_state,
    class_controls.SetSession: day.set_session,
    commands.AllocateExecution: clearing.allocate_execution,
    commands.BulkQuote: quotes.bulk_quote,
    commands.WithdrawQuotes: quotes.withdraw_quotes,
    controls.AdvanceClock: _advance_clock,
    controls.ListSeries: listing.list_series,
    controls.Restart: restart.restart,
    controls.RouteOverdue: returns.route_overdue,
    controls.RouteReply: returns.route_reply,
    controls.SetBusinessDate: day.set_business_date,
    controls.SetMarketAccess: away_markets.set_market_access,
    controls.SetRouting: away_markets.set_routing,
    controls.SetVenue: away_markets.set_venue,
    controls.StockQuote: stock.stock_quote,
    fees.SetFees: clearing.set_fees,
    risk.KillSwitch: members.kill_switch,
    risk.Reenable: members.reenable,
    risk.ReenterQuotes: members.reenter_quotes,
    risk.SetFirmLimits: settings.set_firm_limits,
    risk.SetMemberLimits: settings.set_member_limits,
    risk.SetQuoteLimits: settings.set_quote_limits,
}
