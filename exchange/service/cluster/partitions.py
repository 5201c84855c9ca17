"""Which server process has a class, and which has an order."""

import re
from collections.abc import Container, Sequence
from typing import Final
from zlib import crc32

from grpc import StatusCode

from exchange.engine.complex.notation import is_stock, root_of
from exchange.engine.symbols import canonical, is_root
from exchange.service.legs import named_series
from exchange.service.lookups import order_number
from exchange.service.partition_settings import PartitionSettings
from exchange.service.refusal import Refusal

ORDERS_PER_PARTITION: Final = 10**12
"""Partition N numbers its orders from N times this, so an id says where its order is."""
PARTITION_HEADER: Final = "exchange-partition"
"""On a call, the one partition that it is for. On a refusal, the partition to call instead."""

_OF_ROUTE: Final = re.compile(r"(?:.*-)?([0-9]+)\.[0-9]+(?:-[0-9]+)?")
_OF_CLASS: Final = re.compile(r"(?:.*-)?([A-Z0-9.]+)-(?:S[0-9]+|[0-9]+-[BS])")


class Partitions:
    """With no partitions in the settings there is one, which has everything.

    Each `of_` gives a partition's number. What is not well formed is ours, to be refused in the usual way.
    """

    def __init__(self, tables: Sequence[PartitionSettings], ours: int) -> None:
        self.tables: Final = tables
        self.ours: Final = ours
        self.count: Final = max(1, len(tables))
        self.others: Final = [number for number in range(self.count) if number != ours]
        self.underlyings: Final[dict[str, str]] = {}
        """By root, in every partition. A root that is not here is its own underlying."""
        self.own_series: Container[str] = ()
        """Some or all of those that are ours, which spares most orders the working out."""
        self._pinned: Final = {name: at for at, table in enumerate(tables) for name in table.underlyings}

    def of_underlying(self, underlying: str) -> int:
        name = canonical(underlying)
        if not is_root(name):
            return self.ours
        return self._pinned.get(name, crc32(name.encode()) % self.count)

    def of_root(self, root: str) -> int:
        return self.of_underlying(self.underlyings.get(canonical(root), root))

    def of_series(self, series: str) -> int:
        """A strategy is where its first option leg is."""
        if series in self.own_series:
            return self.ours
        options = (leg for leg in named_series(canonical(series)) if not is_stock(leg))
        return self.of_root(root_of(next(options, "")))

    def of_order(self, order_id: str) -> int:
        number = order_number(order_id)
        if number is None or number >= self.count * ORDERS_PER_PARTITION:
            return self.ours
        return number // ORDERS_PER_PARTITION

    def of_id(self, given: str) -> int:
        """The id of an execution, a route or a stock order has its order's id or its root in it."""
        if len(given) <= 100 and (found := _OF_ROUTE.fullmatch(given) or _OF_CLASS.fullmatch(given)):
            return self.of_order(found[1]) if found[1].isdigit() else self.of_root(found[1])
        return self.ours

    def has(self, root: str) -> bool:
        return self.count == 1 or self.of_root(root) == self.ours

    def describe(self, number: int) -> str:
        return f"partition {number} ({', '.join(self.tables[number].addresses)})"

    def elsewhere(self, what: str, number: int) -> Refusal:
        text = f"{what[:64]} belongs to {self.describe(number)}, and this is partition {self.ours}"
        return Refusal(StatusCode.FAILED_PRECONDITION, text, ((PARTITION_HEADER, str(number)),))
