"""Finds a member's orders: open ones in the ledger, and finished ones in the store."""

from heapq import merge, nsmallest
from itertools import islice
from typing import Final

from exchange.engine.terms import RequestKind
from exchange.journal.state import State
from exchange.journal.store import FinishedRow, Store
from exchange.service.report import encode_order
from exchange.v1.order_entry_pb2 import OrderRef
from exchange.v1.reports_pb2 import Order

_MAX_DIGITS: Final = 18


def order_number(order_id: str) -> int | None:
    """The number behind an id that the exchange could have given."""
    plain = order_id.isascii() and order_id.isdigit() and len(order_id) <= _MAX_DIGITS and order_id[0] != "0"
    return int(order_id) if plain else None


def finished_row(store: Store, member: str, order_id: str) -> FinishedRow | None:
    number = order_number(order_id)
    rows = [] if number is None else store.finished_orders(member, number, 1)
    return rows[0] if rows and rows[0].number == number else None


def find_order(state: State, store: Store, member: str, ref: OrderRef) -> Order | None:
    """A client order id gives the latest order that had it."""
    order_id = ref.order_id
    if ref.client_order_id:
        request = store.request(member, RequestKind.ORDER, ref.client_order_id)
        order_id = "" if request is None else request.order_id
    record = state.ledger.by_member.get(member, {}).get(order_id)
    if record is not None:
        return Order.FromString(encode_order(record))
    row = finished_row(store, member, order_id)
    return None if row is None else Order.FromString(row.body)


def list_orders(
    state: State, store: Store, member: str, first: int, count: int, finished: bool
) -> list[Order]:
    """Up to `count` orders, from the number `first` up."""
    records = state.ledger.by_member.get(member, {})
    numbers = nsmallest(count, (number for number in map(int, records) if number >= first))
    still_open = (Order.FromString(encode_order(records[str(number)])) for number in numbers)
    rows = store.finished_orders(member, first, count) if finished else []
    done = (Order.FromString(row.body) for row in rows)
    return list(islice(merge(still_open, done, key=lambda order: int(order.order_id)), count))
