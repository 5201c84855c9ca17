"""A scenario in progress: the engine, and what the parties around it would remember."""

from collections.abc import Callable
from datetime import datetime
from typing import Final
from zoneinfo import ZoneInfo

from exchange.engine.commands import Command
from exchange.engine.control_events import StateChanged, TradingChanged
from exchange.engine.controls import SECOND
from exchange.engine.engine import Engine
from exchange.engine.events import Accepted, Event, Rejected
from exchange.engine.route_events import FilledAway, Returned, Routed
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
        self.order_ids: Final[set[str]] = set()  # the engine forgets an order once it is finished
        self.date = START.date()
        self.halted: Final[set[str]] = set()  # roots, and the symbols that have a halt of their own
        self.executions: Final[dict[str, Execution]] = {}  # the latest of each order or Market Maker
        self._routes: Final[dict[tuple[str, str], dict[str, Routed]]] = {}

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

    def _remember(self, event: Event) -> None:
        self.executions.update({execution.name: execution for execution in executions(event)})
        if isinstance(event, Accepted):
            self.order_ids.add(event.order_id)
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
