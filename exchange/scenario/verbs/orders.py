"""Orders, cancels and replaces."""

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
from exchange.scenario import values
from exchange.scenario.session import Action, Session, sends
from exchange.scenario.verbs.verb import Verb
from exchange.scenario.words import Vocabulary, Words, named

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


def _size_and_price(word: str) -> dict[str, Any]:
    size, _, price = word.partition("@")
    if price.upper() in ("MKT", "MARKET"):
        return {"size": values.size(size), "order_type": OrderType.MARKET}
    lot = values.lot(word)
    return {"size": lot.size, "price": lot.price, "order_type": OrderType.LIMIT}


def _order(side: Side, words: Words) -> Action:
    series = words.series()
    order_id = words.name("the order's id")
    lot = words.take("the lot", _size_and_price)
    terms = {"member": order_id, **lot, **words.terms(ORDER_WORDS)}
    if terms["order_type"] is OrderType.OPENING_SWEEP:
        terms = _SWEEPER | terms
    return partial(_enter, NewOrder(order_id=order_id, series=series, side=side, **terms))


def _enter(order: NewOrder, session: Session) -> None:
    if order.order_id in session.order_ids:
        text = f"an earlier order has the id {order.order_id!r}"
        session.refuse(RequestKind.ORDER, RejectReason.DUPLICATE_ID, text, order.order_id, order.series)
    else:
        session.send(order)


def _cancel(words: Words) -> Action:
    words.on()
    return sends(CancelOrder(order_id=words.name("the order's id"), **words.terms(_CANCEL_WORDS)))


def _replace(words: Words) -> Action:
    words.on()
    order_id = words.name("the order's id")
    only_words = words.peek().lower().startswith(("show=", "stop="))
    lot = {} if only_words else words.take("the lot", _size_and_price)
    return sends(ReplaceOrder(order_id=order_id, **lot, **words.terms(_REPLACE_WORDS)))


VERBS: Final = [
    Verb("buy ID SIZE@PRICE [WORD...]", partial(_order, Side.BUY)),
    Verb("sell ID SIZE@PRICE [WORD...]", partial(_order, Side.SELL)),
    Verb("cancel ID [member=NAME] [reason=REASON]", _cancel),
    Verb("replace ID SIZE@PRICE [show=N] [stop=PRICE] [member=NAME]", _replace),
]
