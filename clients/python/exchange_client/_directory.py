"""Which partition has what, and so which part of a request goes where."""

import re
from collections.abc import Iterator
from typing import Any, Final
from zlib import crc32

from exchange.v1.market_data_pb2 import GetPartitionsResponse

ORDERS_PER_PARTITION: Final = 10**12
_OSI_TAIL: Final = 15  # the characters of expiry, right and strike
_MOST_ROOTS: Final = 100_000
# The id of an execution, a route or a stock order has its order's id or its root in it.
_OF_ORDER: Final = re.compile(r"(?:.*-)?([0-9]{1,18})(?:\.[0-9]+(?:-[0-9]+)?)")
_OF_CLASS: Final = re.compile(r"(?:.*-)?([A-Z0-9.]+)-(?:S[0-9]+|[0-9]+-[BS])")


class Directory:
    """What is not well formed goes anywhere, to be refused there."""

    def __init__(self, answer: GetPartitionsResponse) -> None:
        self.answer = answer
        self.count = max(1, len(answer.partitions))
        self.roots: dict[str, int] = {}
        """Those that have been asked for."""
        self._pinned = {name: at for at, each in enumerate(answer.partitions) for name in each.underlyings}

    def of_underlying(self, underlying: str) -> int:
        name = _canonical(underlying)
        return self._pinned.get(name, crc32(name.encode()) % self.count)

    def of_root(self, root: str) -> int:
        if (number := self.roots.get(root)) is None:
            if len(self.roots) >= _MOST_ROOTS:
                self.roots.clear()
            number = self.roots[root] = self.of_underlying(
                self.answer.underlyings.get(_canonical(root), root)
            )
        return number

    def of_series(self, series: str) -> int:
        return self.of_root(_canonical(series)[:-_OSI_TAIL])

    def of_order(self, order_id: str) -> int:
        is_number = order_id.isascii() and order_id.isdigit() and len(order_id) <= 18
        return min(int(order_id) // ORDERS_PER_PARTITION, self.count - 1) if is_number else 0

    def of_id(self, given: str) -> int:
        if found := _OF_ORDER.fullmatch(given[:100]):
            return self.of_order(found[1])
        return self.of_root(found[1]) if (found := _OF_CLASS.fullmatch(given[:100])) else 0

    def split(self, request: Any) -> dict[int, Any]:
        """Each partition's part. It is empty for a request that names no class or order."""
        if hasattr(request, "quotes"):
            return self._share(
                request, [("quotes", quote, self._home(quote) or 0) for quote in request.quotes]
            )
        if hasattr(request, "filter"):
            return self._share(request, list(self._chosen(request.filter)), "filter")
        number = self._home(request)
        return {} if number is None else {number: request}

    def everywhere(self, request: Any) -> dict[int, Any]:
        return dict.fromkeys(range(self.count), request)

    def _home(self, message: Any) -> int | None:
        """The API gives a field the same name wherever it means the same, so the names tell."""
        if hasattr(message, "terms"):
            options = (leg.series for leg in message.terms.legs if len(leg.series) > _OSI_TAIL)
            return self.of_series(next(options, message.terms.series))
        if hasattr(message, "order"):
            return self.of_order(message.order.order_id)
        if series := getattr(message, "series", ""):
            return self.of_series(series if isinstance(series, str) else series[0])
        if root := getattr(getattr(message, "limits", message), "root", ""):
            return self.of_root(root)
        if hasattr(message, "underlying"):
            return self.of_underlying(message.underlying)
        ids = (getattr(message, name, None) for name in ("execution_id", "route_id", "stock_id"))
        return next((self.of_id(given) for given in ids if given is not None), None)

    def _chosen(self, wanted: Any) -> Iterator[tuple[str, str, int]]:
        yield from (("series", series, self.of_series(series)) for series in wanted.series)
        yield from (("underlyings", name, self.of_root(name)) for name in wanted.underlyings)

    def _share(self, request: Any, items: list[tuple[str, Any, int]], within: str = "") -> dict[int, Any]:
        parts = {number: copy_of(request) for number in sorted({number for _, _, number in items})}
        for part in parts.values():
            part.ClearField(within or "quotes")
        for field, item, number in items:
            getattr(getattr(parts[number], within) if within else parts[number], field).append(item)
        return parts


def copy_of(message: Any) -> Any:
    copy = type(message)()
    copy.CopyFrom(message)
    return copy


def _canonical(symbol: str) -> str:
    return symbol.strip().replace(" ", "").upper()
