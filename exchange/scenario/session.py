"""A scenario in progress: the engine, and what the parties around it would remember."""

from collections.abc import Callable
from datetime import datetime
from typing import Final
from zoneinfo import ZoneInfo

from exchange.engine.auctions.events import StockPending, StockSettled
from exchange.engine.class_controls import DefineClass
from exchange.engine.commands import Command, NewOrder
from exchange.engine.complex.notation import orientation
from exchange.engine.control_events import StateChanged, TradingChanged
from exchange.engine.controls import SECOND
from exchange.engine.engine import Engine
from exchange.engine.events import Accepted, Event, Rejected
from exchange.engine.route_events import FilledAway, Returned, Routed
from exchange.engine.symbols import canonical
from exchange.engine.terms import RejectReason, RequestKind
from exchange.scenario.errors import Mistake
from exchange.scenario.executions import Execution, executions

EASTERN: Final = ZoneInfo("America/New_York")
START: Final = datetime(2026, 1, 5, 10, tzinfo=EASTERN)
START_TIME: Final = int(START.timestamp()) * SECOND
LONGEST_DAYS: Final = 3650


class Session:
    def __init__(self, engine: Engine) -> None:
        self.engine = engine
        self.events: list[Event] = []  # of the step in hand
        self.orders: Final[dict[str, NewOrder]] = {}  # the engine forgets an order once it is finished
        self.underlyings: Final[dict[str, str]] = {}  # by root, where they have been set
        self.date = START.date()
        self.halted: Final[set[str]] = set()  # roots, and the symbols that have a halt of their own
        self.executions: Final[dict[str, Execution]] = {}  # the latest of each order or Market Maker
        self._routes: Final[dict[tuple[str, str], dict[str, Routed]]] = {}
        self._stock_orders: Final[dict[str, dict[str, None]]] = {}  # the unanswered ones of each order
        self._arrivals: Final[dict[str, int]] = {}

    def send(self, command: Command) -> list[Event]:
        events = self.engine.apply(command)
        for event in events:
            self._remember(event)
        self.events.extend(events)
        return events

    def configure(self, *commands: Command) -> None:
        """Send commands that must succeed: on other settings, the story would not be the one written."""
        for command in commands:
            for event in self.send(command):
                if isinstance(event, Rejected):
                    raise Mistake(event.text)
            if isinstance(command, DefineClass) and command.underlying:
                self.underlyings[command.root] = canonical(command.underlying)

    def refuse(
        self, request: RequestKind, reason: RejectReason, text: str, order_id: str, series: str = ""
    ) -> None:
        self.events.append(Rejected(self.engine.now, "", series, "", order_id, request, reason, text))

    def after(self, nanoseconds: int) -> int:
        time = self.engine.now + nanoseconds
        if time - START_TIME > LONGEST_DAYS * 24 * 3600 * SECOND:
            raise Mistake(f"a scenario may last at most {LONGEST_DAYS:,} days")
        return time

    def oldest_route(self, venue: str, order_id: str) -> Routed | None:
        return next(iter(self._routes.get((venue, order_id), {}).values()), None)

    def oldest_stock_order(self, order_id: str) -> str | None:
        return next(iter(self._stock_orders.get(order_id, {})), None)

    def written_sign(self, *order_ids: str) -> int:
        """-1 if the oldest of these orders wrote its strategy as the reverse of the engine's form."""
        return orientation(self.orders[min(order_ids, key=self._arrivals.__getitem__)].series)

    def _remember(self, event: Event) -> None:
        self.executions.update({execution.name: execution for execution in executions(event)})
        if isinstance(event, Accepted):
            self.orders[event.order_id] = event.order
            self._arrivals[event.order_id] = len(self._arrivals)
        elif isinstance(event, StockPending):
            self._stock_orders.setdefault(event.order_id, {})[event.stock_id] = None
        elif isinstance(event, StockSettled):
            self._stock_orders[event.order_id].pop(event.stock_id, None)
        elif isinstance(event, Routed):
            self._routes.setdefault((event.venue, event.order_id), {})[event.route_id] = event
        elif isinstance(event, FilledAway | Returned):
            self._routes[event.venue, event.order_id].pop(event.route_id, None)
        elif isinstance(event, TradingChanged | StateChanged):
            name = event.root if isinstance(event, TradingChanged) else event.series
            (self.halted.add if event.halted else self.halted.discard)(name)


Action = Callable[[Session], object]
"""What an input line does when its turn comes."""


def sends(*commands: Command) -> Action:
    return lambda session: [session.send(command) for command in commands]
