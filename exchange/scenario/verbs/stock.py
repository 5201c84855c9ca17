"""The underlying stock: its quote, and the broker-dealer that executes stock legs."""

from typing import Final

from exchange.engine.auctions.commands import StockOverdue, StockReply
from exchange.engine.controls import StockQuote
from exchange.engine.terms import RejectReason, RequestKind
from exchange.scenario import values
from exchange.scenario.session import Action, Session
from exchange.scenario.verbs.listing import classes
from exchange.scenario.verbs.verb import Verb
from exchange.scenario.words import Words

_ANSWER: Final = values.one_of(
    "executed, failed or silent", {"executed": True, "failed": False, "silent": None}
)


def _price(word: str) -> int:
    """The engine has no use for a stock's size, but a lot is what other quotes are written in."""
    return values.side(word).price if word == "-" or "@" in word else values.price(word)


def _stock(words: Words) -> Action:
    roots = classes(words)
    bid, offer = (words.take(f"the {side} (or '-' for none)", _price) for side in ("bid", "offer"))

    def act(session: Session) -> None:
        for underlying in dict.fromkeys(session.underlyings.get(root, root) for root in roots):
            session.send(StockQuote(underlying=underlying, bid=bid, offer=offer))

    return act


def _broker(words: Words) -> Action:
    words.on()
    order_id = words.name("the order's id")
    executed = words.take("the answer", _ANSWER)

    def act(session: Session) -> None:
        stock_id = session.oldest_stock_order(order_id)
        if stock_id is None:
            text = f"{order_id} has no stock leg at the broker-dealer"
            session.refuse(RequestKind.STOCK_REPLY, RejectReason.UNKNOWN_STOCK_ORDER, text, order_id)
        elif executed is None:
            session.send(StockOverdue(stock_id=stock_id))
        else:
            session.send(StockReply(stock_id=stock_id, executed=executed))

    return act


VERBS: Final = [Verb("stock BID OFFER", _stock), Verb("broker ID executed|failed|silent", _broker)]
