"""Finding out what became of a route, without executing it.

That the peer has no such order proves nothing unless its journal is the one that the route was sent to.
For a route of this run, we know. For one from before a restart, the peer's journal tells, by this rule: no
route goes to a journal until each open route that may have gone to another is marked in it as in doubt. So
if it holds a route from an earlier run, and no such mark, the route in question was meant for it too.
"""

import re
from collections import OrderedDict
from dataclasses import dataclass
from typing import Final

from exchange_client import Unavailable
from venues.adapter import Answer, Route
from venues.peer import orders
from venues.peer.connection import Connection

MAX_REMEMBERED: Final = 100_000
_LOST: Final = "lost"
_ROUTE_ID: Final = re.compile(r"([0-9a-f]+)-[0-9]+\.[0-9]+")


class InDoubt(Exception):
    """The peer cannot say what became of the route. The message says why."""


@dataclass(slots=True)
class Case:
    """What this run knows of a route."""

    sent_to: str = ""
    """The peer's journal; empty if this run did not send it."""
    answer: Answer | None = None


def origin(route_id: str) -> str:
    """The journal of the exchange that made the id; empty if no exchange did."""
    found = _ROUTE_ID.fullmatch(route_id)
    return found[1] if found else ""


class Cases:
    def __init__(self) -> None:
        self._cases: Final[OrderedDict[str, Case]] = OrderedDict()

    def __contains__(self, route_id: str) -> bool:
        return route_id in self._cases

    def of(self, route: Route) -> Case:
        if route.id not in self._cases:
            if len(self._cases) >= MAX_REMEMBERED:
                self._cases.popitem(last=False)
            self._cases[route.id] = Case()
        return self._cases[route.id]

    def lose(self, journal_id: str) -> None:
        """That journal has gone back to a backup, so it may lack what it was sent."""
        for case in self._cases.values():
            if case.sent_to == journal_id:
                case.sent_to = _LOST

    async def inquire(self, connection: Connection, route: Route) -> Answer:
        """Raises `InDoubt`; or `ExchangeError` or `TimeoutError`, after which it can be asked again."""
        order = await orders.find(connection, route)
        if order is None:
            is_certain = await self._was_meant_for(connection, route)
            await orders.bar(connection, route, orders.NEVER_ARRIVED if is_certain else orders.IN_DOUBT)
            order = await orders.find(connection, route)  # the bar, or the original if that won the race
        if order is None or not orders.is_finished(order):
            raise Unavailable("the peer has not finished with the order")
        if order.terms.account == orders.IN_DOUBT:
            raise InDoubt("the peer has no such order, but may have had another journal when it was sent")
        if order.terms.account == orders.NEVER_ARRIVED:
            return Answer(route_id=route.id, reason="it never reached the peer")
        if order.filled and not orders.is_for(order, route):
            raise InDoubt(f"the peer's order {order.order_id} has this id, and other terms")
        fills = await orders.fills_of(connection, order)
        if sum(fill.size for fill in fills) != order.filled:
            raise InDoubt(f"the peer's reports lack some fills of its order {order.order_id}")
        return Answer(route_id=route.id, fills=fills)

    async def _was_meant_for(self, connection: Connection, route: Route) -> bool:
        if sent_to := self.of(route).sent_to:
            return sent_to == connection.journal_id
        if not (ours := origin(route.id)):
            return True  # only an exchange has earlier runs, so it has never been sent anywhere
        async for terms in orders.history(connection):
            case = self._cases.get(terms.client_order_id)
            if origin(terms.client_order_id) == ours and not (case and case.sent_to):
                return True
        return False
