"""Messages into results. A result's field is read from the message's field of that name, as its type says."""

import dataclasses
from collections.abc import Callable
from datetime import UTC, date, datetime, timedelta
from decimal import Decimal
from functools import cache, lru_cache
from operator import attrgetter
from types import UnionType
from typing import Any, Final, TypeVar, get_args, get_origin

from exchange.engine.prices import dollars
from exchange.v1 import reports_pb2, types_pb2
from exchange.v1.away_quote_pb2 import AwayMarket as AwayMarketMessage
from exchange_client._arguments import enum_numbers
from exchange_client._enums import Choice
from exchange_client._market_results import AwayMarket, Lot

T = TypeVar("T")
Reader = Callable[[Any], Any]

_EPOCH: Final = datetime(1970, 1, 1, tzinfo=UTC)
_AT_THE_LIMIT: Final = (
    reports_pb2.REPORT_KIND_BOOKED,
    reports_pb2.REPORT_KIND_HELD,
    reports_pb2.REPORT_KIND_REPLACED,
)


def decode(result: type[T], message: Any, **others: object) -> T:
    """`others` are the result's fields that the message does not have."""
    readers = _readers(result, message.DESCRIPTOR)  # type: ignore[arg-type]
    return result(**{name: read(message) for name, read in readers}, **others)


def away_market(message: AwayMarketMessage, *, snapshot: bool) -> AwayMarket:
    quote = message.quote
    return decode(
        AwayMarket,
        message,
        series=quote.series,
        bid=_lot(quote.bid_size, quote.bid),
        offer=_lot(quote.offer_size, quote.offer),
        firm=not quote.non_firm,
        snapshot=snapshot,
    )


def moment(nanoseconds: int) -> datetime:
    return _EPOCH + _duration(nanoseconds)


def _duration(nanoseconds: int) -> timedelta:
    return timedelta(microseconds=nanoseconds // 1000)


def _day(text: str) -> date | None:
    """A rejected order's terms are given back as they came, and may hold anything."""
    try:
        return date.fromisoformat(text)
    except ValueError:
        return None


def _lot(size: int, price: int) -> Lot | None:
    return Lot(size=size, price=dollars(price)) if size else None


def _has_net_limit(terms: reports_pb2.OrderTerms) -> bool:
    return bool(terms.legs) and terms.order_type != types_pb2.ORDER_TYPE_MARKET


def _rests_at_net_price(order: reports_pb2.Order) -> bool:
    return order.shown > 0 and _has_net_limit(order.terms)


def _tells_net_price(report: reports_pb2.ExecutionReport) -> bool:
    if report.kind == reports_pb2.REPORT_KIND_FILL:
        return True
    return report.kind in _AT_THE_LIMIT and _has_net_limit(report.order.terms)


# On the wire 0 stands for no price, except in these fields when their message says that it is a net price.
_ZERO_IS_A_PRICE: Final[dict[str, Reader]] = {
    "exchange.v1.OrderTerms.price": _has_net_limit,
    "exchange.v1.Order.booked_price": _rests_at_net_price,
    "exchange.v1.Order.displayed_price": _rests_at_net_price,
    "exchange.v1.ExecutionReport.price": _tells_net_price,
}
_SCALARS: Final[dict[type, Reader]] = {
    Decimal: lru_cache(maxsize=4096)(dollars),
    datetime: moment,
    timedelta: _duration,
    date: _day,
}


@cache
def _readers(result: Any, descriptor: Any) -> list[tuple[str, Reader]]:
    on_wire = descriptor.fields_by_name
    return [(f.name, _reader(f, on_wire[f.name])) for f in dataclasses.fields(result) if f.name in on_wire]


def _reader(field: dataclasses.Field[Any], on_wire: Any) -> Reader:
    get = attrgetter(field.name)
    origin = get_origin(field.type)
    kind: Any = get_args(field.type)[0] if origin else field.type
    if kind is bool and on_wire.message_type is not None:
        return lambda message: message.HasField(field.name)
    if kind in (int, str, bool) and origin is None:
        return get
    if kind is Lot:
        return lambda message: decode(Lot, lot) if (lot := get(message)).size else None
    convert = _converter(kind, on_wire)
    if origin is tuple:
        return lambda message: tuple(map(convert, get(message)))
    if origin is UnionType and on_wire.has_presence:
        return lambda message: convert(get(message)) if message.HasField(field.name) else None
    if is_price := _ZERO_IS_A_PRICE.get(on_wire.full_name):
        return lambda message: convert(value) if (value := get(message)) or is_price(message) else None
    if origin is UnionType or field.default is not dataclasses.MISSING:
        unset = None if origin else field.default
        return lambda message: convert(value) if (value := get(message)) else unset
    return lambda message: convert(get(message))


def _converter(kind: Any, on_wire: Any) -> Reader:
    if issubclass(kind, Choice):
        names = enum_numbers(on_wire.enum_type)
        known = {number: kind[name] for name, number in names.items() if name in kind.__members__}
        return lambda number: known.get(number, kind["UNRECOGNIZED"])
    if on_wire.message_type is not None:
        return lambda message: decode(kind, message)
    return _SCALARS.get(kind, kind)
