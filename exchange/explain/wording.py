"""A stored event as a sentence in which an order's number cannot be taken for a size."""

from typing import Final

from exchange.audit.record import Message, is_strategy, unwrap
from exchange.journal.codec import EVENTS
from exchange.scenario.sentences import sentence

_IDS: Final = ("order_id", "auction_id")
_PARTS: Final = ("order", "buyer", "seller")


def worded(stored: Message, series: str) -> str:
    """`series` is that of the order whose story it is. An event in any other is about one of its legs."""
    copy = type(stored)()
    copy.CopyFrom(stored)
    event = unwrap(copy)[1]
    _name_orders(event)
    text = sentence(EVENTS.read(copy))
    if copy.rejected.order_id:
        text = text.replace("'s order is rejected", " is rejected", 1)
    if event.series not in ("", series):
        return f"In the leg {event.series}, {text}."
    return f"O{text[1:]}." if text.startswith("order ") else f"{text}."


def restated(accepted: Message) -> str:
    """What the steps that follow mean, if the book has a Complex Order's strategy in another form."""
    if not is_strategy(accepted.series) or accepted.series == accepted.order.series:
        return ""
    return f"The book has this strategy as {accepted.series}, and the sides and prices below are for that."


def _name_orders(message: Message) -> None:
    for field, value in message.ListFields():
        if field.name in _IDS and value:
            setattr(message, field.name, f"order {value}")
        elif field.name in _PARTS:
            _name_orders(value)
