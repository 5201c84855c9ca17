"""Auctions, crosses and responses."""

import re
from functools import partial
from typing import Any, Final

from exchange.engine.auctions.commands import NewAuction
from exchange.engine.commands import NewOrder
from exchange.engine.terms import Capacity, Mechanism, RequestKind, Side
from exchange.scenario import strategies, values
from exchange.scenario.errors import Mistake
from exchange.scenario.session import Action, Session
from exchange.scenario.verbs.orders import (
    CAPACITIES,
    ORDER_WORDS,
    SIDE,
    enter,
    is_new,
    order_terms,
    size_and_price,
)
from exchange.scenario.verbs.verb import Verb
from exchange.scenario.words import Vocabulary, Words

MECHANISMS: Final = {
    "pim": Mechanism.PIM,
    "facilitate": Mechanism.FACILITATION,
    "solicit": Mechanism.SOLICITATION,
    "block": Mechanism.BLOCK,
    "cross": Mechanism.CUSTOMER_CROSS,
    "qcc": Mechanism.QCC,
}
_CAPACITY: Final = values.one_of("a capacity", {word: each["capacity"] for word, each in CAPACITIES.items()})
AUCTION_WORDS: Final = Vocabulary(
    flags={
        "automatch": {"auto_match": True},
        "automatch=MKT": {"auto_match": True},
        **{f"hide-{term}": {f"hide_{term}": True} for term in ("side", "price", "size")},
    },
    options={
        "automatch": ("auto_match_limit", values.price),
        "share": ("share", values.number),
        "stock": ("stock", values.lot),
        "contra-capacity": ("contra_capacity", _CAPACITY),
        "contra-member": ("contra_member", values.name),
    },
    implied={"auto_match_limit": {"auto_match": True}},
)
_LINE_WORDS: Final = ORDER_WORDS | AUCTION_WORDS
_CONTRA: Final = re.compile(r"contra=(.+?)(?::([0-9,]+))?", re.IGNORECASE)
_SIDE_WORD: Final = re.compile("buy|sell", re.IGNORECASE)
_OPPOSITE: Final = {Side.BUY: Side.SELL, Side.SELL: Side.BUY}


def _auction(mechanism: Mechanism, words: Words) -> Action:
    order_id = words.name("the order's id")
    legs = strategies.any_legs(words)
    series = "" if legs else words.series()
    words.on()
    named = words.matches(_CONTRA)
    if not named and mechanism is not Mechanism.BLOCK:
        raise Mistake(f"contra=ID is missing; write: {words.usage}")
    side = words.take("buy or sell", SIDE)
    lot = words.take("the lot", size_and_price)
    terms = {"side": side, "capacity": Capacity.PRIORITY_CUSTOMER, **lot, **words.terms(_LINE_WORDS)}
    contras = _contras(mechanism, named, terms)
    options = _auction_terms(terms)
    terms.setdefault("member", order_id)

    def act(session: Session) -> None:
        where = legs.strategy(session.underlyings) if legs else series
        order = NewOrder(order_id=order_id, series=where, **terms)
        others = [NewOrder(series=where, **contra) for contra in contras]
        if is_new(session, RequestKind.AUCTION, order, *others):
            session.send(NewAuction(mechanism=mechanism, order=order, contras=others, **options))

    return act


def _contras(mechanism: Mechanism, named: list[re.Match[str]], terms: dict[str, Any]) -> list[dict[str, Any]]:
    """The terms of each contra order. Those that are only about them are taken out of `terms`."""
    usual = Capacity.PRIORITY_CUSTOMER if mechanism is Mechanism.CUSTOMER_CROSS else Capacity.FIRM
    # One member sends the whole line over one port, and at one price.
    shared: dict[str, Any] = {
        name: terms[name] for name in ("member", "port", "price", "order_type") if name in terms
    }
    shared |= {"side": _OPPOSITE[terms["side"]], "capacity": terms.pop("contra_capacity", usual)}
    if "contra_member" in terms:
        shared["member"] = terms.pop("contra_member")
    sizes = [(values.name(each[1]), values.size(each[2]) if each[2] else terms["size"]) for each in named]
    return [{"order_id": name, "member": name, "size": size, **shared} for name, size in sizes]


def _auction_terms(terms: dict[str, Any]) -> dict[str, Any]:
    """Take the terms of the auction from among those of its order."""
    found = {name: terms.pop(name) for name in AUCTION_WORDS.arguments() & terms.keys()}
    found["stock_shares"], found["stock_price"] = found.pop("stock", values.EMPTY)
    return found


def _respond(words: Words) -> Action:
    order_id, auction_id = words.name("the response's id"), words.name("the auctioned order's id")
    series = words.on() or next(iter(words.listed.values()))
    legs = strategies.any_legs(words)
    own_side = [SIDE(word[0]) for word in words.matches(_SIDE_WORD)]
    if len(set(own_side)) > 1:
        raise Mistake("a response may buy or sell, but not both")
    terms = order_terms(order_id, words)

    def act(session: Session) -> None:
        # With no such order the engine refuses the response, whatever its side and series.
        auctioned = session.orders.get(auction_id)
        where, side = (auctioned.series, _OPPOSITE[auctioned.side]) if auctioned else (series, Side.SELL)
        where = legs.strategy(session.underlyings) if legs else where
        side = own_side[0] if own_side else side
        enter(NewOrder(series=where, side=side, auction_id=auction_id, **terms), session)

    return act


def _usage(verb: str) -> str:
    return f"{verb} ID buy|sell SIZE@PRICE {'' if verb == 'block' else 'contra=ID '}[LEG...] [WORD...]"


VERBS: Final = [
    *(Verb(_usage(verb), partial(_auction, mechanism)) for verb, mechanism in MECHANISMS.items()),
    Verb("respond ID AUCTIONED_ID SIZE@PRICE [WORD...]", _respond),
]
