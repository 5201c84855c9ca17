"""Which partition has the order with a client order id. Unlike an order id, it does not say."""

from collections import OrderedDict
from functools import partial
from typing import Any, Final

from exchange.v1.order_entry_pb2 import GetOrderRequest, OrderRef
from exchange_client._connection import Connection
from exchange_client._deadline import Deadline
from exchange_client._errors import ExchangeError, InvalidRequest, NotFound, TimedOut, Unavailable

_MOST_REMEMBERED: Final = 100_000
_ASKING_SECONDS: Final = 2.0


class OrderHomes:
    def __init__(self) -> None:
        self._homes: OrderedDict[str, int] = OrderedDict()

    def remember(self, request: Any, number: int) -> None:
        """For an order or an auction that this client sends."""
        for terms in (request.terms, *getattr(request, "contras", ())):
            self._homes[terms.client_order_id] = number
        while len(self._homes) > _MOST_REMEMBERED:
            self._homes.popitem(last=False)

    async def find(self, ref: OrderRef, connections: list[Connection], deadline: Deadline) -> int:
        """If none has it, any partition will say so."""
        if (number := self._homes.get(ref.client_order_id)) is not None:
            return number
        return await connections[0].retry(partial(_ask, ref, connections, deadline), deadline)


async def _ask(ref: OrderRef, connections: list[Connection], deadline: Deadline) -> int:
    """An order that is open is the one meant, so cancelling it need not wait for a partition that is down."""
    request, soon = GetOrderRequest(order=ref), deadline.at_most(_ASKING_SECONDS)
    works = {number: partial(each.call_once, request, soon) for number, each in enumerate(connections)}
    answers = await connections[0].tasks.each(works)
    orders = {number: each.order for number, each in answers.items() if not isinstance(each, ExchangeError)}
    working = [number for number, order in orders.items() if order.open or order.away]
    if len(working) > 1:
        ids = " and ".join(orders[number].order_id for number in working)
        raise InvalidRequest(f"the open orders {ids} have the id {ref.client_order_id!r}; give an order_id")
    for error in () if working else answers.values():
        if isinstance(error, ExchangeError) and not isinstance(error, NotFound):
            raise Unavailable(str(error)) if isinstance(error, TimedOut) else error
    return next(iter(working or orders), 0)
