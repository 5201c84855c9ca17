"""The request that starts an auction, or enters a cross."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any, TypedDict, Unpack

from exchange.v1 import order_entry_pb2 as entry
from exchange.v1 import reports_pb2, types_pb2
from exchange_client import _requests
from exchange_client._arguments import Price, choice
from exchange_client._encode import check_keywords, from_keywords, from_value
from exchange_client._enums import Capacity, Mechanism, PositionEffect, Side
from exchange_client._requests import Terms


@dataclass(frozen=True, slots=True, kw_only=True)
class Contra:
    """An order that takes the other side, at the same price. Each of a QCC's several needs a `size`."""

    size: int | None = None
    capacity: Capacity | str | None = None
    do_not_trade_through: bool = False
    position_effect: PositionEffect | str = PositionEffect.OPEN
    account: str = ""
    give_up: str = ""
    cmta: str = ""
    # None is made up, since a retry must be the same request in every part.
    client_order_id: str = ""


@dataclass(frozen=True, slots=True, kw_only=True)
class StockLeg:
    """The stock that the originating order of a QCC with Stock buys or sells."""

    side: Side | str
    shares: int
    price: Price


class _Options(TypedDict, total=False):
    share: int | None
    auto_match: bool
    auto_match_limit: Price | None
    hide_side: bool
    hide_price: bool
    hide_size: bool
    stock: StockLeg | None


class AuctionTerms(Terms, _Options, total=False):
    """The keyword arguments of an auction or a cross: those of its order, and the mechanism's own."""

    contras: Contra | Iterable[Contra] | None


def auction(
    mechanism: Mechanism | str, side: Side | str, **given: Unpack[AuctionTerms]
) -> entry.SubmitAuctionRequest:
    check_keywords(given, AuctionTerms)
    number = choice(types_pb2.Mechanism.DESCRIPTOR, mechanism, "mechanism")
    order = _requests.order(side, **_part(given, Terms))
    contras = given.get("contras")
    if contras is None:
        contras = () if number == types_pb2.MECHANISM_BLOCK else Contra()
    return from_keywords(
        entry.SubmitAuctionRequest,
        _Options,
        _part(given, _Options),
        mechanism=number,
        terms=order.terms,
        contras=[from_value(reports_pb2.OrderTerms, Contra, c) for c in _requests.several(Contra, contras)],
        traceparent=order.traceparent,
    )


def _part(given: AuctionTerms, declared: Any) -> dict[str, Any]:
    return {name: value for name, value in given.items() if name in declared.__annotations__}
