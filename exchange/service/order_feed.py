"""What the Order Feed shows of orders: the displayed part, and no name unless the order is Attributable."""

from typing import Final

from exchange.engine.events import Event, Exposed, OrderEvent, Trade
from exchange.engine.prices import MAX_PRICE
from exchange.journal.codec import Fields
from exchange.journal.ledger import Ledger, OrderRecord

Display = tuple[int, int]
"""A displayed size and price."""
NOTHING: Final[Display] = (0, 0)


def display_of(record: OrderRecord) -> Display:
    return (record.shown, record.displayed) if record.shown and 0 < record.displayed <= MAX_PRICE else NOTHING


def displays_before(event: Event, ledger: Ledger) -> list[tuple[OrderRecord, Display]]:
    """The orders that an event concerns, as they are before the ledger takes it in."""
    if isinstance(event, OrderEvent):
        record = ledger.orders.get(event.order_id)
        return [] if record is None else [(record, display_of(record))]
    if isinstance(event, Trade):
        records = [ledger.orders.get(party.order_id) for party in (event.buyer, event.seller)]
        return [(record, display_of(record)) for record in records if record is not None]
    return []


def item_after(event: Event, record: OrderRecord, before: Display) -> Fields | None:
    """A change to hidden size alone gives no item, since even that would show that there is some."""
    if isinstance(event, Exposed):
        return item(event.time, record, (event.size, event.price), "exposed")
    after = display_of(record)
    if after == before:
        return None
    return item(event.time, record, (0, before[1]) if after == NOTHING else after)


def item(time: int, record: OrderRecord, display: Display, kind: str = "displayed") -> Fields:
    terms = record.terms
    order = {
        "order_id": terms.order_id,
        "side": terms.side,
        "size": display[0],
        "price": display[1],
        "capacity": terms.capacity,
        "member": terms.member if terms.attributable else "",
    }
    return {"time": time, "series": record.series, kind: order}
