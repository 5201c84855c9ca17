"""Orders, Complex Orders, cancels and replaces."""

from functools import partial
from typing import Any, Final

from exchange.engine.commands import CancelOrder, NewOrder, ReplaceOrder
from exchange.engine.terms import (
    CancelReason,
    Capacity,
    OrderType,
    Port,
    PositionEffect,
    PostOnly,
    Refresh,
    RejectReason,
    RequestKind,
    Routing,
    Side,
    TimeInForce,
)
from exchange.scenario import strategies, values
from exchange.scenario.session import Action, Session, sends
from exchange.scenario.verbs.verb import Verb
from exchange.scenario.words import Vocabulary, Words, named

SIDE: Final = values.member_of("buy or sell", Side)
CANCEL_REASON: Final = values.member_of("a reason to cancel", CancelReason)
POST_ONLY: Final = values.one_of(
    "cancel or reprice", {"cancel": PostOnly.CANCEL, "reprice": PostOnly.REPRICE}
)
CAPACITIES: Final = {
    "customer": {"capacity": Capacity.PRIORITY_CUSTOMER},
    "professional": {"capacity": Capacity.PROFESSIONAL},
    "firm": {"capacity": Capacity.FIRM},
    "mm": {"capacity": Capacity.MARKET_MAKER},
    "broker-dealer": {"capacity": Capacity.BROKER_DEALER},
    "away-mm": {"capacity": Capacity.AWAY_MARKET_MAKER},
}
POSITION_EFFECTS: Final = {f"to-{each.name.lower()}": {"position_effect": each} for each in PositionEffect}
_REFRESH: Final = values.one_of(
    "exhausted or any", {"exhausted": Refresh.WHEN_EXHAUSTED, "any": Refresh.ANY_EXECUTION}
)
_REPLACE_WORDS: Final = Vocabulary(
    options={
        "show": ("display_size", values.size),
        "stop": ("stop_price", values.price),
        "member": ("member", values.name),
    }
)
ORDER_WORDS: Final = Vocabulary(
    flags={
        **CAPACITIES,
        **POSITION_EFFECTS,
        **{routing.name: {"routing": routing} for routing in Routing},
        **{time.name: {"time_in_force": time} for time in TimeInForce},
        "ISO": {"iso": True},
        "AON": {"all_or_none": True},
        "sweep": {"order_type": OrderType.OPENING_SWEEP},
        "timed-cancel": {"timed_cancel": True},
        "attributable": {"attributable": True},
        "cancel-on-disconnect": {"cancel_on_disconnect": True},
        "DNTT": {"do_not_trade_through": True},
        "expose": {"expose": True},
    },
    options={
        **_REPLACE_WORDS.options,
        "GTD": ("expire_date", lambda word: values.day(word).isoformat()),
        "alo": ("add_liquidity", POST_ONLY),
        "refresh": ("refresh", _REFRESH),
        "refresh_range": ("refresh_range", values.size),
        "prefer": ("preferred", values.name),
        "port": ("port", values.member_of("a protocol", Port)),
        "client_id": ("client_order_id", values.name),
        **named(values.name, "traceparent", "account", "give_up", "cmta"),
    },
    implied={"expire_date": {"time_in_force": TimeInForce.GTD}},
)
# Nobody else can send an Opening Sweep, so its line need not say so.
_SWEEPER: Final = {"capacity": Capacity.MARKET_MAKER, "port": Port.SQF}
_CANCEL_WORDS: Final = Vocabulary(
    options={"member": ("member", values.name), "reason": ("reason", CANCEL_REASON)}
)


def size_and_price(word: str) -> dict[str, Any]:
    size, _, price = word.partition("@")
    if price.upper() in ("MKT", "MARKET"):
        return {"size": values.size(size), "order_type": OrderType.MARKET}
    lot = values.lot(word)
    return {"size": lot.size, "price": lot.price, "order_type": OrderType.LIMIT}


def order_terms(order_id: str, words: Words) -> dict[str, Any]:
    """The lot and the words after it, as the arguments of an order."""
    lot = words.take("the lot", size_and_price)
    terms = {"order_id": order_id, "member": order_id, **lot, **words.terms(ORDER_WORDS)}
    return _SWEEPER | terms if terms["order_type"] is OrderType.OPENING_SWEEP else terms


def _order(side: Side, words: Words) -> Action:
    series = words.series()
    order_id = words.name("the order's id")
    terms = order_terms(order_id, words)
    return partial(enter, NewOrder(series=series, side=side, **terms))


def _complex(words: Words) -> Action:
    words.on()
    order_id = words.name("the order's id")
    legs = strategies.legs(words)
    side = words.take("buy or sell", SIDE)
    terms = order_terms(order_id, words)
    return lambda session: enter(
        NewOrder(series=legs.strategy(session.underlyings), side=side, **terms), session
    )


def enter(order: NewOrder, session: Session) -> None:
    if is_new(session, RequestKind.ORDER, order):
        session.send(order)


def is_new(session: Session, request: RequestKind, first: NewOrder, *others: NewOrder) -> bool:
    """Refuses the line, in its first order's name, if one of its ids has been used before."""
    used = [order.order_id for order in (first, *others) if order.order_id in session.orders]
    if used:
        text = f"an earlier order has the id {used[0]!r}"
        session.refuse(request, RejectReason.DUPLICATE_ID, text, first.order_id, first.series)
    return not used


def _cancel(words: Words) -> Action:
    words.on()
    return sends(CancelOrder(order_id=words.name("the order's id"), **words.terms(_CANCEL_WORDS)))


def _replace(words: Words) -> Action:
    words.on()
    order_id = words.name("the order's id")
    only_words = words.peek().lower().startswith(("show=", "stop="))
    lot = {} if only_words else words.take("the lot", size_and_price)
    return sends(ReplaceOrder(order_id=order_id, **lot, **words.terms(_REPLACE_WORDS)))


VERBS: Final = [
    Verb("buy ID SIZE@PRICE [WORD...]", partial(_order, Side.BUY)),
    Verb("sell ID SIZE@PRICE [WORD...]", partial(_order, Side.SELL)),
    Verb("complex ID buy|sell SIZE@PRICE +1:NAME -1:NAME... [WORD...]", _complex),
    Verb("cancel ID [member=NAME] [reason=REASON]", _cancel),
    Verb("replace ID SIZE@PRICE [show=N] [stop=PRICE] [member=NAME]", _replace),
]
