"""What a request is about, and so which partition may carry it out."""

from collections.abc import AsyncIterator, Callable, Iterator
from itertools import islice, pairwise
from typing import Any, Final

from exchange.engine.complex.notation import is_stock
from exchange.service.cluster.partitions import Partitions
from exchange.service.refusal import malformed

Subjects = Iterator[tuple[str, int]]
"""The things that a request names, each with its partition. Orders and quotes of ours may be left out."""


def check_ours(partitions: Partitions, request: Any) -> None:
    """Raises `Refusal` if any of it is another partition's, so that none of it is carried out."""
    for name, number in subjects(partitions, request):
        if number != partitions.ours:
            raise partitions.elsewhere(name, number)


def check_legs(partitions: Partitions, legs: Any) -> None:
    """Raises `Refusal` for a strategy that no one partition could have."""
    for (one, here), (other, there) in pairwise(_options(partitions, legs)):
        if here != there:
            raise malformed(
                f"{one[:40]!r} and {other[:40]!r} belong to different partitions,"
                " and the legs of a strategy must have one underlying"
            )


async def each_checked(partitions: Partitions, requests: AsyncIterator[Any]) -> AsyncIterator[Any]:
    async for request in requests:
        check_ours(partitions, request)
        yield request


def subjects(partitions: Partitions, request: Any) -> Subjects:
    """The API gives a field the same name wherever it means the same, so the names tell."""
    for field in _FIELDS.get(type(request)) or _learn(request):
        yield from _READERS[field](partitions, getattr(request, field))


def _learn(request: Any) -> list[str]:
    fields = _FIELDS[type(request)] = [name for name in request.DESCRIPTOR.fields_by_name if name in _READERS]
    return fields


def _series(partitions: Partitions, series: Any) -> Subjects:
    for symbol in [series] if isinstance(series, str) else series:
        yield symbol, partitions.of_series(symbol)


def _terms(partitions: Partitions, terms: Any) -> Subjects:
    if not terms.legs:
        return _series(partitions, terms.series)
    check_legs(partitions, terms.legs)
    return islice(_options(partitions, terms.legs), 1)


def _options(partitions: Partitions, legs: Any) -> Subjects:
    return _series(partitions, [leg.series for leg in legs if not is_stock(leg.series)])


def _quotes(partitions: Partitions, quotes: Any) -> Subjects:
    if quotes and hasattr(quotes[0], "underlying"):
        return ((quote.underlying, partitions.of_underlying(quote.underlying)) for quote in quotes)
    return _series(
        partitions, [quote.series for quote in quotes if quote.series not in partitions.own_series]
    )


def _requests(partitions: Partitions, requests: Any) -> Subjects:
    for request in requests:
        kind = request.WhichOneof("kind")
        # A batch is mostly plain orders, and cancels of them, which are passed over quickly.
        if kind == "submit" and request.submit.terms.series in partitions.own_series:
            continue
        if kind == "cancel" and partitions.of_order(request.cancel.order.order_id) == partitions.ours:
            continue
        if kind is not None:
            yield from subjects(partitions, getattr(request, kind))


def _one(find: Callable[[Partitions, str], int]) -> Callable[[Partitions, str], Subjects]:
    return lambda partitions, name: iter([(name, find(partitions, name))])


_FIELDS: Final[dict[type, list[str]]] = {}
_READERS: Final[dict[str, Callable[[Partitions, Any], Subjects]]] = {
    "series": _series,
    "terms": _terms,
    "quotes": _quotes,
    "requests": _requests,
    "filter": subjects,
    "limits": subjects,
    "order": lambda partitions, ref: iter([(f"order {ref.order_id}", partitions.of_order(ref.order_id))]),
    "underlyings": lambda partitions, names: ((name, partitions.of_root(name)) for name in names),
    "root": _one(Partitions.of_root),
    "underlying": _one(Partitions.of_underlying),
    **dict.fromkeys(["execution_id", "route_id", "stock_id"], _one(Partitions.of_id)),
}
