"""Which server process has an underlying, and which has an order."""

# ruff: noqa: RUF012 - pydantic copies a default for each table

from collections.abc import Sequence
from typing import Annotated, Final
from zlib import crc32

from pydantic import Field

from exchange.service.setting_values import Root, Table

MAX_PARTITIONS: Final = 256
ORDERS_PER_PARTITION: Final = 10**12
"""Partition N numbers its orders from N times this, so an id says where its order is."""


class PartitionSettings(Table):
    addresses: Annotated[list[str], Field(min_length=1, max_length=8)]
    underlyings: list[Root] = []


class Partitions:
    """With no partitions in the settings there is one, which has everything."""

    def __init__(self, tables: Sequence[PartitionSettings], ours: int) -> None:
        self.tables: Final = tables
        self.ours: Final = ours
        self.count: Final = max(1, len(tables))
        self._pinned: Final = {name: at for at, table in enumerate(tables) for name in table.underlyings}

    def of_underlying(self, underlying: str) -> int:
        return self._pinned.get(underlying, crc32(underlying.encode()) % self.count)

    def of_order(self, number: int) -> int:
        return number // ORDERS_PER_PARTITION
